//! The radius, by Algorithm 4.2 or by the adaptive rule.

use crate::linalg::kernel;
use crate::method::{Agreement, LARGEST_RADIUS};
use crate::options::RadiusRule;

/// The ratio from which a step is accepted.
const ETA_1: f64 = 0.01;
/// The ratio from which the paper's radius grows.
const ETA_2: f64 = 0.95;
/// The ratios below which the adaptive radius shrinks, and from which it grows.
const POOR: f64 = 0.25;
const GOOD: f64 = 0.9;
/// It grows until the ratio would be this far from 1, if that error goes with the length squared,
const TOLERATED_ERROR: f64 = 0.1;
/// and by a factor within these.
const GROWTH: [f64; 2] = [2.0, 32.0];
/// After a rejection it is a share of the step's length within these.
const SHRINKAGE: [f64; 2] = [0.25, 0.5];
const SMALLEST_RADIUS: f64 = 1e-150;

/// The step on trial.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    /// In the norm of the region.
    pub length: f64,
    /// The gradient times the step.
    pub slope: f64,
}

#[derive(Default)]
pub(super) struct Radius {
    value: f64,
    pub step: Step,
}

impl Radius {
    pub fn get(&self) -> f64 {
        self.value
    }

    /// A value that has overflowed or vanished says nothing of the scale, and stands for 1.
    pub fn set(&mut self, value: f64) {
        let value = if value > 0.0 && value.is_finite() {
            value
        } else {
            1.0
        };
        self.value = value.clamp(SMALLEST_RADIUS, LARGEST_RADIUS);
    }

    /// Updates the radius, and says whether to accept the step.
    pub fn review(&mut self, rule: RadiusRule, agreement: Agreement) -> bool {
        self.set(match rule {
            RadiusRule::Paper => self.by_paper(agreement.ratio),
            RadiusRule::Adaptive => self.adapted(agreement),
        });
        agreement.ratio >= ETA_1
    }

    fn by_paper(&self, ratio: f64) -> f64 {
        if ratio >= ETA_2 {
            return 2.0 * self.value;
        } else if ratio >= ETA_1 {
            return self.value;
        }
        // The paper would evaluate a rejected interior step again after each of these halvings.
        let mut value = 0.5 * self.value;
        while value >= self.step.length && value > SMALLEST_RADIUS {
            value *= 0.5;
        }
        value
    }

    /// Follows the step's length, so that the radius never drifts far above the steps.
    fn adapted(&self, Agreement { actual, ratio }: Agreement) -> f64 {
        let Step { length, slope } = self.step;
        let length = length.min(self.value);
        if ratio >= GOOD {
            let growth = (TOLERATED_ERROR / (1.0 - ratio).abs())
                .sqrt()
                .clamp(GROWTH[0], GROWTH[1]);
            self.value.clamp(growth * length, growth.max(8.0) * length)
        } else if ratio >= POOR {
            self.value.min(2.0 * length)
        } else if ratio >= ETA_1 {
            0.5 * length
        } else {
            // The minimiser of the parabola that fits f along the step.
            let t = 0.5 * slope / (slope + actual);
            length * kernel::larger(SHRINKAGE[0], t).min(SHRINKAGE[1])
        }
    }
}
