//! Before the loop ends, it tries what the stopping tests suggest.

use super::iteration::Iteration;
use super::null_space::{self, Outcome};
use super::saddle;
use super::stopping::{Accuracy, Ending, Finding, Stopping};
use crate::error::Fallible;
use crate::problem::Iterate;

impl Iteration<'_, '_> {
    /// The reason to stop at this point, if there is one and no remedy for it.
    pub(super) fn ending(&mut self) -> Fallible<Option<Ending>> {
        let context = self.context;
        context.space.check()?;
        if let Some(ending) = self
            .stopping
            .divergence(context, &self.history, &self.point)
        {
            return Ok(Some(ending));
        }
        if let Some(ending) = self.examine(self.stopping.attainable_accuracy())? {
            return Ok(Some(ending));
        }
        if self.stopping.has_stalled() && !self.restart_after_stall()? {
            let iterate = &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point);
            return Stopping::after_stall(iterate, &self.history).map(Some);
        }
        Ok(Stopping::limit(context.options, self.budget, &self.history))
    }

    /// The ending, if the point passes the optimality test, is no saddle point and is the lowest
    /// found. Where it fails one of the last two, the iteration moves on to a better point.
    pub(super) fn examine(&mut self, accuracy: Accuracy) -> Fallible<Option<Ending>> {
        loop {
            let iterate = &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point);
            match self.stopping.examine(iterate, &self.history, accuracy)? {
                Finding::Solution => return Ok(Some(Ending::Converged)),
                Finding::Plateau(i) => return Ok(Some(Ending::Plateau(i))),
                Finding::Receding => return Ok(Some(Ending::Vanished)),
                Finding::WrongGradient => return Ok(Some(Ending::WrongGradient)),
                Finding::NoSolution => return Ok(None),
                Finding::CoarseGradient => _ = self.refine_gradient()?,
                Finding::LowerPointKnown => return self.resume_from_best().map(|()| None),
                Finding::PossibleSaddle => match self.leave_saddle()? {
                    Outcome::Escaped => {}
                    Outcome::Minimum => return Ok(Some(Ending::Converged)),
                    Outcome::Flat => return Ok(Some(Ending::FlatResiduals)),
                },
            }
        }
    }

    fn leave_saddle(&mut self) -> Fallible<Outcome> {
        let iterate = &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point);
        let (work, size) = self.stopping.scratch_and_sizes();
        let outcome = if iterate.evaluator.least_squares().is_some() {
            null_space::escape(iterate, self.history.steps == 0, &mut self.trial)
        } else {
            saddle::escape(iterate, &self.history, &size, &mut self.trial, work).map(|is_lower| {
                if is_lower {
                    Outcome::Escaped
                } else {
                    Outcome::Minimum
                }
            })
        };
        drop(size);
        match outcome {
            // The test holds, so running out of budget in this further search is no failure.
            Err(halt) if halt.is_limit() => Ok(Outcome::Minimum),
            Ok(Outcome::Escaped) => {
                self.move_to_trial()?;
                self.begin(false).map(|()| Outcome::Escaped)
            }
            outcome => outcome,
        }
    }

    fn resume_from_best(&mut self) -> Fallible {
        self.trial.x.copy_from_slice(&self.evaluator.best.x);
        if self.approach_trial()? {
            self.begin(false)?;
        }
        Ok(())
    }

    /// Starts again with better derivatives, if there are any.
    fn restart_after_stall(&mut self) -> Fallible<bool> {
        let can_go_on = self.refine_gradient()? || self.refine_hessian()?;
        if can_go_on {
            self.begin(false)?;
        }
        Ok(can_go_on)
    }

    fn refine_hessian(&mut self) -> Fallible<bool> {
        let is_own = self.evaluator.has_frame() || self.evaluator.least_squares().is_some();
        let is_refined = !is_own && self.hessian.refine(self.context)?;
        if is_refined {
            self.stopping.allow_retest();
        }
        Ok(is_refined)
    }

    fn refine_gradient(&mut self) -> Fallible<bool> {
        if !self.evaluator.refine_gradient() {
            return Ok(false);
        }
        self.trial.copy_value_from(&self.point);
        if self.evaluator.complete(&mut self.trial)? {
            std::mem::swap(&mut self.point, &mut self.trial);
            self.hessian.forget_matrix();
            self.is_prepared = false;
            self.observe()?;
        } else {
            self.stopping.distrust_gradient();
        }
        Ok(true)
    }
}
