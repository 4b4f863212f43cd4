//! The matrix of a linear least-squares problem, as its solvers see it.

use crate::error::Fallible;
use crate::linalg::{Matrix, Reduction, Space, kernel};
use crate::options::Options;

/// A matrix, or a means to multiply by one.
pub(crate) trait LinearMap {
    /// The number of rows on this rank.
    fn m(&self) -> usize;

    fn matrix(&self) -> Option<&Matrix>;

    /// y = J v
    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible;

    /// y = J' u
    fn multiply_transposed(&mut self, u: &[f64], y: &mut [f64]) -> Fallible;
}

/// The matrix J diag(scale).
pub(crate) struct System<'s> {
    pub space: &'s Space<'s>,
    pub options: &'s Options,
    pub jacobian: &'s mut dyn LinearMap,
    pub scale: &'s [f64],
    /// The relative error of each column of J. What is smaller is taken for a loss of rank.
    pub errors: &'s [f64],
}

impl System<'_> {
    /// y = J diag(scale) v. `work` is as long as `v`.
    pub(super) fn multiply(&mut self, v: &[f64], work: &mut [f64], y: &mut [f64]) -> Fallible {
        let scale = self.scale;
        self.space.assign(work, |j| scale[j] * v[j]);
        self.jacobian.multiply(work, y)
    }

    /// y = diag(scale) J' u
    pub(super) fn multiply_transposed(&mut self, u: &[f64], y: &mut [f64]) -> Fallible {
        let scale = self.scale;
        self.jacobian.multiply_transposed(u, y)?;
        self.space.update(y, |j, y| scale[j] * y);
        Ok(())
    }

    /// The squared length of a vector with an entry for each row.
    pub(super) fn square(&self, u: &[f64]) -> f64 {
        self.space.combine(Reduction::Sum, [kernel::dot(u, u)])[0]
    }
}
