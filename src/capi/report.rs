//! Reading the state after an iteration, or at the end of a solve.

use std::ffi::{CString, c_char, c_int};

use super::boundary::{c_string, write_optional};
use super::enums::{trestle_count, trestle_number, trestle_status, trestle_vector};
use crate::report::{Counts, Progress, Solution};

/// The state after an iteration, or at the end of a solve. A null report reads as an empty one.
pub struct trestle_report {
    status: trestle_status,
    message: Option<CString>,
    /// In the order of trestle_number.
    numbers: [f64; 8],
    counts: Counts,
    /// In the order of trestle_vector. They point into the solve or the solution.
    vectors: [*const [f64]; 4],
}

impl trestle_report {
    pub(super) fn of_progress(p: &Progress) -> Self {
        Self {
            status: trestle_status::TRESTLE_STATUS_NONE,
            message: None,
            numbers: [
                p.f,
                p.optimality,
                p.step_norm,
                p.radius,
                p.ratio,
                f64::from(p.accepted),
                p.seconds,
                f64::NAN,
            ],
            counts: p.counts,
            vectors: [p.x, p.gradient, &[], &[]].map(std::ptr::from_ref),
        }
    }

    pub(super) fn of_solution(s: &Solution) -> Self {
        Self {
            status: s.status.into(),
            message: Some(c_string(&s.message)),
            numbers: [
                s.f,
                s.optimality,
                s.step_norm,
                s.radius,
                f64::NAN,
                f64::NAN,
                s.seconds,
                s.decrease,
            ],
            counts: s.counts,
            vectors: [&s.x, &s.gradient, &s.multipliers, &s.element_radii]
                .map(|vector| std::ptr::from_ref(vector.as_slice())),
        }
    }
}

/// Why the solve stopped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_status(report: *const trestle_report) -> trestle_status {
    unsafe { report.as_ref() }.map_or(trestle_status::TRESTLE_STATUS_NONE, |report| report.status)
}

/// The same in a sentence, with advice where there is any. It is empty until the solve has ended.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_message(report: *const trestle_report) -> *const c_char {
    unsafe { report.as_ref() }
        .and_then(|report| report.message.as_deref())
        .unwrap_or(c"")
        .as_ptr()
}

/// A trestle_number, or NaN if there is none such.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_number(
    report: *const trestle_report,
    number: c_int,
) -> f64 {
    match (unsafe { report.as_ref() }, trestle_number::from_int(number)) {
        (Some(report), Ok(number)) => report.numbers[number as usize],
        _ => f64::NAN,
    }
}

/// A trestle_count, or -1 if there is none such.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_count(report: *const trestle_report, count: c_int) -> i64 {
    let (Some(trestle_report { counts, .. }), Ok(count)) =
        (unsafe { report.as_ref() }, trestle_count::from_int(count))
    else {
        return -1;
    };
    (match count {
        trestle_count::TRESTLE_COUNT_ITERATIONS => counts.iterations,
        trestle_count::TRESTLE_COUNT_F_EVALUATIONS => counts.f_evaluations,
        trestle_count::TRESTLE_COUNT_G_EVALUATIONS => counts.g_evaluations,
        trestle_count::TRESTLE_COUNT_H_EVALUATIONS => counts.h_evaluations,
        trestle_count::TRESTLE_COUNT_HESSIAN_PRODUCTS => counts.hessian_products,
        trestle_count::TRESTLE_COUNT_CG_ITERATIONS => counts.cg_iterations,
        trestle_count::TRESTLE_COUNT_FACTORISATIONS => counts.factorisations,
    }) as i64
}

/// A trestle_vector, which lasts as long as the report, or null if it is empty. Its length is
/// written to `length` unless that is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_vector(
    report: *const trestle_report,
    vector: c_int,
    length: *mut i64,
) -> *const f64 {
    let found = unsafe { report.as_ref() }.zip(trestle_vector::from_int(vector).ok());
    let found = found
        .map(|(report, vector)| report.vectors[vector as usize])
        .filter(|vector| !vector.is_empty());
    unsafe { write_optional(length, found.map_or(0, |vector| vector.len() as i64)) };
    found.map_or(std::ptr::null(), <*const [f64]>::cast)
}

/// The name of a trestle_status, such as "iteration_limit".
#[unsafe(no_mangle)]
pub extern "C" fn trestle_status_name(status: c_int) -> *const c_char {
    let names = [
        c"none",
        c"converged",
        c"stalled",
        c"unbounded",
        c"iteration_limit",
        c"evaluation_limit",
        c"time_limit",
        c"stopped",
        c"undefined_start",
    ];
    names.get(status as usize).unwrap_or(&c"unknown").as_ptr()
}
