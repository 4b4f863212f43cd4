//! Tries a step, and records what each element and its model made of it.
//!
//! Every pass here is over the elements or the variable-element matrix, once.

use std::sync::Arc;

use crate::error::{Fallible, error};
use crate::linalg::{Space, kernel, memory};
use crate::method::{Agreement, Proposal};
use crate::problem::{Context, Elements, Evaluator, Incidence, Point};

/// An element's value is taken to be uncertain by this many roundings.
const ROUNDINGS: f64 = 10.0;

/// One element's part in a step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reduction {
    /// The decrease in its model.
    pub predicted: f64,
    /// The decrease in its value, or minus infinity where that is undefined.
    pub actual: f64,
    /// What rounding may have added to `actual` or taken from it.
    pub noise: f64,
    /// The largest change in its variables.
    pub length: f64,
}

impl Reduction {
    /// Whether the element fell short of its model by no more than `allowance`.
    pub fn is_within(&self, allowance: f64) -> bool {
        self.actual + self.noise >= self.predicted - allowance
    }
}

#[derive(Default)]
pub(super) struct Reductions {
    /// Absent if f counts as one element.
    incidence: Option<Arc<Incidence>>,
    pub fits: Vec<Reduction>,
    /// The values at the point, at the last trial point, and at one before it.
    values: Vec<f64>,
    trial_values: Vec<f64>,
    other_values: Vec<f64>,
    /// Whether the last trial point was accepted, so that its values need no second evaluation.
    pub is_accepted: bool,
    gradients: Vec<f64>,
    products: Vec<f64>,
}

fn elements<'e>(evaluator: &'e mut Evaluator) -> Fallible<&'e mut dyn Elements> {
    let lost = || error!(Internal, "a structured method found no elements").into();
    evaluator.elements().ok_or_else(lost)
}

impl Reductions {
    pub fn begin(&mut self, evaluator: &mut Evaluator, by_element: bool) -> Fallible {
        (self.is_accepted, self.incidence) = (false, None);
        let (mut p, mut l) = (1, 0);
        if by_element && evaluator.has_element_models() {
            let incidence = self.incidence.insert(elements(evaluator)?.incidence()?);
            (p, l) = (incidence.count(), incidence.variables.len());
            memory::ensure(5 * p + l, 16, "the record of the elements")?;
        }
        self.fits.resize(p, Reduction::default());
        for values in [&mut self.values, &mut self.trial_values] {
            values.resize(p, 0.0);
        }
        for entries in [&mut self.gradients, &mut self.products] {
            entries.resize(l, 0.0);
        }
        Ok(())
    }

    /// Reads the elements at a new point.
    pub fn visit(&mut self, evaluator: &mut Evaluator, point: &Point) -> Fallible {
        if self.incidence.is_some() {
            if std::mem::take(&mut self.is_accepted) {
                std::mem::swap(&mut self.values, &mut self.trial_values);
            } else {
                elements(evaluator)?.element_values(&point.x, &mut self.values)?;
            }
            elements(evaluator)?.element_gradients(&point.x, &mut self.gradients)?;
        }
        Ok(())
    }

    /// Lowers each variable's limit to the radius of every element that uses it.
    pub fn limit(&self, radius: impl Fn(usize) -> f64, limits: &mut [f64]) {
        let Some(incidence) = &self.incidence else {
            return limits
                .iter_mut()
                .for_each(|limit| *limit = limit.min(radius(0)));
        };
        for i in 0..incidence.count() {
            let radius = radius(i);
            for &j in incidence.of(i) {
                limits[j as usize] = limits[j as usize].min(radius);
            }
        }
    }

    /// The largest entry of `v`, in absolute value, among the variables of element `i`.
    pub fn largest(&self, i: usize, v: &[f64]) -> f64 {
        match &self.incidence {
            Some(incidence) => incidence
                .gather(i, v)
                .map(f64::abs)
                .fold(0.0, kernel::larger),
            None => kernel::largest_over([v], |[v]| v.abs()),
        }
    }

    /// Element `i`'s share of the variable-element matrix.
    pub fn share(&self, i: usize) -> f64 {
        let share = |of: &Arc<Incidence>| of.of(i).len() as f64 / of.variables.len() as f64;
        self.incidence.as_ref().map_or(1.0, share)
    }

    /// Evaluates f at x + s and fills in `fits`. `predicted` is the whole model's decrease.
    pub fn try_step(
        &mut self,
        context: &Context,
        evaluator: &mut Evaluator,
        point: &Point,
        s: &[f64],
        predicted: f64,
        trial: &mut Point,
    ) -> Fallible<Proposal> {
        // The models come first, while an objective that keeps one point still has this one.
        self.predict(context.space, evaluator, point, s, predicted)?;
        let proposal = self.evaluate(context, evaluator, point, s, predicted, trial)?;
        let is_known = proposal.is_evaluated && self.incidence.is_some();
        let precision = ROUNDINGS * context.options.function_precision;
        for (fit, (before, after)) in self
            .fits
            .iter_mut()
            .zip(self.values.iter().zip(&self.trial_values))
        {
            fit.actual = f64::NEG_INFINITY;
            if is_known && after.is_finite() {
                fit.actual = before - after;
                fit.noise = precision * (fit.noise + before.abs());
            }
        }
        Ok(proposal)
    }

    /// Evaluates f at a second point, and leaves `fits` as they are.
    pub fn try_other(
        &mut self,
        context: &Context,
        evaluator: &mut Evaluator,
        point: &Point,
        s: &[f64],
        predicted: f64,
        trial: &mut Point,
    ) -> Fallible<Proposal> {
        self.other_values.resize(self.values.len(), 0.0);
        self.exchange_trials();
        self.evaluate(context, evaluator, point, s, predicted, trial)
    }

    /// Makes the other of the two points the one that may be accepted.
    pub fn exchange_trials(&mut self) {
        std::mem::swap(&mut self.trial_values, &mut self.other_values);
    }

    fn predict(
        &mut self,
        space: &Space,
        evaluator: &mut Evaluator,
        point: &Point,
        s: &[f64],
        predicted: f64,
    ) -> Fallible {
        let Some(incidence) = &self.incidence else {
            let length = space.norm_inf(s);
            self.fits[0] = Reduction {
                predicted,
                length,
                ..Reduction::default()
            };
            return Ok(());
        };
        elements(evaluator)?.element_products(&point.x, s, &mut self.products)?;
        for (i, fit) in self.fits.iter_mut().enumerate() {
            *fit = Reduction::default();
            for (k, &j) in incidence.range(i).zip(incidence.of(i)) {
                let (s, g, product) = (s[j as usize], self.gradients[k], self.products[k]);
                // The whole model takes second derivatives that are not finite as zero, too.
                fit.predicted -= s
                    * (g + if product.is_finite() {
                        0.5 * product
                    } else {
                        0.0
                    });
                // A rounding of x moves the value by this much, however small the value is.
                fit.noise += (g * point.x[j as usize]).abs();
                fit.length = kernel::larger(fit.length, s.abs());
            }
        }
        Ok(())
    }

    fn evaluate(
        &mut self,
        context: &Context,
        evaluator: &mut Evaluator,
        point: &Point,
        s: &[f64],
        predicted: f64,
        trial: &mut Point,
    ) -> Fallible<Proposal> {
        let (space, bounds, x) = (context.space, context.bounds, &point.x);
        trial.forget();
        self.is_accepted = false;
        space.assign(&mut trial.x, |j| bounds.advance(j, x[j], s[j]));
        let mut is_evaluated =
            predicted > 0.0 && predicted.is_finite() && space.is_finite(&trial.x);
        if is_evaluated && context.has_projection() {
            // The point is feasible but for rounding, which f may not forgive.
            context.project(&mut trial.x)?;
        }
        is_evaluated &= space.any(|j| trial.x[j] != x[j]);
        if is_evaluated {
            evaluator.evaluate(trial)?;
            if self.incidence.is_some() {
                elements(evaluator)?.element_values(&trial.x, &mut self.trial_values)?;
            }
        }
        Ok(Proposal {
            is_evaluated,
            ..Proposal::decrease(predicted)
        })
    }

    /// Completes `fits` from the driver's verdict on a point where the value is `f`.
    pub fn settle(&mut self, agreement: Agreement, f: f64) {
        // With a finite f it was the gradient that failed, and no element can be singled out.
        let is_untraceable = f.is_finite() && !agreement.actual.is_finite();
        if self.incidence.is_none() || is_untraceable {
            self.fits
                .iter_mut()
                .for_each(|fit| fit.actual = agreement.actual);
        }
    }
}
