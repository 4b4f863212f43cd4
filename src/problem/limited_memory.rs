//! Limited-memory BFGS in compact form (Byrd, Nocedal and Schnabel 1994).
//!
//! S and Y hold the steps and the changes in the gradient, oldest first. S'Y = L + R, with L
//! strictly lower triangular; D is its diagonal, and B0 = gamma I.

use std::collections::VecDeque;

use super::Point;
use crate::linalg::{Reduction, Space, kernel};

/// A step, and the change in the gradient over it.
pub(crate) struct SecantPair {
    pub s: Vec<f64>,
    pub y: Vec<f64>,
}

pub(crate) struct LimitedMemory {
    capacity: usize,
    pairs: VecDeque<SecantPair>,
    gamma: f64,
    ss: Square,
    sy: Square,
    yy: Square,
    /// The Cholesky factor of gamma S'S + L D^-1 L'.
    middle: Square,
    /// A coefficient for each s, then one for each y.
    weights: Vec<f64>,
}

type Square = Vec<Vec<f64>>;

impl LimitedMemory {
    /// Starts from B = gamma I.
    pub fn new(capacity: usize, gamma: f64) -> Self {
        let square = || vec![vec![0.0; capacity]; capacity];
        Self {
            capacity,
            pairs: VecDeque::new(),
            gamma,
            ss: square(),
            sy: square(),
            yy: square(),
            middle: square(),
            weights: Vec::new(),
        }
    }

    /// The model that these pairs give, unless none of them shows positive curvature.
    pub fn from_pairs(space: &Space, capacity: usize, pairs: &[SecantPair]) -> Option<Self> {
        let mut memory = None;
        for SecantPair { s, y } in pairs {
            let memory = memory.get_or_insert_with(|| Self::new(capacity, 1.0));
            memory.learn(space, |i| s[i], |i| y[i], |_| 0.0);
        }
        memory.filter(|memory| !memory.pairs.is_empty())
    }

    /// The multiple of the identity that the steps are added to.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// Learns from the step between two points, unless it shows no positive curvature.
    pub fn update(&mut self, space: &Space, from: &Point, to: &Point) {
        let (s, y) = (
            |i: usize| to.x[i] - from.x[i],
            |i: usize| to.g[i] - from.g[i],
        );
        self.learn(space, s, y, |i| from.g[i]);
    }

    /// The slope along `s` of the gradient `g` is the scale of the rounding in s'y.
    fn learn(
        &mut self,
        space: &Space,
        s: impl Fn(usize) -> f64 + Sync,
        y: impl Fn(usize) -> f64 + Sync,
        g: impl Fn(usize) -> f64 + Sync,
    ) {
        let [sy, yy, sg] = space.sums(|i| [s(i) * y(i), y(i) * y(i), s(i) * g(i)]);
        if sy <= f64::EPSILON * sg.abs() || !(yy / sy).is_normal() {
            // The model was too curved, and would otherwise repeat the same short step.
            self.gamma *= 0.25;
            return self.refactor();
        }
        let recycled = if self.pairs.len() == self.capacity {
            self.drop_oldest()
        } else {
            None
        };
        let mut pair = recycled.unwrap_or_else(|| SecantPair {
            s: vec![0.0; space.n()],
            y: vec![0.0; space.n()],
        });
        space.assign(&mut pair.s, s);
        space.assign(&mut pair.y, y);
        self.pairs.push_back(pair);
        let k = self.pairs.len() - 1;
        let newest = &self.pairs[k];
        for (j, SecantPair { s, y }) in self.pairs.iter().enumerate() {
            let [ss, yy, sy, ys] = space.dots([
                (s, &newest.s),
                (y, &newest.y),
                (s, &newest.y),
                (y, &newest.s),
            ]);
            (
                self.ss[k][j],
                self.yy[k][j],
                self.yy[j][k],
                self.sy[j][k],
                self.sy[k][j],
            ) = (ss, yy, yy, sy, ys);
        }
        self.gamma = yy / sy;
        self.refactor();
    }

    fn drop_oldest(&mut self) -> Option<SecantPair> {
        for square in [&mut self.ss, &mut self.sy, &mut self.yy] {
            square.rotate_left(1);
            square.iter_mut().for_each(|row| row.rotate_left(1));
        }
        self.pairs.pop_front()
    }

    /// Forgets old pairs until those left are independent enough to factor.
    fn refactor(&mut self) {
        while !self.factor() {
            self.drop_oldest();
        }
    }

    fn factor(&mut self) -> bool {
        for i in 0..self.pairs.len() {
            for j in 0..=i {
                let entry = self.gamma * self.ss[i][j]
                    + (0..j)
                        .map(|k| self.sy[i][k] * self.sy[j][k] / self.sy[k][k])
                        .sum::<f64>();
                let rest = entry - kernel::dot(&self.middle[i][..j], &self.middle[j][..j]);
                if i == j && !(rest > 1e-14 * entry && rest.is_finite()) {
                    return false;
                }
                self.middle[i][j] = if i == j {
                    rest.sqrt()
                } else {
                    rest / self.middle[j][j]
                };
            }
        }
        true
    }

    /// Sets the weights to S'v and Y'v, with one reduction across ranks.
    fn project(&mut self, space: &Space, v: &[f64]) {
        let local = |u: &Vec<f64>| {
            space.sweep_locally(
                Reduction::Sum,
                [],
                #[inline(always)]
                |range, []| [kernel::dot(&u[range.clone()], &v[range])],
            )[0]
        };
        self.weights.clear();
        self.weights.extend(
            self.pairs
                .iter()
                .map(|pair| &pair.s)
                .chain(self.pairs.iter().map(|pair| &pair.y))
                .map(local),
        );
        space.combine_in_place(Reduction::Sum, &mut self.weights);
    }

    /// out = alpha v + [S Y] weights
    fn expand(&self, space: &Space, alpha: f64, v: &[f64], out: &mut [f64]) {
        let (on_s, on_y) = self.weights.split_at(self.pairs.len());
        space.sweep(
            [out],
            #[inline(always)]
            |range, [out]| {
                out.copy_from_slice(&v[range.clone()]);
                kernel::scale(out, alpha);
                for ((pair, &a), &b) in self.pairs.iter().zip(on_s).zip(on_y) {
                    kernel::axpy(out, a, &pair.s[range.clone()]);
                    kernel::axpy(out, b, &pair.y[range.clone()]);
                }
                []
            },
        );
    }

    /// out = B v
    pub fn multiply(&mut self, space: &Space, v: &[f64], out: &mut [f64]) {
        self.project(space, v);
        let (m, sy, middle) = (self.pairs.len(), &self.sy, &self.middle);
        let (a, b) = self.weights.split_at_mut(m);
        for i in 0..m {
            let right = self.gamma * a[i] + (0..i).map(|k| sy[i][k] * b[k] / sy[k][k]).sum::<f64>();
            a[i] = (right - kernel::dot(&middle[i][..i], &a[..i])) / middle[i][i];
        }
        for i in (0..m).rev() {
            a[i] = (a[i] - (i + 1..m).map(|k| middle[k][i] * a[k]).sum::<f64>()) / middle[i][i];
            b[i] = (b[i] - (i + 1..m).map(|k| sy[k][i] * a[k]).sum::<f64>()) / sy[i][i];
        }
        kernel::scale(a, -self.gamma);
        self.expand(space, self.gamma, v, out);
    }

    /// out = B^-1 v
    pub fn solve(&mut self, space: &Space, v: &[f64], out: &mut [f64]) {
        self.project(space, v);
        let (m, sy) = (self.pairs.len(), &self.sy);
        let (a, b) = self.weights.split_at_mut(m);
        for i in (0..m).rev() {
            a[i] = (a[i] - kernel::dot(&sy[i][i + 1..m], &a[i + 1..])) / sy[i][i];
        }
        for i in 0..m {
            let right = sy[i][i] * a[i] + (kernel::dot(&self.yy[i][..m], a) - b[i]) / self.gamma;
            b[i] = (right - (0..i).map(|k| sy[k][i] * b[k]).sum::<f64>()) / sy[i][i];
        }
        a.swap_with_slice(b);
        kernel::scale(b, -1.0 / self.gamma);
        self.expand(space, 1.0 / self.gamma, v, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Workers;
    use crate::linalg::testing::{random_matrix, random_vector};

    #[test]
    fn the_secant_equation_holds_and_solve_inverts_multiply() {
        let (n, rng, workers) = (12, &mut fastrand::Rng::with_seed(4), Workers::new(1));
        let (h, space) = (
            random_matrix(rng, n, 8.0, |_, _, _| true),
            Space::new(n, &workers, None),
        );
        let (mut memory, mut from) = (LimitedMemory::new(4, 1.0), Point::new(n));
        for _ in 0..9 {
            let mut to = Point {
                x: random_vector(rng, n),
                ..Point::new(n)
            };
            h.multiply(&to.x, &mut to.g);
            memory.update(&space, &from, &to);
            let s: Vec<f64> = (0..n).map(|i| to.x[i] - from.x[i]).collect();
            let (v, mut out, mut back) = (random_vector(rng, n), vec![0.0; n], vec![0.0; n]);
            memory.multiply(&space, &s, &mut out);
            assert!((0..n).all(|i| (out[i] - (to.g[i] - from.g[i])).abs() < 1e-11));
            memory.multiply(&space, &v, &mut out);
            memory.solve(&space, &out, &mut back);
            assert!((0..n).all(|i| (back[i] - v[i]).abs() < 1e-11));
            from = to;
        }
    }
}
