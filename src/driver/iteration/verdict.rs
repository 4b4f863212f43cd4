//! Deciding whether the point is the end, and finding a way on if it only seems so.

use super::Iteration;
use crate::Status;
use crate::driver::optimality::Rigour;
use crate::driver::stopping::Ending;
use crate::driver::{noise_band, saddle};
use crate::error::{Fallible, Halt};
use crate::problem::Iterate;

/// More escapes than this mean a flat region, not a saddle point.
const MAX_ESCAPES: u32 = 20;

impl Iteration<'_, '_> {
    pub(super) fn check(&mut self) -> Fallible<Option<Ending>> {
        self.context.space.check()?;
        if let Some(ending) = self.watch.divergence(self.context, &self.point) {
            return Ok(Some(ending));
        }
        let rigour = if self.watch.is_slowing() {
            Rigour::AtRoundingFloor
        } else {
            Rigour::Strict
        };
        if self.is_solution(rigour)? {
            return Ok(Some(Ending::Converged));
        }
        if self.watch.is_stuck() && !self.recover()? {
            return Ok(Some(Ending::NoProgress));
        }
        Ok(self.watch.limit(self.context.options, self.budget))
    }

    /// Whether the point passes the optimality test, is no saddle point and is the lowest found.
    /// Where it fails one of the last two, the iteration moves on to a better point.
    pub(super) fn is_solution(&mut self, rigour: Rigour) -> Fallible<bool> {
        while self.optimality.holds(
            &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point),
            self.watch.start_f,
            rigour,
        )? {
            if self.sharpen_gradient()? {
                continue;
            }
            let lowest = self.evaluator.best.f;
            if self.point.f
                > (lowest + noise_band(lowest, self.context.options) + self.watch.noise)
                    .min(self.watch.start_f)
            {
                return self.resume_from_best().map(|()| false);
            }
            let escaped = match self.escapes < MAX_ESCAPES {
                true => saddle::escape(
                    &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point),
                    &mut self.trial,
                    self.optimality.scratch(),
                ),
                false => Ok(false),
            };
            match escaped {
                // The test holds, so running out of budget in this further search is no failure.
                Ok(false) | Err(Halt::Stop(Status::EvaluationLimit | Status::TimeLimit)) => {
                    return Ok(true);
                }
                Err(halt) => return Err(halt),
                Ok(true) => {
                    self.escapes += 1;
                    self.move_to_trial()?;
                    self.begin(false)?;
                }
            }
        }
        Ok(false)
    }

    /// Goes back to the lowest point, once for each such point.
    fn resume_from_best(&mut self) -> Fallible {
        let best = &self.evaluator.best;
        if best.f < self.resumed_from && best.f < self.watch.start_f {
            self.resumed_from = best.f;
            self.trial.x.copy_from_slice(&self.evaluator.best.x);
            if self.approach_trial()? {
                self.begin(false)?;
            }
        }
        Ok(())
    }

    /// After a stall, starts again with better derivatives or in another way, if there is either.
    fn recover(&mut self) -> Fallible<bool> {
        let can_go_on = self.sharpen_gradient()?
            || self.refine_hessian()?
            || self
                .method
                .change_tack(&self.hessian.at(&mut self.evaluator, &self.point));
        if can_go_on {
            self.begin(false)?;
        }
        Ok(can_go_on)
    }

    fn refine_hessian(&mut self) -> Fallible<bool> {
        let is_refined = self.hessian.refine(self.context)?;
        self.optimality.failed.take_if(|_| is_refined);
        Ok(is_refined)
    }

    fn sharpen_gradient(&mut self) -> Fallible<bool> {
        if !self.evaluator.sharpen_gradient() {
            return Ok(false);
        }
        self.trial.copy_value_from(&self.point);
        if self.evaluator.complete(&mut self.trial)? {
            std::mem::swap(&mut self.point, &mut self.trial);
            self.hessian.forget_matrix();
            self.is_prepared = false;
            self.optimality.observe(
                &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point),
                None,
            )?;
        } else {
            self.optimality.is_rough = true;
        }
        Ok(true)
    }
}
