//! A suspended solve, and those that a thread keeps between calls of setulb.

use std::cell::RefCell;
use std::ffi::c_int;
use std::sync::Arc;

use super::call::Call;
use super::checkpoint::{Checkpoint, Real, Ticket};
use crate::capi::callback::Callback;
use crate::capi::callback_host::CallbackHost;
use crate::capi::enums::trestle_reply::TRESTLE_CONTINUE;
use crate::capi::functions::Observers;
use crate::capi::pending::trestle_array::{
    self, TRESTLE_ARRAY_GRADIENTS, TRESTLE_ARRAY_VALUES, TRESTLE_ARRAY_X,
};
use crate::capi::report_keys::trestle_count::TRESTLE_COUNT_ITERATIONS;
use crate::capi::report_keys::trestle_number::{TRESTLE_NUMBER_ACCEPTED, TRESTLE_NUMBER_F};
use crate::capi::report_keys::trestle_vector::{TRESTLE_VECTOR_GRADIENT, TRESTLE_VECTOR_X};
use crate::capi::requests::trestle_request::TRESTLE_REQUEST_OBJECTIVE;
use crate::capi::stepper::{Ended, Stepper};
use crate::driver::Driver;
use crate::error::Error;
use crate::float_environment;
use crate::linalg::memory;
use crate::options::Value;
use crate::problem::{Definition, Functions, Gradient, Supplies};

/// Drivers leave their loops without a last call, so a thread keeps only this many sessions.
const MOST_KEPT: usize = 64;

/// Where a session has stopped. It has put the point in the call.
pub(super) enum Event {
    Evaluate,
    Started,
    Accepted,
    Ended(Box<Ended>),
}

pub(super) struct Session(Stepper);

impl Session {
    /// A solve from the call's x, with the pairs and the radius of the checkpoint.
    pub fn open(call: &Call, checkpoint: &mut Checkpoint) -> Result<Self, Error> {
        call.check()?;
        let n = checkpoint.n;
        memory::ensure(n, 8 * memory::WORK_VECTORS, "the solve")?;
        let [lower, upper]: [Vec<f64>; 2] =
            [Call::lower, Call::upper].map(|side| (0..n).map(|i| side(call, i)).collect());
        let mut definition = Definition::new(n)?;
        definition.set_bounds(Some(&lower), Some(&upper))?;
        definition.secant_pairs = checkpoint.pairs()?.into();
        definition.source = Some(Arc::new(Functions::new(Supplies {
            gradient: Gradient::WithValue,
            ..Supplies::default()
        })));

        let mut driver = Driver::default();
        let (options, radius) = (&mut driver.options, *checkpoint.real(Real::Radius));
        options.quasi_newton_memory = checkpoint.capacity() as u64;
        // The caller counts the iterations, and stops when it has had enough.
        options.max_iterations = u64::MAX;
        options.set("gradient_tolerance", Value::Number(call.pgtol.max(0.0)))?;
        options.initial_radius = (radius.is_normal() && radius > 0.0).then_some(radius);
        let callbacks = CallbackHost {
            functions: Default::default(),
            observers: Observers {
                progress: Some(Callback::default()),
                ..Observers::default()
            },
        };
        Stepper::new(&mut driver, definition, callbacks, call.x.to_vec()).map(Self)
    }

    /// Runs until the caller has something to do or to know.
    pub fn run(&mut self, call: &mut Call) -> Event {
        loop {
            if let Some(ended) = self.0.step(TRESTLE_CONTINUE as c_int) {
                return Event::Ended(Box::new(ended));
            }
            if self.0.request == TRESTLE_REQUEST_OBJECTIVE {
                // SAFETY: the request's arrays last until the next step.
                let x = unsafe { &*self.0.arguments.arrays[TRESTLE_ARRAY_X as usize] };
                call.x.copy_from_slice(x);
                return Event::Evaluate;
            }
            let Some(values) = self.0.arguments.report.as_ref().map(|it| &it.values) else {
                continue;
            };
            let event = match values.counts[TRESTLE_COUNT_ITERATIONS as usize] {
                0 => Event::Started,
                _ if values.numbers[TRESTLE_NUMBER_ACCEPTED as usize] > 0.0 => Event::Accepted,
                _ => continue,
            };
            // SAFETY: a pending report's vectors last until the next step.
            let [x, g] = [TRESTLE_VECTOR_X, TRESTLE_VECTOR_GRADIENT]
                .map(|vector| unsafe { &*values.vectors[vector as usize] });
            call.move_to(x, values.numbers[TRESTLE_NUMBER_F as usize], g);
            return event;
        }
    }

    /// Answers an [`Event::Evaluate`].
    pub fn answer(&mut self, call: &Call) {
        if self.0.request == TRESTLE_REQUEST_OBJECTIVE {
            self.output(TRESTLE_ARRAY_VALUES)[0] = *call.f;
            self.output(TRESTLE_ARRAY_GRADIENTS).copy_from_slice(call.g);
        }
    }

    fn output(&mut self, name: trestle_array) -> &mut [f64] {
        // SAFETY: a request for the objective has these arrays, until the next step.
        unsafe { &mut *self.0.arguments.arrays[name as usize] }
    }

    pub fn stop(mut self) -> Option<Ended> {
        self.0.abandon()
    }

    /// Keeps the session for the next call that comes with this checkpoint.
    pub fn keep(self, checkpoint: &mut Checkpoint) {
        let entry = (checkpoint.renew_ticket(), checkpoint.wa.as_ptr(), self);
        with_kept(|kept| {
            kept.drain(..kept.len().saturating_sub(MOST_KEPT - 1));
            kept.push(entry);
        });
    }

    /// The session with this ticket, if this thread has it. Any other that used the same workspace
    /// has been abandoned, and is freed.
    pub fn take(ticket: Option<Ticket>, checkpoint: &Checkpoint) -> Option<Self> {
        with_kept(|kept| {
            let place = kept.iter().position(|entry| Some(entry.0) == ticket);
            let found = place.map(|place| kept.remove(place).2);
            kept.retain(|entry| entry.1 != checkpoint.wa.as_ptr());
            found
        })?
    }
}

/// A session with its ticket and the address of its workspace.
type Entry = (Ticket, *const f64, Session);

/// The one that was used longest ago comes first.
struct Kept(Vec<Entry>);

impl Drop for Kept {
    fn drop(&mut self) {
        let sessions = std::mem::take(&mut self.0);
        if cfg!(windows) {
            // A thread that is ending holds the loader's lock, and cannot wait for the workers.
            std::mem::forget(sessions);
        } else {
            float_environment::enter(|| drop(sessions));
        }
    }
}

/// It does nothing on a thread that is ending, whose solves then go on from their checkpoints.
fn with_kept<T>(body: impl FnOnce(&mut Vec<Entry>) -> T) -> Option<T> {
    thread_local!(static KEPT: RefCell<Kept> = const { RefCell::new(Kept(Vec::new())) });
    KEPT.try_with(|kept| body(&mut kept.borrow_mut().0)).ok()
}
