//! The loop. Its start, its trial steps and its remedies have files of their own.

use super::history::History;
use super::stopping::{Ending, Stopping};
use crate::error::Fallible;
use crate::method::{Method, Proposal};
use crate::problem::{Budget, Context, Evaluator, HessianModel, Iterate, Point};
use crate::report::Progress;

/// Sees the start and each iteration, and may halt the loop.
pub(crate) type Observer<'o> = &'o mut dyn FnMut(&Progress) -> Fallible;

pub(super) struct Iteration<'a, 'm> {
    pub context: &'a Context<'a>,
    pub budget: &'a Budget<'a>,
    pub evaluator: Evaluator<'a>,
    pub hessian: HessianModel,
    pub method: &'m mut dyn Method,
    /// Whether the method has taken in the present model.
    pub is_prepared: bool,
    pub point: Point,
    pub trial: Point,
    pub history: History,
    pub stopping: Stopping,
    observer: Observer<'m>,
}

impl<'a, 'm> Iteration<'a, 'm> {
    pub fn new(
        context: &'a Context<'a>,
        budget: &'a Budget<'a>,
        evaluator: Evaluator<'a>,
        hessian: HessianModel,
        method: &'m mut dyn Method,
        observer: Observer<'m>,
        start: Vec<f64>,
    ) -> Self {
        Self {
            context,
            budget,
            evaluator,
            hessian,
            method,
            is_prepared: false,
            trial: Point::new(start.len()),
            point: Point::at(start),
            history: History::default(),
            stopping: Stopping::default(),
            observer,
        }
    }

    pub fn run(&mut self, warm: bool) -> Fallible<Ending> {
        if let Some(ending) = self.start(warm)? {
            return Ok(ending);
        }
        loop {
            if let Some(ending) = self.ending()? {
                return Ok(ending);
            }
            let proposal = self.propose()?;
            let Some(agreement) = self.evaluate_trial(proposal)? else {
                self.stopping.run_out_of_steps();
                continue;
            };
            self.history.last_step.is_accepted = self.review(agreement)?;
            if self.history.last_step.is_accepted {
                self.move_to_trial()?;
            }
            self.history.record(self.point.f);
            self.stopping.record(&self.history, self.context.options);
            self.report()?;
        }
    }

    fn propose(&mut self) -> Fallible<Proposal> {
        let iterate = &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point);
        if !std::mem::replace(&mut self.is_prepared, true) {
            self.method.prepare(iterate)?;
        }
        self.method.propose(iterate, &mut self.trial)
    }

    /// Leaves the old point in `trial`.
    pub fn move_to_trial(&mut self) -> Fallible {
        std::mem::swap(&mut self.point, &mut self.trial);
        self.is_prepared = false;
        self.hessian
            .move_to(&mut self.evaluator, &self.trial, &self.point)?;
        let iterate = &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point);
        self.stopping
            .observe(iterate, &self.history, Some(&self.trial))
    }

    /// Shows the stopping tests a point that no step has led to.
    pub fn observe(&mut self) -> Fallible {
        let iterate = &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point);
        self.stopping.observe(iterate, &self.history, None)
    }

    pub fn report(&mut self) -> Fallible {
        let (step, radius) = (self.history.last_step, self.radius());
        let squares = self.evaluator.least_squares();
        let progress = Progress {
            x: &self.point.x,
            f: self.point.f,
            gradient: &self.point.g,
            residuals: squares.map_or(&[], |squares| squares.raw_residuals()),
            optimality: self.stopping.optimality(),
            violation: 0.0,
            step_norm: step.norm,
            ratio: step.ratio,
            accepted: step.is_accepted,
            radius,
            counts: self.budget.counts(),
            seconds: self.budget.seconds(),
        };
        (self.observer)(&progress)
    }

    /// NaN until the first step.
    pub fn radius(&self) -> f64 {
        match self.history.steps {
            0 => f64::NAN,
            _ => self.method.radius(),
        }
    }
}
