//! Reading the state after an iteration, or at the end of a solve.

use std::ffi::{CString, c_char, c_int};

use super::boundary::{c_string, write_optional};
use super::c_enum::CEnum;
use super::report_keys::{Values, trestle_count, trestle_number, trestle_vector};
use super::status::trestle_status;
use crate::report::{Progress, Solution};

/// The state after an iteration, or at the end of a solve. A null report reads as an empty one.
pub struct trestle_report {
    status: trestle_status,
    message: Option<CString>,
    warning: Option<CString>,
    /// Its vectors point into the solve or the solution.
    values: Values,
}

impl trestle_report {
    pub(super) fn of_progress(progress: &Progress) -> Self {
        Self {
            status: trestle_status::NONE,
            message: None,
            warning: None,
            values: Values::of_progress(progress),
        }
    }

    pub(super) fn of_solution(solution: &Solution) -> Self {
        Self {
            status: solution.status.into(),
            message: Some(c_string(&solution.message)),
            warning: (!solution.warning.is_empty()).then(|| c_string(&solution.warning)),
            values: Values::of_solution(solution),
        }
    }
}

/// Why the solve stopped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_status(report: *const trestle_report) -> trestle_status {
    unsafe { report.as_ref() }.map_or(trestle_status::NONE, |report| report.status)
}

/// The same in a sentence, with advice where there is any. It is empty until the solve has ended.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_message(report: *const trestle_report) -> *const c_char {
    unsafe { report.as_ref() }
        .and_then(|report| report.message.as_deref())
        .unwrap_or(c"")
        .as_ptr()
}

/// Why the report's Hessian or standard errors may not be trusted. It is empty if they may.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_warning(report: *const trestle_report) -> *const c_char {
    let warning = unsafe { report.as_ref() }.and_then(|report| report.warning.as_deref());
    warning.unwrap_or(c"").as_ptr()
}

/// A trestle_number, or NaN if there is none such.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_number(
    report: *const trestle_report,
    number: c_int,
) -> f64 {
    match (unsafe { report.as_ref() }, trestle_number::from_int(number)) {
        (Some(report), Ok(number)) => report.values.numbers[number as usize],
        _ => f64::NAN,
    }
}

/// A trestle_count, or -1 if there is none such.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_count(report: *const trestle_report, count: c_int) -> i64 {
    match (unsafe { report.as_ref() }, trestle_count::from_int(count)) {
        (Some(report), Ok(count)) => report.values.counts[count as usize] as i64,
        _ => -1,
    }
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
        .map(|(report, vector)| report.values.vectors[vector as usize])
        .filter(|vector| !vector.is_empty());
    unsafe { write_optional(length, found.map_or(0, |vector| vector.len() as i64)) };
    found.map_or(std::ptr::null(), <*const [f64]>::cast)
}
