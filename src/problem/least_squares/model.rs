//! The model r + J s at the iteration's point, as methods and stopping tests use it.

use super::SumOfSquares;
use crate::error::Fallible;
use crate::linalg::{Reduction, kernel};
use crate::subproblem::{GaussNewton, LinearMap, Outcome, System};

/// A variable has evaporated if its column shrinks by this, beyond the fall in the residuals.
const EVAPORATION: f64 = 1e-2;
/// That is harmless near a minimum, where a step leaves more than this share of f.
const NEAR_MINIMUM: f64 = 0.99;
/// After this many refusals, it is taken to be where the problem leads.
const MAX_REFUSALS: u32 = 4;

impl SumOfSquares<'_> {
    /// Whether to refuse a step, whose Jacobian is known, for carrying a variable to where it has no
    /// effect. No later step could bring it back (Transtrum, Machta and Sethna 2010).
    pub fn refuses_step(&mut self) -> bool {
        let (from, to) = (&self.current, &self.other);
        let share = kernel::dot(&to.r, &to.r) / kernel::dot(&from.r, &from.r);
        let least = EVAPORATION * share.sqrt();
        let refuses = self.refusals < MAX_REFUSALS
            && share < NEAR_MINIMUM
            && (from.lengths.iter().zip(&to.lengths)).any(|(from, to)| *to < least * from);
        self.refusals += u32::from(refuses);
        refuses
    }

    /// The residuals, after any loss.
    pub fn residuals(&self) -> &[f64] {
        &self.current.r
    }

    /// Writes the same for the last point that was evaluated.
    pub fn last_residuals(&self, r: &mut Vec<f64>) {
        r.clear();
        r.extend(self.last.residuals.iter().map(|&r| self.loss.root(r)));
    }

    /// The inner product of two vectors with an entry for each residual.
    pub fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        self.context
            .space
            .combine(Reduction::Sum, [kernel::dot(a, b)])[0]
    }

    /// y = J v
    pub fn multiply(&mut self, v: &[f64], y: &mut Vec<f64>) -> Fallible {
        y.resize(self.function.m(), 0.0);
        self.current
            .map(&mut self.function, self.budget)
            .multiply(v, y)
    }

    /// y = J' u
    pub fn multiply_transposed(&mut self, u: &[f64], y: &mut [f64]) -> Fallible {
        self.current
            .map(&mut self.function, self.budget)
            .multiply_transposed(u, y)
    }

    /// The relative error of each column of J.
    pub fn column_errors(&self) -> &[f64] {
        &self.current.errors
    }

    /// The length of each column of J.
    pub fn column_lengths(&mut self) -> Fallible<&[f64]> {
        self.update_scaling()?;
        Ok(&self.scaling.lengths)
    }

    /// The diagonal D of the norm ||D s|| in which steps are measured.
    pub fn scales(&mut self) -> Fallible<&[f64]> {
        self.update_scaling()?;
        Ok(&self.scaling.scales)
    }

    /// Bases the scales on the present Jacobian alone.
    pub fn reset_scales(&mut self) {
        self.scaling.forget();
        self.is_scaled = false;
    }

    pub(super) fn update_scaling(&mut self) -> Fallible {
        if !self.is_scaled {
            let (at, space) = (&self.current, self.context.space);
            let residual = self.dot(&at.r, &at.r).sqrt();
            let jacobian = &mut at.map(&mut self.function, self.budget);
            self.scaling
                .update(space, jacobian, [at.sample.x(), &at.lengths], residual)?;
            self.is_scaled = true;
        }
        Ok(())
    }

    /// Writes the `s` with the least ||J s + b|| and ||D s|| <= radius, which is zero where `free`
    /// is. `b` is the residuals unless it is given, and `g` is J'b. The radius may be infinite.
    pub fn solve(
        &mut self,
        free: &[f64],
        b: Option<&[f64]>,
        g: &[f64],
        [radius, reduction]: [f64; 2],
        s: &mut [f64],
    ) -> Fallible<Outcome> {
        self.budget.pause()?;
        self.update_scaling()?;
        let (space, scales) = (self.context.space, &self.scaling.scales);
        space.assign(&mut self.face_scale, |j| free[j] / scales[j]);
        self.with_solver(|solver, system, r| {
            solver.solve(system, [b.unwrap_or(r), g], radius, reduction, s)
        })
    }

    /// The step for another `b`, with the variables and the damping of the last solve.
    pub fn solve_again(&mut self, b: &[f64], s: &mut [f64]) -> Fallible {
        self.with_solver(|solver, system, _| solver.solve_again(system, b, s))
    }

    fn with_solver<T>(
        &mut self,
        body: impl FnOnce(&mut GaussNewton, &mut System, &[f64]) -> Fallible<T>,
    ) -> Fallible<T> {
        let system = &mut System {
            space: self.context.space,
            options: self.context.options,
            jacobian: &mut self.current.map(&mut self.function, self.budget),
            scale: &self.face_scale,
            errors: &self.current.errors,
        };
        let outcome = body(&mut self.solver, system, &self.current.r);
        let work = self.solver.take_work();
        self.budget.count_factorisations(work.factorisations);
        self.budget.count_cg_steps(work.cg_steps);
        outcome
    }

    /// Whether J'J is small or sparse enough to be factored.
    pub fn can_factor_normal_equations(&self) -> bool {
        self.solver.can_factor_normal_equations()
            && !self.context.options.linear_solver.is_iterative()
    }

    /// Whether the Hessian includes the secant term S.
    pub fn uses_secant(&self) -> bool {
        self.secant.as_ref().is_some_and(|secant| secant.is_used)
    }

    /// Says whether that changes the Hessian.
    pub(in crate::problem) fn use_secant(&mut self, is_used: bool) -> bool {
        (self.secant.as_mut())
            .is_some_and(|secant| std::mem::replace(&mut secant.is_used, is_used) != is_used)
    }

    /// The residuals as the user gave them.
    pub fn raw_residuals(&self) -> &[f64] {
        &self.current.sample.residuals
    }

    /// Whether the residuals have proved noisier than their precision.
    pub fn is_noisy(&self) -> bool {
        self.function.is_noisy()
    }

    /// The curvature that J'J missed along the last step, and what S had predicted for that.
    pub fn missed_curvature(&self) -> [f64; 2] {
        self.secant
            .as_ref()
            .map_or([0.0; 2], |secant| secant.last_step)
    }
}
