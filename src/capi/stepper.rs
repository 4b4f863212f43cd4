//! Turns the synchronous solve into one that can be stepped, by running it on a stack of its own.
//!
//! The caller's code never runs below a Rust frame, so its errors, jumps and interrupts cannot
//! unwind through one. A solve is abandoned by telling it to stop, so it cleans up as usual.

use std::ffi::c_int;

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::boundary::catch_panic;
use super::callback::interpret;
use super::callback_host::CallbackHost;
use super::enums::trestle_reply;
use super::pending::Arguments;
use super::requests::{expose, function_name, trestle_request};
use crate::driver::Driver;
use crate::error::{Error, Fallible, error};
use crate::linalg::STACK_BYTES;
use crate::problem::{ConcurrentBatches, Definition, Host, Request};

/// A request as the step interface shows it.
type Pending = (trestle_request, Arguments);

/// How the caller resumes the solve.
#[derive(Clone, Copy)]
enum Resume {
    Reply(c_int),
    /// Refuse this request and all later ones, without calling any callback.
    Abandon,
}

/// Answers by callback where there is one, and otherwise suspends the solve.
struct StepHost<'y> {
    callbacks: CallbackHost,
    yielder: &'y Yielder<Resume, Pending>,
    is_abandoned: std::cell::Cell<bool>,
}

impl Host for StepHost<'_> {
    fn answer(&self, mut request: Request) -> Fallible {
        if !self.is_abandoned.get() {
            if let Some(answer) = self.callbacks.try_answer(&mut request) {
                return answer;
            }
            match self.yielder.suspend(expose(&mut request)) {
                Resume::Reply(reply) => return interpret(reply, function_name(&request)),
                Resume::Abandon => self.is_abandoned.set(true),
            }
        }
        interpret(
            trestle_reply::TRESTLE_STOP as c_int,
            function_name(&request),
        )
    }

    fn concurrent_batches(&self) -> Option<ConcurrentBatches<'_>> {
        self.callbacks
            .concurrent_batches()
            .filter(|_| !self.is_abandoned.get())
    }
}

/// The driver, handed back, and how its solve ended.
pub(super) type Ended = (Driver, Result<(), Error>);

pub(super) struct Stepper {
    coroutine: Coroutine<Resume, Pending, Ended>,
    /// The [`this_thread`] that it started on.
    thread: usize,
    /// The request that waits for an answer.
    pub request: trestle_request,
    pub arguments: Arguments,
}

impl Stepper {
    /// Takes the driver, unless there is no memory for a stack.
    pub fn new(
        driver: &mut Driver,
        definition: Definition,
        callbacks: CallbackHost,
        start: Vec<f64>,
    ) -> Result<Self, Error> {
        let stack = DefaultStack::new(STACK_BYTES)
            .map_err(|cause| error!(Memory, "there is no memory for the solve's stack: {cause}"))?;
        // Boxed, since a coroutine takes over only a kilobyte.
        let inputs = Box::new((std::mem::take(driver), definition, callbacks));
        let coroutine = Coroutine::with_stack(stack, move |yielder, first| {
            let (mut driver, definition, callbacks) = *inputs;
            let host = StepHost {
                callbacks,
                yielder,
                is_abandoned: matches!(first, Resume::Abandon).into(),
            };
            let outcome = catch_panic(|| driver.solve(&definition, &host, start));
            (driver, outcome)
        });
        Ok(Self {
            coroutine,
            thread: this_thread(),
            request: trestle_request::TRESTLE_REQUEST_PAUSE,
            arguments: Arguments::NONE,
        })
    }

    /// A suspended solve may hold the addresses of its thread's own variables, which callbacks and
    /// factorisations use. Abandoning it reaches neither, so any thread may do that.
    pub fn check_thread(&self) -> Result<(), Error> {
        if self.thread != this_thread() {
            return Err(error!(
                State,
                "a solve must be stepped on the thread that started it"
            ));
        }
        Ok(())
    }

    /// Runs to the next request, or to the end.
    pub fn step(&mut self, reply: c_int) -> Option<Ended> {
        self.resume(Resume::Reply(reply))
    }

    pub fn abandon(&mut self) -> Option<Ended> {
        self.resume(Resume::Abandon)
    }

    fn resume(&mut self, resume: Resume) -> Option<Ended> {
        match self.coroutine.resume(resume) {
            CoroutineResult::Yield(pending) => {
                (self.request, self.arguments) = pending;
                None
            }
            CoroutineResult::Return(ended) => Some(ended),
        }
    }
}

/// Tells threads apart by where their own variables are.
#[inline(never)]
fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| std::ptr::from_ref(mark).addr())
}

impl Drop for Stepper {
    fn drop(&mut self) {
        if !self.coroutine.done() {
            self.abandon();
        }
    }
}
