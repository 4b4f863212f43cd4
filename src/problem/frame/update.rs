//! The self-scaling BFGS update (Al-Baali 1998), with Powell's damping.

use crate::linalg::{Dense, kernel};

/// The curvature along a step falls to no less than this share of the model's.
const DAMPING: f64 = 0.1;
/// Where it has fallen, the rest of the model follows it down to this share. BFGS is slow to
/// correct a model that is too curved, as one from a poor start usually is.
const LEAST_SCALING: f64 = 0.5;

/// `b` after the step `s` has changed the gradient by `y`, unless the arithmetic overflows.
pub(super) fn bfgs(b: &Dense, s: &[f64], mut y: Vec<f64>) -> Option<Dense> {
    let bs = b.times(s);
    let (sbs, mut sy) = (kernel::dot(s, &bs), kernel::dot(s, &y));
    if sy < DAMPING * sbs {
        let share = (1.0 - DAMPING) * sbs / (sbs - sy);
        kernel::scale(&mut y, share);
        kernel::axpy(&mut y, 1.0 - share, &bs);
        sy = DAMPING * sbs;
    }
    let mut b = b.clone();
    b.add_outer(-1.0 / sbs, &bs, &bs);
    b.scale((sy / sbs).clamp(LEAST_SCALING, 1.0));
    b.add_outer(1.0 / sy, &y, &y);
    b.has_positive_diagonal().then_some(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_secant_equation_holds_unless_the_curvature_is_negative() {
        let (b, s) = (
            Dense::from_fn(2, |i, j| 1.0 + f64::from(i == j)),
            [1.0, -2.0],
        );
        for y in [[3.0, -5.0], [0.5, -1.0]] {
            let bs = bfgs(&b, &s, y.to_vec()).unwrap().times(&s);
            assert!((bs[0] - y[0]).abs() + (bs[1] - y[1]).abs() < 1e-14);
        }
        let damped = bfgs(&b, &s, vec![-1.0, 1.0]).unwrap();
        assert!(damped.eigen().unwrap().0[0] > 0.0);
        assert!((damped.form(&s) - DAMPING * b.form(&s)).abs() < 1e-14);
    }
}
