//! The types of the user's functions, and those that a problem and a solver hold.

use std::ffi::{c_char, c_int, c_void};

use super::boundary::c_string;
use super::callback::Callback;
use super::constraints::ConstraintFunctions;
use super::element_functions::ElementFunctions;
use super::hessian::trestle_hessian;
use super::report::trestle_report;
use super::residuals::ResidualFunctions;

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
    pub residuals: ResidualFunctions,
    pub constraints: ConstraintFunctions,
}

/// The functions of a solver.
#[derive(Clone, Copy)]
pub(super) struct Observers {
    /// Absent until the user sets it, so that no iteration pays for a call that does nothing.
    pub progress: Option<Callback<trestle_progress_fn>>,
    pub print: Callback<trestle_print_fn>,
}

impl Default for Observers {
    fn default() -> Self {
        Self {
            progress: None,
            print: Callback {
                function: Some(print_to_stdout),
                user: std::ptr::null_mut(),
            },
        }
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
