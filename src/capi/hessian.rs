//! The three ways to hand over a Hessian.

use std::ffi::c_int;

use super::boundary::{guard, index_base, input, size};
use super::c_enum::CEnum;
use super::enums::{trestle_error, trestle_part};
use super::sparse::{Compressed, triplets};
use crate::error::Error;
use crate::problem::Hessian;
use crate::problem::Part;

/// Receives the Hessian at one point. The values are copied, repeated entries are summed, and the
/// pattern may differ from call to call. If a call fails, the solve ends with its error.
pub struct trestle_hessian {
    _opaque: [u8; 0],
}

impl trestle_hessian {
    pub(super) fn wrap(hessian: &mut Hessian) -> *mut Self {
        std::ptr::from_mut(hessian).cast()
    }
}

unsafe fn set(
    h: *mut trestle_hessian,
    body: impl FnOnce(&mut Hessian) -> Result<(), Error>,
) -> trestle_error {
    // SAFETY: the pointer comes from `wrap`, and the solve waits while the caller has it.
    let Some(hessian) = (unsafe { h.cast::<Hessian>().as_mut() }) else {
        return trestle_error::TRESTLE_ERROR_ARGUMENT;
    };
    if let Err(error) = guard(|| body(hessian)) {
        hessian.refuse(error);
    }
    hessian
        .error()
        .map_or(trestle_error::TRESTLE_OK, |error| error.kind().into())
}

/// Sets the matrix from n * n values by columns, of which only the trestle_part `part` is read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_hessian_set_dense(
    h: *mut trestle_hessian,
    values: *const f64,
    part: c_int,
) -> trestle_error {
    unsafe {
        set(h, |hessian| {
            let length = size((hessian.n() as i64).pow(2), "the size of the dense Hessian")?;
            hessian.set_dense(
                input(values, length, "values")?,
                trestle_part::from_int(part)?.into(),
            );
            Ok(())
        })
    }
}

/// Sets the matrix from `count` entries in any order, whose indices count from `base`, 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_hessian_set_triplets(
    h: *mut trestle_hessian,
    count: i64,
    rows: *const i64,
    columns: *const i64,
    values: *const f64,
    base: c_int,
    part: c_int,
) -> trestle_error {
    unsafe {
        set(h, |hessian| {
            let count = size(count, "the number of Hessian entries")?;
            let entries = triplets(count, rows, columns)?;
            hessian.set_entries(
                entries,
                index_base(base)?,
                input(values, count, "values")?,
                trestle_part::from_int(part)?.into(),
            );
            Ok(())
        })
    }
}

/// Sets the matrix from compressed columns. Column j has the entries from starts[j] up to
/// starts[j + 1]; these n + 1 positions and the rows count from `base`, 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_hessian_set_columns(
    h: *mut trestle_hessian,
    starts: *const i64,
    rows: *const i64,
    values: *const f64,
    base: c_int,
    part: c_int,
) -> trestle_error {
    unsafe {
        set(h, |hessian| {
            let entries = Compressed::new(hessian.n(), starts, (rows, "rows"), base)?;
            let values = input(values, entries.indices.len(), "values")?;
            let (base, part) = (base.into(), trestle_part::from_int(part)?.into());
            let columns = [entries.starts, entries.indices];
            if part != Part::Lower || !hessian.set_lower_columns(columns, base, values) {
                hessian.set_entries(entries, base, values, part);
            }
            Ok(())
        })
    }
}
