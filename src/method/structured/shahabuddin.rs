//! The four methods that Shahabuddin compares (the paper's Algorithms 2.13 and 3.1, and section 3.1).
//!
//! `box` has the classical radius alone. `shorter-step` has a radius for each element and a
//! condition on the step; `gradient-dependent` widens the radii along the gradient instead; and
//! `doubly-constrained` tries a step in each kind of region and takes the better.

use super::criteria::{LEVELS, Separation};
use super::decrease::SufficientDecrease;
use super::plane::Plane;
use super::radii::{Radii, Verdict, confined};
use super::reductions::Reductions;
use super::region::Region;
use crate::contract::contract;
use crate::error::Fallible;
use crate::linalg::Space;
use crate::method::{Agreement, Method, Proposal};
use crate::options::{MethodName, Options};
use crate::problem::{Budget, Context, HessianAt, Iterate, Point};

/// The widest angle to the steepest descent that the paper's scan tries.
const WIDEST_ANGLE: f64 = 1.57;
/// The gradient expansion's share of the last step's length.
const EXPANSION: f64 = 0.5;

/// How one of the two steps went.
#[derive(Clone, Copy, Default)]
pub(super) struct Attempt {
    pub predicted: f64,
    pub actual: f64,
    length: f64,
}

#[derive(Default)]
pub(crate) struct Shahabuddin {
    reductions: Reductions,
    radii: Radii,
    region: Region,
    plane: Plane,
    decrease: SufficientDecrease,
    /// The steps in the classical and in the structured region, which only the doubly-constrained
    /// method keeps apart.
    pub(super) classical: Attempt,
    pub(super) structured: Attempt,
    /// The structured step while the classical one is found, or the projected gradient.
    work: Vec<f64>,
    other: Point,
    /// The shrinking elements that moved further than this were cut off.
    cut_above: f64,
    is_single: bool,
}

impl Shahabuddin {
    fn structured_step(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
    ) -> Fallible<f64> {
        let (point, [least, mut cap]) = (hessian.point(), self.radii.extremes());
        loop {
            self.region
                .set(context, point, &self.reductions, cap, |i| self.radii.of(i));
            let predicted = self
                .plane
                .minimise(context, budget, hessian, &self.region)?;
            let (s, g) = (&self.plane.s, &point.g);
            contract!(self.region.contains(s), "a step leaves its region");
            let is_downhill = || {
                let [gs, gg, ss] = context.space.dots([(g, s), (g, g), (s, s)]);
                -gs >= WIDEST_ANGLE.cos() * gg.sqrt() * ss.sqrt()
            };
            if context.options.method != MethodName::ShorterStep || is_downhill() {
                return Ok(predicted);
            }
            match self
                .decrease
                .shorter(context, hessian, s, predicted, least)?
            {
                Some(shorter) if shorter < cap => cap = shorter,
                _ => return Ok(predicted),
            }
        }
    }

    /// Lets each element move as far as its part of the gradient would take it in a step half as
    /// long as the last. It waits for the new gradient, so it passes over what was cut off since.
    fn expand(&mut self, context: &Context, point: &Point) {
        let (bounds, Point { x, g, .. }) = (context.bounds, point);
        self.work.resize(x.len(), 0.0);
        context.space.assign(&mut self.work, |j| {
            if bounds.room(j, x[j], -g[j]) > 0.0 {
                g[j]
            } else {
                0.0
            }
        });
        let steepest = context.space.norm_inf(&self.work);
        let Radii {
            elements, verdicts, ..
        } = &mut self.radii;
        for (i, (radius, &verdict)) in elements.iter_mut().zip(&*verdicts).enumerate() {
            if verdict != Verdict::Shrink || self.reductions.fits[i].length <= self.cut_above {
                let slope = self.reductions.largest(i, &self.work) / steepest;
                *radius = radius.max(EXPANSION * self.structured.length * slope);
            }
        }
    }

    /// Tries the classical step too, and leaves the better of the two in `trial`.
    fn try_classical(
        &mut self,
        iterate: &mut Iterate,
        trial: &mut Point,
        structured: Proposal,
    ) -> Fallible<Proposal> {
        let Iterate {
            context,
            budget,
            point,
            ..
        } = *iterate;
        self.work.clone_from(&self.plane.s);
        let radius = self.radii.classical;
        self.region
            .set(context, point, &self.reductions, radius, |_| radius);
        let hessian = &mut iterate.hessian();
        let predicted = self
            .plane
            .minimise(context, budget, hessian, &self.region)?;
        let s = &self.plane.s;
        if *s == self.work {
            return Ok(structured);
        }
        if self.other.x.len() != s.len() {
            self.other = Point::new(s.len());
        }
        let classical = self.reductions.try_other(
            context,
            iterate.evaluator,
            point,
            s,
            predicted,
            &mut self.other,
        )?;
        self.classical = Attempt::new(context.space, point, s, predicted, &self.other);
        let (a, b) = (self.classical, self.structured);
        let prefers_structured =
            if a.is_hidden(context.options, point) && b.is_hidden(context.options, point) {
                b.predicted > a.predicted
            } else {
                b.actual > a.actual
            };
        if structured.is_evaluated && prefers_structured || predicted <= 0.0 {
            self.reductions.exchange_trials();
            return Ok(structured);
        }
        std::mem::swap(trial, &mut self.other);
        Ok(classical)
    }

    fn update_elements(&mut self, options: &Options, ratio: f64) {
        let (reductions, fits) = (&self.reductions, &self.reductions.fits);
        let separation = Separation::new(options.criterion, fits);
        self.radii.judge(fits, ratio < LEVELS[0], |i, fit| {
            separation.verdict(fit, reductions.share(i), ratio)
        });
        let shrinking = fits
            .iter()
            .zip(&self.radii.verdicts)
            .filter(|(_, verdict)| **verdict == Verdict::Shrink);
        let longest = shrinking.fold(0.0, |longest, (fit, _)| fit.length.max(longest));
        self.cut_above = if options.cut_off {
            0.5 * longest
        } else {
            f64::INFINITY
        };
        self.radii
            .update(fits, |radius, verdict, fit| match verdict {
                Verdict::Shrink if fit.length > self.cut_above => 0.5 * fit.length.min(radius),
                Verdict::Shrink => 0.5 * radius,
                Verdict::Grow if !options.growth_limit => 2.0 * radius,
                Verdict::Grow => radius.max(2.0 * fit.length),
                Verdict::Keep => radius,
            });
    }

    /// Step 4 of Algorithm 3.1.
    fn update_classical(&mut self, options: &Options, ratio: f64) {
        let (radius, length) = (self.radii.classical, self.classical.length);
        self.radii.classical = confined(if ratio < LEVELS[0] {
            0.5 * if options.cut_off && length > 0.0 {
                length.min(radius)
            } else {
                radius
            }
        } else if ratio >= LEVELS[1] && (length > 0.5 * radius || !options.growth_limit) {
            2.0 * radius
        } else {
            radius
        });
    }
}

impl Attempt {
    fn new(space: &Space, point: &Point, s: &[f64], predicted: f64, trial: &Point) -> Self {
        let actual = Agreement::between(Proposal::decrease(1.0), point.f - trial.f).actual;
        Self {
            predicted,
            actual,
            length: space.norm_inf(s),
        }
    }

    /// Whether rounding in f may be all that `actual` shows.
    fn is_hidden(&self, options: &Options, point: &Point) -> bool {
        self.predicted.max(self.actual.abs()) <= 1e3 * options.function_precision * point.f.abs()
    }
}

impl Method for Shahabuddin {
    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        let Iterate { context, point, .. } = *iterate;

        let Options {
            method,
            hybrid_radius,
            ..
        } = *context.options;
        self.is_single = method == MethodName::Box;
        self.reductions.begin(iterate.evaluator, !self.is_single)?;
        self.radii
            .begin(context, point, self.reductions.fits.len(), warm);
        self.radii.is_hybrid = hybrid_radius.unwrap_or(method != MethodName::DoublyConstrained);
        self.radii.verdicts.clear();
        self.decrease.restart();
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        self.plane.forget_point();
        self.decrease.forget_point();
        self.reductions.visit(iterate.evaluator, iterate.point)
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let Iterate {
            context,
            budget,
            point,
            ..
        } = *iterate;

        if context.options.method == MethodName::GradientDependent {
            self.expand(context, point);
        }
        let predicted = self.structured_step(context, budget, &mut iterate.hessian())?;
        let proposal = self.reductions.try_step(
            context,
            iterate.evaluator,
            point,
            &self.plane.s,
            predicted,
            trial,
        )?;
        self.structured = Attempt::new(context.space, point, &self.plane.s, predicted, trial);
        self.classical = self.structured;
        if context.options.method == MethodName::DoublyConstrained {
            return self.try_classical(iterate, trial, proposal);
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
        // The driver's ratio is the better one for the step it saw, and where rounding hides one.
        let [classical, structured] = [self.classical, self.structured].map(|attempt| {
            let is_taken = attempt.actual == point.f - trial.f;
            if is_taken
                || attempt.is_hidden(context.options, point)
                || !agreement.actual.is_finite()
            {
                agreement.ratio
            } else {
                Agreement::between(Proposal::decrease(attempt.predicted), attempt.actual).ratio
            }
        });
        self.reductions.settle(agreement, trial.f);
        self.update_classical(context.options, classical);
        if self.is_single {
            self.radii.elements[0] = self.radii.classical;
        } else {
            self.update_elements(context.options, structured);
        }
        self.reductions.is_accepted = agreement.ratio > 0.0;
        self.reductions.is_accepted
    }

    fn radius(&self) -> f64 {
        self.radii.extremes()[0]
    }

    fn element_radii(&self) -> &[f64] {
        if self.is_single {
            &[]
        } else {
            &self.radii.elements
        }
    }
}
