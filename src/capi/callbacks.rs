//! The callback types, and the host that calls them.

use std::ffi::{c_char, c_int, c_void};

use super::boundary::c_string;
use super::element_callbacks::ElementFunctions;
use super::enums::{trestle_reduction, trestle_reply};
use super::hessian::trestle_hessian;
use super::report::trestle_report;
use crate::Status;
use crate::error::{Fallible, Halt, error};
use crate::problem::{ConcurrentBatches, Host, Request};

/// Writes f at x. Like every callback, it returns a trestle_reply.
pub type trestle_value_fn =
    Option<unsafe extern "C" fn(n: i64, x: *const f64, f: *mut f64, user: *mut c_void) -> c_int>;
/// Writes the gradient at x to g.
pub type trestle_gradient_fn =
    Option<unsafe extern "C" fn(n: i64, x: *const f64, g: *mut f64, user: *mut c_void) -> c_int>;
/// Writes both f and the gradient at x.
pub type trestle_objective_fn = Option<
    unsafe extern "C" fn(
        n: i64,
        x: *const f64,
        f: *mut f64,
        g: *mut f64,
        user: *mut c_void,
    ) -> c_int,
>;
/// Sets h to the Hessian at x, with one of the trestle_hessian_set functions.
pub type trestle_hessian_fn = Option<
    unsafe extern "C" fn(
        n: i64,
        x: *const f64,
        h: *mut trestle_hessian,
        user: *mut c_void,
    ) -> c_int,
>;
/// Writes the Hessian at x times v to y.
pub type trestle_product_fn = Option<
    unsafe extern "C" fn(
        n: i64,
        x: *const f64,
        v: *const f64,
        y: *mut f64,
        user: *mut c_void,
    ) -> c_int,
>;
/// Writes z = P^-1 r, for a symmetric positive definite P close to H(x) + diag(shift). The shift is
/// not negative, and is huge for a variable that is at or near an active bound.
pub type trestle_preconditioner_fn = Option<
    unsafe extern "C" fn(
        n: i64,
        x: *const f64,
        shift: *const f64,
        r: *const f64,
        z: *mut f64,
        user: *mut c_void,
    ) -> c_int,
>;
/// Moves x to the nearest point of a closed convex set.
pub type trestle_projection_fn =
    Option<unsafe extern "C" fn(n: i64, x: *mut f64, user: *mut c_void) -> c_int>;
/// Replaces the values by their trestle_reduction over all ranks, identically on each.
pub type trestle_reduce_fn = Option<
    unsafe extern "C" fn(
        count: i64,
        values: *mut f64,
        reduction: c_int,
        user: *mut c_void,
    ) -> c_int,
>;
/// Receives a report, which lasts for this call, at the start and after each iteration.
pub type trestle_progress_fn =
    Option<unsafe extern "C" fn(report: *const trestle_report, user: *mut c_void) -> c_int>;
/// Shows text, which is one or more whole lines.
pub type trestle_print_fn =
    Option<unsafe extern "C" fn(text: *const c_char, user: *mut c_void) -> c_int>;

/// A callback with its user pointer. Without a function, the step interface answers.
#[derive(Clone, Copy)]
pub(super) struct Callback<F> {
    pub function: F,
    pub user: *mut c_void,
}

impl<F> Default for Callback<Option<F>> {
    fn default() -> Self {
        Self {
            function: None,
            user: std::ptr::null_mut(),
        }
    }
}

impl<F: Copy> Callback<Option<F>> {
    /// The reply, if there is a function to call.
    pub fn call(
        &self,
        name: &str,
        invoke: impl FnOnce(F, *mut c_void) -> c_int,
    ) -> Option<Fallible> {
        self.function
            .map(|function| interpret(invoke(function, self.user), name))
    }
}

pub(super) fn interpret(reply: c_int, name: &str) -> Fallible {
    match reply {
        0 => Ok(()),
        _ if matches!(
            trestle_reply::from_int(reply),
            Ok(trestle_reply::TRESTLE_STOP)
        ) =>
        {
            Err(Halt::Stop(Status::Stopped))
        }
        _ => Err(error!(
            Callback,
            "the {name} function failed, with the reply {reply}"
        )
        .into()),
    }
}

/// The functions of a problem.
#[derive(Clone, Default)]
pub(super) struct Functions {
    pub value: Callback<trestle_value_fn>,
    pub gradient: Callback<trestle_gradient_fn>,
    pub objective: Callback<trestle_objective_fn>,
    pub hessian: Callback<trestle_hessian_fn>,
    pub product: Callback<trestle_product_fn>,
    pub preconditioner: Callback<trestle_preconditioner_fn>,
    pub projection: Callback<trestle_projection_fn>,
    pub reduce: Callback<trestle_reduce_fn>,
    pub elements: ElementFunctions,
}

/// The functions of a solver, which are `None` until they are set.
#[derive(Clone, Copy, Default)]
pub(super) struct Observers {
    pub progress: Option<Callback<trestle_progress_fn>>,
    pub print: Option<Callback<trestle_print_fn>>,
}

pub(super) struct Callbacks {
    pub functions: Functions,
    pub observers: Observers,
}

impl Callbacks {
    /// Answers the request if there is a callback for it.
    pub fn try_answer(&self, request: &mut Request) -> Option<Fallible> {
        let (functions, name) = (&self.functions, name_of(request));
        let n = |x: &[f64]| x.len() as i64;
        // SAFETY: each function gets the arrays that its type documents, for the length of the call.
        unsafe {
            match request {
                Request::Value { x, f } => functions
                    .value
                    .call(name, |call, user| call(n(x), x.as_ptr(), *f, user)),
                Request::Gradient { x, g } => functions.gradient.call(name, |call, user| {
                    call(n(x), x.as_ptr(), g.as_mut_ptr(), user)
                }),
                Request::ValueAndGradient { x, f, g } => {
                    functions.objective.call(name, |call, user| {
                        call(n(x), x.as_ptr(), *f, g.as_mut_ptr(), user)
                    })
                }
                Request::Hessian { x, h } => functions.hessian.call(name, |call, user| {
                    call(n(x), x.as_ptr(), trestle_hessian::wrap(h), user)
                }),
                Request::Product { x, v, y } => functions.product.call(name, |call, user| {
                    call(n(x), x.as_ptr(), v.as_ptr(), y.as_mut_ptr(), user)
                }),
                Request::Precondition { x, shift, r, z } => {
                    functions.preconditioner.call(name, |call, user| {
                        call(
                            n(x),
                            x.as_ptr(),
                            shift.as_ptr(),
                            r.as_ptr(),
                            z.as_mut_ptr(),
                            user,
                        )
                    })
                }
                Request::Project { x } => functions
                    .projection
                    .call(name, |call, user| call(n(x), x.as_mut_ptr(), user)),
                Request::Reduce { values, reduction } => {
                    functions.reduce.call(name, |call, user| {
                        call(
                            n(values),
                            values.as_mut_ptr(),
                            trestle_reduction::from(*reduction) as c_int,
                            user,
                        )
                    })
                }
                Request::Progress(progress) => match &self.observers.progress {
                    Some(callback) => callback.call(name, |call, user| {
                        call(&trestle_report::of_progress(progress), user)
                    }),
                    None => Some(Ok(())),
                },
                Request::Print(text) => {
                    let callback = self.observers.print.unwrap_or(Callback {
                        function: Some(print_to_stdout),
                        user: std::ptr::null_mut(),
                    });
                    callback.call(name, |call, user| call(c_string(text).as_ptr(), user))
                }
                _ => functions.elements.try_answer(request),
            }
        }
    }
}

impl Host for Callbacks {
    fn answer(&self, mut request: Request) -> Fallible {
        self.try_answer(&mut request)
            .unwrap_or_else(|| match request {
                Request::Pause => Ok(()),
                _ => Err(error!(
                    Argument,
                    "the {} function is a null pointer, which only the step interface allows",
                    name_of(&request)
                )
                .into()),
            })
    }

    fn concurrent_batches(&self) -> Option<ConcurrentBatches<'_>> {
        self.functions.elements.concurrent_batches()
    }
}

pub(super) fn name_of(request: &Request) -> &'static str {
    match request {
        Request::Value { .. } => "value",
        Request::Gradient { .. } => "gradient",
        Request::ValueAndGradient { .. } => "objective",
        Request::Hessian { .. } => "Hessian",
        Request::Product { .. } => "Hessian product",
        Request::Precondition { .. } => "preconditioner",
        Request::Project { .. } => "projection",
        Request::Batch(_) => "element",
        Request::ElementValues { .. } => "element values",
        Request::ElementGradients { .. } => "element gradients",
        Request::ElementProducts { .. } => "element products",
        Request::Reduce { .. } => "all-reduce",
        Request::Progress(_) | Request::Pause => "progress",
        Request::Print(_) => "print",
    }
}

/// Through C's own stream, so that the text keeps its place among the program's.
unsafe extern "C" fn print_to_stdout(text: *const c_char, _: *mut c_void) -> c_int {
    // SAFETY: puts is given one line at a time as a C string, and fflush accepts null.
    unsafe {
        for line in std::ffi::CStr::from_ptr(text).to_string_lossy().lines() {
            libc::puts(c_string(line).as_ptr());
        }
        libc::fflush(std::ptr::null_mut());
    }
    0
}
