//! The trust-region subproblem with a diagonal Hessian (Gould and Nocedal 1997, Algorithm 3.1).
//!
//! `d` is the diagonal, `g` the gradient, `theta` the least entry of `d` or 0 if that is less.

use super::Outcome;
use crate::linalg::{Rotation, kernel};

/// Newton's method converges monotonically, in a dozen steps or fewer.
const MAX_STEPS: usize = 100;

/// Writes the minimiser of g's + s'diag(d)s/2 over ||s|| <= radius to `s`.
pub(crate) fn solve_diagonal(d: &[f64], g: &[f64], radius: f64, s: &mut [f64]) -> Outcome {
    let theta = d.iter().copied().fold(0.0, f64::min);
    // Iterate on t = lambda + theta: forming d[i] + lambda cancels next to the hard case.
    // No entry of the step exceeds the radius from this t on, so no square can overflow.
    let mut t = d
        .iter()
        .zip(g)
        .map(|(d, g)| g.abs() / radius - (d - theta))
        .fold(0.0, f64::max);
    let mut length = 0.0;
    for _ in 0..MAX_STEPS {
        let mut slope = 0.0;
        for ((s, d), &g) in s.iter_mut().zip(d).zip(g) {
            let pivot = (d - theta) + t;
            *s = if pivot > 0.0 {
                -g / pivot / radius
            } else {
                0.0
            };
            slope += if pivot > 0.0 { *s * *s / pivot } else { 0.0 };
        }
        length = kernel::norm(s);
        let next = t + (length - 1.0) * length * length / slope;
        if length <= 1.0 + 4.0 * f64::EPSILON || next <= t || next.is_nan() {
            break;
        }
        t = next;
    }
    if length > 1.0 {
        kernel::scale(s, 1.0 / length);
    } else if let Some(leftmost) = d
        .iter()
        .position(|&d| t == 0.0 && theta < 0.0 && d == theta)
    {
        s[leftmost] = ((1.0 - length) * (1.0 + length)).sqrt();
    }
    let norm = kernel::norm(s) * radius;
    kernel::scale(s, radius);
    let model_value = s
        .iter()
        .zip(d)
        .zip(g)
        .map(|((s, d), g)| s * (g + 0.5 * d * s))
        .sum();
    Outcome {
        norm,
        model_value,
        multiplier: t - theta,
    }
}

/// The same in the plane, for the Hessian [a b; b c] given as [a, b, c].
pub(crate) fn solve_plane(hessian: [f64; 3], g: [f64; 2], radius: f64) -> ([f64; 2], Outcome) {
    let (rotation, eigenvalues) = Rotation::diagonalising(hessian);
    let mut s = [0.0; 2];
    let outcome = solve_diagonal(&eigenvalues, &rotation.apply_transposed(g), radius, &mut s);
    (rotation.apply(s), outcome)
}
