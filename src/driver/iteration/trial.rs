//! Evaluating and judging a trial point.

use super::{Iteration, Step};
use crate::driver::noise_band;
use crate::error::Fallible;
use crate::linalg::kernel::sum_pairs;
use crate::method::{Agreement, Proposal};
use crate::problem::Gradient;

impl Iteration<'_, '_> {
    /// Evaluates f at the trial point, unless the method has found no step worth trying.
    pub(super) fn evaluate_trial(&mut self, proposal: Proposal) -> Fallible<Option<Agreement>> {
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

    pub(super) fn review(&mut self, agreement: Agreement) -> Fallible<bool> {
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
}
