//! The trust-region subproblem in the 2-norm, from products alone: the generalised Lanczos
//! trust-region method, GLTR (Gould, Lucidi, Roma and Toint 1999).
//!
//! The model is minimised over a Krylov space of the gradient, with the basis Q, in which the
//! Hessian is a tridiagonal T. A new radius starts from the space that the last one left.

mod krylov;
mod leftmost;
mod tridiagonal;

pub(crate) use self::leftmost::Leftmost;

use self::krylov::Krylov;
use self::tridiagonal::Tridiagonal;
use super::{Outcome, step_to_sphere};
use crate::error::Fallible;
use crate::linalg::{Space, kernel};

/// Writes the Hessian times its first argument to its second.
pub(crate) type Product<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> Fallible;

#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    /// Stop when the residual is this share of the gradient,
    pub reduction: f64,
    /// or when the space has this many dimensions.
    pub steps: u64,
    /// Whether to keep the basis orthogonal and to look for the hard case, in which the gradient's
    /// Krylov space lacks the leftmost eigenvector.
    pub is_thorough: bool,
}

#[derive(Default)]
pub(crate) struct Lanczos {
    krylov: Krylov,
    /// A second process, from a pseudo-random start, for the leftmost eigenvector.
    probe: Krylov,
    /// Minus the least eigenvalue, once `eigenvector` has been found.
    least_shift: Option<f64>,
    eigenvector: Vec<f64>,
    product: Vec<f64>,
    steps: u64,
}

impl Lanczos {
    /// Must be called whenever the Hessian or the gradient changes.
    pub fn start(&mut self, space: &Space, g: &[f64]) {
        self.krylov.start(space, |i| g[i]);
        self.least_shift = None;
    }

    /// The number of Lanczos steps since the last call of this.
    pub fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.steps)
    }

    pub fn solve(
        &mut self,
        space: &Space,
        multiply: Product,
        g: &[f64],
        radius: f64,
        accuracy: Accuracy,
        s: &mut [f64],
    ) -> Fallible<Outcome> {
        let (gamma, mut multiplier) = (self.krylov.gamma, 0.0);
        self.steps += grow(&mut self.krylov, space, multiply, accuracy, |t| {
            multiplier = t.minimise(gamma, radius);
            t.residual() <= accuracy.reduction * gamma
        })?;
        let shift = match accuracy.is_thorough {
            true => self.find_leftmost(space, multiply, accuracy)?,
            false => 0.0,
        };
        // The residual bounds the gradient's part along any eigenvector that T has missed.
        let is_hard = shift > multiplier + 100.0 * f64::EPSILON * self.probe.t.size;
        if is_hard {
            multiplier = shift;
            if gamma > 0.0 {
                self.krylov.t.step_for(shift, gamma);
            }
        }
        self.krylov.combine(space, multiply, s)?;
        if is_hard {
            let z = &self.eigenvector;
            let [ss, sz, zz] = space.dots([(s, s), (s, z), (z, z)]);
            space.axpy(s, step_to_sphere(ss, sz.abs(), zz, radius).copysign(sz), z);
        }
        // Q loses orthogonality, so the step's length and value are measured and not inferred.
        let length = space.norm(s);
        if length > radius {
            space.update(s, |_, s| s * (radius / length));
        }
        self.product.resize(s.len(), 0.0);
        multiply(s, &mut self.product)?;
        let [slope, curvature] = space.dots([(g, s), (s, &self.product)]);
        Ok(Outcome {
            norm: length.min(radius),
            model_value: slope + 0.5 * curvature,
            multiplier,
        })
    }

    fn find_leftmost(
        &mut self,
        space: &Space,
        multiply: Product,
        accuracy: Accuracy,
    ) -> Fallible<f64> {
        if let Some(shift) = self.least_shift {
            return Ok(shift);
        }
        let mut shift = 0.0;
        self.probe.start(space, |i| kernel::scatter(i, 3));
        self.steps += grow(&mut self.probe, space, multiply, accuracy, |t| {
            shift = t.leftmost();
            // A positive eigenvalue need only be known to be positive.
            t.residual() <= (accuracy.reduction * t.size).max(-1e-6 * shift)
        })?;
        self.eigenvector.resize(space.n(), 0.0);
        self.probe.combine(space, multiply, &mut self.eigenvector)?;
        Ok(*self.least_shift.insert(shift))
    }
}

/// Extends the space until `is_solved` holds for T, and returns the number of steps.
fn grow(
    krylov: &mut Krylov,
    space: &Space,
    multiply: Product,
    accuracy: Accuracy,
    mut is_solved: impl FnMut(&mut Tridiagonal) -> bool,
) -> Fallible<u64> {
    let first = krylov.t.order();
    let can_grow =
        |krylov: &Krylov| !krylov.is_complete && (krylov.t.order() as u64) < accuracy.steps;
    while !(krylov.t.order() > 0 && is_solved(&mut krylov.t)) && can_grow(krylov) {
        // Tests at growing intervals keep their total cost linear in the number of steps.
        for _ in 0..=krylov.t.order() / 10 {
            if can_grow(krylov) {
                krylov.extend(space, multiply, accuracy.is_thorough)?;
            }
        }
    }
    Ok((krylov.t.order() - first) as u64)
}

#[cfg(test)]
mod tests;
