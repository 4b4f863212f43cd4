//! Searches of the model along a projected path.

use super::{Descent, GRADIENT_STEPS, PRODUCT_STEPS};
use crate::error::Fallible;
use crate::method::auto::norm::Norm;
use crate::problem::{Context, HessianAt};

const ARMIJO: f64 = 0.01;
const MAX_BACKTRACKS: usize = 30;
/// Each backtrack keeps a share of the step within these.
const BACKTRACK: [f64; 2] = [0.1, 0.5];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Along {
    Face,
    Gradient,
}

impl Descent {
    /// A step along the scaled projected gradient, from the minimiser along the unbent ray.
    pub(super) fn gradient_step(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        norm: &Norm,
        radius: f64,
    ) -> Fallible {
        let (space, point) = (context.space, hessian.point());
        let slope = self.find_face(context, point, norm, 0.0).norm;
        let room = radius - norm.of(space, &self.s);
        if room <= 0.0 || !slope.is_normal() {
            return Ok(());
        }
        let (free, r) = (&self.free, &self.r);
        space.assign(&mut self.d, |i| -free[i] * r[i] / norm.weight(i) / slope);
        hessian.product(&self.d, &mut self.hd)?;
        self.solvers.plan.charge(GRADIENT_STEPS);
        let curvature = space.dot(&self.d, &self.hd);
        let length = if curvature > 0.0 {
            room.min(slope / curvature)
        } else {
            room
        };
        self.search(context, hessian, norm, Along::Gradient, length / slope)
    }

    /// Backtracks from `t` along the projection of s + t direction, to a sufficient decrease.
    pub(super) fn search(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        norm: &Norm,
        along: Along,
        mut t: f64,
    ) -> Fallible {
        let (space, bounds, x) = (context.space, context.bounds, &hessian.point().x);
        for _ in 0..MAX_BACKTRACKS {
            self.solvers.plan.charge(PRODUCT_STEPS);
            let (s, r, step) = (&self.s, &self.r, self.solvers.step());
            let moved = |i: usize, s: f64| {
                let direction = if along == Along::Face {
                    step[i]
                } else {
                    -r[i] / norm.weight(i)
                };
                bounds.clip_step(i, x[i], s + t * direction)
            };
            space.assign(&mut self.d, |i| moved(i, s[i]) - s[i]);
            hessian.product(&self.d, &mut self.hd)?;
            let [slope, curvature] = space.dots([(r, &self.d), (&self.d, &self.hd)]);
            let change = slope + 0.5 * curvature;
            if change < 0.0 && change <= ARMIJO * slope {
                // Computed afresh, since s + d might round to just short of a bound.
                space.update(&mut self.s, moved);
                space.axpy(&mut self.r, 1.0, &self.hd);
                self.reached.model_value += change;
                break;
            }
            let best = -slope / curvature;
            t *= if slope < 0.0 && best > BACKTRACK[0] {
                best.min(BACKTRACK[1])
            } else {
                BACKTRACK[0]
            };
        }
        Ok(())
    }
}
