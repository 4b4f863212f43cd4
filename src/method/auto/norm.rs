//! The norm of the trust region: ||s||^2 = sum w_i s_i^2.
//!
//! The Euclidean norm suits most problems best. Weights that follow the Hessian's diagonal free the
//! steps from the variables' units, so they come first where that diagonal is wildly uneven. Neither
//! always wins, and a long solve tries them in turn.

use crate::error::Fallible;
use crate::linalg::{Space, Symmetric, kernel};
use crate::method::LARGEST_RADIUS;
use crate::problem::{Context, HessianAt, Point};

/// The ratio of the largest to the least diagonal entry that marks a problem as badly scaled.
const UNEVEN: f64 = 1e8;
/// So does a ratio that falls by this factor when each variable is measured in its own size.
const DUE_TO_UNITS: f64 = 1e3;
/// The number of models after which the other norm first gets its turn.
const FIRST_TURN: u32 = 100;
/// A weight falls by at most this factor for each model, so that a diagonal entry which passes
/// through zero does not release its variable.
const DECAY: f64 = 0.9;

#[derive(Default)]
pub(super) struct Norm {
    /// Empty for the Euclidean norm.
    pub weights: Vec<f64>,
    asked_scaled: Option<bool>,
    models: u32,
    next_turn: u32,
}

impl Norm {
    /// With `as_asked`, the first model takes the kind that `ask_for_the_other` chose.
    pub fn restart(&mut self, as_asked: bool) {
        self.asked_scaled.take_if(|_| !as_asked);
        self.weights.clear();
        (self.models, self.next_turn) = (0, FIRST_TURN);
    }

    pub fn ask_for_the_other(&mut self) {
        self.asked_scaled = Some(self.is_euclidean());
    }

    pub fn is_euclidean(&self) -> bool {
        self.weights.is_empty()
    }

    #[inline]
    pub fn weight(&self, i: usize) -> f64 {
        self.weights.get(i).copied().unwrap_or(1.0)
    }

    pub fn dot(&self, space: &Space, a: &[f64], b: &[f64]) -> f64 {
        if self.is_euclidean() {
            return space.dot(a, b);
        }
        space.sweep(
            [],
            #[inline(always)]
            |range, []| {
                [kernel::weighted_dot(
                    &self.weights[range.clone()],
                    &a[range.clone()],
                    &b[range],
                )]
            },
        )[0]
    }

    pub fn of(&self, space: &Space, s: &[f64]) -> f64 {
        self.dot(space, s, s).sqrt()
    }

    /// Adapts to a new model, and says whether the norm has changed its kind.
    pub fn update(&mut self, space: &Space, hessian: &mut HessianAt) -> Fallible<bool> {
        let (point, was_scaled) = (hessian.point(), !self.is_euclidean());
        if !hessian.has_matrix() {
            self.restart(false);
            return Ok(was_scaled);
        }
        let h = hessian.matrix()?;
        let mut is_scaled = was_scaled;
        if self.models == 0 {
            is_scaled = self
                .asked_scaled
                .unwrap_or_else(|| is_badly_scaled(space, h, &point.x));
        } else if self.models >= self.next_turn {
            is_scaled = !was_scaled;
            self.next_turn = self.next_turn.saturating_add(self.next_turn / 2);
        }
        self.models = self.models.saturating_add(1);
        self.weights.resize(if is_scaled { h.n() } else { 0 }, 0.0);
        if is_scaled {
            space.update(&mut self.weights, |i, old| {
                kernel::larger(h.diagonal(i).abs(), DECAY * old)
            });
            let [least, _] = positive_range(space, |i| self.weights[i]);
            let least = if least.is_finite() { least } else { 1.0 };
            space.update(&mut self.weights, |_, w| {
                kernel::larger(w, least).clamp(1e-150, 1e150)
            });
        }
        Ok(is_scaled != was_scaled)
    }

    /// The Cauchy step's length, but not out of proportion to x. `v` and `hv` are scratch.
    pub fn first_radius(
        &self,
        context: &Context,
        hessian: &mut HessianAt,
        v: &mut [f64],
        hv: &mut [f64],
    ) -> Fallible<f64> {
        let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, hessian.point());
        space.assign(v, |i| {
            if bounds.room(i, x[i], -g[i]) > 0.0 {
                g[i] / self.weight(i)
            } else {
                0.0
            }
        });
        let slope = self.of(space, v);
        if !slope.is_normal() {
            return Ok(1.0);
        }
        space.update(v, |_, v| v / slope);
        hessian.product(v, hv)?;
        let cauchy = slope / space.dot(v, hv).abs();
        let size = self.of(space, x);
        let natural = if self.is_euclidean() {
            size.max(1.0)
        } else {
            slope
        };
        // The least keeps a step from being lost in the rounding of a large x.
        let radius = cauchy.min(10.0 * natural).max(1e-10 * size);
        Ok(if radius.is_normal() {
            radius.min(LARGEST_RADIUS)
        } else {
            1.0
        })
    }
}

fn is_badly_scaled(space: &Space, h: &Symmetric, x: &[f64]) -> bool {
    let [least, largest] = positive_range(space, |i| h.diagonal(i).abs());
    let [low, high] = positive_range(space, |i| (h.diagonal(i) * x[i] * x[i]).abs());
    largest > UNEVEN * least
        || largest / least > DUE_TO_UNITS * high / low && !space.any(|i| x[i] == 0.0)
}

/// The least and the largest of the positive entries.
pub(super) fn positive_range(space: &Space, entry: impl Fn(usize) -> f64 + Sync) -> [f64; 2] {
    let [least, largest] = space.maxima(|i| {
        if entry(i) > 0.0 {
            [-entry(i), entry(i)]
        } else {
            [f64::NEG_INFINITY, 0.0]
        }
    });
    [-least, largest]
}
