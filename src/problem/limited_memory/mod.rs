//! Limited-memory BFGS in compact form (Byrd, Nocedal and Schnabel 1994).
//!
//! S and Y hold the steps and the changes in the gradient, oldest first. S'Y = L + R, with L
//! strictly lower triangular; D is its diagonal, and B0 = gamma E for a diagonal E.
//!
//! The time goes in passes over S and Y. So a new pair's inner products wait for the next pass, and
//! those that only B needs, and not its inverse, wait until a product with B is asked for.

mod diagonal;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::ops::Range;

use self::diagonal::Diagonal;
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
    /// E, unless that is the identity.
    diagonal: Option<Diagonal>,
    /// How many of the newest pairs lack their entries of R, and of L and S'ES.
    pending_for_inverse: usize,
    pending_for_product: usize,
    /// Whether `middle` is up to date.
    is_factored: bool,
    ss: Square,
    sy: Square,
    /// The Cholesky factor of gamma S'ES + L D^-1 L'.
    middle: Square,
}

type Square = Vec<Vec<f64>>;
/// A pair's s or its y.
type Side = fn(&SecantPair) -> &[f64];

impl LimitedMemory {
    /// Starts from B = gamma I.
    pub fn new(capacity: usize, gamma: f64) -> Self {
        let square = || vec![vec![0.0; capacity]; capacity];
        Self {
            capacity,
            pairs: VecDeque::new(),
            gamma,
            diagonal: None,
            pending_for_inverse: 0,
            pending_for_product: 0,
            is_factored: true,
            ss: square(),
            sy: square(),
            middle: square(),
        }
    }

    /// The model that these pairs give, unless none of them shows positive curvature.
    pub fn from_pairs(space: &Space, capacity: usize, pairs: &[SecantPair]) -> Option<Self> {
        let mut memory = None;
        for SecantPair { s, y } in pairs {
            let memory = memory.get_or_insert_with(|| Self::new(capacity, 1.0));
            memory.learn_diagonal(space.n());
            memory.learn(space, |range, [new_s, new_y]| {
                new_s.copy_from_slice(&s[range.clone()]);
                new_y.copy_from_slice(&y[range]);
                0.0
            });
        }
        memory.filter(|memory| !memory.pairs.is_empty())
    }

    /// From now on the steps are added to a diagonal that is learnt from them too.
    pub fn learn_diagonal(&mut self, n: usize) {
        self.diagonal.get_or_insert_with(|| Diagonal::identity(n));
    }

    /// The multiple of the identity that the steps are added to, unless a diagonal is learnt.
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
        self.gamma = yy / sy;
        if let Some(diagonal) = &mut self.diagonal {
            self.gamma = diagonal.learn(space, &pair, sy).unwrap_or(self.gamma);
            self.pending_for_product = self.capacity;
        }
        self.pairs.push_back(pair);
        self.pending_for_inverse = (self.pending_for_inverse + 1).min(self.pairs.len());
        self.pending_for_product = (self.pending_for_product + 1).min(self.pairs.len());
    }

    fn drop_oldest(&mut self) -> Option<SecantPair> {
        for square in [&mut self.ss, &mut self.sy] {
            square.rotate_left(1);
            square.iter_mut().for_each(|row| row.rotate_left(1));
        }
        self.pairs.pop_front()
    }

    /// Completes the inner products, and forgets old pairs until those left are independent enough
    /// to factor. `work` is scratch.
    fn prepare_products(&mut self, space: &Space, work: &mut [f64]) {
        let m = self.pairs.len();
        while self.pending_for_inverse > 0 {
            self.complete_inverse(space, []);
        }
        for k in m - std::mem::take(&mut self.pending_for_product)..m {
            let s = &self.pairs[k].s[..];
            let weighted = self.weighted(space, s, work);
            let both =
                self.inner_products(space, k + 1, |pair| [(&pair.s, weighted), (&pair.y, s)]);
            for (j, [ss, ys]) in both.into_iter().enumerate() {
                (self.ss[k][j], self.sy[k][j]) = (ss, ys);
            }
        }
        while !self.is_factored && !self.factor() {
            self.drop_oldest();
        }
        self.is_factored = true;
    }

    /// Takes the oldest pair that is pending for the inverse. In the same pass it finds s'v for
    /// that pair and the older ones, if there is a vector v in `also`.
    fn complete_inverse<const K: usize>(&mut self, space: &Space, also: [&[f64]; K]) -> Vec<f64> {
        let k = self.pairs.len() - self.pending_for_inverse;
        let y = &self.pairs[k].y[..];
        let (sy, sv): (Vec<_>, _) = match also[..] {
            [v] => (self.inner_products(space, k + 1, |pair| [(&pair.s, y), (&pair.s, v)]))
                .into_iter()
                .map(|[sy, sv]| (sy, sv))
                .unzip(),
            _ => (
                (self.inner_products(space, k + 1, |pair| [(&pair.s, y)])).into_flattened(),
                Vec::new(),
            ),
        };
        (self.sy.iter_mut().zip(sy)).for_each(|(row, sy)| row[k] = sy);
        self.pending_for_inverse -= 1;
        sv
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

    /// For each of the first `count` pairs, the inner products of the vectors that it gives. It
    /// makes one reduction across ranks.
    fn inner_products<'v, const K: usize>(
        &'v self,
        space: &Space,
        count: usize,
        vectors: impl Fn(&'v SecantPair) -> [(&'v [f64], &'v [f64]); K],
    ) -> Vec<[f64; K]> {
        let local = |vectors: [(&[f64], &[f64]); K]| {
            space.sweep_locally(
                Reduction::Sum,
                [],
                #[inline(always)]
                |range, []| {
                    let mut sums = [0.0; K];
                    for (sum, (a, b)) in sums.iter_mut().zip(vectors) {
                        *sum = kernel::dot(&a[range.clone()], &b[range.clone()]);
                    }
                    sums
                },
            )
        };
        let mut products: Vec<_> =
            (self.pairs.iter().take(count).map(vectors).map(local)).collect();
        space.combine_in_place(Reduction::Sum, products.as_flattened_mut());
        products
    }

    /// S'v
    fn project(&mut self, space: &Space, v: &[f64]) -> Vec<f64> {
        while self.pending_for_inverse > 1 {
            self.complete_inverse(space, []);
        }
        if self.pending_for_inverse == 1 {
            return self.complete_inverse(space, [v]);
        }
        (self.inner_products(space, self.pairs.len(), |pair| [(&pair.s, v)])).into_flattened()
    }

    /// E v, for which it may use `work`.
    fn weighted<'v>(&self, space: &Space, v: &'v [f64], work: &'v mut [f64]) -> &'v [f64] {
        (self.diagonal.as_ref()).map_or(v, |diagonal| diagonal.times(space, v, work))
    }

    /// Replaces each entry in a block of `out` by a function of it and of the reciprocal of E's.
    #[inline(always)]
    fn scale(&self, out: &mut [f64], range: &Range<usize>, entry: impl Fn(f64, f64) -> f64) {
        match &self.diagonal {
            Some(diagonal) => (out.iter_mut().zip(diagonal.inverse(range)))
                .for_each(|(v, &inverse)| *v = entry(*v, inverse)),
            None => out.iter_mut().for_each(|v| *v = entry(*v, 1.0)),
        }
    }

    /// Adds to a block of `out` a combination of the vectors on one `side` of the pairs.
    #[inline(always)]
    fn add(&self, out: &mut [f64], range: &Range<usize>, side: Side, weights: &[f64]) {
        for (pair, &weight) in self.pairs.iter().zip(weights) {
            kernel::axpy(out, weight, &side(pair)[range.clone()]);
        }
    }

    /// out = B v
    pub fn multiply(&mut self, space: &Space, v: &[f64], out: &mut [f64]) {
        self.prepare_products(space, out);
        let (m, sy, middle, gamma) = (self.pairs.len(), &self.sy, &self.middle, self.gamma);
        let weighted = self.weighted(space, v, out);
        let both = self.inner_products(space, m, |pair| [(&pair.s, weighted), (&pair.y, v)]);
        let (mut a, mut b): (Vec<_>, Vec<_>) = both.into_iter().map(|[a, b]| (a, b)).unzip();
        for i in 0..m {
            let right = gamma * a[i] + (0..i).map(|k| sy[i][k] * b[k] / sy[k][k]).sum::<f64>();
            a[i] = (right - kernel::dot(&middle[i][..i], &a[..i])) / middle[i][i];
        }
        for i in (0..m).rev() {
            a[i] = (a[i] - (i + 1..m).map(|k| middle[k][i] * a[k]).sum::<f64>()) / middle[i][i];
            b[i] = (b[i] - (i + 1..m).map(|k| sy[k][i] * a[k]).sum::<f64>()) / sy[i][i];
        }
        kernel::scale(&mut a, -1.0);
        space.sweep(
            [out],
            #[inline(always)]
            |range, [out]| {
                out.copy_from_slice(&v[range.clone()]);
                self.add(out, &range, |pair| &pair.s, &a);
                self.scale(out, &range, |v, inverse| v * gamma / inverse);
                self.add(out, &range, |pair| &pair.y, &b);
                []
            },
        );
    }

    /// out = B^-1 v, which is w + S R^-T (D a - Y'w) for a = R^-1 S'v and w = B0^-1 (v - Y a).
    pub fn solve(&mut self, space: &Space, v: &[f64], out: &mut [f64]) {
        let mut a = self.project(space, v);
        let (m, sy, factor) = (self.pairs.len(), &self.sy, 1.0 / self.gamma);
        for i in (0..m).rev() {
            a[i] = (a[i] - kernel::dot(&sy[i][i + 1..m], &a[i + 1..])) / sy[i][i];
        }
        kernel::scale(&mut a, -1.0);
        space.sweep(
            [out],
            #[inline(always)]
            |range, [out]| {
                out.copy_from_slice(&v[range.clone()]);
                self.add(out, &range, |pair| &pair.y, &a);
                self.scale(out, &range, |v, inverse| v * factor * inverse);
                []
            },
        );
        let mut b = (self.inner_products(space, m, |pair| [(&pair.y, &*out)])).into_flattened();
        for i in 0..m {
            let right = -sy[i][i] * a[i] - b[i];
            b[i] = (right - (0..i).map(|k| sy[k][i] * b[k]).sum::<f64>()) / sy[i][i];
        }
        space.sweep(
            [out],
            #[inline(always)]
            |range, [out]| {
                self.add(out, &range, |pair| &pair.s, &b);
                []
            },
        );
    }
}
