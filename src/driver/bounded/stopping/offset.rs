//! The optimality test for a sum of squares. No unit of x or of the residuals changes it.
//!
//! It looks at the Gauss-Newton step s over the free variables. The point passes if J s, the part
//! of the residuals that a change in x can still remove, is a negligible share of them (the
//! relative offset of Bates and Watts 1981), or if s is a negligible share of x.

use crate::error::Fallible;
use crate::problem::{Context, Point, SumOfSquares};

/// The relative offset that passes: with a supplied Jacobian, and with a differenced one.
const OFFSET: f64 = 1e-8;
const DIFFERENCED_OFFSET: f64 = 3e-7;
/// The relative step that passes.
const STEP: f64 = 1e-10;
/// A variable may be tending to zero while its step is this share of it. Only then does its past
/// give it a size.
const VANISHING: f64 = 0.05;
/// The offset that confirms a tolerance of the user's. The step is never relaxed, so that a root
/// can always be told from a minimum.
const NEAR_OFFSET: f64 = 1e-5;
/// Residuals that so small a relative change in x would explain are zero to rounding.
const EXACT_ROOT: f64 = 1e-14;
/// A point this near a root is none the worse for errors in its Jacobian, and is no saddle point.
const NEAR_ROOT: f64 = 1e-8;
/// A gain of up to this many times the noise in f cannot be told from it.
pub(in crate::driver) const NOISE_MARGIN: f64 = 10.0;
/// Once rounding has stopped the progress, the cosine of the residuals with any column that passes.
const COSINE: f64 = 1e-6;
/// The relative error from which a column is not trusted.
const DOUBTFUL: f64 = 1e-3;
/// The factor by which conjugate gradients reduce the gradient, to find s.
const REDUCTION: f64 = 1e-6;

/// How much a point has to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Steady,
    /// Rounding has slowed it, so a gain that noise would hide does not count.
    Slowed,
    /// It has stopped, so the noise is worth measuring.
    Stalled,
}

#[derive(Default)]
pub(super) struct OffsetTest {
    /// The stage at which the test has failed at this point.
    failed: Option<Stage>,
    free: Vec<f64>,
    s: Vec<f64>,
}

/// Sets 1 for a free variable, and 0 for one that a bound holds. An interior method stops just short.
pub(in crate::driver) fn find_free(
    context: &Context,
    point: &Point,
    sizes: &[f64],
    free: &mut Vec<f64>,
) {
    let (bounds, Point { x, g, .. }) = (context.bounds, point);
    free.resize(x.len(), 0.0);
    context.space.assign(free, |j| {
        let is_held = g[j] != 0.0 && bounds.room(j, x[j], -g[j]) <= STEP * sizes[j];
        f64::from(!is_held && !bounds.is_fixed(j))
    });
}

pub(in crate::driver) fn is_near_root(model: &mut SumOfSquares) -> Fallible<bool> {
    Ok(model.accuracy()?.backward_error <= NEAR_ROOT)
}

impl OffsetTest {
    /// For a new point, or a new Jacobian at the same one.
    pub fn forget(&mut self) {
        self.failed = None;
    }

    pub fn holds(
        &mut self,
        context: &Context,
        point: &Point,
        model: &mut SumOfSquares,
        stage: Stage,
    ) -> Fallible<bool> {
        if self.failed >= Some(stage) {
            return Ok(false);
        }
        let offset = model
            .difference_cost()
            .map_or(OFFSET, |_| DIFFERENCED_OFFSET);
        let holds = self.is_within(context, point, model, offset)?
            || stage > Stage::Steady && self.is_within_noise(context, point, model, stage)?;
        self.failed = (!holds).then_some(stage);
        Ok(holds)
    }

    /// Whether a minimum is near enough for one of the user's tolerances to end the solve.
    pub fn is_near(
        &mut self,
        context: &Context,
        point: &Point,
        model: &mut SumOfSquares,
    ) -> Fallible<bool> {
        self.is_within(context, point, model, NEAR_OFFSET)
    }

    /// The offset is at least the residuals' part along any one column. That is tried first, so
    /// that s is seldom computed in vain.
    fn is_within(
        &mut self,
        context: &Context,
        point: &Point,
        model: &mut SumOfSquares,
        offset: f64,
    ) -> Fallible<bool> {
        let (space, bounds, Point { x, g, f, .. }) = (context.space, context.bounds, point);
        if *f == 0.0 {
            return Ok(true);
        }
        let (negligible, lengths) = (offset * (2.0 * f).sqrt(), model.column_lengths()?);
        let least_offset = space.max(|j| {
            (g[j] / lengths[j])
                .abs()
                .min(lengths[j] * bounds.room(j, x[j], -g[j]))
        });
        if least_offset > negligible.max(STEP * model.sensitivity_bound()?) {
            return Ok(false);
        }
        let accuracy = model.accuracy()?;
        if accuracy.backward_error <= EXACT_ROOT {
            return Ok(true);
        } else if least_offset > negligible.max(STEP * accuracy.sensitivity) {
            return Ok(false);
        }
        let gain = self.find_step(context, point, model)?;
        let (s, accuracy) = (&self.s, model.accuracy()?);
        let is_short = |j: usize| {
            let is_vanishing = s[j].abs() >= VANISHING * x[j].abs();
            s[j].abs()
                <= STEP
                    * if is_vanishing {
                        accuracy.sizes[j]
                    } else {
                        accuracy.own_sizes[j]
                    }
        };
        // Short of a root, even a short step is taken for as long as f can show its gain.
        let is_last = gain >= 0.5 * f || gain <= NOISE_MARGIN * accuracy.noise_in_f;
        Ok((2.0 * gain).sqrt() <= negligible || is_last && !space.any(|j| !is_short(j)))
    }

    /// Returns the decrease in f that the step predicts.
    fn find_step(
        &mut self,
        context: &Context,
        point: &Point,
        model: &mut SumOfSquares,
    ) -> Fallible<f64> {
        find_free(context, point, &model.accuracy()?.sizes, &mut self.free);
        self.s.resize(point.x.len(), 0.0);
        let outcome = model.solve(
            &self.free,
            None,
            &point.g,
            [f64::INFINITY, REDUCTION],
            &mut self.s,
        )?;
        Ok(outcome.model_value.abs())
    }

    fn is_within_noise(
        &mut self,
        context: &Context,
        point: &Point,
        model: &mut SumOfSquares,
        stage: Stage,
    ) -> Fallible<bool> {
        self.find_step(context, point, model)?;
        // Unknown noise may have spoilt a differenced column.
        let is_doubtful = model.difference_cost().is_some()
            && model.column_errors().iter().any(|&error| error > DOUBTFUL);
        if stage == Stage::Stalled
            && (model.is_noisy() || is_doubtful || !self.is_hidden(context, point, model)?)
        {
            model.measure_noise(&mut self.s)?;
        }
        // A better Jacobian may yet find a step.
        Ok(!model.can_refine() && self.is_hidden(context, point, model)?)
    }

    /// Whether no single variable promises more than the noise. The step is no guide here: at a
    /// minimum where J loses rank, its gain is one that the residuals' curvature denies.
    fn is_hidden(
        &self,
        context: &Context,
        point: &Point,
        model: &mut SumOfSquares,
    ) -> Fallible<bool> {
        let (Point { g, f, .. }, lengths) = (point, model.column_lengths()?.to_vec());
        let (accuracy, residual) = (model.accuracy()?, (2.0 * f).sqrt());
        let negligible = (COSINE * residual).max((2.0 * NOISE_MARGIN * accuracy.noise_in_f).sqrt());
        // However short its column, a variable is not taken to move beyond its range.
        let length =
            |j: usize| lengths[j].max(negligible.max(residual) / accuracy.range(point.x[j], j));
        Ok(!context
            .space
            .any(|j| self.free[j] * g[j].abs() > negligible * length(j)))
    }
}
