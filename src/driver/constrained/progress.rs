//! Whether an iteration is still getting anywhere.

use super::optimality::Errors;

/// Progress is a fall of an error to this share of its least so far, or of f by this share of its fall.
const GAIN: f64 = 0.7;
const SHARE_OF_FALL: f64 = 1e-6;
/// A fall of f counts below the second relative violation, and one of the violation above the first.
const VIOLATIONS: [f64; 2] = [1e-9, 1e-2];

pub(super) struct ProgressMonitor {
    /// The least so far of the violation while it matters, and of the largest error.
    violation: f64,
    error: f64,
    /// f at the first nearly feasible point, and at the lowest.
    f: Option<[f64; 2]>,
    /// The iterations since any of those fell, and the last so many of those that hardly moved x.
    pub idle: u64,
    pub settled: u64,
}

impl Default for ProgressMonitor {
    fn default() -> Self {
        Self {
            violation: f64::INFINITY,
            error: f64::INFINITY,
            f: None,
            idle: 0,
            settled: 0,
        }
    }
}

impl ProgressMonitor {
    /// `relative_violation` is free of units, like the errors' own.
    pub fn record(&mut self, f: f64, errors: &Errors, relative_violation: f64, is_settled: bool) {
        let falls = |least: &mut f64, new: f64| {
            let has_fallen = new < GAIN * *least;
            if has_fallen {
                *least = new;
            }
            has_fallen
        };
        let is_nearer = falls(
            &mut self.error,
            errors
                .relative
                .max(relative_violation)
                .max(1e-3 * errors.normalised.min(1.0)),
        );
        let is_nearly_feasible = relative_violation <= VIOLATIONS[1];
        let mut has_gained =
            falls(&mut self.violation, errors.violation) && relative_violation > VIOLATIONS[0];
        if is_nearly_feasible {
            let [first, lowest] = self.f.get_or_insert([f; 2]);
            if *lowest - f > (SHARE_OF_FALL * (*first - f).min(f.abs())).max(1e-12 * f.abs()) {
                (*lowest, has_gained) = (f, true);
            }
        }
        self.idle = if is_nearer || has_gained {
            0
        } else {
            self.idle + 1
        };
        self.settled = if is_settled && self.idle > 0 {
            self.settled + 1
        } else {
            0
        };
    }
}
