//! Starting the method, at first and again.

use super::history::History;
use super::iteration::Iteration;
use super::stopping::{Accuracy, Ending};
use crate::error::Fallible;
use crate::problem::{Iterate, check_derivatives};

impl Iteration<'_, '_> {
    /// Evaluates the feasible start, and leaves it only if it is no solution.
    pub(super) fn start(&mut self, warm: bool) -> Fallible<Option<Ending>> {
        self.context.project(&mut self.point.x)?;
        self.evaluator.best.x.copy_from_slice(&self.point.x);
        self.evaluator.evaluate(&mut self.point)?;
        if let Some(ending) = self.stopping.start(self.context.space, &self.point) {
            return Ok(Some(ending));
        }
        self.history = History::starting_at(self.point.f);
        if self.evaluator.complete(&mut self.point)? {
            self.observe()?;
            if self.context.options.check_derivatives {
                let best = self.evaluator.best.clone();
                let checked = check_derivatives(&mut Iterate::new(
                    &mut self.evaluator,
                    &mut self.hessian,
                    &self.point,
                ));
                self.evaluator.best = best;
                checked?;
            }
            self.report()?;
            if let Some(ending) = self.examine(Accuracy::Full)? {
                return Ok(Some(ending));
            }
        } else if !self.step_off_bounds()? {
            return Ok(Some(Ending::UndefinedGradient));
        }
        self.begin(warm).map(|()| None)
    }

    /// Starts the method, from a point nearby if it cannot start from this one.
    pub(super) fn begin(&mut self, warm: bool) -> Fallible {
        let (bounds, method, x) = (self.context.bounds, &self.method, &self.point.x);
        if self.context.has_bounds {
            self.trial
                .x
                .iter_mut()
                .enumerate()
                .for_each(|(i, to)| *to = method.relocate(bounds, i, x[i]));
            self.approach_trial()?;
        }
        self.history.restart(self.point.f);
        self.stopping.restart(self.point.f);
        self.is_prepared = false;
        self.method.begin(
            &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point),
            warm,
        )
    }

    /// Moves to the trial point, or towards it as far as f and its gradient are defined.
    pub(super) fn approach_trial(&mut self) -> Fallible<bool> {
        let (space, bounds) = (self.context.space, self.context.bounds);
        for _ in 0..6 {
            if !space.any(|i| self.trial.x[i] != self.point.x[i]) {
                break;
            }
            self.evaluator.evaluate(&mut self.trial)?;
            if self.trial.f.is_finite() && self.evaluator.complete(&mut self.trial)? {
                return self.move_to_trial().map(|()| true);
            }
            let x = &self.point.x;
            space.update(&mut self.trial.x, |i, to| {
                bounds.clip(i, x[i] + 0.01 * (to - x[i]))
            });
        }
        Ok(false)
    }

    /// A gradient may be infinite on a bound, as that of x log x, and finite just inside.
    fn step_off_bounds(&mut self) -> Fallible<bool> {
        let (bounds, x) = (self.context.bounds, &self.point.x);
        self.context.space.assign(&mut self.trial.x, |i| {
            let step = 1e-3 * (bounds.upper(i) - bounds.lower(i)).min(x[i].abs().max(1.0));
            let inward = f64::from(x[i] == bounds.lower(i)) - f64::from(x[i] == bounds.upper(i));
            bounds.clip(i, x[i] + inward * step)
        });
        self.approach_trial()
    }
}
