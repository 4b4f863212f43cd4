//! The C interface: pointers in, checked slices out. `include/trestle.h` is generated from it.
//!
//! The safety contract of every function is C's: a handle is null or live, and a pointer is null
//! or reaches as many entries as its documentation says.

#![allow(
    unsafe_code,
    non_camel_case_types,
    clippy::missing_safety_doc,
    clippy::upper_case_acronyms
)]

mod boundary;
mod c_enum;
mod callback;
mod callback_host;
mod columns;
mod constraints;
mod element_functions;
mod elements;
mod enums;
mod evaluation;
mod functions;
#[cfg(test)]
mod generate;
mod hessian;
mod jacobian;
mod lbfgsb;
mod open_objective;
mod pending;
mod problem;
mod report;
mod report_keys;
mod requests;
mod residuals;
mod sif;
mod solver;
mod sparse;
mod status;
mod step;
mod stepper;
mod subproblem;

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn trestle_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
