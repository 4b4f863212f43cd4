//! The default method: a projected Newton method in a trust region.
//!
//! Each iteration minimises the quadratic model over the box, as accurately as the model has lately
//! deserved (`descent`). That works face by face (`face`), by conjugate gradients or factorisations,
//! whichever the run shows to be cheaper (`plan`). The region is a ball, or is scaled by the
//! Hessian's diagonal (`norm`).

mod descent;
mod face;
mod momentum;
mod norm;
mod plan;

use self::descent::{Demand, Descent};
use self::norm::Norm;
use super::{Agreement, LARGEST_RADIUS, Method, Proposal};
use crate::error::Fallible;
use crate::linalg::Space;
use crate::problem::{Context, Iterate, Point};

/// Ratios: above the first a step is accepted, below the second the radius shrinks, and above the
/// third it may grow.
const ACCEPTABLE: f64 = 1e-4;
const POOR: f64 = 0.25;
const GOOD: f64 = 0.75;
/// Newton's step on x^4 has the ratio 1.2 and goes a third of the way. After two interior steps with
/// nearly the same ratio above this, the next is tried at twice its length.
const UNDERSHOOT: f64 = 1.1;
const STEADY: f64 = 0.002;
/// A solve this long is probably in a curved valley, which it leaves sooner if f may rise a little.
/// Earlier, that freedom would cost it good local minima.
const MONOTONE_STEPS: usize = 40;
const MEMORY: usize = 8;
/// Stalls after which the other norm gets a turn.
const MAX_STALLS: u32 = 2;

#[derive(Default)]
pub(super) struct Auto {
    norm: Norm,
    descent: Descent,
    /// Whether the Hessian is a quasi-Newton one.
    is_approximate: bool,
    /// NaN until the first model gives it a scale.
    radius: f64,
    /// The last step's predicted decrease, and its ratio.
    predicted: f64,
    ratio: f64,
    /// Whether the model has predicted every step all but exactly.
    seems_quadratic: bool,
    has_undershot: bool,
    is_stretched: bool,
    /// f at the last few accepted points.
    recent: [f64; MEMORY],
    accepted: usize,
    stalls: u32,
    is_changing_tack: bool,
    /// The radius that a warm start inherits.
    inherited: f64,
}

impl Auto {
    fn update_radius(
        &mut self,
        space: &Space,
        point: &Point,
        Agreement { ratio, actual }: Agreement,
        is_accepted: bool,
    ) {
        let (length, error) = (self.descent.length, (ratio - 1.0).abs());
        self.seems_quadratic &= error < 1e-6;
        if ratio > GOOD {
            let growth = if self.seems_quadratic {
                1e3
            } else if error < 0.02 {
                4.0
            } else {
                2.0
            };
            self.radius = self.radius.max(growth * length).min(LARGEST_RADIUS);
        } else if !is_accepted {
            // The minimiser of the parabola through f, its slope and the trial value.
            let slope = -space.dot(&point.g, self.descent.step());
            let t = 0.5 * slope / (slope - actual);
            self.radius = length.min(self.radius) * if t > 0.1 { t.min(0.5) } else { 0.1 };
        } else if ratio < POOR {
            self.radius = length.min(self.radius) * if self.has_slack(point) { 1.0 } else { 0.5 };
        }
    }

    /// How far above the current f a step may still count as a decrease.
    fn slack(&self, point: &Point) -> f64 {
        let highest = self.recent.iter().copied().fold(point.f, f64::max);
        if self.accepted >= MONOTONE_STEPS {
            highest - point.f
        } else {
            0.0
        }
    }

    fn has_slack(&self, point: &Point) -> bool {
        !self.is_approximate && self.slack(point) > self.predicted
    }
}

impl Method for Auto {
    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        let context = iterate.context;

        (self.has_undershot, self.accepted) = (false, 0);
        self.seems_quadratic = true;
        self.descent.begin(context, warm);
        if !std::mem::take(&mut self.is_changing_tack) {
            self.stalls = 0;
        }
        self.inherited = if warm { self.radius } else { 0.0 };
        self.radius = context
            .options
            .initial_radius
            .filter(|_| !warm)
            .unwrap_or(f64::NAN);
        if !warm {
            self.norm.restart(self.stalls > 0);
            self.ratio = f64::NAN;
        }
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        let (space, hessian) = (iterate.context.space, &mut iterate.hessian());
        self.is_approximate = hessian.is_approximate();

        self.descent.forget_model();
        if self.norm.update(space, hessian)? && self.accepted > 0 {
            self.radius = self.norm.of(space, self.descent.step());
        }
        Ok(())
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let (context, budget, point) = (iterate.context, iterate.budget, iterate.point);
        let hessian = &mut iterate.hessian();

        if !self.radius.is_normal() {
            self.radius = self
                .norm
                .first_radius(context, hessian, &mut trial.x, &mut trial.g)?
                .max(self.inherited);
        }
        // A model is worth solving only about as accurately as it predicts f.
        let error = if self.ratio.is_finite() {
            (self.ratio - 1.0).abs()
        } else {
            1.0
        };
        let accuracy = context
            .options
            .cg_tolerance
            .unwrap_or((0.3 * error).clamp(1e-7, 0.1));
        let demand = Demand {
            radius: self.radius,
            accuracy,
            is_trusted: error < 0.1,
            is_cautious: error > 1e-3,
        };
        self.predicted = -self
            .descent
            .minimise(context, budget, hessian, &self.norm, demand)?;

        self.is_stretched =
            self.has_undershot && !self.descent.is_on_boundary && !self.is_approximate;
        let (bounds, s, stretch) = (
            context.bounds,
            self.descent.step(),
            if self.is_stretched { 2.0 } else { 1.0 },
        );
        context.space.assign(&mut trial.x, |i| {
            bounds.advance(i, point.x[i], stretch * s[i])
        });
        Ok(Proposal::decrease(self.predicted))
    }

    fn review(
        &mut self,
        context: &Context,
        point: &Point,
        trial: &Point,
        agreement: Agreement,
    ) -> bool {
        let Agreement { ratio, actual } = agreement;
        let is_accepted;
        if self.is_stretched {
            // The model did not stand behind this step, so the radius does not answer for it.
            (is_accepted, self.has_undershot) = (ratio > 0.5, ratio > 1.0);
        } else {
            is_accepted = ratio > ACCEPTABLE
                || self.has_slack(point) && self.slack(point) + actual > 0.1 * self.predicted;
            let is_steady = (ratio - self.ratio).abs() < STEADY && !self.descent.is_on_boundary;
            (self.ratio, self.has_undershot) = (ratio, ratio > UNDERSHOOT && is_steady);
            self.update_radius(context.space, point, agreement, is_accepted);
        }
        if is_accepted {
            // The weights may fall by orders of magnitude, and leave an unused radius far too large.
            if !self.norm.is_euclidean() && (ratio - 1.0).abs() > 1e-6 {
                self.radius = self.radius.min(10.0 * self.descent.length);
            }
            self.descent.remember();
            self.recent[self.accepted % MEMORY] = trial.f;
            self.accepted += 1;
        }
        is_accepted
    }

    fn switch_strategy(&mut self, has_matrix: bool) -> bool {
        self.stalls += 1;
        self.is_changing_tack = self.stalls <= MAX_STALLS && has_matrix;
        if self.is_changing_tack {
            self.norm.ask_for_the_other();
        }
        self.is_changing_tack
    }

    fn radius(&self) -> f64 {
        self.radius
    }
}
