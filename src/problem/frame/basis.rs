//! The directions along which f is differenced.
//!
//! With the model's Hessian B = W W', they are the columns of Z = W^-T. Along each the model's
//! curvature is 1, and no two interact, so a difference is as accurate as f allows however badly
//! scaled or correlated the variables are (Coope 1987). The gradient is W times the slopes.

use crate::linalg::{Dense, DenseCholesky};

/// Direction j belongs to variable j. A variable near a bound keeps its own axis, and no other
/// direction moves it.
#[derive(Default)]
pub(super) struct Basis {
    pub z: Dense,
    pub w: Dense,
}

impl Basis {
    /// The axes, with these lengths.
    pub fn axes(n: usize, length: impl Fn(usize) -> f64) -> Self {
        let diagonal = |power| Dense::from_fn(n, |i, j| f64::from(i == j) * length(j).powi(power));
        let (z, w) = (diagonal(1), diagonal(-1));
        Self { z, w }
    }

    /// `reach(i)` is how far variable i may move either way for each unit of a direction.
    pub fn conjugate(b: &Dense, reach: impl Fn(usize) -> f64) -> Self {
        let mut basis = Self::axes(b.n(), |i| 1.0 / b[(i, i)].sqrt());
        let mut free: Vec<_> = (0..b.n())
            .filter(|&i| basis.z[(i, i)] <= reach(i))
            .collect();
        loop {
            let cholesky = DenseCholesky::new(b.restricted(&free));
            let mut z = Dense::from_fn(free.len(), |i, j| f64::from(i == j));
            (0..free.len()).for_each(|j| cholesky.solve_factor(&mut z.column_mut(j)[..=j]));
            let fits = |k: usize| (k..free.len()).all(|j| z[(k, j)].abs() <= reach(free[k]));
            let kept: Vec<_> = (0..free.len()).filter(|&k| fits(k)).collect();
            if kept.len() < free.len() {
                free = kept.iter().map(|&k| free[k]).collect();
                continue;
            }
            for (l, &j) in free.iter().enumerate() {
                for (k, &i) in free.iter().enumerate() {
                    (basis.z[(i, j)], basis.w[(i, j)]) = (z[(k, l)], cholesky.factor()[(l, k)]);
                }
            }
            return basis;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::kernel::dot;

    #[test]
    fn directions_are_conjugate_but_for_a_variable_without_room() {
        let b = Dense::from_fn(4, |i, j| 1.0 / (i + j + 1) as f64);
        let Basis { z, w } = Basis::conjugate(&b, |i| if i == 1 { 0.0 } else { 1e3 });
        for (j, k) in (0..16).map(|entry| (entry / 4, entry % 4)) {
            let expected = f64::from(j == k);
            assert!((dot(w.column(j), z.column(k)) - expected).abs() < 1e-12);
            let interaction = dot(z.column(j), &b.times(z.column(k)));
            assert!((interaction - expected).abs() < 1e-12 || (j == 1) != (k == 1));
            assert!(j == 1 || z[(1, j)] == 0.0);
        }
    }
}
