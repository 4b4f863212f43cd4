//! Preconditioned conjugate gradients for A s = -g, which stop at negative curvature (Branch,
//! Coleman and Li 1999, Fig. 4) and, if given a radius, at the boundary (Steihaug 1983).
//!
//! `r` is the model's gradient g + A s, `z` = P^-1 r, `p` the direction and `q` = A p. A step
//! makes three passes over the vectors and two reductions. `s` moves one pass late, in the pass that
//! turns `p`, which saves reading each of them once more.

use super::step_to_sphere;
use crate::error::Fallible;
use crate::linalg::{Reduction, Space, kernel};

/// A symmetric matrix with a preconditioner. Variables that the preconditioner maps to zero
/// stay at zero.
pub(crate) trait Operator {
    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible;

    /// P^-1, if it is diagonal: then it is applied within the other passes. Empty for the identity.
    fn inverse_diagonal(&self) -> Option<&[f64]>;

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Fallible;
}

#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    /// Stop when the residual, in the norm of P^-1, has fallen by this factor,
    pub reduction: f64,
    /// or when none of its entries is larger than this,
    pub largest_entry: f64,
    /// or after this many steps in all.
    pub steps: u64,
    /// The radius in the norm whose squares have these weights, or all 1 if there are none.
    pub region: Option<(f64, &'a [f64])>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Solved,
    /// The step is on the boundary of the region.
    Boundary,
    /// There is no region, and [`ConjugateGradients::direction`] has no positive curvature.
    Curvature,
    /// The limit on steps is reached, or the arithmetic has broken down.
    Unfinished,
}

#[derive(Default)]
pub(crate) struct ConjugateGradients {
    pub s: Vec<f64>,
    pub r: Vec<f64>,
    z: Vec<f64>,
    p: Vec<f64>,
    q: Vec<f64>,
    rz: f64,
    first_rz: f64,
    /// The multiple of `p` in the next direction.
    beta: f64,
    /// The square of the step's length in the region's norm.
    pub ss: f64,
    pub model_value: f64,
    pub steps: u64,
}

impl ConjugateGradients {
    /// Starts from s = 0.
    pub fn start(&mut self, space: &Space, a: &mut impl Operator, g: &[f64]) -> Fallible {
        for vector in [&mut self.s, &mut self.p] {
            vector.clear();
            vector.resize(g.len(), 0.0);
        }
        self.q.resize(g.len(), 0.0);
        g.clone_into(&mut self.r);
        (self.beta, self.ss, self.model_value, self.steps) = (0.0, 0.0, 0.0, 0);
        [self.rz, _] = self.advance(space, a, None, 0.0)?;
        self.first_rz = self.rz;
        Ok(())
    }

    pub fn direction(&self) -> &[f64] {
        &self.p
    }

    /// The factor by which the residual has fallen.
    pub fn reduction(&self) -> f64 {
        (self.rz / self.first_rz).sqrt()
    }

    /// Takes steps. After `Solved` or `Unfinished` it can be called again with a harder goal.
    pub fn run(&mut self, space: &Space, a: &mut impl Operator, goal: Goal) -> Fallible<Exit> {
        let mut owed = None;
        let exit = loop {
            if self.rz <= goal.reduction * goal.reduction * self.first_rz && self.rz >= 0.0 {
                break Exit::Solved;
            }
            if self.steps >= goal.steps || !self.rz.is_finite() || self.rz < 0.0 {
                break Exit::Unfinished;
            }
            self.steps += 1;
            let [sp, pp] = self.turn(space, owed.take(), a.inverse_diagonal(), goal);
            a.multiply(&self.p, &mut self.q)?;
            let [mut curvature, sp, pp] =
                space.combine(Reduction::Sum, [self.curvature(space), sp, pp]);
            if !curvature.is_finite() {
                self.q.fill(0.0);
                curvature = 0.0;
            }
            let boundary = goal
                .region
                .map(|(radius, _)| step_to_sphere(self.ss, sp, pp, radius));
            let free = self.rz / curvature;
            let is_interior = curvature > 0.0 && free < boundary.unwrap_or(f64::INFINITY);
            let Some(alpha) = (if is_interior { Some(free) } else { boundary }) else {
                break Exit::Curvature;
            };
            self.model_value += alpha * (0.5 * alpha * curvature - self.rz);
            self.ss += alpha * (2.0 * sp + alpha * pp);
            owed = Some(alpha);
            if !is_interior {
                space.axpy(&mut self.r, alpha, &self.q);
                break Exit::Boundary;
            }
            let [rz, too_large] = self.advance(space, a, Some(alpha), goal.largest_entry)?;
            (self.beta, self.rz) = (rz / self.rz, rz);
            if too_large == 0.0 {
                break Exit::Solved;
            }
        };
        if let Some(alpha) = owed {
            space.axpy(&mut self.s, alpha, &self.p);
        }
        Ok(exit)
    }

    /// s += owed p, then p = beta p - z. Returns this rank's share of s'p and p'p in the region's norm.
    fn turn(
        &mut self,
        space: &Space,
        owed: Option<f64>,
        inverse: Option<&[f64]>,
        goal: Goal,
    ) -> [f64; 2] {
        let (beta, r) = (self.beta, &self.r);
        let (z, inverse) = inverse.map_or((&self.z, &[][..]), |inverse| (r, inverse));
        space.sweep_locally(
            Reduction::Sum,
            [&mut self.s, &mut self.p],
            #[inline(always)]
            |range, [s, p]| {
                if let Some(alpha) = owed {
                    kernel::axpy(s, alpha, p);
                }
                let entries = p.iter_mut().zip(&z[range.clone()]);
                if inverse.is_empty() {
                    entries.for_each(|(p, z)| *p = beta * *p - z);
                } else {
                    entries
                        .zip(&inverse[range.clone()])
                        .for_each(|((p, r), m)| *p = beta * *p - m * r);
                }
                match goal.region {
                    None => [0.0; 2],
                    Some((_, [])) => [kernel::dot(s, p), kernel::dot(p, p)],
                    Some((_, weights)) => {
                        let weights = &weights[range];
                        [
                            kernel::weighted_dot(weights, s, p),
                            kernel::weighted_dot(weights, p, p),
                        ]
                    }
                }
            },
        )
    }

    /// This rank's share of p'q.
    fn curvature(&self, space: &Space) -> f64 {
        space.sweep_locally(
            Reduction::Sum,
            [],
            #[inline(always)]
            |range, []| [kernel::dot(&self.p[range.clone()], &self.q[range])],
        )[0]
    }

    /// r += alpha q. Returns r'z and the number of free entries of r above `largest`.
    fn advance(
        &mut self,
        space: &Space,
        a: &mut impl Operator,
        alpha: Option<f64>,
        largest: f64,
    ) -> Fallible<[f64; 2]> {
        let (q, inverse) = (&self.q, a.inverse_diagonal());
        let count = |r: &[f64], free: &[f64]| {
            kernel::sum_pairs(r, free, |r, free| {
                if r.abs() > largest && free != 0.0 {
                    1.0
                } else {
                    0.0
                }
            })
        };
        let sums = space.sweep_locally(
            Reduction::Sum,
            [&mut self.r],
            #[inline(always)]
            |range, [r]| {
                if let Some(alpha) = alpha {
                    kernel::axpy(r, alpha, &q[range.clone()]);
                }
                match inverse {
                    None => [0.0; 2],
                    Some([]) => [kernel::dot(r, r), count(r, r)],
                    Some(inverse) => {
                        let inverse = &inverse[range];
                        [
                            kernel::sum_pairs(r, inverse, |r, m| r * m * r),
                            count(r, inverse),
                        ]
                    }
                }
            },
        );
        if inverse.is_some() {
            return Ok(space.combine(Reduction::Sum, sums));
        }
        self.z.resize(self.r.len(), 0.0);
        a.precondition(&self.r, &mut self.z)?;
        Ok(space.sweep(
            [],
            #[inline(always)]
            |range, []| {
                let (r, z) = (&self.r[range.clone()], &self.z[range]);
                [kernel::dot(r, z), count(r, z)]
            },
        ))
    }
}
