//! The loop.

use super::optimality::{Optimality, Rigour};
use super::stopping::{Ending, Watch};
use super::{display, noise_band, saddle};
use crate::Status;
use crate::error::{Fallible, Halt};
use crate::linalg::kernel::sum_pairs;
use crate::method::{Agreement, Method, Proposal};
use crate::problem::{Gradient, Model, Point, Request, check_derivatives};
use crate::report::Progress;

/// More escapes than this mean a flat region, not a saddle point.
const MAX_ESCAPES: u32 = 20;

/// The last trial step.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub norm: f64,
    pub ratio: f64,
    pub accepted: bool,
}

pub(super) struct Iteration<'a, 'm> {
    pub model: Model<'a>,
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
    pub fn new(model: Model<'a>, method: &'m mut dyn Method, start: Vec<f64>) -> Self {
        let n = start.len();
        Self {
            model,
            method,
            point: Point {
                x: start,
                ..Point::new(n)
            },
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
            self.model.release(&self.trial);
            let proposal = self
                .method
                .propose(&mut self.model, &self.point, &mut self.trial)?;
            if let Some(agreement) = self.evaluate_trial(proposal)? {
                self.step.accepted = self.review(agreement)?;
                if self.step.accepted {
                    self.move_to_trial()?;
                }
                self.watch.record(
                    self.step,
                    &self.point,
                    self.optimality.measure,
                    self.model.options,
                );
                self.report()?;
            }
        }
    }

    /// Evaluates the feasible start, and leaves it only if it is no solution.
    fn start(&mut self, warm: bool) -> Fallible<Option<Ending>> {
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
    fn begin(&mut self, warm: bool) -> Fallible {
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

    /// Moves to the trial point, or towards it as far as f and its gradient are defined.
    fn approach_trial(&mut self) -> Fallible<bool> {
        let (space, bounds) = (self.model.space, self.model.bounds);
        for _ in 0..6 {
            if !space.any(|i| self.trial.x[i] != self.point.x[i]) {
                break;
            }
            self.model.evaluate(&mut self.trial)?;
            if self.trial.f.is_finite() && self.model.complete(&mut self.trial)? {
                return self.move_to_trial().map(|()| true);
            }
            let x = &self.point.x;
            space.update(&mut self.trial.x, |i, to| {
                bounds.clip(i, x[i] + 0.01 * (to - x[i]))
            });
        }
        Ok(false)
    }

    fn check(&mut self) -> Fallible<Option<Ending>> {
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
    fn is_solution(&mut self, rigour: Rigour) -> Fallible<bool> {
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
        }
        Ok(true)
    }

    /// Evaluates f at the trial point, unless the method has found no step worth trying.
    fn evaluate_trial(&mut self, proposal: Proposal) -> Fallible<Option<Agreement>> {
        let (model, point, trial) = (&mut self.model, &self.point, &mut self.trial);
        let [squares, changed, invalid] = model.space.sweep(
            [],
            #[inline(always)]
            |range, []| {
                let (to, from) = (&trial.x[range.clone()], &point.x[range]);
                [
                    sum_pairs(to, from, |to, from| (to - from) * (to - from)),
                    sum_pairs(to, from, |to, from| if to == from { 0.0 } else { 1.0 }),
                    sum_pairs(to, from, |to, _| 0.0 * to),
                ]
            },
        );
        model.space.check()?;
        if changed == 0.0 || proposal.predicted <= 0.0 {
            (trial.f, trial.has_gradient) = (f64::NAN, false);
            self.watch.run_out_of_steps();
            return Ok(None);
        }
        model.counts.iterations += 1;
        let is_valid = invalid == 0.0 && proposal.predicted.is_finite();
        if !is_valid {
            (trial.f, trial.has_gradient) = (f64::NAN, false);
        } else if !proposal.is_evaluated {
            model.evaluate(trial)?;
        }
        let agreement = self.measure_agreement(proposal, squares.sqrt())?;
        self.step = Step {
            norm: squares.sqrt(),
            ratio: agreement.ratio,
            accepted: false,
        };
        Ok(Some(agreement))
    }

    /// Where rounding may hide the change in f, the trapezoidal rule on the gradients shows it.
    fn measure_agreement(&mut self, proposal: Proposal, length: f64) -> Fallible<Agreement> {
        let (model, point, trial) = (&mut self.model, &self.point, &mut self.trial);
        let plain = Agreement::between(proposal, point.f - trial.f);
        if model.supplies.gradient == Gradient::Absent || (plain.ratio - 1.0).abs() <= 0.2 {
            return Ok(plain);
        }
        // An f near zero may be the sum of terms as large as the first f. That can overstate its
        // error without limit, so it counts only for a step on which the rule is exact.
        let mut band = noise_band(point.f, model.options);
        let cancellation =
            100.0 * model.options.function_precision * (self.watch.start_f - point.f);
        if proposal.predicted <= cancellation && length <= 1e-6 * model.space.norm(&point.x) {
            band = band.max(cancellation.min(1e4 * proposal.predicted));
        }
        let is_hidden = proposal.predicted <= band
            && plain.actual.abs() <= band
            && trial.f <= self.watch.lowest_f + band + self.watch.noise;
        if !is_hidden || !model.complete(trial)? {
            return Ok(plain);
        }
        let actual = model
            .space
            .sum(|i| 0.5 * (point.g[i] + trial.g[i]) * (point.x[i] - trial.x[i]));
        self.watch.noise = self
            .watch
            .noise
            .max(4.0 * (actual - plain.actual).abs().min(band));
        Ok(Agreement::between(proposal, actual))
    }

    fn review(&mut self, agreement: Agreement) -> Fallible<bool> {
        if !self
            .method
            .review(&mut self.model, &self.point, &self.trial, agreement)?
            || !self.trial.f.is_finite()
        {
            return Ok(false);
        }
        if self.model.complete(&mut self.trial)? {
            return Ok(true);
        }
        self.method
            .review(
                &mut self.model,
                &self.point,
                &self.trial,
                Agreement::UNDEFINED,
            )
            .map(|_| false)
    }

    fn move_to_trial(&mut self) -> Fallible {
        std::mem::swap(&mut self.point, &mut self.trial);
        self.model.moved(&self.trial, &self.point)?;
        self.optimality
            .observe(&mut self.model, &self.point, Some(&self.trial))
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
            radius: if self.model.counts.iterations == 0 {
                f64::NAN
            } else {
                self.method.radius()
            },
            counts: self.model.counts,
            seconds: self.model.seconds(),
        };
        let (space, host) = (self.model.space, self.model.host);
        space.in_step(|| {
            display::iteration(host, self.model.options, &progress)?;
            host.answer(Request::Progress(&progress))
        })?;
        space.synchronise()
    }
}
