//! Evaluating and judging a trial point.

use super::history::{Step, rounding_band};
use super::iteration::Iteration;
use super::stopping::NOISE_MARGIN;
use crate::contract::contract;
use crate::error::Fallible;
use crate::linalg::kernel::sum_pairs;
use crate::method::{Agreement, Proposal};
use crate::problem::{Gradient, SumOfSquares};

/// A sum of squares that falls by this share is taken to show it, whatever its noise.
const LEAST_VISIBLE: f64 = 1e-4;

impl Iteration<'_, '_> {
    /// Evaluates f at the trial point, unless the method has found no step worth trying.
    pub(super) fn evaluate_trial(&mut self, proposal: Proposal) -> Fallible<Option<Agreement>> {
        let (context, evaluator) = (self.context, &mut self.evaluator);
        let (point, trial) = (&self.point, &mut self.trial);
        let [squares, changed, invalid] = context.space.sweep(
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
        context.space.check()?;
        if changed == 0.0 || proposal.predicted <= 0.0 {
            trial.forget();
            return Ok(None);
        }
        self.history.steps += 1;
        self.budget.count(|counts| counts.iterations += 1);
        let is_valid = invalid == 0.0 && proposal.predicted.is_finite();
        let is_feasible = |i: usize| context.bounds.clip(i, trial.x[i]) == trial.x[i];
        contract!(
            !is_valid || (0..trial.x.len()).all(is_feasible),
            "a step leaves the bounds"
        );
        if !is_valid {
            trial.forget();
        } else if !proposal.is_evaluated {
            evaluator.evaluate(trial)?;
        }
        let agreement = self.measure_agreement(proposal, squares.sqrt())?;
        self.history.last_step = Step {
            norm: squares.sqrt(),
            ratio: agreement.ratio,
            is_accepted: false,
        };
        Ok(Some(agreement))
    }

    /// Whether to move to the trial point, which then has its gradient.
    pub(super) fn review(&mut self, agreement: Agreement) -> Fallible<bool> {
        if !self.method_accepts(agreement) || !self.trial.f.is_finite() {
            return Ok(false);
        }
        let is_usable = self.evaluator.complete(&mut self.trial)?
            && !(self.evaluator.least_squares()).is_some_and(SumOfSquares::refuses_step);
        if !is_usable {
            self.method_accepts(Agreement::UNDEFINED);
        }
        Ok(is_usable)
    }

    fn method_accepts(&mut self, agreement: Agreement) -> bool {
        let (method, context) = (&mut self.method, self.context);
        let is_accepted = method.review(context, &self.point, &self.trial, agreement);
        contract!(
            !is_accepted || agreement.actual.is_finite(),
            "a method accepts a point where f is undefined"
        );
        contract!(method.radius().is_finite(), "a radius is not finite");
        is_accepted
    }

    /// Where rounding may hide the change in f, the trapezoidal rule on the gradients shows it.
    fn measure_agreement(&mut self, proposal: Proposal, length: f64) -> Fallible<Agreement> {
        let (context, evaluator) = (self.context, &mut self.evaluator);
        let (point, trial) = (&self.point, &mut self.trial);
        let plain = Agreement::between(proposal, point.f - trial.f);
        if evaluator.supplies.gradient == Gradient::Absent || (plain.ratio - 1.0).abs() <= 0.2 {
            return Ok(plain);
        }
        // An f near zero may be the sum of terms as large as the first f. That can overstate its
        // error without limit, so it counts only for a step on which the rule is exact.
        let mut band = rounding_band(point.f, context.options);
        let cancellation =
            100.0 * context.options.function_precision * (self.history.start_f - point.f);
        if let Some(squares) = evaluator.least_squares() {
            // Its noise is known. A Jacobian that is still to be refined is no better a judge than f.
            if proposal.predicted > LEAST_VISIBLE * point.f
                || squares.can_refine()
                || squares.is_noisy()
            {
                return Ok(plain);
            }
            band = NOISE_MARGIN * squares.accuracy()?.noise_in_f;
        } else if proposal.predicted <= cancellation
            && length <= 1e-6 * context.space.norm(&point.x)
        {
            band = band.max(cancellation.min(1e4 * proposal.predicted));
        }
        let is_hidden = proposal.predicted <= band
            && plain.actual.abs() <= band
            && trial.f <= self.history.lowest_f + band + self.history.noise;
        if !is_hidden || !evaluator.complete(trial)? {
            return Ok(plain);
        }
        let actual = context
            .space
            .sum(|i| 0.5 * (point.g[i] + trial.g[i]) * (point.x[i] - trial.x[i]));
        self.history.noise = self
            .history
            .noise
            .max(4.0 * (actual - plain.actual).abs().min(band));
        Ok(Agreement::between(proposal, actual))
    }
}
