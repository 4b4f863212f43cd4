//! L B L' with 1 by 1 and 2 by 2 pivots that keep L bounded (Duff and Reid 1983).
//!
//! A column that has no such pivot within its front is delayed to the parent's. With
//! B = Q diag(theta) Q', the congruence is W = L Q.

use super::front::Front;
use super::multifrontal::Multifrontal;
use crate::error::Error;
use crate::linalg::{Congruence, Map, Rotation, Symmetric, kernel};

/// No entry of L is larger. From 2 up, a front whose rows are all summed always has a pivot.
pub(super) const BOUND: f64 = 10.0;

#[derive(Default)]
pub(crate) struct Indefinite {
    pub(super) factors: Multifrontal,
    blocks: Blocks,
}

/// The spectral decomposition of B.
#[derive(Default)]
struct Blocks {
    theta: Vec<f64>,
    rotations: Vec<([usize; 2], Rotation)>,
}

impl Congruence for Indefinite {
    fn factor(&mut self, h: &Symmetric, scale: &[f64]) -> Result<(), Error> {
        self.blocks.theta.resize(h.n(), 0.0);
        self.blocks.rotations.clear();
        self.factors.factor(h, scale, |front| {
            kernel::vectorised(
                #[inline(always)]
                || self.blocks.eliminate(front),
            )
        })
    }

    fn theta(&self) -> &[f64] {
        &self.blocks.theta
    }

    fn apply(&mut self, map: Map, v: &mut [f64]) {
        let (lower, rotations) = (&mut self.factors.lower, &self.blocks.rotations);
        if map.starts_on_the_left() {
            lower.apply(map, v);
            for &([i, j], rotation) in rotations {
                [v[i], v[j]] = rotation.apply_transposed([v[i], v[j]]);
            }
        } else {
            for &([i, j], rotation) in rotations {
                [v[i], v[j]] = rotation.apply([v[i], v[j]]);
            }
            lower.apply(map, v);
        }
    }
}

impl Blocks {
    /// Goes round the summed columns, until every one that is left has been refused in turn.
    #[inline(always)]
    fn eliminate(&mut self, front: &mut Front) {
        let (mut j, mut refusals) = (0, 0);
        while refusals < front.summed - front.done {
            refusals = if self.try_column(front, j) {
                0
            } else {
                refusals + 1
            };
            j = if j + 1 < front.summed {
                front.done.max(j + 1)
            } else {
                front.done
            };
        }
    }

    /// Tries column `j` alone, then with the summed row of its largest entry, then that row alone.
    #[inline(always)]
    fn try_column(&mut self, front: &mut Front, j: usize) -> bool {
        if self.try_single(front, j) {
            return true;
        }
        let column = front.candidate(0);
        let partner = (front.done..front.summed)
            .filter(|&i| i != j && column[i] != 0.0)
            .max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs()));
        partner.is_some_and(|r| self.try_pair(front, j, r) || self.try_single(front, r))
    }

    #[inline(always)]
    fn try_single(&mut self, front: &mut Front, j: usize) -> bool {
        front.load(0, j);
        let pivot = front.candidate(0)[j];
        let is_stable = largest_outside(front, 0, [j, j]) <= BOUND * pivot.abs();
        if is_stable {
            self.theta[front.variables[j] as usize] = pivot;
            front.eliminate_one(j, pivot);
        }
        is_stable
    }

    /// Column `j` must be candidate 0.
    #[inline(always)]
    fn try_pair(&mut self, front: &mut Front, j: usize, r: usize) -> bool {
        front.load(1, r);
        let (first, second) = (front.candidate(0), front.candidate(1));
        let [a, b, c] = [first[j], first[r], second[r]];
        // In units of b, so that the determinant neither overflows nor underflows.
        let (a_b, c_b) = (a / b, c / b);
        let determinant = a_b * c_b - 1.0;
        let [x, y] = [0, 1].map(|candidate| largest_outside(front, candidate, [j, r]));
        let limit = BOUND * (b * determinant).abs();
        // A determinant that has cancelled would spoil the solves, however small L is.
        let is_stable = determinant.abs() >= 0.5
            && limit.is_finite()
            && c_b.abs() * x + y <= limit
            && x + a_b.abs() * y <= limit;
        if is_stable {
            let [p, q] = [j, r].map(|row| front.variables[row] as usize);
            let rotation;
            (rotation, [self.theta[p], self.theta[q]]) = Rotation::diagonalising([a, b, c]);
            self.rotations.push(([p, q], rotation));
            front.eliminate_two([j, r], |[x, y]| {
                [c_b * x - y, a_b * y - x].map(|sum| sum / (b * determinant))
            });
        }
        is_stable
    }
}

/// The largest entry of a candidate outside the pivot's rows, in absolute value.
#[inline(always)]
fn largest_outside(front: &Front, candidate: usize, [i, j]: [usize; 2]) -> f64 {
    let (column, low, high) = (front.candidate(candidate), i.min(j), i.max(j));
    [
        front.done..low,
        (low + 1).min(high)..high,
        high + 1..column.len(),
    ]
    .into_iter()
    .map(|rows| kernel::largest_over([&column[rows]], |[entry]| entry.abs()))
    .fold(0.0, kernel::larger)
}
