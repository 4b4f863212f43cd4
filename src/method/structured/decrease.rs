//! The sufficient decrease condition, (2.36) of Conn, Gould, Sartenaer and Toint (1996):
//!
//! decrease >= kappa alpha min(alpha / beta, max(least radius, ||s||), 1).
//!
//! `alpha` is the criticality measure (2.25), and `beta` is 1 plus the largest curvature seen.
//! A long step that gains little would let the iteration wander, so it is sought again in a
//! smaller cube. Within the least radius the Cauchy point makes the condition hold.

use crate::error::Fallible;
use crate::problem::{Context, HessianAt};

const KAPPA: f64 = 0.01;
/// The factor by which the cube shrinks.
const SHRINKAGE: f64 = 0.25;

#[derive(Default)]
pub(super) struct SufficientDecrease {
    /// Empty until it is needed at this point.
    alpha: Option<f64>,
    curvature: f64,
    work: [Vec<f64>; 2],
}

impl SufficientDecrease {
    pub fn restart(&mut self) {
        self.curvature = 0.0;
    }

    pub fn forget_point(&mut self) {
        self.alpha = None;
    }

    /// The radius of the cube to try next, if the step `s` fails the condition.
    pub fn shorter(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        s: &[f64],
        decrease: f64,
        least_radius: f64,
    ) -> Fallible<Option<f64>> {
        let length = context.space.norm_inf(s);
        if length <= least_radius {
            return Ok(None);
        }
        let alpha = match self.alpha {
            Some(alpha) => alpha,
            None => self.measure(context, hessian)?,
        };
        self.alpha = Some(alpha);
        let reach = (alpha / (1.0 + self.curvature)).min(length).min(1.0);
        let next = (SHRINKAGE * length.min(1.0)).max(least_radius);
        Ok((decrease < KAPPA * alpha * reach).then_some(next))
    }

    /// Returns alpha, and takes note of the curvature along the projected gradient.
    fn measure(&mut self, context: &Context, hessian: &mut HessianAt) -> Fallible<f64> {
        let (space, [d, product]) = (context.space, &mut self.work);
        let point = hessian.point();
        point.x.clone_into(d);
        space.axpy(d, -1.0, &point.g);
        if !space.is_finite(d) {
            return Ok(f64::MAX);
        }
        context.project(d)?;
        space.axpy(d, -1.0, &point.x);
        product.resize(d.len(), 0.0);
        hessian.product(d, product)?;
        let [squares, curvature] = space.dots([(d, d), (d, product)]);
        self.curvature = self.curvature.max(curvature.abs() / squares);
        Ok(space.norm_inf(d))
    }
}
