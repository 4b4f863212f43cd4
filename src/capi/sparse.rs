//! Reads the positions of a sparse matrix from C's arrays.

use std::ffi::c_int;

use super::boundary::{index_base, input, size};
use crate::error::{Error, error};

pub(super) unsafe fn triplets<'a>(
    count: usize,
    rows: *const i64,
    columns: *const i64,
) -> Result<impl Iterator<Item = (i64, i64)> + Clone + 'a, Error> {
    let (rows, columns) = unsafe {
        (
            input(rows, count, "rows")?,
            input(columns, count, "columns")?,
        )
    };
    Ok(rows.iter().copied().zip(columns.iter().copied()))
}

/// The number of entries that compressed columns, or rows, with these starts have.
pub(super) fn entry_count(starts: &[i64], base: i64) -> Result<usize, Error> {
    if starts[0] != base || !starts.is_sorted() {
        return Err(error!(
            Argument,
            "the starts must begin at {base} and never decrease"
        ));
    }
    size(starts[starts.len() - 1] - base, "the number of entries")
}

/// Gives the (row, column) of each entry of compressed columns, or the reverse for compressed rows.
/// A plain loop, which is faster than nested adaptors.
#[derive(Clone)]
pub(super) struct Compressed<'a> {
    pub starts: &'a [i64],
    pub indices: &'a [i64],
    base: i64,
    line: usize,
    next: usize,
}

impl Compressed<'_> {
    /// For so many `lines`. `name` is what errors call the indices.
    pub unsafe fn new(
        lines: usize,
        starts: *const i64,
        (indices, name): (*const i64, &str),
        base: c_int,
    ) -> Result<Self, Error> {
        let (base, starts) = (index_base(base)?, unsafe {
            input(starts, lines + 1, "starts")
        }?);
        Ok(Self {
            starts,
            indices: unsafe { input(indices, entry_count(starts, base)?, name) }?,
            base,
            line: 0,
            next: 0,
        })
    }
}

impl Iterator for Compressed<'_> {
    type Item = (i64, i64);

    #[inline]
    fn next(&mut self) -> Option<(i64, i64)> {
        let index = *self.indices.get(self.next)?;
        while self.starts[self.line + 1] - self.base <= self.next as i64 {
            self.line += 1;
        }
        self.next += 1;
        Some((index, self.line as i64 + self.base))
    }
}
