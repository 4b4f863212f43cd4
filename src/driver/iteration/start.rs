//! Starting the method, at first and again.

use super::Iteration;
use crate::driver::optimality::Rigour;
use crate::driver::stopping::{Ending, Watch};
use crate::error::Fallible;
use crate::problem::check_derivatives;

impl Iteration<'_, '_> {
    /// Evaluates the feasible start, and leaves it only if it is no solution.
    pub(super) fn start(&mut self, warm: bool) -> Fallible<Option<Ending>> {
        self.model.project(&mut self.point.x)?;
        self.model.best.x.copy_from_slice(&self.point.x);
        self.model.evaluate(&mut self.point)?;
        if !self.point.f.is_finite() {
            return Ok(Some(Ending::UndefinedValue));
        }
        self.watch = Watch::new(self.model.space, &self.point);
        if self.model.complete(&mut self.point)? {
            self.optimality
                .observe(&mut self.model, &self.point, None)?;
            if self.model.options.check_derivatives {
                let best = self.model.best.clone();
                let checked = check_derivatives(&mut self.model, &self.point);
                self.model.best = best;
                checked?;
            }
            self.report()?;
            if self.is_solution(Rigour::Strict)? {
                return Ok(Some(Ending::Converged));
            }
        } else if !self.step_off_bounds()? {
            return Ok(Some(Ending::UndefinedGradient));
        }
        self.begin(warm).map(|()| None)
    }

    /// Starts the method, from a point nearby if it cannot start from this one.
    pub(super) fn begin(&mut self, warm: bool) -> Fallible {
        let (bounds, method, x) = (self.model.bounds, &self.method, &self.point.x);
        self.model.release(&self.trial);
        if self.model.has_bounds {
            self.trial
                .x
                .iter_mut()
                .enumerate()
                .for_each(|(i, to)| *to = method.relocate(bounds, i, x[i]));
            self.approach_trial()?;
        }
        self.watch.restart(&self.point);
        self.method.begin(&mut self.model, &self.point, warm)
    }

    /// Moves to the trial point, or towards it as far as f and its gradient are defined.
    pub(super) fn approach_trial(&mut self) -> Fallible<bool> {
        let (space, bounds) = (self.model.space, self.model.bounds);
        for _ in 0..6 {
            if !space.any(|i| self.trial.x[i] != self.point.x[i]) {
                break;
            }
            self.model.evaluate(&mut self.trial)?;
            if self.trial.f.is_finite() && self.model.complete(&mut self.trial)? {
                return self.move_to_trial().map(|()| true);
            }
            self.model.release(&self.trial);
            let x = &self.point.x;
            space.update(&mut self.trial.x, |i, to| {
                bounds.clip(i, x[i] + 0.01 * (to - x[i]))
            });
        }
        Ok(false)
    }

    /// A gradient may be infinite on a bound, as that of x log x, and finite just inside.
    fn step_off_bounds(&mut self) -> Fallible<bool> {
        let (bounds, x) = (self.model.bounds, &self.point.x);
        self.model.space.assign(&mut self.trial.x, |i| {
            let step = 1e-3 * (bounds.upper(i) - bounds.lower(i)).min(x[i].abs().max(1.0));
            let inward = f64::from(x[i] == bounds.lower(i)) - f64::from(x[i] == bounds.upper(i));
            bounds.clip(i, x[i] + inward * step)
        });
        self.approach_trial()
    }
}
