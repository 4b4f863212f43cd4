//! Before the loop ends, it tries what the stopping tests suggest.

use super::iteration::Iteration;
use super::saddle;
use super::stopping::{Accuracy, Ending, Finding, Stopping};
use crate::error::{Fallible, Halt};
use crate::problem::Iterate;
use crate::status::Status;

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
        if self.is_solution(self.stopping.attainable_accuracy())? {
            return Ok(Some(Ending::Converged));
        }
        if self.stopping.has_stalled() && !self.restart_after_stall()? {
            return Ok(Some(Ending::NoProgress));
        }
        Ok(Stopping::limit(context.options, self.budget, &self.history))
    }

    /// Whether the point passes the optimality test, is no saddle point and is the lowest found.
    /// Where it fails one of the last two, the iteration moves on to a better point.
    pub(super) fn is_solution(&mut self, accuracy: Accuracy) -> Fallible<bool> {
        loop {
            let iterate = &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point);
            match self.stopping.examine(iterate, &self.history, accuracy)? {
                Finding::Solution => return Ok(true),
                Finding::NoSolution => return Ok(false),
                Finding::CoarseGradient => _ = self.refine_gradient()?,
                Finding::LowerPointKnown => return self.resume_from_best().map(|()| false),
                Finding::PossibleSaddle if self.leave_saddle()? => {}
                Finding::PossibleSaddle => return Ok(true),
            }
        }
    }

    fn leave_saddle(&mut self) -> Fallible<bool> {
        let iterate = &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point);
        let (is_start, work) = (self.history.steps == 0, self.stopping.scratch());
        match saddle::escape(iterate, is_start, &mut self.trial, work) {
            // The test holds, so running out of budget in this further search is no failure.
            Ok(false) | Err(Halt::Stop(Status::EvaluationLimit | Status::TimeLimit)) => Ok(false),
            Err(halt) => Err(halt),
            Ok(true) => {
                self.move_to_trial()?;
                self.begin(false).map(|()| true)
            }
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
        let is_refined = self.hessian.refine(self.context)?;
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
