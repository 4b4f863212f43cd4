//! The factorisation S H S + diag(shift) = P L D L' P', for a diagonal S, without pivoting.
//!
//! A zero in S with a one in the shift takes a variable out of the system, so one analysis
//! serves every active set, every scaling and every multiplier.

mod envelope;
mod inverse;
mod multifrontal;
mod simplicial;

use std::sync::Arc;

pub(crate) use self::inverse::InverseDiagonal;

use self::envelope::Envelope;
use self::multifrontal::Multifrontal;
use self::simplicial::Simplicial;
use super::elimination::Elimination;
use super::{Pattern, Symmetric, Workers};
use crate::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Definiteness {
    Definite,
    /// Some pivot is negative; the factors are complete.
    Indefinite,
    /// Some pivot is zero or overflows; there are no factors.
    Breakdown,
}

/// The number of eigenvalues of each sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Inertia {
    pub positive: usize,
    pub negative: usize,
}

/// Estimates in the unit of one stored entry of a sparse matrix-vector product.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub factor: f64,
    pub solve: f64,
}

/// The factors in elimination order.
trait Factors {
    fn cost(&self) -> Cost;
    /// Offers threads, which must not change the results.
    fn share(&mut self, _: &Workers) {}
    /// Writes D to `pivots`. Returns false on a breakdown.
    fn factor(
        &mut self,
        h: &Symmetric,
        scale: &[f64],
        shift: &[f64],
        pivots: &mut [f64],
    ) -> Result<bool, Error>;
    /// y = L^-1 P' b
    fn forward(&mut self, b: &[f64], y: &mut [f64]);
    /// x = P L^-T y, which destroys y.
    fn backward(&mut self, y: &mut [f64], x: &mut [f64]);
}

pub(crate) struct Ldl {
    pattern: Arc<Pattern>,
    factors: Box<dyn Factors>,
    pivots: Vec<f64>,
    work: Vec<f64>,
}

impl Ldl {
    /// The factorisation for `pattern`, which is the one in `slot` if that still fits.
    pub fn reuse<'s>(
        slot: &'s mut Option<Self>,
        pattern: &Arc<Pattern>,
        workers: &Workers,
    ) -> Result<&'s mut Self, Error> {
        let ldl = match slot.take().filter(|old| old.fits(pattern)) {
            Some(old) => slot.insert(old),
            None => slot.insert(Self::analyse(pattern, workers)?),
        };
        ldl.factors.share(workers);
        Ok(ldl)
    }

    /// Orders and analyses. The factor itself is allocated on first use.
    pub fn analyse(pattern: &Arc<Pattern>, workers: &Workers) -> Result<Self, Error> {
        let factors: Box<dyn Factors> = match Envelope::if_narrow(pattern) {
            Some(envelope) => Box::new(envelope),
            None => {
                let mut elimination = Elimination::reducing_fill(pattern, workers)?;
                match elimination.short_columns.take() {
                    Some(symbolic) => Box::new(Simplicial::new(elimination, symbolic)),
                    None => Box::new(Multifrontal::new(pattern, &elimination)),
                }
            }
        };
        let zeros = vec![0.0; pattern.n()];
        Ok(Self {
            pattern: Arc::clone(pattern),
            factors,
            pivots: zeros.clone(),
            work: zeros,
        })
    }

    /// Whether `analyse` needs no ordering, and so costs about as much as one product.
    pub fn is_banded(pattern: &Pattern) -> bool {
        Envelope::if_narrow(pattern).is_some()
    }

    pub fn fits(&self, pattern: &Arc<Pattern>) -> bool {
        Arc::ptr_eq(&self.pattern, pattern)
    }

    pub fn cost(&self) -> Cost {
        self.factors.cost()
    }

    pub fn factor(
        &mut self,
        h: &Symmetric,
        scale: &[f64],
        shift: &[f64],
    ) -> Result<Definiteness, Error> {
        debug_assert!(self.fits(h.pattern()));
        if !self.factors.factor(h, scale, shift, &mut self.pivots)? {
            return Ok(Definiteness::Breakdown);
        }
        Ok(if self.inertia().positive == self.pivots.len() {
            Definiteness::Definite
        } else {
            Definiteness::Indefinite
        })
    }

    /// That of the last matrix, unless it broke down.
    pub fn inertia(&self) -> Inertia {
        let positive = self.pivots.iter().filter(|&&pivot| pivot > 0.0).count();
        let negative = self.pivots.len() - positive;
        Inertia { positive, negative }
    }

    /// Overwrites `b` by the solution.
    pub fn solve(&mut self, b: &mut [f64]) {
        self.solve_with(b, |pivot| pivot);
    }

    /// The same with |D| in place of D, which gives a direction of descent.
    pub fn solve_absolute(&mut self, b: &mut [f64]) {
        self.solve_with(b, f64::abs);
    }

    fn solve_with(&mut self, b: &mut [f64], map: impl Fn(f64) -> f64) {
        self.factors.forward(b, &mut self.work);
        let entries = self.work.iter_mut().zip(&self.pivots);
        entries.for_each(|(y, &pivot)| *y /= map(pivot));
        self.factors.backward(&mut self.work, b);
    }

    /// b' A^-1 b, at half the cost of a solve.
    pub fn inverse_form(&mut self, b: &[f64]) -> f64 {
        self.factors.forward(b, &mut self.work);
        super::kernel::sum_pairs(&self.work, &self.pivots, |y, pivot| y * y / pivot)
    }

    /// The direction z of the first negative pivot, which is z'Az and is returned. The leading
    /// block before it is definite, so this is stable however much later entries grew.
    pub fn first_negative_curvature(&mut self, z: &mut [f64]) -> f64 {
        let first = self
            .pivots
            .iter()
            .position(|&pivot| pivot < 0.0)
            .unwrap_or(0);
        self.work.fill(0.0);
        self.work[first] = 1.0;
        self.factors.backward(&mut self.work, z);
        self.pivots[first]
    }

    /// A direction with a part for every negative pivot, each downhill for `g`. One pivot's
    /// direction would move just one block of a separable problem.
    pub fn negative_curvature(&mut self, g: &[f64], z: &mut [f64]) {
        self.factors.forward(g, &mut self.work);
        for (y, &pivot) in self.work.iter_mut().zip(&self.pivots) {
            *y = if pivot < 0.0 { -1f64.copysign(*y) } else { 0.0 };
        }
        self.factors.backward(&mut self.work, z);
    }
}

#[cfg(test)]
mod tests;
