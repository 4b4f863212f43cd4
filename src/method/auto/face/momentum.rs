//! Improves a truncated conjugate-gradient step within its plane with the previous step.
//!
//! A step that meets the boundary early is close to steepest descent, and a run of them would
//! zigzag in a narrow valley. `u` is the previous step.

use super::solver::Face;
use crate::error::Fallible;
use crate::problem::{Context, HessianAt};
use crate::subproblem::{ConjugateGradients, solve_plane};

/// Two steps at a smaller angle than this span no plane worth searching.
const LEAST_SINE: f64 = 1e-4;

#[derive(Default)]
pub(super) struct Momentum {
    /// Not `u.is_empty()`, since a rank may have no variables.
    is_known: bool,
    u: Vec<f64>,
    hu: Vec<f64>,
}

impl Momentum {
    pub fn set(&mut self, step: Option<&[f64]>) {
        self.is_known = step.is_some();
        step.unwrap_or_default().clone_into(&mut self.u);
    }

    /// Changes the step of `cg`, which ended on the boundary.
    pub fn improve(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        Face { free, g, norm, .. }: Face,
        cg: &mut ConjugateGradients,
    ) -> Fallible {
        if !self.is_known {
            return Ok(());
        }
        let (
            space,
            Self { u, hu, .. },
            ConjugateGradients {
                s,
                r,
                ss,
                model_value,
                ..
            },
        ) = (context.space, self, cg);
        if context.has_bounds {
            space.update(u, |i, u| free[i] * u);
        }
        hu.resize(u.len(), 0.0);
        hessian.product(u, hu)?;
        let [gs, gu, rs, shu, uhu] = space.dots([(g, s), (g, u), (r, s), (s, hu), (u, hu)]);
        let (su, uu, shs) = (norm.dot(space, s, u), norm.dot(space, u, u), rs - gs);

        // An orthonormal basis is s / length and (u - along s) / across.
        let (length, along) = (ss.sqrt(), su / *ss);
        let across = (uu - along * su).sqrt();
        if across.is_nan() || across <= LEAST_SINE * uu.sqrt() {
            return Ok(());
        }
        let hessian = [
            shs / *ss,
            (shu - along * shs) / (length * across),
            (uhu - along * (2.0 * shu - along * shs)) / (across * across),
        ];
        let ([a, b], outcome) =
            solve_plane(hessian, [gs / length, (gu - along * gs) / across], length);
        if outcome.model_value < *model_value {
            let (on_s, on_u) = (a / length - along * b / across, b / across);
            space.update(s, |i, s| on_s * s + on_u * u[i]);
            space.update(r, |i, r| g[i] + on_s * (r - g[i]) + on_u * hu[i]);
            (*model_value, *ss) = (outcome.model_value, outcome.norm * outcome.norm);
        }
        Ok(())
    }
}
