//! An incomplete factorisation M = (D + L) D^-1 (D + L') of the free part of a level, where L is
//! the level's own lower triangle. Only D is stored, so a new face costs one pass.
//!
//! Most of the fill that it drops is moved to the diagonal (Gustafsson 1978; Axelsson and Lindskog
//! 1986). On a grid of side m, conjugate gradients then take about sqrt(m) steps, not m.

use super::level::Level;

/// The share of the fill that is moved. All of it would leave M nearly singular.
const RELAXATION: f64 = 0.98;
/// A pivot below this share of its diagonal entry is replaced by that entry.
const LEAST_PIVOT: f64 = 0.05;

#[derive(Default)]
pub(super) struct Incomplete {
    /// Where each row's entries right of the diagonal start. The rows must be sorted.
    middles: Vec<usize>,
    /// D^-1, with 0 for a held variable.
    inverses: Vec<f64>,
    /// For each variable, the sum of its free entries right of the diagonal.
    upper_sums: Vec<f64>,
}

impl Incomplete {
    pub fn analyse(&mut self, a: &Level) {
        let rows = &a.off_diagonal;
        let middle = |i: usize| rows.starts[i] + rows.row(i).filter(|&(j, _)| j < i).count();
        self.middles = (0..a.n()).map(middle).collect();
        self.inverses.resize(a.n(), 0.0);
        self.upper_sums.resize(a.n(), 0.0);
    }

    pub fn factor(&mut self, a: &Level) {
        let rows = &a.off_diagonal;
        for (i, &middle) in self.middles.iter().enumerate() {
            if a.held[i] {
                self.inverses[i] = 0.0;
                continue;
            }
            let upper = rows.entries(middle..rows.starts[i + 1]);
            let free = upper.map(|(j, entry)| if a.held[j] { 0.0 } else { entry });
            self.upper_sums[i] = free.sum();
            let mut pivot = a.diagonal[i];
            for (j, entry) in rows.entries(rows.starts[i]..middle) {
                let fill = RELAXATION * (self.upper_sums[j] - entry);
                pivot -= entry * (entry + fill) * self.inverses[j];
            }
            let is_safe = pivot > LEAST_PIVOT * a.diagonal[i];
            self.inverses[i] = 1.0 / if is_safe { pivot } else { a.diagonal[i] };
        }
    }

    /// x = M^-1 b
    pub fn solve(&self, a: &Level, b: &[f64], x: &mut [f64]) {
        let (rows, n) = (&a.off_diagonal, a.n());
        let (middles, inverses) = (&self.middles[..n], &self.inverses[..n]);
        // In each sum the nearest neighbour comes last, since its value is the last to be known.
        for i in 0..n {
            let lower = rows.entries(rows.starts[i]..middles[i]);
            x[i] = lower.fold(b[i] * inverses[i], |sum, (j, entry)| {
                sum - entry * inverses[i] * x[j]
            });
        }
        for i in (0..n).rev() {
            let upper = rows.entries(middles[i]..rows.starts[i + 1]);
            x[i] = upper.rfold(x[i], |sum, (j, entry)| sum - entry * inverses[i] * x[j]);
        }
    }
}
