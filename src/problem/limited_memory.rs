//! Limited-memory BFGS in compact form (Byrd, Nocedal and Schnabel 1994).
//!
//! S and Y hold the steps and the changes in the gradient, oldest first. S'Y = L + R, with L
//! strictly lower triangular; D is its diagonal, and B0 = gamma I.
//!
//! The time goes in passes over S and Y. So a new pair's inner products wait for the next pass, and
//! those that only B needs, and not its inverse, wait until a product with B is asked for.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Bounds, Point};
use crate::linalg::{BLOCK, Reduction, Space, kernel};

/// A step, and the change in the gradient over it.
pub(crate) struct SecantPair {
    pub s: Vec<f64>,
    pub y: Vec<f64>,
}

pub(crate) struct LimitedMemory {
    capacity: usize,
    pairs: VecDeque<SecantPair>,
    gamma: f64,
    /// How many of the newest pairs lack their entries of R and Y'Y, and of L and S'S.
    pending_for_inverse: usize,
    pending_for_product: usize,
    /// Whether `middle` is up to date.
    is_factored: bool,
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
            pending_for_inverse: 0,
            pending_for_product: 0,
            is_factored: true,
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
            memory.learn(space, |range, [new_s, new_y]| {
                new_s.copy_from_slice(&s[range.clone()]);
                new_y.copy_from_slice(&y[range]);
                0.0
            });
        }
        memory.filter(|memory| !memory.pairs.is_empty())
    }

    /// The multiple of the identity that the steps are added to.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// Learns from the step between two points, unless it shows no positive curvature.
    pub fn update(&mut self, space: &Space, from: &Point, to: &Point) {
        self.update_within(space, from, to, None);
    }

    /// The same, but a variable that has stayed on one of its `bounds` is left out. The inverse's
    /// block for the other variables then tends to the inverse of their block of the Hessian.
    pub fn update_within(
        &mut self,
        space: &Space,
        from: &Point,
        to: &Point,
        bounds: Option<&Bounds>,
    ) {
        self.learn(
            space,
            #[inline(always)]
            |range, [s, y]| {
                let [x0, x1, g0, g1] = [&from.x, &to.x, &from.g, &to.g].map(|v| &v[range.clone()]);
                for k in 0..s.len() {
                    (s[k], y[k]) = (x1[k] - x0[k], g1[k] - g0[k]);
                }
                if let Some([lower, upper]) = bounds.map(|bounds| bounds.block(&range)) {
                    for k in 0..s.len() {
                        let has_stayed =
                            (s[k] == 0.0) & ((x1[k] <= lower[k]) | (x1[k] >= upper[k]));
                        y[k] = if has_stayed { 0.0 } else { y[k] };
                    }
                }
                kernel::dot(s, g0)
            },
        );
    }

    /// `write` sets a block of the new pair, and returns its share of the slope along s, which is
    /// the scale of the rounding in s'y. It is called twice, since a pair that is refused must not
    /// have overwritten the oldest.
    #[inline]
    fn learn(
        &mut self,
        space: &Space,
        write: impl Fn(Range<usize>, [&mut [f64]; 2]) -> f64 + Sync,
    ) {
        let [sy, yy, sg] = space.sweep(
            [],
            #[inline(always)]
            |range, []| {
                let (mut s, mut y) = ([0.0; BLOCK], [0.0; BLOCK]);
                let (s, y) = (&mut s[..range.len()], &mut y[..range.len()]);
                let sg = write(range, [s, y]);
                [kernel::dot(s, y), kernel::dot(y, y), sg]
            },
        );
        self.is_factored = false;
        if sy <= f64::EPSILON * sg.abs() || !(yy / sy).is_normal() {
            // The model was too curved, and would otherwise repeat the same short step.
            self.gamma *= 0.25;
            return;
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
        space.sweep(
            [&mut pair.s, &mut pair.y],
            #[inline(always)]
            |range, pair| {
                write(range, pair);
                []
            },
        );
        self.pairs.push_back(pair);
        self.gamma = yy / sy;
        self.pending_for_inverse = (self.pending_for_inverse + 1).min(self.pairs.len());
        self.pending_for_product = (self.pending_for_product + 1).min(self.pairs.len());
    }

    fn drop_oldest(&mut self) -> Option<SecantPair> {
        for square in [&mut self.ss, &mut self.sy, &mut self.yy] {
            square.rotate_left(1);
            square.iter_mut().for_each(|row| row.rotate_left(1));
        }
        self.pairs.pop_front()
    }

    /// Completes the inner products, and forgets old pairs until those left are independent enough
    /// to factor.
    fn prepare_products(&mut self, space: &Space) {
        let m = self.pairs.len();
        while self.pending_for_inverse > 0 {
            self.complete_inverse(space, []);
        }
        for k in m - std::mem::take(&mut self.pending_for_product)..m {
            let products = self.inner_products(space, k + 1, [&self.pairs[k].s]);
            for (j, [[ss, ys]]) in products.into_iter().enumerate() {
                (self.ss[k][j], self.sy[k][j]) = (ss, ys);
            }
        }
        while !self.is_factored && !self.factor() {
            self.drop_oldest();
        }
        self.is_factored = true;
    }

    /// Takes the oldest pair that is pending for the inverse, and in the same pass sets the weights
    /// for `also`, if there is such a vector.
    fn complete_inverse<const K: usize>(&mut self, space: &Space, also: [&[f64]; K]) {
        let k = self.pairs.len() - self.pending_for_inverse;
        let y = &self.pairs[k].y[..];
        let products: Vec<[f64; 2]> = match also[..] {
            [v] => {
                let both = self.inner_products(space, k + 1, [y, v]);
                self.set_weights(both.iter().map(|products| products[1]));
                both.iter().map(|products| products[0]).collect()
            }
            _ => self.inner_products(space, k + 1, [y]).into_flattened(),
        };
        for (j, [sy, yy]) in products.into_iter().enumerate() {
            (self.sy[j][k], self.yy[k][j], self.yy[j][k]) = (sy, yy, yy);
        }
        self.pending_for_inverse -= 1;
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

    /// For each of the first `count` pairs and each of the `vectors` v: s'v and y'v. It makes one
    /// reduction across ranks.
    fn inner_products<const K: usize>(
        &self,
        space: &Space,
        count: usize,
        vectors: [&[f64]; K],
    ) -> Vec<[[f64; 2]; K]> {
        let local = |SecantPair { s, y }: &SecantPair| {
            let sums: [f64; 4] = space.sweep_locally(
                Reduction::Sum,
                [],
                #[inline(always)]
                |range, []| {
                    let mut sums = [0.0; 4];
                    for (k, v) in vectors.iter().enumerate() {
                        sums[2 * k] = kernel::dot(&s[range.clone()], &v[range.clone()]);
                        sums[2 * k + 1] = kernel::dot(&y[range.clone()], &v[range.clone()]);
                    }
                    sums
                },
            );
            std::array::from_fn(|k| [sums[2 * k], sums[2 * k + 1]])
        };
        let mut products: Vec<[[f64; 2]; K]> = self.pairs.iter().take(count).map(local).collect();
        space.combine_in_place(
            Reduction::Sum,
            products.as_flattened_mut().as_flattened_mut(),
        );
        products
    }

    fn set_weights(&mut self, products: impl Iterator<Item = [f64; 2]> + Clone) {
        self.weights.clear();
        self.weights.extend(products.clone().map(|[sv, _]| sv));
        self.weights.extend(products.map(|[_, yv]| yv));
    }

    /// Sets the weights to S'v and Y'v.
    fn project(&mut self, space: &Space, v: &[f64]) {
        while self.pending_for_inverse > 1 {
            self.complete_inverse(space, []);
        }
        if self.pending_for_inverse == 1 {
            return self.complete_inverse(space, [v]);
        }
        let products = self.inner_products(space, self.pairs.len(), [v]);
        self.set_weights(products.iter().map(|&[products]| products));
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
                    let both = pair.s[range.clone()].iter().zip(&pair.y[range.clone()]);
                    (out.iter_mut().zip(both))
                        .for_each(|(out, (s, y))| *out = *out + a * s + b * y);
                }
                []
            },
        );
    }

    /// out = B v
    pub fn multiply(&mut self, space: &Space, v: &[f64], out: &mut [f64]) {
        self.prepare_products(space);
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
    use crate::problem::testing::Setting;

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

    #[test]
    fn a_variable_that_stays_on_its_bound_does_not_enter_the_inverse() {
        // H = [2 1; 1 3] with x[1] at its bound: the free block's inverse is 1/2.
        let setting = Setting::bounded(&[-9.0, 0.0], &[9.0; 2]);
        let (space, mut memory) = (&setting.space(), LimitedMemory::new(4, 1.0));
        let [from, to] = [1.0, 2.0].map(|x| Point {
            x: vec![x, 0.0],
            g: vec![2.0 * x, x],
            ..Point::new(2)
        });
        memory.update_within(space, &from, &to, Some(setting.context(space).bounds));
        let mut out = [0.0; 2];
        memory.solve(space, &[1.0, 0.0], &mut out);
        assert_eq!(out, [0.5, 0.0]);
    }
}
