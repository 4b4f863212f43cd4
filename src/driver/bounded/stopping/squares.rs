//! What the tests make of a point of a sum of squares.

use super::offset::{NOISE_MARGIN, Stage, is_near_root};
use super::optimality::OptimalityTest;
use super::{Accuracy, Finding, Stopping};
use crate::driver::bounded::history::History;
use crate::error::Fallible;
use crate::problem::Iterate;

/// A differenced gradient needs no second opinion if this many times its error meets the tolerance.
const ERROR_MARGIN: f64 = 100.0;

impl Stopping {
    /// `has_slowed` says whether the last move has met a tolerance that awaits confirmation.
    pub(super) fn examine_squares(
        &mut self,
        iterate: &mut Iterate,
        history: &History,
        accuracy: Accuracy,
        has_slowed: bool,
    ) -> Fallible<Finding> {
        let Iterate { context, point, .. } = *iterate;
        let (options, lowest) = (context.options, iterate.evaluator.best.f);
        let model = iterate.sum_of_squares();
        let tolerance = OptimalityTest::tolerance_in_force(options, accuracy);
        let meets_tolerance =
            tolerance.is_some_and(|tolerance| self.optimality.measure <= tolerance);
        let stage = match accuracy {
            Accuracy::Full => Stage::Steady,
            Accuracy::LimitedByRounding if self.has_stalled() => Stage::Stalled,
            Accuracy::LimitedByRounding => Stage::Slowed,
        };
        let holds = tolerance.is_none() && self.offset.holds(context, point, model, stage)?
            || meets_tolerance && !options.confirm_minimum
            || (meets_tolerance || has_slowed) && self.offset.is_near(context, point, model)?;
        let may_creep = tolerance.is_none() || options.confirm_minimum;
        if !holds
            && may_creep
            && point.f <= lowest
            && self.creep.is_at_root(history, point.f, model)?
        {
            return Ok(Finding::Solution);
        } else if !holds {
            return Ok(Finding::NoSolution);
        }
        if model.can_refine() && point.f > 0.0 && !is_near_root(model)? {
            let (errors, lengths) = (model.column_errors().to_vec(), model.column_lengths()?);
            let error = |j: usize| ERROR_MARGIN * errors[j] * lengths[j] * (2.0 * point.f).sqrt();
            if options.confirm_minimum || !self.optimality.meets_tolerance(context, point, error) {
                return Ok(Finding::CoarseGradient);
            }
        }
        let noise = match point.f > lowest && point.f <= history.start_f {
            true => NOISE_MARGIN * model.accuracy()?.noise_in_f,
            false => 0.0,
        };
        let f = lowest.max(point.f - noise);
        Ok(self.examine_stationary(f, lowest, history, options))
    }
}
