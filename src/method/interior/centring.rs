//! How strong a barrier keeps Newton's direction off the bounds.
//!
//! On an ill-conditioned problem, steps that a bound cuts short crush one variable after another
//! against a bound that it must leave again. So such a direction is found anew with a logarithmic
//! barrier, which the paper does not do. One that is too weak changes nothing, and one that is too
//! strong holds x at its own minimiser.

use super::affine::Ray;

/// A direction is blocked if a bound cuts its step to less than this share.
const BLOCKED: f64 = 0.9;
/// The least share of Newton's slope that the barrier should leave.
const LEAST_DESCENT: f64 = 0.1;
/// The first and the greatest weight, as shares of the Newton decrement for each variable.
const FIRST_SHARE: f64 = 0.3;
const GREATEST_SHARE: f64 = 100.0;
/// The factors by which the share rises and falls. They differ, so that it does not cycle.
const RISE: f64 = 10.0;
const FALL: f64 = 3.0;
/// The most weights that are tried at one point.
pub(super) const ATTEMPTS: usize = 3;

pub(super) fn is_blocked(ray: Ray, radius: f64) -> bool {
    ray.to_bound < BLOCKED * (radius / ray.length).min(1.0)
}

pub(super) struct Centring {
    share: f64,
}

impl Default for Centring {
    fn default() -> Self {
        Self { share: FIRST_SHARE }
    }
}

impl Centring {
    /// The barrier's weight in a problem of `n` variables.
    pub fn weight(&self, newton: Ray, n: usize) -> f64 {
        -self.share * newton.slope / n as f64
    }

    /// Learns from the direction that the weight gave, and says whether that was a good one.
    pub fn review(&mut self, newton: Ray, centred: Ray, radius: f64) -> bool {
        if centred.slope / newton.slope < LEAST_DESCENT && centred.to_bound > 1.0 {
            self.share /= FALL;
        } else if is_blocked(centred, radius) {
            self.share = (RISE * self.share).min(GREATEST_SHARE);
        } else {
            return true;
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weight_rises_while_a_bound_blocks_and_falls_when_descent_is_lost() {
        let ray = |slope, to_bound| Ray {
            slope,
            curvature: 0.0,
            length: 1.0,
            to_bound,
        };
        let (newton, mut centring) = (ray(-1.0, 0.1), Centring::default());
        let mut change = |centred, radius| {
            let before = centring.weight(newton, 1);
            let is_good = centring.review(newton, centred, radius);
            (is_good, centring.weight(newton, 1).total_cmp(&before) as i8)
        };
        assert_eq!(change(ray(-0.9, 0.2), 10.0), (false, 1));
        assert_eq!(change(ray(0.1, 5.0), 10.0), (false, -1));
        assert_eq!(change(ray(-0.5, 1.5), 10.0), (true, 0));
        // The region ends before the bound.
        assert_eq!(change(ray(-0.9, 0.2), 0.1), (true, 0));
    }
}
