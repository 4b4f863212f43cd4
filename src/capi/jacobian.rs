//! The four ways to hand over a Jacobian.

use std::ffi::c_int;

use super::boundary::{guard, index_base, input, size};
use super::enums::trestle_error;
use super::sparse::{Compressed, triplets};
use crate::error::{Error, error};
use crate::problem::vector::Jacobian;

/// Receives the Jacobian at one point: m by n, with a row for each residual or constraint. The values are copied,
/// repeated entries are summed, and the pattern may differ from call to call. If a call fails, the
/// solve ends with its error.
pub struct trestle_jacobian {
    _opaque: [u8; 0],
}

impl trestle_jacobian {
    pub(super) fn wrap(jacobian: &mut Jacobian) -> *mut Self {
        std::ptr::from_mut(jacobian).cast()
    }
}

unsafe fn set(
    jacobian: *mut trestle_jacobian,
    body: impl FnOnce(&mut Jacobian) -> Result<(), Error>,
) -> trestle_error {
    // SAFETY: the pointer comes from `wrap`, and the solve waits while the caller has it.
    let Some(jacobian) = (unsafe { jacobian.cast::<Jacobian>().as_mut() }) else {
        return trestle_error::TRESTLE_ERROR_ARGUMENT;
    };
    if let Err(error) = guard(|| body(jacobian)) {
        jacobian.refuse(error);
    }
    (jacobian.error()).map_or(trestle_error::TRESTLE_OK, |error| error.kind().into())
}

/// Sets the matrix from m * n values by columns. It fails unless m and n are the problem's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_jacobian_set_dense(
    jacobian: *mut trestle_jacobian,
    m: i64,
    n: i64,
    values: *const f64,
) -> trestle_error {
    unsafe {
        set(jacobian, |jacobian| {
            let [rows, columns] = jacobian.shape().map(|count| count as i64);
            if (m, n) != (rows, columns) {
                return Err(error!(
                    Argument,
                    "the Jacobian is {m} by {n}, but must be {rows} by {columns}: a row for each function and a column for each variable"
                ));
            }
            let length = size(m * n, "the size of the dense Jacobian")?;
            jacobian.set_dense(input(values, length, "values")?);
            Ok(())
        })
    }
}

/// Sets the matrix from `count` entries in any order, whose indices count from `base`, 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_jacobian_set_triplets(
    jacobian: *mut trestle_jacobian,
    count: i64,
    rows: *const i64,
    columns: *const i64,
    values: *const f64,
    base: c_int,
) -> trestle_error {
    unsafe {
        set(jacobian, |jacobian| {
            let count = size(count, "the number of Jacobian entries")?;
            let entries = triplets(count, rows, columns)?;
            jacobian.set_entries(entries, index_base(base)?, input(values, count, "values")?);
            Ok(())
        })
    }
}

/// Sets the matrix from compressed columns. Column j has the entries from starts[j] up to
/// starts[j + 1]; these n + 1 positions and the rows count from `base`, 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_jacobian_set_columns(
    jacobian: *mut trestle_jacobian,
    starts: *const i64,
    rows: *const i64,
    values: *const f64,
    base: c_int,
) -> trestle_error {
    unsafe {
        set(jacobian, |jacobian| {
            let entries = Compressed::new(jacobian.shape()[1], starts, (rows, "rows"), base)?;
            let values = input(values, entries.indices.len(), "values")?;
            jacobian.set_entries(entries, base.into(), values);
            Ok(())
        })
    }
}

/// The same from compressed rows, with m + 1 starts. This is the quickest form, if the columns in
/// each row increase and the pattern stays the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_jacobian_set_rows(
    jacobian: *mut trestle_jacobian,
    starts: *const i64,
    columns: *const i64,
    values: *const f64,
    base: c_int,
) -> trestle_error {
    unsafe {
        set(jacobian, |jacobian| {
            let entries = Compressed::new(jacobian.shape()[0], starts, (columns, "columns"), base)?;
            let (values, base) = (input(values, entries.indices.len(), "values")?, base.into());
            if !jacobian.set_known_rows(entries.starts, entries.indices, base, values) {
                jacobian.set_entries(entries.map(|(j, i)| (i, j)), base, values);
            }
            Ok(())
        })
    }
}
