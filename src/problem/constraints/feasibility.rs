//! When a constraint counts as met, whatever its unit.

use super::Program;
use crate::linalg::kernel;

/// The noise in a constraint excuses this many times its size.
const NOISE_MARGIN: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Accuracy {
    /// What a solve aims for.
    Full,
    /// What it accepts once it makes no more progress.
    Tolerable,
}

impl Accuracy {
    /// The violation that is allowed: as a share of the constraint's terms, absolutely, and in
    /// roundings. The first two must both hold, unless the third does.
    fn violations(self) -> [f64; 3] {
        match self {
            Self::Full => [1e-9, 1e-8, 10.0],
            Self::Tolerable => [1e-7, 1e-6, 1e3],
        }
    }
}

impl Program<'_> {
    /// Whether the values `c` meet the constraints, or the user's tolerance if there is one.
    pub fn is_feasible(&self, c: &[f64], accuracy: Accuracy) -> bool {
        let options = self.context.options;
        let Some(tolerance) = options.constraint_tolerance else {
            return self.is_feasible_by_default(c, accuracy);
        };
        let needs_confirming = options.confirm_minimum && accuracy == Accuracy::Full;
        self.sides.violation(c) <= tolerance
            && (!needs_confirming || self.is_feasible_by_default(c, accuracy))
    }

    pub fn is_feasible_by_default(&self, c: &[f64], accuracy: Accuracy) -> bool {
        let [relative, absolute, roundings] = accuracy.violations();
        let rounding = (roundings * f64::EPSILON).max(self.context.options.function_precision);
        c.iter().enumerate().all(|(i, &c)| {
            let terms = self.magnitudes[i] + c.abs();
            let allowed = (relative * terms).min(absolute).max(rounding * terms);
            self.sides.excess(i, c).abs() <= allowed + NOISE_MARGIN * self.differences.noise_in(i)
        })
    }

    /// The largest violation, as a share of its constraint's terms.
    pub fn relative_violation(&self, c: &[f64]) -> f64 {
        let share = |(i, &c): (usize, &f64)| {
            let excess = self.sides.excess(i, c).abs();
            excess / (self.magnitudes[i] + excess)
        };
        c.iter().enumerate().map(share).fold(0.0, kernel::larger)
    }
}
