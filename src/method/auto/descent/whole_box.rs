//! Steps from a minimiser of the model over the whole box, which knows nothing of the radius.
//!
//! Multigrid finds one for a Hessian that suits it. An interior method does where the face keeps
//! changing and each round costs a factorisation.

use super::Descent;
use crate::error::Fallible;
use crate::linalg::{Ldl, Space, kernel};
use crate::method::auto::face::{Face, Reached};
use crate::method::auto::norm::Norm;
use crate::problem::{Budget, Context, HessianAt, Point};
use crate::subproblem::{BoxQuadratic, step_to_sphere};

/// The models that pass before the interior method is tried again, if it worked and if not.
const INTERIOR_DELAY: u32 = 1;
const FAILED_INTERIOR_DELAY: u32 = 4;
/// It reduces the duality gap by the square of the forcing term, but within these.
const GAP_REDUCTION: [f64; 2] = [1e-12, 1e-4];

impl Descent {
    /// Moves `s` towards multigrid's minimiser of the model, whose gradient is as short as `accuracy`.
    pub(super) fn go_through_levels(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        whole: Face,
        accuracy: f64,
    ) -> Fallible {
        if self.reached.length == 0.0 {
            self.gradient_step(context, hessian, whole.norm, whole.radius)?;
            self.reached.length = whole.norm.of(context.space, &self.s);
        }
        self.solvers.free_iterative();
        self.d.copy_from_slice(&self.s);
        let accuracy = [accuracy, whole.goal.largest_entry];
        if (self.levels).minimise(context, budget, hessian, accuracy, &mut self.d)? {
            self.move_towards_minimiser(context.space, hessian, whole)?;
        }
        Ok(())
    }

    /// Moves `s` towards the primal-dual method's minimiser of the model.
    pub(super) fn go_through_interior(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        whole: Face,
    ) -> Fallible {
        let outcome = self.follow_central_path(context, budget, hessian, whole);
        self.interior_delay = match self.solvers.unless_too_large(context.options, outcome)? {
            Some(true) => INTERIOR_DELAY,
            _ => FAILED_INTERIOR_DELAY,
        };
        Ok(())
    }

    /// False if the model is not convex.
    fn follow_central_path(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        whole: Face,
    ) -> Fallible<bool> {
        let goal = whole.goal;
        let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, hessian.point());
        let limits = &|i: usize| [bounds.lower(i) - x[i], bounds.upper(i) - x[i]];
        self.interior.start(
            &BoxQuadratic {
                h: hessian.matrix()?,
                g,
                limits,
            },
            &self.s,
        )?;
        let gap = (goal.reduction * goal.reduction).clamp(GAP_REDUCTION[0], GAP_REDUCTION[1]);
        while !self.interior.is_solved(gap, goal.largest_entry) {
            budget.pause()?;
            budget.count_factorisations(1);
            let h = hessian.matrix()?;
            let ldl = Ldl::reuse(self.solvers.factorisation(), h.pattern(), space.workers())?;
            if !self.interior.advance(&BoxQuadratic { h, g, limits }, ldl)? {
                return Ok(false);
            }
        }
        let h = hessian.matrix()?;
        self.interior
            .finish(&BoxQuadratic { h, g, limits }, &mut self.d);
        self.move_towards_minimiser(space, hessian, whole)?;
        Ok(true)
    }

    /// Moves `s` towards the step `d`, as far as the radius allows, if that lowers the model.
    fn move_towards_minimiser(
        &mut self,
        space: &Space,
        hessian: &mut HessianAt,
        Face {
            g, norm, radius, ..
        }: Face,
    ) -> Fallible {
        let is_cut = self.cut_to_radius(space, norm, radius);
        hessian.matrix()?.multiply(&self.d, &mut self.hd);
        let value = kernel::dot(g, &self.d) + 0.5 * kernel::dot(&self.d, &self.hd);
        if value < self.reached.model_value {
            std::mem::swap(&mut self.s, &mut self.d);
            space.assign(&mut self.r, |i| g[i] + self.hd[i]);
            self.reached = Reached {
                model_value: value,
                length: norm.of(space, &self.s),
                is_on_boundary: is_cut,
            };
        }
        Ok(())
    }

    /// Moves a step `d` that leaves the region back along its segment from `s`, which keeps it
    /// within the bounds. Says whether it had to.
    fn cut_to_radius(&mut self, space: &Space, norm: &Norm, radius: f64) -> bool {
        let (s, d) = (&self.s, &mut self.d);
        if norm.of(space, d) <= radius {
            return false;
        }
        space.axpy(d, -1.0, s);
        let [ss, sd, dd] = [(s, s), (s, d), (d, d)].map(|(a, b)| norm.dot(space, a, b));
        let t = step_to_sphere(ss, sd, dd, radius).clamp(0.0, 1.0);
        space.update(d, |i, d| s[i] + t * d);
        true
    }
}
