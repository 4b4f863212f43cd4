//! Solves on a face by factorisations (Moré and Sorensen 1983).

use super::solver::{Face, FaceSolver, Instalment, Reached};
use crate::error::Fallible;
use crate::linalg::{Ldl, Space};
use crate::method::auto::forcing::NegativeCurvature;
use crate::problem::{Budget, Context, HessianAt};
use crate::subproblem::{MoreSorensen, Scaled};

/// The share of the best decrease that a step may miss. An exact step costs more factorisations
/// than it saves iterations.
const DECREASE_TOLERANCE: f64 = 0.2;
/// The share of the radius from which a step counts as on the boundary: one with a positive
/// multiplier, which the loose tolerance may leave well short, and Newton's.
const SHIFTED_BOUNDARY: f64 = 0.5;
const NEWTON_BOUNDARY: f64 = 0.999;

#[derive(Default)]
pub(super) struct Direct {
    subproblem: MoreSorensen,
    /// Turns the region into a ball, and is 0 for a held variable.
    scale: Vec<f64>,
    scaled_gradient: Vec<f64>,
    s: Vec<f64>,
}

impl Direct {
    pub fn begin(&mut self, space: &Space, warm: bool) {
        self.subproblem.workers.clone_from(space.workers());
        if !warm {
            self.subproblem.restart();
        }
    }

    /// The factorisation, for a caller to analyse or to use for another matrix.
    pub fn factorisation(&mut self) -> &mut Option<Ldl> {
        self.subproblem.ldl()
    }
}

impl FaceSolver for Direct {
    fn forget_model(&mut self) {
        self.subproblem.forget_matrix();
    }

    fn start(&mut self, _: &Context, _: &mut HessianAt, face: Face) -> Fallible {
        let Face { free, g, norm, .. } = face;
        for vector in [&mut self.scale, &mut self.scaled_gradient, &mut self.s] {
            vector.resize(g.len(), 0.0);
        }
        let mut is_same_matrix = true;
        let entries = self.scale.iter_mut().zip(&mut self.scaled_gradient);
        for (i, (scale, scaled)) in entries.enumerate() {
            let new = if norm.is_euclidean() {
                free[i]
            } else {
                free[i] / norm.weight(i).sqrt()
            };
            is_same_matrix &= new == *scale;
            (*scale, *scaled) = (new, new * g[i]);
        }
        if !is_same_matrix {
            self.subproblem.forget_matrix();
        }
        self.subproblem.is_cautious = face.negative_curvature == NegativeCurvature::Cautious;
        Ok(())
    }

    fn advance(
        &mut self,
        _: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        Face { radius, .. }: Face,
        _: u64,
    ) -> Fallible<Instalment> {
        budget.pause()?;
        let a = Scaled {
            h: hessian.matrix()?,
            scale: &self.scale,
            diagonal: None,
        };
        let (g, s) = (&self.scaled_gradient, &mut self.s);
        let outcome = self.subproblem.solve(a, g, radius, DECREASE_TOLERANCE, s)?;
        budget.count_factorisations(self.subproblem.take_factorisations());
        s.iter_mut().zip(a.scale).for_each(|(s, scale)| *s *= scale);
        let boundary = if outcome.multiplier > 0.0 {
            SHIFTED_BOUNDARY
        } else {
            NEWTON_BOUNDARY
        };
        let reached = Some(Reached {
            model_value: outcome.model_value,
            length: outcome.norm,
            is_on_boundary: outcome.norm > boundary * radius,
        });
        Ok(Instalment { cost: 0, reached })
    }

    fn step(&self) -> &[f64] {
        &self.s
    }
}
