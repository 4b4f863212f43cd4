//! One level's problem: minimise q(s) = s'As/2 - b's over a box.

use crate::linalg::{Direction, Level, Multigrid, Transfer, Workers};

#[derive(Default)]
pub(super) struct LevelProblem {
    pub b: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl LevelProblem {
    /// The next level's problem.
    pub fn coarsen(&self, workers: &Workers, transfer: &Transfer) -> Self {
        self.restricted(workers, transfer, &self.b, |_| 0.0)
    }

    /// From the finest level: that of a correction to `s`.
    pub fn coarsen_around(&self, workers: &Workers, multigrid: &Multigrid, s: &[f64]) -> Self {
        let mut r = vec![0.0; s.len()];
        multigrid.levels()[0].residual(workers, &self.b, s, &mut r);
        self.restricted(workers, multigrid.transfer(0), &r, |i| s[i])
    }

    fn restricted(
        &self,
        workers: &Workers,
        transfer: &Transfer,
        r: &[f64],
        origin: impl Fn(usize) -> f64,
    ) -> Self {
        let coarse = transfer.coarse_variables().iter().map(|&i| i as usize);
        let mut b = vec![0.0; coarse.len()];
        transfer.restrict(workers, r, &mut b);
        let [lower, upper] = [&self.lower, &self.upper]
            .map(|limits| coarse.clone().map(|i| limits[i] - origin(i)).collect());
        Self { b, lower, upper }
    }

    #[inline(always)]
    pub fn clip(&self, i: usize, s: f64) -> f64 {
        clip(s, self.lower[i], self.upper[i])
    }

    /// Whether a bound holds variable `i` at `s`, against the residual `r`.
    #[inline(always)]
    pub fn holds(&self, i: usize, s: f64, r: f64) -> bool {
        holds(s, r, self.lower[i], self.upper[i])
    }

    /// Sweeps `s` there and back within the box, and sets `r` to b - A s.
    pub fn smooth(&self, workers: &Workers, a: &Level, s: &mut [f64], r: &mut [f64]) {
        for direction in [Direction::Forward, Direction::Backward] {
            a.sweep(workers, direction, &self.b, s, |i, s| self.clip(i, s));
        }
        a.residual(workers, &self.b, s, r);
    }
}

#[inline(always)]
pub(super) fn clip(s: f64, lower: f64, upper: f64) -> f64 {
    let s = if s < lower { lower } else { s };
    if s > upper { upper } else { s }
}

#[inline(always)]
pub(super) fn holds(s: f64, r: f64, lower: f64, upper: f64) -> bool {
    (s <= lower) & (r < 0.0) | (s >= upper) & (r > 0.0)
}
