//! Deciding whether the point is the end, and finding a way on if it only seems so.

use super::Iteration;
use crate::Status;
use crate::driver::optimality::Rigour;
use crate::driver::stopping::Ending;
use crate::driver::{noise_band, saddle};
use crate::error::{Fallible, Halt};

/// More escapes than this mean a flat region, not a saddle point.
const MAX_ESCAPES: u32 = 20;

impl Iteration<'_, '_> {
    pub(super) fn check(&mut self) -> Fallible<Option<Ending>> {
        self.model.space.check()?;
        if let Some(ending) = self.watch.divergence(&self.model, &self.point) {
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
        Ok(self.watch.limit(&self.model))
    }

    /// Whether the point passes the optimality test, is no saddle point and is the lowest found.
    /// Where it fails one of the last two, the iteration moves on to a better point.
    pub(super) fn is_solution(&mut self, rigour: Rigour) -> Fallible<bool> {
        while self
            .optimality
            .holds(&mut self.model, &self.point, self.watch.start_f, rigour)?
        {
            if self.sharpen_gradient()? {
                continue;
            }
            let lowest = self.model.best.f;
            if self.point.f
                > (lowest + noise_band(lowest, self.model.options) + self.watch.noise)
                    .min(self.watch.start_f)
            {
                return self.resume_from_best().map(|()| false);
            }
            self.model.release(&self.trial);
            let escaped = match self.escapes < MAX_ESCAPES {
                true => saddle::escape(
                    &mut self.model,
                    &self.point,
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
        let best = &self.model.best;
        if best.f < self.resumed_from && best.f < self.watch.start_f {
            self.resumed_from = best.f;
            self.model.release(&self.trial);
            self.trial.x.copy_from_slice(&self.model.best.x);
            if self.approach_trial()? {
                self.begin(false)?;
            }
        }
        Ok(())
    }

    /// After a stall, starts again with better derivatives or in another way, if there is either.
    fn recover(&mut self) -> Fallible<bool> {
        let can_go_on = self.sharpen_gradient()?
            || self.model.sharpen_hessian()?
            || self.method.change_tack(&self.model);
        if can_go_on {
            self.begin(false)?;
        }
        Ok(can_go_on)
    }

    fn sharpen_gradient(&mut self) -> Fallible<bool> {
        if !self.model.sharpen_gradient() {
            return Ok(false);
        }
        self.model.release(&self.trial);
        self.trial.x.copy_from_slice(&self.point.x);
        (self.trial.f, self.trial.has_gradient) = (self.point.f, false);
        if self.model.complete(&mut self.trial)? {
            std::mem::swap(&mut self.point, &mut self.trial);
            self.model.invalidate();
            self.optimality
                .observe(&mut self.model, &self.point, None)?;
        } else {
            self.optimality.is_rough = true;
        }
        Ok(true)
    }
}
