//! L D L' in the natural order, for small and for banded matrices: no ordering, no indices.

use super::{Cost, Factors};
use crate::error::Error;
use crate::linalg::{Pattern, Symmetric, kernel, memory};

/// With longer columns than this on average, blocked kernels win.
const WIDEST: usize = 64;

/// Column j holds rows j, j + 1, ..., as far down as any column up to j reaches.
pub(super) struct Envelope {
    starts: Vec<usize>,
    values: Vec<f64>,
}

impl Envelope {
    /// `None` if a fill-reducing ordering or blocking promises to be faster.
    pub fn if_narrow(pattern: &Pattern) -> Option<Self> {
        let n = pattern.n();
        let limit = (WIDEST * n).min(3 * pattern.len() + WIDEST * WIDEST / 2);
        let mut starts = Vec::with_capacity(n + 1);
        let (mut size, mut reach) = (0, 0);
        for j in 0..n {
            starts.push(size);
            reach = reach.max(*pattern.column(j).last()? as usize + 1);
            size += reach - j;
            if size > limit {
                return None;
            }
        }
        starts.push(size);
        Some(Self {
            starts,
            values: Vec::new(),
        })
    }

    #[inline(always)]
    fn below(&self, j: usize) -> &[f64] {
        &self.values[self.starts[j] + 1..self.starts[j + 1]]
    }

    #[inline(always)]
    fn eliminate(&mut self, pivots: &mut [f64]) -> bool {
        for (j, pivot) in pivots.iter_mut().enumerate() {
            let end = self.starts[j + 1];
            let (done, later) = self.values.split_at_mut(end);
            *pivot = done[self.starts[j]];
            if !pivot.is_normal() {
                return false;
            }
            let column = &mut done[self.starts[j] + 1..];
            for k in 0..column.len() {
                let multiplier = column[k] / *pivot;
                let target = &mut later[self.starts[j + 1 + k] - end..][..column.len() - k];
                kernel::axpy(target, -multiplier, &column[k..]);
                column[k] = multiplier;
            }
        }
        true
    }
}

impl Factors for Envelope {
    fn cost(&self) -> Cost {
        let n = self.starts.len() - 1;
        let squares: usize = self
            .starts
            .windows(2)
            .map(|column| (column[1] - column[0]).pow(2))
            .sum();
        let solve = (6 * n + self.starts[n] / 2) as f64;
        Cost {
            factor: (6 * n + 3 * self.starts[n]) as f64 + 0.08 * squares as f64,
            solve,
        }
    }

    fn factor(
        &mut self,
        h: &Symmetric,
        scale: &[f64],
        shift: &[f64],
        pivots: &mut [f64],
    ) -> Result<bool, Error> {
        let size = self.starts[h.n()];
        if self.values.is_empty() {
            memory::ensure(size, 8, "the Cholesky factor")?;
        }
        self.values.clear();
        self.values.resize(size, 0.0);
        for j in 0..h.n() {
            let column = &mut self.values[self.starts[j]..self.starts[j + 1]];
            column[0] = scale[j] * h.diagonal(j) * scale[j] + shift[j];
            let (rows, values) = h.below(j);
            for (&i, value) in rows.iter().zip(values) {
                column[i as usize - j] = scale[i as usize] * value * scale[j];
            }
        }
        Ok(kernel::vectorised(
            #[inline(always)]
            || self.eliminate(pivots),
        ))
    }

    fn forward(&mut self, b: &[f64], y: &mut [f64]) {
        y.copy_from_slice(b);
        for j in 0..y.len() {
            let (column, known) = (self.below(j), y[j]);
            kernel::axpy(&mut y[j + 1..][..column.len()], -known, column);
        }
    }

    fn backward(&mut self, y: &mut [f64], x: &mut [f64]) {
        for j in (0..y.len()).rev() {
            let column = self.below(j);
            // Farthest first: only the last term waits for the entry just computed.
            let known = column.iter().zip(&x[j + 1..][..column.len()]).rev();
            x[j] = known.fold(y[j], |sum, (l, x)| sum - l * x);
        }
    }
}
