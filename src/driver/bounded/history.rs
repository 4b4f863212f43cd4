//! What one run of the loop has seen so far.

use crate::options::Options;

/// The largest change in f that its rounding might explain. Cancellation in a long sum costs
/// several digits, so this is well above the precision itself.
pub(super) fn rounding_band(f: f64, options: &Options) -> f64 {
    let precision = options.function_precision;
    (2e6 * precision).min(precision.sqrt().sqrt() * 3e-3) * f.abs()
}

/// A trial step.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub norm: f64,
    pub ratio: f64,
    pub is_accepted: bool,
}

/// An accepted step.
#[derive(Clone, Copy, Default)]
pub(super) struct Move {
    pub norm: f64,
    pub decrease: f64,
}

#[derive(Default)]
pub(super) struct History {
    /// Trial steps, accepted or not.
    pub steps: u64,
    pub last_step: Step,
    pub last_move: Option<Move>,
    /// The sum of the accepted steps' lengths.
    pub path_length: f64,
    pub start_f: f64,
    /// f at the last accepted point, and at the lowest since the method began.
    pub f: f64,
    pub lowest_f: f64,
    /// A bound on f's rounding error, from the steps on which gradients have shown it.
    pub noise: f64,
}

impl History {
    pub fn starting_at(f: f64) -> Self {
        Self {
            start_f: f,
            f,
            ..Self::default()
        }
    }

    /// The method begins, or begins again, where the value is `f`.
    pub fn restart(&mut self, f: f64) {
        (self.f, self.lowest_f) = (f, f);
    }

    /// Takes note of the last step, after which the value is `f`.
    pub fn record(&mut self, f: f64) {
        let Step {
            norm, is_accepted, ..
        } = self.last_step;
        if is_accepted {
            let decrease = self.f - f;
            self.last_move = Some(Move { norm, decrease });
            self.path_length += norm;
            (self.f, self.lowest_f) = (f, self.lowest_f.min(f));
        }
    }

    /// The largest change from the value `f` that may be noise.
    pub fn noise_band(&self, f: f64, options: &Options) -> f64 {
        rounding_band(f, options) + self.noise
    }
}
