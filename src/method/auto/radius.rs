//! How the trust radius answers each step.

use crate::method::{Agreement, LARGEST_RADIUS};

/// Ratios: below the first the radius shrinks, and above the second it may grow.
const POOR: f64 = 0.25;
const GOOD: f64 = 0.75;
/// A ratio this close to 1 is that of a quadratic, and one this close is that of a very good model.
const EXACT: f64 = 1e-6;
const ACCURATE: f64 = 0.02;
/// The next radius over the step's length: after a good step, an accurate one, and while every
/// step has been exact.
const GROWTH: f64 = 2.0;
const FAST_GROWTH: f64 = 4.0;
const QUADRATIC_GROWTH: f64 = 1e3;
/// The same after a poor step, and the least after a rejected one.
const SHRINKAGE: f64 = 0.5;
const DEEPEST_CUT: f64 = 0.1;
/// The most that the radius exceeds the last step in a norm whose weights change. They may fall by
/// orders of magnitude, and would leave an unused radius far too large.
const SCALED_HEADROOM: f64 = 10.0;

/// How f has behaved since the method began.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Shape {
    #[default]
    Quadratic,
    General,
}

/// What became of a step.
#[derive(Clone, Copy)]
pub(super) enum Fate {
    Accepted,
    /// Accepted while f has room to rise, so that a poor ratio is no cause to shrink.
    Tolerated,
    /// With the rate at which f falls along the whole step, at its start.
    Rejected {
        slope: f64,
    },
}

#[derive(Default)]
pub(super) struct RadiusRule {
    shape: Shape,
}

impl RadiusRule {
    /// The radius after a step of this `length`.
    pub fn next(&mut self, radius: f64, length: f64, agreement: Agreement, fate: Fate) -> f64 {
        let Agreement { ratio, actual } = agreement;
        let error = (ratio - 1.0).abs();
        if error >= EXACT {
            self.shape = Shape::General;
        }
        if ratio > GOOD {
            let growth = match self.shape {
                Shape::Quadratic => QUADRATIC_GROWTH,
                Shape::General if error < ACCURATE => FAST_GROWTH,
                Shape::General => GROWTH,
            };
            return radius.max(growth * length).min(LARGEST_RADIUS);
        }
        let share = match fate {
            // The minimiser of the parabola through f, its slope and the trial value.
            Fate::Rejected { slope } => match 0.5 * slope / (slope - actual) {
                t if t > DEEPEST_CUT => t.min(SHRINKAGE),
                _ => DEEPEST_CUT,
            },
            _ if ratio >= POOR => return radius,
            Fate::Tolerated => 1.0,
            Fate::Accepted => SHRINKAGE,
        };
        length.min(radius) * share
    }

    /// The radius that may carry over to a diagonal norm with new weights.
    pub fn for_new_weights(radius: f64, length: f64, ratio: f64) -> f64 {
        if (ratio - 1.0).abs() > EXACT {
            radius.min(SCALED_HEADROOM * length)
        } else {
            radius
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agreement(ratio: f64) -> Agreement {
        let actual = ratio;
        Agreement { actual, ratio }
    }

    #[test]
    fn one_inexact_step_ends_the_growth_that_suits_a_quadratic() {
        let mut rule = RadiusRule::default();
        let radii = [1.0, 0.8, 1.0].map(|r| rule.next(1.0, 1.0, agreement(r), Fate::Accepted));
        assert_eq!(radii, [1e3, 2.0, 4.0]);
    }

    #[test]
    fn a_rejected_step_is_cut_to_the_minimiser_of_a_parabola() {
        // f = 2 t^2 - t along the step has its minimum at t = 1/4, and rises by 1.
        let fate = Fate::Rejected { slope: 1.0 };
        let next = |agreement| RadiusRule::default().next(10.0, 8.0, agreement, fate);
        assert_eq!(next(agreement(-1.0)), 2.0);
        assert_eq!(next(Agreement::UNDEFINED), 0.8);
    }

    #[test]
    fn a_poor_step_shrinks_the_radius_unless_f_may_rise() {
        let next = |ratio, fate| RadiusRule::default().next(10.0, 8.0, agreement(ratio), fate);
        assert_eq!(next(0.1, Fate::Accepted), 4.0);
        assert_eq!(next(0.1, Fate::Tolerated), 8.0);
        assert_eq!(next(0.5, Fate::Accepted), 10.0);
    }
}
