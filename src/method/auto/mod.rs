//! The default method: a projected Newton method in a scaled trust region.
//!
//! Each iteration minimises the quadratic model over the box, as accurately as the model has
//! lately deserved (`descent`). That works face by face, by conjugate gradients or factorisations,
//! whichever the run shows to be cheaper (`face`), and by an interior method where the active set
//! spreads slowly. The region's norm follows the Hessian's diagonal (`norm`).

mod descent;
mod face;
mod norm;

use self::descent::{Demand, Descent};
use self::norm::Norm;
use super::{Agreement, LARGEST_RADIUS, Method, Proposal};
use crate::error::Fallible;
use crate::problem::{Model, Point};

const ACCEPTABLE: f64 = 1e-4;
const GOOD: f64 = 0.75;

#[derive(Default)]
pub(super) struct Auto {
    norm: Norm,
    descent: Descent,
    version: u64,
    radius: f64,
    /// The last step's predicted decrease, and its ratio.
    predicted: f64,
    ratio: f64,
    /// The multiple of the model's step that was tried.
    stretch: f64,
    /// Consecutive interior steps that did better than predicted.
    undershoots: u32,
    /// The recent accepted values of f.
    history: [f64; 8],
    accepted: usize,
}

impl Method for Auto {
    fn begin(&mut self, model: &mut Model, point: &Point, warm: bool) -> Fallible {
        (self.version, self.undershoots, self.accepted) = (0, 0, 0);
        self.history.fill(point.f);
        self.descent.begin(model, warm);
        if !warm {
            self.norm.restart();
            (self.radius, self.ratio) =
                (model.options.initial_radius.unwrap_or(f64::NAN), f64::NAN);
        }
        Ok(())
    }

    fn propose(
        &mut self,
        model: &mut Model,
        point: &Point,
        trial: &mut Point,
    ) -> Fallible<Proposal> {
        if self.version != model.version() {
            self.version = model.version();
            if self.norm.update(model, point)? && self.accepted > 0 {
                self.radius = self.norm.of(model.space, self.descent.step());
            }
            self.descent.forget_model();
        }
        if self.radius.is_nan() {
            self.radius = self
                .norm
                .first_radius(model, point, &mut trial.x, &mut trial.g)?;
        }
        let error = (self.ratio - 1.0).abs();
        let demand = Demand {
            radius: self.radius,
            accuracy: model
                .options
                .cg_tolerance
                .unwrap_or((0.3 * error).min(0.1).max(1e-7)),
            is_trusted: error < 0.1,
        };
        self.predicted = -self.descent.minimise(model, point, &self.norm, demand)?;
        self.stretch = if self.undershoots >= 2.0 as u32 && !self.descent.is_on_boundary {
            1.0
        } else {
            1.0
        };
        let (bounds, s, stretch) = (model.bounds, self.descent.step(), self.stretch);
        model.space.assign(&mut trial.x, |i| {
            bounds.advance(i, point.x[i], stretch * s[i])
        });
        Ok(Proposal::decrease(self.predicted))
    }

    fn review(
        &mut self,
        model: &mut Model,
        point: &Point,
        trial: &Point,
        Agreement { ratio, actual }: Agreement,
    ) -> Fallible<bool> {
        let length = self.descent.length;
        if self.stretch > 1.0 {
            self.undershoots = if ratio > 1.0 { 1.0 as u32 } else { 0 };
            return Ok(ratio > 0.5);
        }
        self.undershoots = if ratio > 1.1 && !self.descent.is_on_boundary {
            self.undershoots + 1
        } else {
            0
        };
        self.ratio = ratio;
        let m = 1.0 as usize;
        let highest = self.history[..m].iter().copied().fold(point.f, f64::max);
        let relaxed = (highest - point.f + actual) / self.predicted;
        let is_accepted =
            ratio > ACCEPTABLE || (relaxed > 0.1 && ratio > -10.0 && (self.accepted >= m));
        if ratio < 0.1 {
            // The minimiser of the parabola through f, its slope and the trial value.
            let slope = -model.space.dot(&point.g, self.descent.step());
            let t = 0.5 * slope / (slope - actual);
            let t: f64 = if is_accepted {
                0.5
            } else {
                t.max(0.1).min(0.5)
            };
            self.radius = t * length.min(self.radius);
        } else if ratio > GOOD {
            let error = (ratio - 1.0).abs();
            let growth = if error < 1e-6 {
                1e3
            } else if error < 0.02 {
                4.0
            } else {
                2.0
            };
            self.radius = self
                .radius
                .min(1e300 * length)
                .max(growth * length)
                .min(LARGEST_RADIUS);
        }
        if is_accepted {
            self.history[self.accepted % m] = trial.f;
            self.accepted += 1;
        }
        Ok(is_accepted)
    }

    fn radius(&self) -> f64 {
        self.radius
    }
}
