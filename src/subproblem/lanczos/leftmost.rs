//! An approximate eigenvector of the least eigenvalue, from a few steps of the Lanczos process.

use super::krylov::Krylov;
use super::{Accuracy, Product, grow};
use crate::error::Fallible;
use crate::linalg::Space;

#[derive(Default)]
pub(crate) struct Leftmost(Krylov);

impl Leftmost {
    /// Overwrites `v` by the vector of least curvature in its Krylov space. That grows until the
    /// residual is the share `reduction` of a negative curvature, or for so many `steps`.
    pub fn improve(
        &mut self,
        space: &Space,
        multiply: Product,
        (reduction, steps): (f64, u64),
        v: &mut [f64],
    ) -> Fallible {
        let accuracy = Accuracy {
            reduction,
            steps: steps.min(space.total() as u64),
            is_thorough: false,
        };
        self.0.start(space, |i| v[i]);
        grow(&mut self.0, space, multiply, accuracy, |t| {
            let shift = t.leftmost();
            t.residual() <= reduction * shift
        })?;
        self.0.combine(space, multiply, v)
    }
}
