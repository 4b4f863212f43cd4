//! Lengthens Newton's steps at a singular minimum, where they converge only linearly.
//!
//! On x^4 each goes a third of the way, with the ratio 1.2.

/// Two interior steps with ratios above this,
const UNDERSHOOT: f64 = 1.1;
/// and this close to each other, call for a longer one.
const STEADY: f64 = 0.002;
/// The ratios, to the plain step's predicted decrease, above which the longer step is accepted,
const ACCEPTABLE: f64 = 0.5;
/// and above which the next is longer too.
const PROFITABLE: f64 = 1.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Length {
    #[default]
    Plain,
    Doubled,
}

impl Length {
    pub fn factor(self) -> f64 {
        match self {
            Self::Plain => 1.0,
            Self::Doubled => 2.0,
        }
    }

    /// The next length after a plain step with this `ratio`, when the one before had `previous`.
    pub fn after_plain(previous: f64, ratio: f64, is_newton: bool) -> Self {
        let is_steady = (ratio - previous).abs() < STEADY;
        Self::doubled_if(is_newton && is_steady && ratio > UNDERSHOOT)
    }

    /// Whether to accept a doubled step, and the next length.
    pub fn after_doubled(ratio: f64) -> (bool, Self) {
        (ratio > ACCEPTABLE, Self::doubled_if(ratio > PROFITABLE))
    }

    fn doubled_if(condition: bool) -> Self {
        if condition {
            Self::Doubled
        } else {
            Self::Plain
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ratio of `factor` times Newton's step on x^4.
    fn quartic(factor: f64) -> f64 {
        (1.0 - (1.0 - factor / 3.0).powi(4)) / (2.0 / 3.0)
    }

    #[test]
    fn a_quartic_keeps_its_steps_doubled_and_a_quadratic_never_starts() {
        let ratio = quartic(1.0);
        assert_eq!(Length::after_plain(f64::NAN, ratio, true), Length::Plain);
        assert_eq!(Length::after_plain(ratio, ratio, false), Length::Plain);
        assert_eq!(Length::after_plain(ratio, ratio, true), Length::Doubled);
        assert_eq!(Length::after_doubled(quartic(2.0)), (true, Length::Doubled));
        assert_eq!(Length::after_plain(1.0, 1.0, true), Length::Plain);
        assert_eq!(Length::after_doubled(0.0), (false, Length::Plain));
    }
}
