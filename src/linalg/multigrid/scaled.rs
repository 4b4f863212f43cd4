//! One cycle as a preconditioner for A = S H S + diag(c), with S diagonal.
//!
//! Coarsening relies on a smooth error being nearly constant, and S would hide that. So the levels
//! are those of H + c / S^2, and S is applied around them.

use super::{Depth, Multigrid, Shifted};
use crate::error::Error;
use crate::linalg::{Cost, Symmetric, Workers};

/// The levels and the cycles of one system cost about this much for each entry of H, in the unit
/// of [`Cost`]. A grid's factorisation costs more from some 20,000 variables in three dimensions, and
/// seldom in two.
const COST_PER_ENTRY: f64 = 400.0;

#[derive(Default)]
pub(crate) struct ScaledCycle {
    multigrid: Multigrid,
    /// In the hierarchy's order: S^-1, with 0 for a variable that is left out, and a cycle's vectors.
    inverse_scale: Vec<f64>,
    b: Vec<f64>,
    x: Vec<f64>,
}

impl ScaledCycle {
    /// Whether it costs less than a factorisation, for a matrix of so many `entries` that it suits.
    pub fn is_cheaper(entries: usize, than: Cost) -> bool {
        than.factor > COST_PER_ENTRY * entries as f64
    }

    /// A variable whose scale is 0 is left out. False if A is plainly not positive definite.
    pub fn prepare(
        &mut self,
        workers: &Workers,
        h: &Symmetric,
        scale: &[f64],
        c: impl Fn(usize) -> f64,
    ) -> Result<bool, Error> {
        let shift = &|i: usize| match scale[i] {
            0.0 => f64::INFINITY,
            scale => c(i) / scale / scale,
        };
        (self.multigrid).set(workers, Shifted { h, shift }, Depth::Full)?;
        let variables = (0..h.n()).map(|place| self.multigrid.order().variable(place));
        let inverse = |i: usize| {
            if shift(i).is_finite() {
                scale[i].recip()
            } else {
                0.0
            }
        };
        self.inverse_scale.clear();
        self.inverse_scale.extend(variables.map(inverse));
        self.b.resize(h.n(), 0.0);
        self.x.resize(h.n(), 0.0);
        Ok(self.multigrid.may_be_definite())
    }

    /// Overwrites `v` by an approximation of A^-1 v, which is 0 for a variable that is left out.
    pub fn apply(&mut self, v: &mut [f64]) {
        for (place, b) in self.b.iter_mut().enumerate() {
            *b = self.inverse_scale[place] * v[self.multigrid.order().variable(place)];
        }
        self.multigrid.cycle(0, &self.b, &mut self.x);
        for (place, x) in self.x.iter().enumerate() {
            v[self.multigrid.order().variable(place)] = self.inverse_scale[place] * x;
        }
    }
}
