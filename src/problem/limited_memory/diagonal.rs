//! The diagonal that a limited-memory model adds its pairs to (Gilbert and Lemaréchal 1989).
//!
//! It is that of a BFGS update of itself. So it keeps something of every pair, however old, and
//! comes to know the variables' units.

use std::ops::Range;

use super::SecantPair;
use crate::linalg::{Space, kernel};

/// One pair lowers an entry to no less than this share.
const DEEPEST_FALL: f64 = 1e-8;
/// No entry's reciprocal exceeds this, so that its products are finite.
const LARGEST: f64 = 1e100;

pub(super) struct Diagonal {
    /// The reciprocals of its entries, up to a common factor.
    inverse: Vec<f64>,
}

impl Diagonal {
    pub fn identity(n: usize) -> Self {
        let inverse = vec![1.0; n];
        Self { inverse }
    }

    /// Its product with `v`, in `work`.
    pub fn times<'w>(&self, space: &Space, v: &[f64], work: &'w mut [f64]) -> &'w [f64] {
        space.assign(work, |i| v[i] / self.inverse[i]);
        work
    }

    /// The reciprocals of a block of its entries.
    #[inline(always)]
    pub fn inverse(&self, range: &Range<usize>) -> &[f64] {
        &self.inverse[range.clone()]
    }

    /// Takes in a pair with this s'y, and returns the factor that suits it to that pair. If the
    /// sums are out of range, it goes back to the identity.
    pub fn learn(&mut self, space: &Space, pair: &SecantPair, sy: f64) -> Option<f64> {
        let gamma = self.update(space, pair).map(|yy| yy / sy);
        let gamma = gamma.filter(|gamma| gamma.is_normal());
        if gamma.is_none() {
            self.inverse.fill(1.0);
        }
        gamma
    }

    /// Returns y'E^-1 y for the new diagonal E.
    fn update(&mut self, space: &Space, SecantPair { s, y }: &SecantPair) -> Option<f64> {
        let [yy, ss] = space.sweep(
            [],
            #[inline(always)]
            |range, []| {
                let [e, s, y] = [&self.inverse, s, y].map(|v| &v[range.clone()]);
                [
                    kernel::weighted_dot(e, y, y),
                    kernel::sum_pairs(e, s, |e, s| s * s / e),
                ]
            },
        );
        if !(yy.is_normal() && ss.is_normal()) {
            return None;
        }
        let (on_s, on_y) = (1.0 / ss, 1.0 / yy);
        let [yy] = space.sweep(
            [&mut self.inverse],
            #[inline(always)]
            |range, [e]| {
                let (s, y) = (&s[range.clone()], &y[range]);
                for ((e, s), y) in e.iter_mut().zip(s).zip(y) {
                    let factor = 1.0 - s * s / *e * on_s + *e * y * y * on_y;
                    *e = -kernel::larger(-*e / kernel::larger(factor, DEEPEST_FALL), -LARGEST);
                }
                [kernel::weighted_dot(e, y, y)]
            },
        );
        Some(yy)
    }
}
