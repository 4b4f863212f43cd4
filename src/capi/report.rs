//! Reading the state after an iteration, or at the end of a solve.

use std::ffi::{CString, c_char, c_int};
use std::ptr;
use std::sync::OnceLock;

use super::boundary::{c_string, write_optional};
use super::c_enum::CEnum;
use super::columns::Columns;
use super::report_keys::{Values, trestle_count, trestle_number, trestle_vector};
use super::status::trestle_status;
use crate::linalg::Matrix;
use crate::report::{Progress, Solution};

/// The state after an iteration, or at the end of a solve. A null report reads as an empty one.
pub struct trestle_report {
    status: trestle_status,
    message: Option<CString>,
    warning: Option<CString>,
    /// Its vectors point into the solve or the solution.
    pub(super) values: Values,
    /// Points into the solution, or is null.
    jacobian: *const Matrix,
    columns: OnceLock<Option<Columns>>,
}

impl trestle_report {
    pub(super) fn of_progress(progress: &Progress) -> Self {
        Self {
            status: trestle_status::NONE,
            message: None,
            warning: None,
            values: Values::of_progress(progress),
            jacobian: ptr::null(),
            columns: OnceLock::new(),
        }
    }

    pub(super) fn of_solution(solution: &Solution) -> Self {
        Self {
            status: solution.status.into(),
            message: Some(c_string(&solution.message)),
            warning: (!solution.warning.is_empty()).then(|| c_string(&solution.warning)),
            values: Values::of_solution(solution),
            jacobian: (solution.fit.as_ref().and_then(|fit| fit.jacobian.as_ref()))
                .map_or(ptr::null(), ptr::from_ref),
            columns: OnceLock::new(),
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
    found.map_or(ptr::null(), <*const [f64]>::cast)
}

/// The values of the Jacobian at x, before any loss, which last as long as the report. Null unless
/// this is the final report of a least-squares solve that had a matrix there.
///
/// For a sparse one, `starts` and `rows` are pointed at its compressed columns, counting from 0.
/// For a dense one they are set to null, and there are m * n values by columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_report_jacobian(
    report: *const trestle_report,
    starts: *mut *const i64,
    rows: *mut *const i64,
) -> *const f64 {
    let found = unsafe { report.as_ref() }.and_then(|report| {
        // SAFETY: the solution outlives its report.
        let matrix = unsafe { report.jacobian.as_ref() }?;
        Some(match report.columns.get_or_init(|| Columns::of(matrix)) {
            Some(columns) => (
                columns.starts.as_ptr(),
                columns.rows.as_ptr(),
                columns.values.as_ptr(),
            ),
            None => (ptr::null(), ptr::null(), matrix.values.as_ptr()),
        })
    });
    let found = found.unwrap_or((ptr::null(), ptr::null(), ptr::null()));
    unsafe {
        write_optional(starts, found.0);
        write_optional(rows, found.1);
    }
    found.2
}
