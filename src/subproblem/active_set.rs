//! A small strictly convex quadratic over a box, by the primal active-set method (Nocedal and
//! Wright 2006, Algorithm 16.3).

use crate::linalg::{Dense, DenseCholesky, kernel};

/// Changes of the active set, for each variable, after which rounding is taken to be cycling.
const CHANGES_PER_VARIABLE: usize = 4;

/// The minimiser of g's + s'Hs/2 with each s[i] within `limits(i)`, which hold 0.
pub(crate) fn solve_in_box(h: &Dense, g: &[f64], limits: impl Fn(usize) -> [f64; 2]) -> Vec<f64> {
    let (n, mut s) = (g.len(), vec![0.0; g.len()]);
    // Whether a variable at `s` could move against the slope `r`.
    let can_descend = |i: usize, s: f64, r: f64| limits(i)[usize::from(r < 0.0)] != s;
    let mut is_free: Vec<_> = (0..n).map(|i| can_descend(i, 0.0, g[i])).collect();
    let mut r = g.to_vec();
    for _ in 0..=CHANGES_PER_VARIABLE * n {
        let free: Vec<_> = (0..n).filter(|&i| is_free[i]).collect();
        let mut d: Vec<_> = free.iter().map(|&i| -r[i]).collect();
        DenseCholesky::new(h.restricted(&free)).solve(&mut d);
        let limit = |k: usize| limits(free[k])[usize::from(d[k] > 0.0)];
        let blocks = (0..free.len()).filter(|&k| d[k] != 0.0);
        let blocks = blocks.map(|k| ((limit(k) - s[free[k]]) / d[k], k));
        let block = blocks.min_by(|a, b| a.0.total_cmp(&b.0));
        let block = block.filter(|&(t, _)| t < 1.0);
        let t = block.map_or(1.0, |(t, _)| t.max(0.0));
        for (&i, d) in free.iter().zip(&d) {
            s[i] += t * d;
            kernel::axpy(&mut r, t * d, h.column(i));
        }
        if let Some((_, k)) = block {
            (s[free[k]], is_free[free[k]]) = (limit(k), false);
            continue;
        }
        let gain = |i: usize| r[i] * r[i] / h[(i, i)];
        let held = (0..n).filter(|&i| !is_free[i] && r[i] != 0.0 && can_descend(i, s[i], r[i]));
        match held.max_by(|&i, &j| gain(i).total_cmp(&gain(j))) {
            Some(i) => is_free[i] = true,
            None => break,
        }
    }
    s
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::random_vector;

    #[test]
    fn the_step_meets_the_conditions_of_optimality() {
        let rng = &mut fastrand::Rng::with_seed(7);
        for n in (1..12).cycle().take(300) {
            let mut h = Dense::from_fn(n, |i, j| 0.01 * f64::from(i == j));
            for _ in 0..n {
                let v = random_vector(rng, n);
                h.add_outer(1.0, &v, &v);
            }
            let mut side = || rng.choice([0.0, 0.1, 1.0, f64::INFINITY]).unwrap();
            let limits: Vec<_> = (0..n).map(|_| [-side(), side()]).collect();
            let g = random_vector(rng, n);
            let s = solve_in_box(&h, &g, |i| limits[i]);
            for (i, hs) in h.times(&s).iter().enumerate() {
                let moved = (s[i] - g[i] - hs).clamp(limits[i][0], limits[i][1]);
                assert!((moved - s[i]).abs() < 1e-10);
            }
        }
    }
}
