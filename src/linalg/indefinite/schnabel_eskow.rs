//! The modified Cholesky factorisation L D L' = A + E of Schnabel and Eskow (1990).
//!
//! The first phase is Cholesky's, and lasts while every diagonal entry of the next Schur
//! complement is safely positive. The second adds enough to each pivot to dominate its column, so
//! that Gershgorin's bounds cannot widen. The pivots keep the fill-reducing order.

use super::front::Front;
use super::multifrontal::Multifrontal;
use crate::error::Error;
use crate::linalg::{Congruence, Map, Symmetric, kernel};

/// In the first phase a diagonal entry keeps this share of its first value. The paper compares it
/// with the largest entry, which modifies a definite matrix that is merely badly scaled.
const SAFE_SHARE: f64 = 1e3 * f64::EPSILON;
/// In the second, no pivot is below this share of the largest entry: about epsilon^(2/3).
const LEAST_SHARE: f64 = 4e-11;

#[derive(Default)]
pub(crate) struct ModifiedCholesky {
    factors: Multifrontal,
    pivots: Pivots,
}

#[derive(Default)]
struct Pivots {
    /// D where a variable is eliminated, and in the first phase the Schur complement's diagonal elsewhere.
    diagonal: Vec<f64>,
    safe: Vec<f64>,
    least: f64,
    is_first_phase: bool,
    /// The latest entry of E. They never fall, which costs nothing in E's norm.
    added: f64,
}

impl Congruence for ModifiedCholesky {
    fn factor(&mut self, h: &Symmetric, scale: &[f64]) -> Result<(), Error> {
        self.pivots.start(h, scale);
        self.factors.factor(h, scale, |front| {
            kernel::vectorised(
                #[inline(always)]
                || self.pivots.eliminate(front),
            )
        })
    }

    fn theta(&self) -> &[f64] {
        &self.pivots.diagonal
    }

    fn is_exact(&self) -> bool {
        self.pivots.added == 0.0
    }

    fn apply(&mut self, map: Map, v: &mut [f64]) {
        self.factors.lower.apply(map, v);
    }
}

impl Pivots {
    fn start(&mut self, h: &Symmetric, scale: &[f64]) {
        self.diagonal.clear();
        self.diagonal
            .extend((0..h.n()).map(|j| scale[j] * h.diagonal(j) * scale[j]));
        self.safe.clear();
        self.safe
            .extend(self.diagonal.iter().map(|entry| SAFE_SHARE * entry));
        let entries = h.pattern().entries().zip(&h.values);
        let largest = entries
            .map(|((i, j), value)| (scale[i] * value * scale[j]).abs())
            .fold(0.0, kernel::larger);
        self.least = LEAST_SHARE * if largest.is_normal() { largest } else { 1.0 };
        self.is_first_phase = self.diagonal.iter().all(|&entry| entry > 0.0);
        self.added = 0.0;
    }

    #[inline(always)]
    fn eliminate(&mut self, front: &mut Front) {
        for j in 0..front.summed {
            front.load(0, j);
            let (mut pivot, below) = (front.candidate(0)[j], &front.candidate(0)[j + 1..]);
            self.is_first_phase =
                self.is_first_phase && self.stays_safe(pivot, below, &front.variables[j + 1..]);
            if !self.is_first_phase {
                // The paper lifts a negative pivot only to the least one. As a norm, that would
                // leave its direction all but unbounded.
                let wanted = kernel::sum_over([below], |[entry]| entry.abs())
                    .max(-pivot)
                    .max(self.least);
                self.added = self.added.max(wanted - pivot);
                pivot = wanted.max(pivot + self.added);
            }
            self.diagonal[front.variables[j] as usize] = pivot;
            front.eliminate_one(j, pivot);
        }
    }

    /// Updates the diagonal for this pivot, and says whether the first phase may take it.
    #[inline(always)]
    fn stays_safe(&mut self, pivot: f64, below: &[f64], variables: &[u32]) -> bool {
        pivot > 0.0
            && below.iter().zip(variables).all(|(entry, &i)| {
                self.diagonal[i as usize] -= entry / pivot * entry;
                self.diagonal[i as usize] >= self.safe[i as usize]
            })
    }
}
