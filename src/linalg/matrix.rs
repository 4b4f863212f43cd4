//! A rectangular matrix, dense by columns or sparse by rows.

use std::sync::Arc;

use super::rows::{self, Rows};
use super::{kernel, memory};
use crate::error::Error;

/// An analysis stays valid for as long as the structure is the same allocation.
#[derive(Clone, Default)]
pub(crate) struct Matrix {
    m: usize,
    n: usize,
    /// `None` for a dense matrix.
    structure: Option<Arc<Rows>>,
    pub values: Vec<f64>,
}

impl Matrix {
    /// Makes this a dense m by n matrix, whose values the caller is to overwrite.
    pub fn make_dense(&mut self, m: usize, n: usize) -> Result<(), Error> {
        self.reshape(m, n, None, m.saturating_mul(n))
    }

    /// Makes this a sparse matrix with n columns, whose values the caller is to overwrite.
    pub fn make_sparse(&mut self, structure: &Arc<Rows>, n: usize) -> Result<(), Error> {
        let (m, count) = (structure.count(), structure.columns.len());
        self.reshape(m, n, Some(Arc::clone(structure)), count)
    }

    /// For a matrix that will be set afresh before it is next used.
    pub fn release_if_large(&mut self) {
        if !memory::is_worth_keeping(self.values.len()) {
            *self = Self::default();
        }
    }

    fn reshape(
        &mut self,
        m: usize,
        n: usize,
        structure: Option<Arc<Rows>>,
        count: usize,
    ) -> Result<(), Error> {
        memory::reserve(&mut self.values, count, "the Jacobian")?;
        self.values.resize(count, 0.0);
        (self.m, self.n, self.structure) = (m, n, structure);
        Ok(())
    }

    pub fn m(&self) -> usize {
        self.m
    }

    pub fn n(&self) -> usize {
        self.n
    }

    pub fn structure(&self) -> Option<&Arc<Rows>> {
        self.structure.as_ref()
    }

    /// The share of the entries that are stored.
    pub fn density(&self) -> f64 {
        self.values.len() as f64 / (self.m as f64 * self.n as f64)
    }

    /// The columns and the values of row `i` of a sparse matrix.
    #[inline]
    pub fn row(&self, i: usize) -> (&[u32], &[f64]) {
        let structure = self.structure.as_ref().expect("the matrix is sparse");
        (structure.row(i), &self.values[structure.range(i)])
    }

    /// The columns of a dense matrix.
    fn columns(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.m.max(1))
    }

    /// Calls `visit(row, column, value)` for every stored entry, in the order of `values`.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let Some(structure) = &self.structure else {
            for (j, column) in self.columns().enumerate() {
                (column.iter().enumerate()).for_each(|(i, &value)| visit(i, j, value));
            }
            return;
        };
        for i in 0..self.m {
            let row = structure
                .row(i)
                .iter()
                .zip(&self.values[structure.range(i)]);
            row.for_each(|(&j, &value)| visit(i, j as usize, value));
        }
    }

    /// y = A v
    pub fn multiply(&self, v: &[f64], y: &mut [f64]) {
        kernel::vectorised(
            #[inline(always)]
            || match &self.structure {
                Some(structure) => kernel::assign(y, |i| {
                    rows::dot(structure.row(i), &self.values[structure.range(i)], v)
                }),
                None => {
                    y.fill(0.0);
                    for (column, &v) in self.columns().zip(v) {
                        kernel::axpy(y, v, column);
                    }
                }
            },
        );
    }

    /// y = A' u
    pub fn multiply_transposed(&self, u: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        match &self.structure {
            Some(structure) => structure.add_transposed(&self.values, u, y),
            None => kernel::vectorised(
                #[inline(always)]
                || {
                    for (y, column) in y.iter_mut().zip(self.columns()) {
                        *y = kernel::dot(column, u);
                    }
                },
            ),
        }
    }

    /// y = |A| |v|, with absolute values taken entry by entry.
    pub fn multiply_absolute(&self, v: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        self.for_each(|i, j, value| y[i] += (value * v[j]).abs());
    }

    pub fn column_norms(&self, norms: &mut [f64]) {
        norms.fill(0.0);
        self.for_each(|_, j, value| norms[j] += value * value);
        norms.iter_mut().for_each(|norm| *norm = norm.sqrt());
    }

    /// Multiplies row i by `factor(i)`.
    pub fn scale_rows(&mut self, factor: impl Fn(usize) -> f64) {
        let Some(structure) = &self.structure else {
            for column in self.values.chunks_exact_mut(self.m.max(1)) {
                (column.iter_mut().enumerate()).for_each(|(i, value)| *value *= factor(i));
            }
            return;
        };
        for i in 0..self.m {
            kernel::scale(&mut self.values[structure.range(i)], factor(i));
        }
    }

    /// Writes A diag(scale) to `dense`, by columns.
    pub fn write_dense(
        &self,
        scale: impl Fn(usize) -> f64,
        dense: &mut Vec<f64>,
    ) -> Result<(), Error> {
        let count = self.m.saturating_mul(self.n);
        dense.clear();
        memory::reserve(dense, count, "a dense copy of the Jacobian")?;
        dense.resize(count, 0.0);
        self.for_each(|i, j, value| dense[i + j * self.m] = value * scale(j));
        Ok(())
    }
}

impl std::fmt::Debug for Matrix {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (m, n, count) = (self.m, self.n, self.values.len());
        write!(formatter, "{m} by {n} matrix with {count} entries")
    }
}

/// The structure with m rows and these (row, column) positions, which may repeat.
pub(crate) fn structure_of(
    m: usize,
    positions: impl Iterator<Item = (usize, usize)> + Clone,
) -> Result<Rows, Error> {
    memory::ensure(
        m.saturating_add(positions.clone().count()),
        16,
        "the Jacobian",
    )?;
    let (mut starts, mut columns) = rows::bucket(m, positions.map(|(i, j)| (i, j as u32)));
    let mut kept = 0;
    for i in 0..m {
        let row = starts[i]..starts[i + 1];
        columns[row.clone()].sort_unstable();
        starts[i] = kept;
        for k in row {
            if kept == starts[i] || columns[k] != columns[kept - 1] {
                columns[kept] = columns[k];
                kept += 1;
            }
        }
    }
    starts[m] = kept;
    columns.truncate(kept);
    Ok(Rows::new(starts, columns))
}

/// The (row, column) of every entry of a structure, in order.
pub(crate) fn positions(structure: &Rows) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..structure.count()).flat_map(|i| structure.row(i).iter().map(move |&j| (i, j as usize)))
}
