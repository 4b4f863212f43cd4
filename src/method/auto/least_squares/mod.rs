//! The default method for a sum of squares: Levenberg and Marquardt's, in a trust region (Moré 1978).
//!
//! It minimises its model over the box as the general method does (`descent`), with the variables
//! scaled by the Jacobian's columns. A step that the residuals bend away from is corrected
//! (`correction`), one towards a multiple root is lengthened (`multiple_root`), and where they stay
//! large the model takes in a secant term (`choice`).

mod choice;
mod correction;
mod multiple_root;

use self::correction::Correction;
use self::multiple_root::MultipleRoot;
use super::descent::Descent;
use super::forcing::Forcing;
use super::nonmonotone::Nonmonotone;
use super::norm::Norm;
use super::radius::{Fate, RadiusRule};
use crate::error::Fallible;
use crate::method::{Agreement, LARGEST_RADIUS, Method, Proposal};
use crate::problem::{Context, Iterate, Point, SumOfSquares};

/// The ratio above which a step is accepted.
const ACCEPTABLE: f64 = 1e-4;
/// However small x is, the first radius lets the residuals change by this share.
const LEAST_FIRST_RADIUS: f64 = 1e-3;
/// A predicted gain below this share of f is too near rounding to build on.
const NEGLIGIBLE: f64 = 1e-9;
/// Rejections in a row, of steps whose gain is lost in the noise of f, after which there is no step
/// left. A supplied Jacobian can judge such steps; a differenced one is better refined.
const HIDDEN_REJECTIONS: u32 = 4;
const HIDDEN_REJECTIONS_DIFFERENCED: u32 = 1;

#[derive(Default)]
pub(in crate::method) struct LeastSquares {
    norm: Norm,
    descent: Descent,
    radius_rule: RadiusRule,
    uses_secant: bool,
    correction: Correction,
    multiple_root: MultipleRoot,
    nonmonotone: Nonmonotone,
    /// NaN until the first model gives it a scale.
    radius: f64,
    /// The last step's predicted decrease, its ratio, and the share of f that it removed.
    predicted: f64,
    ratio: f64,
    share: f64,
    /// Since the last accepted step: all, and those whose gain noise would hide.
    rejections: u32,
    hidden_rejections: u32,
}

impl LeastSquares {
    /// Lets the first step change x by its own size.
    fn first_radius(&self, iterate: &Iterate) -> f64 {
        let (size, residual) = (
            self.norm.of(iterate.context.space, &iterate.point.x),
            (2.0 * iterate.point.f).sqrt(),
        );
        let share = if size > 0.0 { LEAST_FIRST_RADIUS } else { 1.0 };
        (size.max(share * residual)).clamp(f64::MIN_POSITIVE, LARGEST_RADIUS)
    }

    fn is_exhausted(&mut self, model: &mut SumOfSquares) -> Fallible<bool> {
        if self.rejections > 0 && self.predicted <= model.accuracy()?.noise_in_f {
            self.hidden_rejections += 1;
        }
        Ok(self.hidden_rejections
            >= match model.difference_cost() {
                Some(_) => HIDDEN_REJECTIONS_DIFFERENCED,
                None => HIDDEN_REJECTIONS,
            })
    }
}

impl Method for LeastSquares {
    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        self.descent.begin(iterate.context, warm);
        (self.radius_rule, self.nonmonotone) = Default::default();
        (self.rejections, self.hidden_rejections, self.ratio) = (0, 0, f64::NAN);
        self.share = 1.0;
        if !warm {
            self.radius = iterate.context.options.initial_radius.unwrap_or(f64::NAN);
        }
        iterate.sum_of_squares().reset_scales();
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        let (space, model) = (iterate.context.space, iterate.sum_of_squares());
        (self.rejections, self.hidden_rejections) = (0, 0);
        self.descent.forget_model();
        self.uses_secant = choice::prefers_secant(self.share, model.missed_curvature());
        let scales = model.scales()?;
        self.norm.weights.resize(scales.len(), 0.0);
        space.assign(&mut self.norm.weights, |j| scales[j] * scales[j]);
        Ok(())
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let Iterate {
            context,
            budget,
            point,
            ..
        } = *iterate;
        if self.is_exhausted(iterate.sum_of_squares())? {
            return Ok(Proposal::default());
        } else if !self.radius.is_normal() {
            self.radius = self.first_radius(iterate);
        }
        let uses_secant = self.uses_secant;
        let hessian = &mut iterate.hessian();
        hessian.use_secant(uses_secant);
        let forcing = Forcing::after(self.ratio, false, context.options);
        self.descent
            .minimise(context, budget, hessian, &self.norm, self.radius, forcing)?;
        let (s, reached) = (self.descent.step(), self.descent.reached);
        self.predicted = -reached.model_value;
        (context.space).assign(&mut trial.x, |j| {
            context.bounds.advance(j, point.x[j], s[j])
        });

        let mut proposal = Proposal::decrease(self.predicted);
        let is_step =
            context.space.is_finite(&trial.x) && context.space.any(|j| trial.x[j] != point.x[j]);
        if is_step
            && self.predicted.is_normal()
            && self.predicted > NEGLIGIBLE * point.f
            && !uses_secant
        {
            iterate.evaluator.evaluate(trial)?;
            if reached.is_on_boundary || !self.multiple_root.extend(iterate, trial)? {
                self.correction
                    .improve(iterate, &self.norm, s, reached, trial)?;
            }
            proposal.is_evaluated = true;
        }
        Ok(proposal)
    }

    fn review(
        &mut self,
        context: &Context,
        point: &Point,
        trial: &Point,
        agreement: Agreement,
    ) -> bool {
        let is_tolerated = self.predicted > NEGLIGIBLE * point.f
            && self
                .nonmonotone
                .tolerates(point.f, self.predicted, agreement.actual);
        let is_accepted = agreement.ratio > ACCEPTABLE || is_tolerated;
        let fate = if is_accepted {
            self.descent.accept();
            self.nonmonotone.accept(trial.f);
            if is_tolerated {
                Fate::Tolerated
            } else {
                Fate::Accepted
            }
        } else {
            self.rejections += 1;
            let slope = -context.space.dot(&point.g, self.descent.step());
            Fate::Rejected { slope }
        };
        (self.ratio, self.share) = (agreement.ratio, agreement.actual / point.f);
        let length = self.descent.reached.length;
        self.radius = self.radius_rule.next(self.radius, length, agreement, fate);
        is_accepted
    }

    fn radius(&self) -> f64 {
        self.radius
    }
}
