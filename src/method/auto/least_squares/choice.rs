//! Chooses between the Gauss-Newton model and that with the secant term S (Dennis, Gay and Welsch
//! 1981).

/// A step that removes this share of f is doing well without S (Fletcher and Xu 1987).
const FAST: f64 = 0.2;
/// S is used if it would have left at most this share of the curvature that J'J missed.
const BETTER: f64 = 0.7;

/// Whether to use S after a step that lowered f by this `share`. Along it J'J `missed` some
/// curvature, for which S had `predicted` a value.
pub(super) fn prefers_secant(share: f64, [missed, predicted]: [f64; 2]) -> bool {
    share < FAST && (missed - predicted).abs() < BETTER * missed.abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_secant_term_needs_slow_progress_and_a_good_prediction() {
        assert!(prefers_secant(0.01, [-2.0, -1.5]));
        assert!(!prefers_secant(0.9, [-2.0, -1.5]));
        assert!(!prefers_secant(0.01, [-2.0, 1.0]));
        assert!(!prefers_secant(0.01, [0.0, 0.0]));
    }
}
