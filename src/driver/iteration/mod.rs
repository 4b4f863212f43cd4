//! The loop.

mod start;
mod trial;
mod verdict;

use super::display;
use super::optimality::Optimality;
use super::stopping::{Ending, Watch};
use crate::error::Fallible;
use crate::method::Method;
use crate::problem::{Budget, Context, Evaluator, HessianModel, Host, Iterate, Point, Request};
use crate::report::Progress;

/// The last trial step.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub norm: f64,
    pub ratio: f64,
    pub accepted: bool,
}

pub(super) struct Iteration<'a, 'm> {
    pub context: &'a Context<'a>,
    pub budget: &'a Budget<'a>,
    host: &'a dyn Host,
    pub evaluator: Evaluator<'a>,
    hessian: HessianModel,
    /// Whether the method has taken in the present model.
    is_prepared: bool,
    pub method: &'m mut dyn Method,
    pub point: Point,
    pub trial: Point,
    pub watch: Watch,
    optimality: Optimality,
    step: Step,
    escapes: u32,
    /// f at the lowest point that the iteration has gone back to.
    resumed_from: f64,
}

impl<'a, 'm> Iteration<'a, 'm> {
    pub fn new(
        context: &'a Context<'a>,
        budget: &'a Budget<'a>,
        host: &'a dyn Host,
        evaluator: Evaluator<'a>,
        hessian: HessianModel,
        method: &'m mut dyn Method,
        start: Vec<f64>,
    ) -> Self {
        let n = start.len();
        Self {
            context,
            budget,
            host,
            evaluator,
            hessian,
            is_prepared: false,
            method,
            point: Point::at(start),
            trial: Point::new(n),
            watch: Watch::default(),
            optimality: Optimality::default(),
            step: Step::default(),
            escapes: 0,
            resumed_from: f64::INFINITY,
        }
    }

    pub fn run(&mut self, warm: bool) -> Fallible<Ending> {
        if let Some(ending) = self.start(warm)? {
            return Ok(ending);
        }
        loop {
            if let Some(ending) = self.check()? {
                return Ok(ending);
            }
            let iterate = &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point);
            if !std::mem::replace(&mut self.is_prepared, true) {
                self.method.prepare(iterate)?;
            }
            let proposal = self.method.propose(iterate, &mut self.trial)?;
            if let Some(agreement) = self.evaluate_trial(proposal)? {
                self.step.accepted = self.review(agreement)?;
                if self.step.accepted {
                    self.move_to_trial()?;
                }
                self.watch.record(
                    self.step,
                    &self.point,
                    self.optimality.measure,
                    self.context.options,
                );
                self.report()?;
            }
        }
    }

    fn move_to_trial(&mut self) -> Fallible {
        std::mem::swap(&mut self.point, &mut self.trial);
        self.is_prepared = false;
        self.hessian
            .move_to(&mut self.evaluator, &self.trial, &self.point)?;
        self.optimality.observe(
            &mut Iterate::new(&mut self.evaluator, &mut self.hessian, &self.point),
            Some(&self.trial),
        )
    }

    fn report(&mut self) -> Fallible {
        let progress = Progress {
            x: &self.point.x,
            f: self.point.f,
            gradient: &self.point.g,
            optimality: self.optimality.measure,
            step_norm: self.step.norm,
            ratio: self.step.ratio,
            accepted: self.step.accepted,
            radius: if self.budget.counts().iterations == 0 {
                f64::NAN
            } else {
                self.method.radius()
            },
            counts: self.budget.counts(),
            seconds: self.budget.seconds(),
        };
        let (space, host) = (self.context.space, self.host);
        space.in_step(|| {
            display::iteration(host, self.context.options, &progress)?;
            host.answer(Request::Progress(&progress))
        })?;
        space.synchronise()
    }
}
