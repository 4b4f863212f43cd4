//! The matrix of one level, and Gauss-Seidel sweeps on it.
//!
//! Threads sweep the rows whose neighbours all lie in their own share, and one thread then sweeps
//! the borders. That is an exact sweep in a fixed order, so it never raises the quadratic.

use std::ops::Range;

use super::sparse::{Sparse, run_all, share_of, update};
use crate::linalg::Workers;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

#[derive(Default)]
pub(crate) struct Level {
    pub(super) off_diagonal: Sparse,
    pub(super) diagonal: Vec<f64>,
    /// Whether each variable is left out of the cycle, and of the coarser levels.
    pub(super) held: Vec<bool>,
    /// The runs of rows inside each share, and those on the borders.
    interiors: Vec<Vec<Range<usize>>>,
    borders: Vec<Range<usize>>,
}

impl Level {
    pub(super) fn new(off_diagonal: Sparse, diagonal: Vec<f64>) -> Self {
        let (n, share) = (diagonal.len(), share_of(diagonal.len()));
        let (mut interiors, mut borders) = (Vec::new(), Vec::new());
        for first in (0..n).step_by(share) {
            let (own, mut inside) = (first..n.min(first + share), Vec::new());
            for i in own.clone() {
                let is_inside = share >= n || off_diagonal.row(i).all(|(j, _)| own.contains(&j));
                let runs: &mut Vec<Range<usize>> =
                    if is_inside { &mut inside } else { &mut borders };
                match runs.last_mut() {
                    Some(run) if run.end == i => run.end += 1,
                    _ => runs.push(i..i + 1),
                }
            }
            interiors.push(inside);
        }
        Self {
            off_diagonal,
            diagonal,
            held: vec![false; n],
            interiors,
            borders,
        }
    }

    pub fn n(&self) -> usize {
        self.diagonal.len()
    }

    pub fn held(&self) -> &[bool] {
        &self.held
    }

    /// Entry `i` of A x.
    #[inline(always)]
    pub(super) fn product(&self, i: usize, x: &[f64]) -> f64 {
        self.diagonal[i] * x[i] + self.off_diagonal.dot(i, x, 0)
    }

    /// y = A x
    pub fn multiply(&self, workers: &Workers, x: &[f64], y: &mut [f64]) {
        update(workers, y, |i, _| self.product(i, x));
    }

    /// r = b - A x
    pub fn residual(&self, workers: &Workers, b: &[f64], x: &[f64], r: &mut [f64]) {
        update(workers, r, |i, _| b[i] - self.product(i, x));
    }

    /// Minimises x'Ax/2 - b'x along each variable in turn. `place` is given the variable and its
    /// minimiser, and says where it goes.
    #[inline]
    pub fn sweep(
        &self,
        workers: &Workers,
        direction: Direction,
        b: &[f64],
        x: &mut [f64],
        place: impl Fn(usize, f64) -> f64 + Sync,
    ) {
        let relax = |runs: &[Range<usize>], x: &mut [f64], first: usize| {
            let nth = |k: usize, count: usize| match direction {
                Direction::Forward => k,
                Direction::Backward => count - 1 - k,
            };
            for run in (0..runs.len()).map(|k| &runs[nth(k, runs.len())]) {
                for i in (0..run.len()).map(|k| run.start + nth(k, run.len())) {
                    // The division does not wait for the sum, which waits for the previous row.
                    let sum = b[i] - self.off_diagonal.dot(i, x, first);
                    x[i - first] = place(i, sum * (1.0 / self.diagonal[i]));
                }
            }
        };
        if direction == Direction::Backward {
            relax(&self.borders, x, 0);
        }
        let share = share_of(self.n());
        let shares = x.chunks_mut(share).zip(&self.interiors).enumerate();
        run_all(workers, shares, |(k, (x, runs))| relax(runs, x, k * share));
        if direction == Direction::Forward {
            relax(&self.borders, x, 0);
        }
    }
}
