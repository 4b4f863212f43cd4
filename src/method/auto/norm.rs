//! The norm of the trust region: ||s||^2 = sum w_i s_i^2.
//!
//! The Euclidean norm suits most problems best. Weights that follow the Hessian's diagonal free the
//! steps from the variables' units, so they are taken where that diagonal is wildly uneven.

use crate::error::Fallible;
use crate::linalg::{Space, kernel};
use crate::method::LARGEST_RADIUS;
use crate::problem::{Context, HessianAt, Point};

/// The ratio of the largest to the least diagonal entry that marks a problem as badly scaled.
const UNEVEN: f64 = 1e8;
/// So does a ratio that falls by this factor when each variable is measured in its own size.
const DUE_TO_UNITS: f64 = 1e3;
/// A weight falls by at most this factor for each model, so that a diagonal entry which passes
/// through zero does not release its variable.
const DECAY: f64 = 0.9;

/// The weights stay within these, so that their products are finite.
const WEIGHTS: [f64; 2] = [1e-150, 1e150];
/// The first radius is at most this many times the size of x,
const LONGEST_FIRST_STEP: f64 = 10.0;
/// and at least this share of it, which keeps a step from being lost in the rounding of a large x.
const SHORTEST_FIRST_STEP: f64 = 1e-10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Euclidean,
    Diagonal,
}

#[derive(Default)]
pub(super) struct Norm {
    /// `None` until a Hessian matrix has been seen.
    kind: Option<Kind>,
    /// Empty for the Euclidean norm.
    pub weights: Vec<f64>,
}

impl Norm {
    pub fn restart(&mut self) {
        self.kind = None;
        self.weights.clear();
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

    /// Adapts to a new model.
    pub fn update(&mut self, space: &Space, hessian: &mut HessianAt) -> Fallible {
        if !hessian.has_matrix() {
            self.restart();
            return Ok(());
        } else if self.kind == Some(Kind::Euclidean) {
            return Ok(());
        }
        let (x, h) = (&hessian.point().x, hessian.matrix()?);
        let choose = || kind_for(space, |i| h.diagonal(i), x);
        if *self.kind.get_or_insert_with(choose) == Kind::Euclidean {
            return Ok(());
        }
        self.weights.resize(h.n(), 0.0);
        space.update(&mut self.weights, |i, old| {
            kernel::larger(h.diagonal(i).abs(), DECAY * old)
        });
        let [least, _] = positive_range(space, |i| self.weights[i]);
        let least = if least.is_finite() { least } else { 1.0 };
        space.update(&mut self.weights, |_, w| {
            kernel::larger(w, least).clamp(WEIGHTS[0], WEIGHTS[1])
        });
        Ok(())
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
        let radius = cauchy
            .min(LONGEST_FIRST_STEP * natural)
            .max(SHORTEST_FIRST_STEP * size);
        Ok(if radius.is_normal() {
            radius.min(LARGEST_RADIUS)
        } else {
            1.0
        })
    }
}

/// The kind that suits a Hessian with this diagonal at `x`.
fn kind_for(space: &Space, diagonal: impl Fn(usize) -> f64 + Sync, x: &[f64]) -> Kind {
    let [least, largest] = positive_range(space, |i| diagonal(i).abs());
    let [low, high] = positive_range(space, |i| (diagonal(i) * x[i] * x[i]).abs());
    let is_due_to_units =
        || largest / least > DUE_TO_UNITS * high / low && !space.any(|i| x[i] == 0.0);
    if largest > UNEVEN * least || is_due_to_units() {
        Kind::Diagonal
    } else {
        Kind::Euclidean
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::Setting;

    #[test]
    fn an_uneven_diagonal_is_scaled_if_it_is_extreme_or_due_to_units() {
        let setting = Setting::free(2);
        let kind = |h: [f64; 2], x: [f64; 2]| kind_for(&setting.space(), |i| h[i], &x);
        assert_eq!(kind([1.0, 1e6], [1.0, 1.0]), Kind::Euclidean);
        assert_eq!(kind([1.0, 1e6], [1.0, 1e-3]), Kind::Diagonal);
        assert_eq!(kind([1.0, 1e6], [1.0, 0.0]), Kind::Euclidean);
        assert_eq!(kind([1.0, -1e9], [1.0, 1.0]), Kind::Diagonal);
    }
}
