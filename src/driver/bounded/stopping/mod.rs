//! Every decision to end the loop. The budget alone ends it from elsewhere, inside an evaluation.

mod divergence;
mod ending;
mod optimality;
mod stall;
#[cfg(test)]
mod tests;

pub(super) use self::ending::Ending;
pub(super) use self::optimality::{Accuracy, measure};

use self::divergence::DivergenceDetector;
use self::optimality::OptimalityTest;
use self::stall::StallDetector;
use super::history::{History, Move, rounding_band};
use crate::error::Fallible;
use crate::linalg::Space;
use crate::options::Options;
use crate::problem::{Budget, Context, Iterate, Point};
use crate::status::Status;

/// More saddle points than this mean a flat region.
const MAX_SADDLES: u32 = 20;

/// What the tests make of a point. The last three pass the optimality test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finding {
    Solution,
    NoSolution,
    /// The gradient is differenced, and a better formula must confirm it.
    CoarseGradient,
    /// The iteration has been at a lower point, and should go back to it.
    LowerPointKnown,
    /// It is a solution unless there is negative curvature.
    PossibleSaddle,
}

#[derive(Default)]
pub(super) struct Stopping {
    optimality: OptimalityTest,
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
        self.stall = StallDetector::new(f);
    }

    /// Takes note of a new point, or of a new gradient at the same one.
    pub fn observe(
        &mut self,
        iterate: &mut Iterate,
        history: &History,
        previous: Option<&Point>,
    ) -> Fallible {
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

    /// Vectors that are free between tests.
    pub fn scratch(&mut self) -> &mut [Vec<f64>; 3] {
        self.optimality.scratch()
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
        if !self.optimality.holds(iterate, history.start_f, accuracy)? {
            return Ok(Finding::NoSolution);
        }
        if iterate.evaluator.can_refine_gradient() {
            return Ok(Finding::CoarseGradient);
        }
        let (f, lowest) = (iterate.point.f, iterate.evaluator.best.f);
        Ok(self.examine_stationary(f, lowest, history, iterate.context.options))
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
        let least_decrease = options.function_tolerance * (1.0 + history.f.abs());
        match history.last_move {
            Some(Move { norm, .. }) if norm < options.step_tolerance => Some(Ending::SmallStep),
            Some(Move { decrease, .. }) if decrease.abs() < least_decrease => {
                Some(Ending::SmallDecrease)
            }
            _ if history.steps < options.max_iterations && budget.has_iterations_left() => None,
            _ => Some(Ending::Halted(Status::IterationLimit)),
        }
    }
}
