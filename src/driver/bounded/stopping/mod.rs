//! Every decision to end the loop. The budget alone ends it from elsewhere, inside an evaluation.

mod confirmation;
mod creep;
mod decrement;
mod divergence;
mod ending;
mod finding;
mod offset;
mod optimality;
mod squares;
mod stall;
#[cfg(test)]
mod tests;

pub(in crate::driver) use self::ending::Ending;
pub(super) use self::finding::Finding;
pub(super) use self::offset::{NOISE_MARGIN, find_free, is_near_root};
pub(super) use self::optimality::{Accuracy, measure};

use self::creep::CreepDetector;
use self::divergence::DivergenceDetector;
use self::offset::OffsetTest;
use self::optimality::OptimalityTest;
use self::stall::StallDetector;
use super::history::{History, Move, rounding_band};
use crate::error::Fallible;
use crate::linalg::Space;
use crate::options::Options;
use crate::problem::{Budget, Context, Gradient, Iterate, Point};
use crate::status::Status;

/// More saddle points than this mean a flat region.
const MAX_SADDLES: u32 = 20;
/// Testing a stalled solve by values of f takes a few times n^2 of them.
const MAX_VARIABLES_AFTER_STALL: usize = 50;

#[derive(Default)]
pub(super) struct Stopping {
    optimality: OptimalityTest,
    offset: OffsetTest,
    creep: CreepDetector,
    stall: StallDetector,
    divergence: DivergenceDetector,
    saddle_searches: u32,
    /// f at the lowest point that the iteration has gone back to.
    resumed_from: Option<f64>,
}

impl Stopping {
    /// Takes note of the evaluated start, and says whether f is undefined there.
    pub fn start(&mut self, space: &Space, start: &Point) -> Option<Ending> {
        if !start.f.is_finite() {
            return Some(Ending::UndefinedValue);
        }
        self.divergence = DivergenceDetector::new(space, start);
        None
    }

    /// The method begins, or begins again, where the value is `f`.
    pub fn restart(&mut self, f: f64) {
        self.stall.restart(f, self.optimality());
    }

    /// Takes note of a new point, or of a new gradient at the same one.
    pub fn observe(
        &mut self,
        iterate: &mut Iterate,
        history: &History,
        previous: Option<&Point>,
    ) -> Fallible {
        self.offset.forget();
        self.optimality.observe(iterate, history.steps, previous)
    }

    /// Takes note of the history's last step.
    pub fn record(&mut self, history: &History, options: &Options) {
        self.stall.record(history, self.optimality(), options);
    }

    /// The method has no step to offer.
    pub fn run_out_of_steps(&mut self) {
        self.stall.run_out_of_steps();
    }

    /// The gradient here cannot be refined, and so must not pass.
    pub fn distrust_gradient(&mut self) {
        self.optimality.distrust_gradient();
    }

    /// The Hessian has changed, so a test that failed here may now hold.
    pub fn allow_retest(&mut self) {
        self.optimality.allow_retest();
    }

    /// The largest entry of clip(x - g) - x, in absolute value.
    pub fn optimality(&self) -> f64 {
        self.optimality.measure
    }

    /// Vectors that are free between tests, and the size of each variable.
    pub fn scratch_and_sizes(&mut self) -> (&mut [Vec<f64>; 3], impl Fn(usize) -> f64 + Sync) {
        self.optimality.scratch_and_sizes()
    }

    pub fn attainable_accuracy(&self) -> Accuracy {
        if self.stall.is_slowing() {
            Accuracy::LimitedByRounding
        } else {
            Accuracy::Full
        }
    }

    pub fn has_stalled(&self) -> bool {
        self.stall.has_stalled()
    }

    pub fn examine(
        &mut self,
        iterate: &mut Iterate,
        history: &History,
        accuracy: Accuracy,
    ) -> Fallible<Finding> {
        let Iterate { context, point, .. } = *iterate;
        let options = context.options;
        let has_slowed = options.confirm_minimum && small_move(options, history).is_some();
        if iterate.evaluator.least_squares().is_some() {
            return self.examine_squares(iterate, history, accuracy, has_slowed);
        } else if iterate.evaluator.has_frame() {
            let frame = iterate.evaluator.frame();
            let meets_tolerance = has_slowed
                || self
                    .optimality
                    .meets_tolerance(context, point, |i| frame.gradient_error(i));
            let finding = decrement::examine(context, frame, point, meets_tolerance);
            if finding != Finding::Solution
                || options.gradient_tolerance.is_some() && !options.confirm_minimum
            {
                return Ok(finding);
            }
            let flat = decrement::variable_on_a_ledge(context, iterate.evaluator, point)?;
            return Ok(flat.map_or(finding, Finding::Plateau));
        }
        if !self.is_stationary(iterate, history, accuracy, has_slowed)? {
            return Ok(Finding::NoSolution);
        }
        if iterate.evaluator.can_refine_differences() {
            return Ok(Finding::CoarseGradient);
        }
        // With a Hessian of the user's, a wrong gradient shows in the steps.
        let supplies = iterate.evaluator.supplies;
        let may_be_wrong = options.confirm_minimum
            && supplies.gradient != Gradient::Absent
            && !supplies.has_exact_hessian(options)
            && !context.has_projection();
        let size = |i: usize| self.optimality.nonzero_size(point, i);
        if may_be_wrong && confirmation::is_gradient_wrong(iterate, size)? {
            return Ok(Finding::WrongGradient);
        }
        Ok(self.examine_stationary(point.f, iterate.evaluator.best.f, history, options))
    }

    /// `has_slowed` says whether the last move has met a tolerance that awaits confirmation.
    fn is_stationary(
        &mut self,
        iterate: &mut Iterate,
        history: &History,
        accuracy: Accuracy,
        has_slowed: bool,
    ) -> Fallible<bool> {
        let Iterate { context, point, .. } = *iterate;
        let (options, test) = (context.options, &mut self.optimality);
        let holds = test.holds(iterate, history.start_f, accuracy)?;
        let by_tolerance = match holds {
            true => OptimalityTest::tolerance_in_force(options, accuracy).is_some(),
            false => has_slowed,
        };
        if !options.confirm_minimum || !by_tolerance || context.has_projection() {
            return Ok(holds);
        }
        Ok(test.is_first_confirmation()
            && confirmation::is_near_minimum(iterate, history, |i| test.nonzero_size(point, i))?)
    }

    /// How a solve ends that has stalled for good. A small one may still be at a point that is as
    /// good as f can show.
    pub fn after_stall(iterate: &mut Iterate, history: &History) -> Fallible<Ending> {
        let Iterate { context, point, .. } = *iterate;
        let (options, evaluator) = (context.options, &mut *iterate.evaluator);
        let may_pass = (options.gradient_tolerance.is_none() || options.confirm_minimum)
            && !(evaluator.has_frame()
                || evaluator.least_squares().is_some()
                || context.has_projection()
                || context.space.is_distributed())
            && context.space.n() <= MAX_VARIABLES_AFTER_STALL
            && point.f
                <= (evaluator.best.f + history.noise_band(point.f, options)).min(history.start_f);
        match may_pass.then(|| decrement::holds_by_values(context, evaluator, point)) {
            Some(Ok(true)) => Ok(Ending::Converged),
            Some(Err(halt)) if !halt.is_limit() => Err(halt),
            _ if decrement::is_negligible(point.f, history.start_f - point.f) => {
                Ok(Ending::Vanished)
            }
            _ => Ok(Ending::NoProgress),
        }
    }

    fn examine_stationary(
        &mut self,
        f: f64,
        lowest: f64,
        history: &History,
        options: &Options,
    ) -> Finding {
        let highest_allowed = lowest + rounding_band(lowest, options) + history.noise;
        if f > highest_allowed.min(history.start_f) {
            // Once for each such point, or the iteration could go back and forth for ever.
            if lowest >= self.resumed_from.unwrap_or(history.start_f) {
                return Finding::NoSolution;
            }
            self.resumed_from = Some(lowest);
            return Finding::LowerPointKnown;
        }
        self.saddle_searches += 1;
        if self.saddle_searches <= MAX_SADDLES {
            Finding::PossibleSaddle
        } else {
            Finding::Solution
        }
    }

    pub fn divergence(
        &self,
        context: &Context,
        history: &History,
        point: &Point,
    ) -> Option<Ending> {
        if point.f < context.options.objective_limit {
            return Some(Ending::BelowLimit);
        }
        let has_diverged = self.divergence.has_diverged(context, history, point);
        has_diverged.then_some(Ending::Diverged)
    }

    /// The user's tolerances on a step, and the limits on steps of this run and of the whole solve.
    pub fn limit(options: &Options, budget: &Budget, history: &History) -> Option<Ending> {
        let has_steps_left = history.steps < options.max_iterations && budget.has_iterations_left();
        let limit = (!has_steps_left).then_some(Ending::Halted(Status::IterationLimit));
        small_move(options, history)
            .filter(|_| !options.confirm_minimum)
            .or(limit)
    }
}

/// The tolerance that the last accepted step has met, if any.
fn small_move(options: &Options, history: &History) -> Option<Ending> {
    let Move { norm, decrease } = history.last_move?;
    Ending::after_move(options, [norm, decrease], history.f)
}
