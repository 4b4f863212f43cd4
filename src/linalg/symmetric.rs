//! Symmetric matrices, stored as the lower triangle by columns.

use std::ops::Range;
use std::sync::Arc;

use super::{kernel, memory};
use crate::error::{Error, error};

/// Orderings index with 32 signed bits, and count both triangles.
const MAX_ENTRIES: usize = (i32::MAX / 2) as usize;

/// Where a lower triangle has entries. Each column is sorted and starts with its diagonal.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Pattern {
    starts: Vec<usize>,
    rows: Vec<u32>,
}

impl Pattern {
    /// From columns that already have the form above.
    pub fn from_columns(starts: Vec<usize>, rows: Vec<u32>) -> Self {
        let pattern = Self { starts, rows };
        debug_assert!((0..pattern.n()).all(|j| {
            let rows = pattern.column(j);
            rows[0] as usize == j && rows.is_sorted_by(|a, b| a < b)
        }));
        pattern
    }

    /// From a caller's starts, which must not decrease, and rows, if they have the form above.
    pub fn from_foreign_columns([starts, rows]: [&[i64]; 2], base: i64) -> Option<Self> {
        Self::check_size(rows.len()).ok()?;
        let starts: Vec<usize> = starts.iter().map(|start| (start - base) as usize).collect();
        let last = starts.len() as i64 - 2 + base;
        let is_in_form = starts.windows(2).zip(base..).all(|(ends, j)| {
            let rows = &rows[ends[0]..ends[1]];
            rows.first() == Some(&j)
                && rows.is_sorted_by(|a, b| a < b)
                && rows[rows.len() - 1] <= last
        });
        is_in_form.then(|| Self {
            starts,
            rows: rows.iter().map(|i| (i - base) as u32).collect(),
        })
    }

    /// Whether these are its starts and rows, counted from `base`.
    pub fn has_columns(&self, [starts, rows]: [&[i64]; 2], base: i64) -> bool {
        // No early exit, so that the loops are vectorised.
        let differ = |bits: i64, (own, given): (i64, &i64)| bits | (own + base) ^ given;
        let own_starts = self.starts.iter().map(|&start| start as i64);
        let own_rows = self.rows.iter().map(|&i| i64::from(i));
        (starts.len(), rows.len()) == (self.starts.len(), self.rows.len())
            && kernel::vectorised(
                #[inline(always)]
                || own_starts.zip(starts).fold(0, differ) | own_rows.zip(rows).fold(0, differ) == 0,
            )
    }

    /// Checks that a matrix with this many entries can be stored.
    pub fn check_size(entries: usize) -> Result<(), Error> {
        if entries > MAX_ENTRIES {
            return Err(error!(
                Memory,
                "the Hessian has {entries} entries in one triangle, but the limit is {MAX_ENTRIES}; give products instead"
            ));
        }
        memory::ensure(entries, 32, "the Hessian")
    }

    /// The diagonal and the given positions, which may repeat and lie in either triangle.
    pub fn from_entries(
        n: usize,
        entries: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<Self, Error> {
        Self::check_size(n)?;
        let below = entries
            .filter(|(i, j)| i != j)
            .map(|(i, j)| (i.max(j), i.min(j)));
        let mut starts = vec![1; n + 1];
        starts[0] = 0;
        below.clone().for_each(|(_, j)| starts[j + 1] += 1);
        for j in 0..n {
            starts[j + 1] += starts[j];
        }
        Self::check_size(starts[n])?;
        let mut rows = vec![0; starts[n]];
        let mut ends = starts[..n].to_vec();
        (0..n).map(|j| (j, j)).chain(below).for_each(|(i, j)| {
            rows[ends[j]] = i as u32;
            ends[j] += 1;
        });

        let mut kept = 0;
        for j in 0..n {
            let column = starts[j]..ends[j];
            rows[column.clone()].sort_unstable();
            starts[j] = kept;
            for k in column {
                if kept == starts[j] || rows[k] != rows[kept - 1] {
                    rows[kept] = rows[k];
                    kept += 1;
                }
            }
        }
        starts[n] = kept;
        rows.truncate(kept);
        rows.shrink_to_fit();
        Ok(Self { starts, rows })
    }

    pub fn dense(n: usize) -> Result<Self, Error> {
        Self::check_size(n.saturating_mul(n + 1) / 2)?;
        let starts = (0..=n).map(|j| j * (2 * n + 1 - j) / 2).collect();
        let rows = (0..n as u32).flat_map(|j| j..n as u32).collect();
        Ok(Self { starts, rows })
    }

    pub fn n(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of stored entries.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The start of each column, and all the rows.
    pub fn columns(&self) -> (&[usize], &[u32]) {
        (&self.starts, &self.rows)
    }

    /// The positions of column `j` among the stored entries.
    #[inline(always)]
    pub fn range(&self, j: usize) -> Range<usize> {
        self.starts[j]..self.starts[j + 1]
    }

    /// The rows of column `j`.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[u32] {
        &self.rows[self.range(j)]
    }

    /// The (row, column) of every stored entry, in order.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.n()).flat_map(|j| self.column(j).iter().map(move |&i| (i as usize, j)))
    }

    /// Where entry (i, j) or its mirror image is stored.
    pub fn position(&self, i: usize, j: usize) -> Option<usize> {
        let (i, j) = (i.max(j), i.min(j));
        let column = self.column(j);
        if column.get(i - j) == Some(&(i as u32)) {
            return Some(self.starts[j] + i - j);
        }
        column
            .binary_search(&(i as u32))
            .ok()
            .map(|k| self.starts[j] + k)
    }
}

/// A symmetric matrix. An analysis stays valid for as long as `pattern` is the same allocation.
#[derive(Clone, Debug)]
pub(crate) struct Symmetric {
    pattern: Arc<Pattern>,
    pub values: Vec<f64>,
}

impl Default for Symmetric {
    fn default() -> Self {
        Self::zeros(Arc::new(Pattern {
            starts: vec![0],
            rows: Vec::new(),
        }))
    }
}

impl Symmetric {
    pub fn zeros(pattern: Arc<Pattern>) -> Self {
        Self {
            values: vec![0.0; pattern.len()],
            pattern,
        }
    }

    /// Makes this the zero matrix on `pattern`, without allocating if the size is unchanged.
    pub fn reset(&mut self, pattern: &Arc<Pattern>) {
        if !Arc::ptr_eq(&self.pattern, pattern) {
            self.pattern = Arc::clone(pattern);
        }
        self.values.clear();
        self.values.resize(pattern.len(), 0.0);
    }

    /// Makes this the matrix with these `values` on `pattern`.
    pub fn set(&mut self, pattern: &Arc<Pattern>, values: &[f64]) {
        self.pattern = Arc::clone(pattern);
        values.clone_into(&mut self.values);
    }

    /// Makes this the matrix on the dense `pattern` whose product with a vector is `multiply`.
    pub fn set_by_columns<E>(
        &mut self,
        pattern: &Arc<Pattern>,
        mut multiply: impl FnMut(&[f64], &mut [f64]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.reset(pattern);
        let (mut unit, mut column) = (vec![0.0; pattern.n()], vec![0.0; pattern.n()]);
        for j in 0..pattern.n() {
            kernel::assign(&mut unit, |i| f64::from(i == j));
            multiply(&unit, &mut column)?;
            self.values[pattern.range(j)].copy_from_slice(&column[j..]);
        }
        Ok(())
    }

    pub fn pattern(&self) -> &Arc<Pattern> {
        &self.pattern
    }

    pub fn n(&self) -> usize {
        self.pattern.n()
    }

    #[inline(always)]
    pub fn diagonal(&self, j: usize) -> f64 {
        self.values[self.pattern.starts[j]]
    }

    /// The rows and values of column `j` below the diagonal.
    #[inline(always)]
    pub fn below(&self, j: usize) -> (&[u32], &[f64]) {
        let range = self.pattern.starts[j] + 1..self.pattern.starts[j + 1];
        (&self.pattern.rows[range.clone()], &self.values[range])
    }

    /// y = A v
    pub fn multiply(&self, v: &[f64], y: &mut [f64]) {
        self.multiply_mapped(v, y, |a| a);
    }

    /// y = |A| v, with the absolute value taken entry by entry.
    pub fn multiply_absolute(&self, v: &[f64], y: &mut [f64]) {
        self.multiply_mapped(v, y, f64::abs);
    }

    #[inline(always)]
    fn multiply_mapped(&self, v: &[f64], y: &mut [f64], map: impl Fn(f64) -> f64 + Copy) {
        let n = self.n();
        let (v, y) = (&v[..n], &mut y[..n]);
        kernel::vectorised(
            #[inline(always)]
            || {
                // Backwards, so that y[j] is written before any column adds to it.
                for j in (0..n).rev() {
                    let (rows, values) = self.below(j);
                    let mut sum = map(self.diagonal(j)) * v[j];
                    if let Some(run) = contiguous(rows) {
                        sum += kernel::sum_pairs(values, &v[run.clone()], |a, v| map(a) * v);
                        y[run]
                            .iter_mut()
                            .zip(values)
                            .for_each(|(y, &a)| *y += map(a) * v[j]);
                    } else {
                        for (&i, &a) in rows.iter().zip(values) {
                            sum += map(a) * v[i as usize];
                            y[i as usize] += map(a) * v[j];
                        }
                    }
                    y[j] = sum;
                }
            },
        );
    }
}

/// The range that sorted `rows` fill, if it is long enough to gain from vector instructions.
#[inline(always)]
fn contiguous(rows: &[u32]) -> Option<Range<usize>> {
    if rows.len() < 8 {
        return None;
    }
    let run = rows[0] as usize..rows[rows.len() - 1] as usize + 1;
    (run.len() == rows.len()).then_some(run)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn foreign_columns_are_taken_as_they_are_only_if_sorted_lower_and_with_a_diagonal() {
        let taken = |rows: [i64; 4]| Pattern::from_foreign_columns([&[1, 3, 4, 5], &rows], 1);
        let pattern = taken([1, 3, 2, 3]).unwrap();
        assert!(pattern.entries().eq([(0, 0), (2, 0), (1, 1), (2, 2)]));
        assert!(pattern.has_columns([&[0, 2, 3, 4], &[0, 2, 1, 2]], 0));
        assert!(!pattern.has_columns([&[0, 2, 3, 4], &[0, 1, 1, 2]], 0));
        for rows in [
            [3, 1, 2, 3],
            [1, 1, 2, 3],
            [1, 4, 2, 3],
            [1, 3, 3, 3],
            [1, 3, 1, 3],
        ] {
            assert!(taken(rows).is_none(), "{rows:?}");
        }
    }
}
