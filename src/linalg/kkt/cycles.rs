//! Multigrid in place of the factors of K, where J has few rows and H is diagonally dominant.
//!
//! With M^-1 one cycle for the leading block, the preconditioner is K with M in that block's place.
//! Its Schur complement is small and dense. The dominance stands in for the inertia.

use std::sync::Arc;

use crate::error::Error;
use crate::linalg::{Dense, DenseCholesky, Pattern, ScaledCycle, Symmetric, Workers, kernel};

/// Each row costs a cycle for each matrix, and two vectors.
pub(super) const MOST_ROWS: usize = 10;
/// A diagonal entry may fall short of dominance by this share, for rounding.
const SLACK: f64 = 1e-12;

#[derive(Default)]
pub(super) struct Cycles {
    /// The Hessian, without the scale or d.
    h: Symmetric,
    cycle: ScaledCycle,
    /// The scaled rows of J, and M^-1 times each.
    rows: Vec<Vec<f64>>,
    images: Vec<Vec<f64>>,
    schur: Option<DenseCholesky>,
}

impl Cycles {
    /// `assembled` is [H J'; J 0] with an H of this `pattern`, and `scaled` is K with its `scale`.
    /// False if the leading block is not dominant.
    pub fn prepare(
        &mut self,
        workers: &Workers,
        pattern: &Arc<Pattern>,
        [assembled, scaled]: [&Symmetric; 2],
        scale: &[f64],
    ) -> Result<bool, Error> {
        let (n, m) = (pattern.n(), scaled.n() - pattern.n());
        self.h.reset(pattern);
        self.rows = vec![vec![0.0; n]; m];
        for j in 0..n {
            let (own, start) = (pattern.range(j), scaled.pattern().range(j).start);
            let (indices, values) = scaled.below(j);
            for (&i, &value) in indices.iter().zip(values).skip(own.len() - 1) {
                self.rows[i as usize - n][j] = value;
            }
            self.h.values[own.clone()].copy_from_slice(&assembled.values[start..][..own.len()]);
        }
        let (h, scale) = (&self.h, &scale[..n]);
        let c = |j: usize| scaled.diagonal(j) - scale[j] * h.diagonal(j) * scale[j];
        let diagonal = |j: usize| scaled.diagonal(j) / scale[j] / scale[j];
        if !(is_dominant(h, diagonal) && self.cycle.prepare(workers, h, scale, c)?) {
            return Ok(false);
        }
        self.images.clone_from(&self.rows);
        (self.images.iter_mut()).for_each(|image| self.cycle.apply(image));
        let mut schur = Dense::from_fn(m, |i, k| kernel::dot(&self.rows[i], &self.images[k]));
        (0..m).for_each(|i| schur[(i, i)] -= scaled.diagonal(n + i));
        self.schur = Some(DenseCholesky::new(schur));
        Ok(true)
    }

    /// Overwrites `v` by an approximation of the scaled K's inverse times it.
    pub fn apply(&mut self, v: &mut [f64]) {
        let (x, y) = v.split_at_mut(self.h.n());
        self.cycle.apply(x);
        (y.iter_mut().zip(&self.rows)).for_each(|(y, row)| *y = kernel::dot(row, x) - *y);
        self.schur.as_ref().expect("it is prepared").solve(y);
        (y.iter().zip(&self.images)).for_each(|(y, image)| kernel::axpy(x, -y, image));
    }
}

/// Whether each entry of `diagonal` outweighs the other entries in its row of `h`.
fn is_dominant(h: &Symmetric, diagonal: impl Fn(usize) -> f64) -> bool {
    let mut sums = vec![0.0; h.n()];
    h.multiply_absolute(&vec![1.0; h.n()], &mut sums);
    (0..h.n()).all(|j| diagonal(j) >= (1.0 - SLACK) * sums[j] - h.diagonal(j).abs())
}
