//! Lets f rise a little in a long solve (after Grippo, Lampariello and Lucidi 1986).

/// A solve with this many accepted steps is probably in a curved valley, which it leaves sooner if
/// f may rise. Earlier, that freedom would cost it good local minima.
const MONOTONE_STEPS: usize = 40;
/// f stays below the highest of this many recent values,
const MEMORY: usize = 8;
/// by this share of the predicted decrease.
const SUFFICIENT_DECREASE: f64 = 0.1;

#[derive(Default)]
pub(super) struct Nonmonotone {
    recent: [f64; MEMORY],
    accepted: usize,
}

impl Nonmonotone {
    pub fn accepted_steps(&self) -> usize {
        self.accepted
    }

    pub fn accept(&mut self, f: f64) {
        self.recent[self.accepted % MEMORY] = f;
        self.accepted += 1;
    }

    /// Whether a step from the value `f` could lose all that it is predicted to gain.
    pub fn has_slack(&self, f: f64, predicted: f64) -> bool {
        self.slack(f) > predicted
    }

    /// Whether to take a step from the value `f`, whatever its ratio.
    pub fn tolerates(&self, f: f64, predicted: f64, actual: f64) -> bool {
        self.has_slack(f, predicted) && self.slack(f) + actual > SUFFICIENT_DECREASE * predicted
    }

    fn slack(&self, f: f64) -> f64 {
        if self.accepted < MONOTONE_STEPS {
            return 0.0;
        }
        self.recent.iter().copied().fold(f, f64::max) - f
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn f_may_rise_only_late_and_never_to_its_recent_high() {
        let mut rule = Nonmonotone::default();
        for step in 1..=100 {
            let f = -(step as f64);
            rule.accept(f);
            assert_eq!(rule.tolerates(f, 1.0, -6.0), step >= MONOTONE_STEPS);
            assert!(!rule.tolerates(f, 1.0, -7.0));
        }
    }
}
