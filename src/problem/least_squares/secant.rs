//! A secant estimate S of the term sum r[i] H[i] that the Gauss-Newton model leaves out (Dennis,
//! Gay and Welsch 1981). Where the residuals stay large, only with it is convergence fast.

use std::sync::Arc;

use super::linearisation::Linearisation;
use crate::error::Error;
use crate::linalg::{Pattern, Symmetric, kernel};

/// S is dense for up to this many variables, and otherwise diagonal.
const DENSE_ORDER: usize = 200;
/// A diagonal entry is learnt from a step that moves its variable by this share of the mean.
const INFORMATIVE: f64 = 0.03;
/// In a large problem S costs an ordering and a factor of its own. So it is learnt only from steps
/// that leave this share of f, and offered only where it is this share of the curvature.
const SLOW: f64 = 0.5;
const NOTICEABLE: f64 = 0.1;

pub(super) struct Secant {
    pub matrix: Symmetric,
    /// Whether the model includes S.
    pub is_used: bool,
    /// Along the last step: the term itself, and what S had predicted for it.
    pub last_step: [f64; 2],
    /// The step, the change in the gradient, and the part of that which is due to the change in J.
    s: Vec<f64>,
    y: Vec<f64>,
    target: Vec<f64>,
    image: Vec<f64>,
}

impl Secant {
    pub fn new(n: usize) -> Result<Self, Error> {
        let zeros = vec![0.0; n];
        Ok(Self {
            matrix: Symmetric::zeros(Arc::new(match n {
                ..=DENSE_ORDER => Pattern::dense(n)?,
                _ => Pattern::from_entries(n, std::iter::empty())?,
            })),
            is_used: false,
            last_step: [0.0; 2],
            s: zeros.clone(),
            y: zeros.clone(),
            target: zeros.clone(),
            image: zeros,
        })
    }

    pub fn is_diagonal(&self) -> bool {
        self.matrix.n() > DENSE_ORDER
    }

    pub fn forget(&mut self) {
        self.matrix.values.fill(0.0);
        self.last_step = [0.0; 2];
    }

    /// S v
    pub fn times(&mut self, v: &[f64]) -> &[f64] {
        self.matrix.multiply(v, &mut self.image);
        &self.image
    }

    /// `scales` are those of the variables.
    pub fn update(&mut self, from: &Linearisation, to: &Linearisation, scales: &[f64]) {
        let is_diagonal = self.is_diagonal();
        let [before, after] = [from, to].map(|at| kernel::dot(&at.r, &at.r));
        if is_diagonal && after < SLOW * before {
            return self.forget();
        }
        let Self {
            s,
            y,
            target,
            image,
            ..
        } = self;
        kernel::assign(s, |j| to.sample.x()[j] - from.sample.x()[j]);
        kernel::assign(y, |j| to.g[j] - from.g[j]);
        from.matrix.multiply_transposed(&to.r, image);
        kernel::assign(target, |j| to.g[j] - image[j]);
        self.matrix.multiply(s, image);
        let [wanted, found, curvature] = [&*target, image, y].map(|v| kernel::dot(s, v));
        let matters = !is_diagonal || wanted.abs() > NOTICEABLE * curvature.abs();
        self.last_step = if matters { [wanted, found] } else { [0.0; 2] };

        // S shrinks with the residuals, and so vanishes at a root.
        let size = (wanted / found).abs().min(1.0);
        kernel::scale(&mut self.matrix.values, size);
        if is_diagonal {
            let mean =
                kernel::sum_pairs(s, scales, |s, scale| (s * scale).powi(2)) / s.len() as f64;
            for (j, value) in self.matrix.values.iter_mut().enumerate() {
                let inertia = INFORMATIVE.powi(2) * mean / (scales[j] * scales[j]);
                *value += s[j] * (target[j] - *value * s[j]) / (s[j] * s[j] + inertia);
            }
        } else if curvature > 0.0 {
            kernel::axpy(target, -size, image);
            kernel::scale(y, 1.0 / curvature);
            let (pattern, miss) = (Arc::clone(self.matrix.pattern()), wanted - size * found);
            for ((i, j), value) in pattern.entries().zip(&mut self.matrix.values) {
                *value += target[i] * y[j] + y[i] * target[j] - miss * y[i] * y[j];
            }
        }
        if !kernel::norm(&self.matrix.values).is_finite() {
            self.matrix.values.fill(0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::dense_matrix;

    #[test]
    fn an_update_meets_the_secant_equation() {
        // One residual, 3 + x^2 + x y + 2 y^2, whose Hessian is [2 1; 1 4].
        let at = |x: f64, y: f64| {
            let (r, row) = (
                3.0 + x * x + x * y + 2.0 * y * y,
                [2.0 * x + y, x + 4.0 * y],
            );
            let mut at = Linearisation::default();
            (at.sample.x, at.r, at.g) = (Some(vec![x, y]), vec![r], row.map(|a| a * r).into());
            at.matrix = dense_matrix(1, 2, |_, j| row[j]);
            at
        };
        let mut secant = Secant::new(2).unwrap();
        secant.update(&at(2.0, 3.0), &at(1.0, 1.0), &[1.0; 2]);
        let image = secant.times(&[1.0, 2.0]);
        assert!((image[0] - 7.0 * 4.0).abs() < 1e-12 && (image[1] - 7.0 * 9.0).abs() < 1e-12);
    }
}
