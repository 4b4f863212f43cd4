//! Solves on a face of a least-squares problem, from the Jacobian itself and not from J'J.

use super::solver::{Face, FaceSolver, Instalment, Reached};
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::{Budget, Context, HessianAt};

/// The share of the radius from which an undamped step counts as on the boundary.
const BOUNDARY: f64 = 0.999;

#[derive(Default)]
pub(super) struct GaussNewton {
    s: Vec<f64>,
    /// The model's residuals where the face starts, unless that is the point itself.
    residuals: Vec<f64>,
}

impl FaceSolver for GaussNewton {
    fn start(&mut self, _: &Context, hessian: &mut HessianAt, face: Face) -> Fallible {
        self.s.resize(face.g.len(), 0.0);
        if let (Some(origin), Some(model)) = (face.origin, hessian.least_squares()) {
            model.multiply(origin, &mut self.residuals)?;
            kernel::axpy(&mut self.residuals, 1.0, model.residuals());
        }
        Ok(())
    }

    fn advance(
        &mut self,
        _: &Context,
        _: &Budget,
        hessian: &mut HessianAt,
        face: Face,
        _: u64,
    ) -> Fallible<Instalment> {
        let model = (hessian.least_squares()).expect("only a sum of squares is given this solver");
        let (b, limits) = (
            face.origin.map(|_| &self.residuals[..]),
            [face.radius, face.goal.reduction],
        );
        let outcome = model.solve(face.free, b, face.g, limits, &mut self.s)?;
        let reached = Some(Reached {
            model_value: outcome.model_value,
            length: outcome.norm,
            is_on_boundary: outcome.multiplier > 0.0 || outcome.norm > BOUNDARY * face.radius,
        });
        Ok(Instalment { cost: 0, reached })
    }

    fn step(&self) -> &[f64] {
        &self.s
    }
}
