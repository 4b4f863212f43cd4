//! The default method: a projected Newton method in a trust region.
//!
//! Each iteration minimises the quadratic model over the box (`descent`), as accurately as the
//! model has lately deserved (`forcing`). That works face by face, by whichever solver the run
//! shows to be cheaper (`face`). The region is a ball, or is scaled by the Hessian's diagonal
//! (`norm`).

mod crawl;
mod descent;
mod extrapolation;
mod face;
mod forcing;
mod least_squares;
mod levels;
mod nonmonotone;
mod norm;
mod quasi_newton;
mod radius;

pub(super) use self::least_squares::LeastSquares;

use self::crawl::Crawl;
use self::descent::Descent;
use self::extrapolation::Length;
use self::forcing::Forcing;
use self::nonmonotone::Nonmonotone;
use self::norm::Norm;
use self::radius::{Fate, RadiusRule};
use super::{Agreement, Method, Proposal};
use crate::error::Fallible;
use crate::problem::{Context, Iterate, Point};

/// The ratio above which a step is accepted.
const ACCEPTABLE: f64 = 1e-4;

#[derive(Default)]
pub(super) struct Auto {
    norm: Norm,
    descent: Descent,
    radius_rule: RadiusRule,
    nonmonotone: Nonmonotone,
    crawl: Crawl,
    /// NaN until the first model gives it a scale.
    radius: f64,
    /// The radius that a warm start inherits.
    inherited: f64,
    /// The length of the step on trial, and the one that the ratios call for.
    length: Length,
    next_length: Length,
    /// The last step's predicted decrease, and the last ratio of a plain step.
    predicted: f64,
    ratio: f64,
    /// Whether the Hessian is a quasi-Newton one.
    is_approximate: bool,
}

impl Auto {
    /// Judges a step of the model's own length, and says whether to accept it.
    fn review_plain(&mut self, context: &Context, point: &Point, agreement: Agreement) -> bool {
        let (Agreement { ratio, actual }, reached) = (agreement, self.descent.reached);
        let (rule, predicted) = (&self.nonmonotone, self.predicted);
        let has_slack = !self.is_approximate && rule.has_slack(point.f, predicted);
        let is_accepted =
            ratio > ACCEPTABLE || has_slack && rule.tolerates(point.f, predicted, actual);
        let fate = match (is_accepted, has_slack) {
            (true, true) => Fate::Tolerated,
            (true, false) => Fate::Accepted,
            (false, _) => Fate::Rejected {
                slope: -context.space.dot(&point.g, self.descent.step()),
            },
        };
        self.radius = (self.radius_rule).next(self.radius, reached.length, agreement, fate);
        self.next_length = Length::after_plain(self.ratio, ratio, !reached.is_on_boundary);
        self.ratio = ratio;
        is_accepted
    }
}

impl Method for Auto {
    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        self.radius_rule = RadiusRule::default();
        self.nonmonotone = Nonmonotone::default();
        self.crawl = Crawl::default();
        self.next_length = Length::Plain;
        self.descent.begin(iterate.context, warm);
        if warm {
            (self.inherited, self.radius) = (self.radius, f64::NAN);
        } else {
            self.norm.restart();
            self.radius = iterate.context.options.initial_radius.unwrap_or(f64::NAN);
            (self.inherited, self.ratio) = (0.0, f64::NAN);
        }
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        let (space, hessian) = (iterate.context.space, &mut iterate.hessian());
        if self.crawl.take() {
            hessian.set_aside();
        }
        self.is_approximate = hessian.is_approximate();
        self.descent.forget_model();
        let was_euclidean = self.norm.is_euclidean();
        self.norm.update(space, hessian)?;
        if self.norm.is_euclidean() != was_euclidean && self.nonmonotone.accepted_steps() > 0 {
            self.radius = self.norm.of(space, self.descent.step());
        }
        Ok(())
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let (context, budget, x) = (iterate.context, iterate.budget, &iterate.point.x);
        let (hessian, norm) = (&mut iterate.hessian(), &self.norm);
        if !self.radius.is_normal() {
            let first = norm.first_radius(context, hessian, &mut trial.x, &mut trial.g)?;
            self.radius = first.max(self.inherited);
        }
        let forcing = Forcing::after(self.ratio, self.is_approximate, context.options);
        self.descent
            .minimise(context, budget, hessian, norm, self.radius, forcing)?;
        let reached = self.descent.reached;
        self.predicted = -reached.model_value;

        let is_newton = !reached.is_on_boundary && !self.is_approximate;
        self.length = if is_newton {
            self.next_length
        } else {
            Length::Plain
        };
        let (bounds, s, factor) = (context.bounds, self.descent.step(), self.length.factor());
        let advance = |i: usize| bounds.advance(i, x[i], factor * s[i]);
        context.space.assign(&mut trial.x, advance);
        Ok(Proposal::decrease(self.predicted))
    }

    fn review(
        &mut self,
        context: &Context,
        point: &Point,
        trial: &Point,
        agreement: Agreement,
    ) -> bool {
        let is_accepted;
        match self.length {
            Length::Plain => is_accepted = self.review_plain(context, point, agreement),
            // The model did not stand behind this step, so the radius does not answer for it.
            Length::Doubled => {
                (is_accepted, self.next_length) = Length::after_doubled(agreement.ratio)
            }
        }
        if is_accepted {
            if !self.norm.is_euclidean() {
                let length = self.descent.reached.length;
                self.radius = RadiusRule::for_new_weights(self.radius, length, agreement.ratio);
            }
            if !self.is_approximate {
                (self.crawl).accept(
                    self.descent.reached.is_on_boundary,
                    self.descent.iterative_work(),
                );
            }
            self.descent.accept();
            self.nonmonotone.accept(trial.f);
        }
        is_accepted
    }

    fn radius(&self) -> f64 {
        self.radius
    }
}
