//! The Hessian of the Lagrangian, sigma f + y'c.
//!
//! The two parts are assembled apart and then added. Each goes on from what its own evaluator
//! already has at x, and a quadratic objective is assembled only once.

use super::Evaluator;
use super::vector::VectorEvaluator;
use crate::linalg::{Symmetric, SymmetricSum};
use crate::sif::Result;

#[derive(Default)]
pub(crate) struct Lagrangian {
    /// The Hessians of f and of y'c.
    parts: [Symmetric; 2],
    sum: SymmetricSum,
}

impl Lagrangian {
    /// Overwrites `h`, whose pattern is the same at every call. The evaluators must always be
    /// those of one problem. If sigma is zero, f is not evaluated, and need not be defined at x.
    pub fn hessian(
        &mut self,
        (objective, constraints): (&mut Evaluator, &mut VectorEvaluator),
        x: &[f64],
        (sigma, y): (f64, &[f64]),
        h: &mut Symmetric,
    ) -> Result {
        let [of_objective, of_constraints] = &mut self.parts;
        constraints.hessian(x, y, of_constraints)?;
        if sigma == 0.0 {
            of_objective.reset(objective.structure.whole_assembly()?.pattern());
        } else {
            objective.form_hessian(x, of_objective)?;
        }
        self.sum
            .add([(sigma, of_objective), (1.0, of_constraints)], h)
    }
}
