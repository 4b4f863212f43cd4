//! Turns the synchronous solve into one that can be stepped, by running it on a stack of its own.
//!
//! The caller's code never runs below a Rust frame, so its errors, jumps and interrupts cannot
//! unwind through one. A solve is abandoned by telling it to stop, so it cleans up as usual.

use std::ffi::{CString, c_int};
use std::ptr;

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::boundary::{c_string, guard};
use super::callbacks::{Callbacks, interpret, name_of};
use super::enums::trestle_array::*;
use super::enums::trestle_request::*;
use super::enums::{trestle_array, trestle_reduction, trestle_reply, trestle_request};
use super::hessian::trestle_hessian;
use super::report::trestle_report;
use crate::driver::Driver;
use crate::error::{Error, Fallible, error};
use crate::problem::{ConcurrentBatches, Definition, Host, Request};

/// As large as a main thread's, since callbacks run on it too. Untouched pages cost nothing.
const STACK_BYTES: usize = 8 << 20;

/// A request, with pointers into the suspended solve.
pub(super) struct Question {
    pub request: trestle_request,
    /// In the order of trestle_array.
    pub arrays: [*mut [f64]; 7],
    /// In the order of trestle_detail.
    pub details: [i64; 4],
    pub hessian: *mut trestle_hessian,
    pub report: Option<trestle_report>,
    pub text: Option<CString>,
}

impl Question {
    fn new(
        request: trestle_request,
        inputs: &[(trestle_array, &[f64])],
        outputs: &mut [(trestle_array, &mut [f64])],
    ) -> Self {
        let mut arrays = [ptr::slice_from_raw_parts_mut(ptr::null_mut(), 0); 7];
        inputs
            .iter()
            .for_each(|&(name, array)| arrays[name as usize] = ptr::from_ref(array).cast_mut());
        outputs
            .iter_mut()
            .for_each(|(name, array)| arrays[*name as usize] = ptr::from_mut(*array));
        Self {
            request,
            arrays,
            details: [-1; 4],
            hessian: ptr::null_mut(),
            report: None,
            text: None,
        }
    }

    fn about(request: &mut Request) -> Self {
        const X: trestle_array = TRESTLE_ARRAY_X;
        const VECTOR: trestle_array = TRESTLE_ARRAY_VECTOR;
        const VALUES: trestle_array = TRESTLE_ARRAY_VALUES;
        const GRADIENTS: trestle_array = TRESTLE_ARRAY_GRADIENTS;
        const RESULT: trestle_array = TRESTLE_ARRAY_RESULT;
        let one = std::slice::from_mut;
        let bare = |request| Self::new(request, &[], &mut []);
        match request {
            Request::Value { x, f } => {
                Self::new(TRESTLE_REQUEST_VALUE, &[(X, x)], &mut [(VALUES, one(f))])
            }
            Request::Gradient { x, g } => {
                Self::new(TRESTLE_REQUEST_GRADIENT, &[(X, x)], &mut [(GRADIENTS, g)])
            }
            Request::ValueAndGradient { x, f, g } => Self::new(
                TRESTLE_REQUEST_OBJECTIVE,
                &[(X, x)],
                &mut [(VALUES, one(f)), (GRADIENTS, g)],
            ),
            Request::Hessian { x, h } => Self {
                hessian: trestle_hessian::wrap(h),
                ..Self::new(TRESTLE_REQUEST_HESSIAN, &[(X, x)], &mut [])
            },
            Request::Product { x, v, y } => Self::new(
                TRESTLE_REQUEST_PRODUCT,
                &[(X, x), (VECTOR, v)],
                &mut [(RESULT, y)],
            ),
            Request::Precondition { x, shift, r, z } => Self::new(
                TRESTLE_REQUEST_PRECONDITIONER,
                &[(X, x), (TRESTLE_ARRAY_SHIFT, shift), (VECTOR, r)],
                &mut [(RESULT, z)],
            ),
            Request::Project { x } => {
                Self::new(TRESTLE_REQUEST_PROJECTION, &[], &mut [(RESULT, x)])
            }
            Request::Batch(batch) => Self {
                details: [
                    batch.element_type as i64,
                    batch.first as i64,
                    batch.count as i64,
                    -1,
                ],
                ..Self::new(
                    TRESTLE_REQUEST_BATCH,
                    &[(X, batch.inputs), (VECTOR, batch.directions)],
                    &mut [
                        (VALUES, batch.values),
                        (GRADIENTS, batch.gradients),
                        (TRESTLE_ARRAY_HESSIANS, batch.hessians),
                        (RESULT, batch.products),
                    ],
                )
            },
            Request::ElementValues { x, values } => Self::new(
                TRESTLE_REQUEST_ELEMENT_VALUES,
                &[(X, x)],
                &mut [(VALUES, values)],
            ),
            Request::ElementGradients { x, gradients } => Self::new(
                TRESTLE_REQUEST_ELEMENT_GRADIENTS,
                &[(X, x)],
                &mut [(GRADIENTS, gradients)],
            ),
            Request::ElementProducts { x, v, products } => Self::new(
                TRESTLE_REQUEST_ELEMENT_PRODUCTS,
                &[(X, x), (VECTOR, v)],
                &mut [(RESULT, products)],
            ),
            Request::Reduce { values, reduction } => Self {
                details: [-1, -1, -1, trestle_reduction::from(*reduction) as i64],
                ..Self::new(TRESTLE_REQUEST_REDUCE, &[], &mut [(RESULT, values)])
            },
            Request::Progress(progress) => Self {
                report: Some(trestle_report::of_progress(progress)),
                ..bare(TRESTLE_REQUEST_PROGRESS)
            },
            Request::Print(text) => Self {
                text: Some(c_string(text)),
                ..bare(TRESTLE_REQUEST_PRINT)
            },
            Request::Pause => bare(TRESTLE_REQUEST_PAUSE),
        }
    }
}

/// How the caller resumes the solve.
#[derive(Clone, Copy)]
enum Resume {
    Reply(c_int),
    /// Refuse this request and all later ones, without calling any callback.
    Abandon,
}

/// Answers by callback where there is one, and otherwise suspends the solve.
struct Suspending<'y> {
    callbacks: Callbacks,
    yielder: &'y Yielder<Resume, Question>,
    is_abandoned: std::cell::Cell<bool>,
}

impl Host for Suspending<'_> {
    fn answer(&self, mut request: Request) -> Fallible {
        if !self.is_abandoned.get() {
            if let Some(answer) = self.callbacks.try_answer(&mut request) {
                return answer;
            }
            match self.yielder.suspend(Question::about(&mut request)) {
                Resume::Reply(reply) => return interpret(reply, name_of(&request)),
                Resume::Abandon => self.is_abandoned.set(true),
            }
        }
        interpret(trestle_reply::TRESTLE_STOP as c_int, name_of(&request))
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
    coroutine: Coroutine<Resume, Question, Ended>,
    /// The request that waits for an answer.
    pub question: Question,
}

impl Stepper {
    /// Takes the driver, unless there is no memory for a stack.
    pub fn new(
        driver: &mut Driver,
        definition: Definition,
        callbacks: Callbacks,
        start: Vec<f64>,
    ) -> Result<Self, Error> {
        let stack = DefaultStack::new(STACK_BYTES)
            .map_err(|cause| error!(Memory, "there is no memory for the solve's stack: {cause}"))?;
        let mut driver = std::mem::take(driver);
        let coroutine = Coroutine::with_stack(stack, move |yielder, first| {
            let host = Suspending {
                callbacks,
                yielder,
                is_abandoned: matches!(first, Resume::Abandon).into(),
            };
            let outcome = guard(|| driver.solve(&definition, &host, start));
            (driver, outcome)
        });
        Ok(Self {
            coroutine,
            question: Question::new(TRESTLE_REQUEST_PAUSE, &[], &mut []),
        })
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
            CoroutineResult::Yield(question) => {
                self.question = question;
                None
            }
            CoroutineResult::Return(ended) => Some(ended),
        }
    }
}

impl Drop for Stepper {
    fn drop(&mut self) {
        if !self.coroutine.done() {
            self.abandon();
        }
    }
}
