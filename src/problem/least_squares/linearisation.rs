//! The residuals and their Jacobian at one point.

use super::loss::Loss;
use crate::error::Fallible;
use crate::linalg::{Matrix, Space, kernel};
use crate::problem::Budget;
use crate::problem::vector::VectorEvaluator;
use crate::subproblem::LinearMap;

/// The user's residuals at a point.
#[derive(Clone, Default)]
pub(super) struct Sample {
    /// `None` until there is one.
    pub x: Option<Vec<f64>>,
    pub residuals: Vec<f64>,
}

impl Sample {
    /// Every rank must call this, since it makes a reduction.
    pub fn is_at(&self, space: &Space, x: &[f64]) -> bool {
        !space.any(|j| self.x.as_ref().is_none_or(|own| own[j] != x[j])) && self.x.is_some()
    }

    pub fn x(&self) -> &[f64] {
        self.x.as_deref().unwrap_or_default()
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.x.clone_from(&other.x);
        self.residuals.clone_from(&other.residuals);
    }
}

#[derive(Default)]
pub(super) struct Linearisation {
    pub sample: Sample,
    /// The residuals after the loss, and the factor that this puts on each row, if there is a loss.
    pub r: Vec<f64>,
    pub weights: Vec<f64>,
    /// The Jacobian of `r`, unless there are only products.
    pub matrix: Matrix,
    /// The length and the relative error of each of its columns.
    pub lengths: Vec<f64>,
    pub errors: Vec<f64>,
    /// J'r
    pub g: Vec<f64>,
}

impl Linearisation {
    /// Works out all the rest from `sample`.
    pub fn complete<'a>(
        &mut self,
        function: &mut VectorEvaluator<'a>,
        budget: &'a Budget<'a>,
        loss: Loss,
    ) -> Fallible {
        let (x, residuals) = (self.sample.x(), &self.sample.residuals);
        self.errors.resize(x.len(), 0.0);
        function.linearise([x, residuals], &mut self.matrix, &mut self.errors)?;
        self.r.clear();
        self.r.extend(residuals.iter().map(|&r| loss.root(r)));
        if !loss.is_linear() {
            self.weights.clear();
            self.weights
                .extend(residuals.iter().map(|&r| loss.weight(r)));
            self.matrix.scale_rows(|i| self.weights[i]);
        }
        if function.has_matrix() {
            self.lengths.resize(x.len(), 0.0);
            self.matrix.column_norms(&mut self.lengths);
        }
        let mut g = std::mem::take(&mut self.g);
        g.resize(x.len(), 0.0);
        self.map(function, budget)
            .multiply_transposed(&self.r, &mut g)?;
        // A matrix that cannot be squared is of no more use than one that is not finite.
        if !self.lengths.iter().all(|length| length.is_finite()) {
            g.fill(f64::NAN);
        }
        self.g = g;
        Ok(())
    }

    #[inline]
    pub fn weight(&self, i: usize) -> f64 {
        self.weights.get(i).copied().unwrap_or(1.0)
    }

    pub fn map<'m, 'a>(
        &'m self,
        function: &'m mut VectorEvaluator<'a>,
        budget: &'a Budget<'a>,
    ) -> Map<'m, 'a> {
        let at = self;
        Map {
            at,
            function,
            budget,
        }
    }
}

/// The Jacobian, whether it is a matrix or the user's products.
pub(super) struct Map<'m, 'a> {
    at: &'m Linearisation,
    function: &'m mut VectorEvaluator<'a>,
    budget: &'a Budget<'a>,
}

impl LinearMap for Map<'_, '_> {
    fn m(&self) -> usize {
        self.at.r.len()
    }

    fn matrix(&self) -> Option<&Matrix> {
        self.function.has_matrix().then_some(&self.at.matrix)
    }

    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        self.budget.pause()?;
        if let Some(matrix) = self.matrix() {
            matrix.multiply(v, y);
            return Ok(());
        }
        self.function.product(self.at.sample.x(), v, y)?;
        y.iter_mut()
            .zip(&self.at.weights)
            .for_each(|(y, weight)| *y *= weight);
        Ok(())
    }

    fn multiply_transposed(&mut self, u: &[f64], y: &mut [f64]) -> Fallible {
        let Linearisation {
            sample, weights, ..
        } = self.at;
        if let Some(matrix) = self.matrix() {
            matrix.multiply_transposed(u, y);
            Ok(())
        } else if weights.is_empty() {
            self.function.transposed_product(sample.x(), u, y)
        } else {
            let weighted: Vec<f64> = u
                .iter()
                .zip(weights)
                .map(|(u, weight)| u * weight)
                .collect();
            self.function.transposed_product(sample.x(), &weighted, y)
        }
    }
}

/// Estimates |J| |v| from below by products with random signs, or computes it from a matrix.
pub(super) fn multiply_absolute(
    space: &Space,
    jacobian: &mut dyn LinearMap,
    v: &[f64],
    y: &mut [f64],
) -> Fallible {
    const PROBES: u64 = 3;
    if let Some(matrix) = jacobian.matrix() {
        matrix.multiply_absolute(v, y);
        return Ok(());
    }
    let (mut probe, mut image) = (vec![0.0; v.len()], vec![0.0; y.len()]);
    y.fill(0.0);
    for stream in 0..PROBES {
        space.assign(&mut probe, |j| kernel::scatter(j, stream) * v[j]);
        jacobian.multiply(&probe, &mut image)?;
        y.iter_mut()
            .zip(&image)
            .for_each(|(y, image)| *y = kernel::larger(*y, image.abs()));
    }
    Ok(())
}
