//! Conjugate gradients for least squares (Hestenes and Stiefel 1952), cut off at the boundary
//! (Steihaug 1983). Preconditioned by a factorisation, they refine its solution.
//!
//! They minimise ||A s + b||^2 / 2 + damping ||s||^2 / 2. The residual A s + b is what the
//! recurrence carries, so that no error of A'A enters (Björck, Elfving and Strakoš 1998).

use super::System;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::subproblem::{Outcome, step_to_sphere};

/// Overwrites a vector by an approximation of (A'A + damping I)^-1 times it.
pub(super) type Precondition<'p> = &'p mut dyn FnMut(&mut [f64]);

/// The state at s = 0.
#[derive(Clone, Copy)]
pub(super) struct Start<'s> {
    b: Option<&'s [f64]>,
    pub g: &'s [f64],
}

impl<'s> Start<'s> {
    /// `g` is A'b.
    pub fn new(b: &'s [f64], g: &'s [f64]) -> Self {
        Self { b: Some(b), g }
    }

    /// For the linear term g's in place of b.
    pub fn linear(g: &'s [f64]) -> Self {
        Self { b: None, g }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Goal {
    pub radius: f64,
    /// Of the gradient's norm; with a preconditioner, of the error's norm in the model's metric.
    pub reduction: f64,
    pub steps: u64,
}

#[derive(Default)]
pub(super) struct Cgls {
    pub steps: u64,
    residual: Vec<f64>,
    /// The direction, and A times it.
    p: Vec<f64>,
    ap: Vec<f64>,
    /// The gradient, and that preconditioned.
    g: Vec<f64>,
    z: Vec<f64>,
}

impl Cgls {
    /// The outcome's model value leaves out the damping.
    pub fn solve(
        &mut self,
        system: &mut System,
        start: Start,
        damping: f64,
        mut preconditioner: Option<Precondition>,
        goal: Goal,
        s: &mut [f64],
    ) -> Fallible<Outcome> {
        let space = system.space;
        self.begin(system.jacobian.m(), start, s);
        // The error of each entry of the gradient is about this times that of its column.
        let length_of_b = system.square(&self.residual).sqrt();
        let (mut gain, mut first, mut previous) = (0.0, 0.0, f64::INFINITY);
        for step in 0..goal.steps {
            self.z.copy_from_slice(&self.g);
            if let Some(precondition) = &mut preconditioner {
                precondition(&mut self.z);
            }
            let slope = space.dot(&self.g, &self.z);
            first = if step == 0 { slope } else { first };
            let reference = if preconditioner.is_some() {
                2.0 * gain
            } else {
                first
            };
            if !slope.is_normal() || slope <= goal.reduction.powi(2) * reference {
                break;
            }
            let (z, errors) = (&self.z, system.errors);
            space.update(&mut self.p, |j, p| slope / previous * p - z[j]);
            let p = &self.p;
            let [ss, sp, pp, doubt] = space.sums(|j| {
                [
                    s[j] * s[j],
                    s[j] * p[j],
                    p[j] * p[j],
                    (errors[j] * p[j]).powi(2),
                ]
            });
            // A slope that is mere error would be followed far along a null vector.
            if step > 0 && slope <= length_of_b * doubt.sqrt() {
                break;
            }
            self.steps += 1;
            system.multiply(p, &mut self.z, &mut self.ap)?;
            let curvature = system.square(&self.ap) + damping * pp;
            let to_boundary = match goal.radius {
                f64::INFINITY => f64::INFINITY,
                radius => step_to_sphere(ss, sp, pp, radius),
            };
            let t = to_boundary.min(slope / curvature);
            if !t.is_finite() || !curvature.is_finite() {
                break;
            }
            space.axpy(s, t, p);
            gain += t * (slope - 0.5 * t * curvature);
            if t == to_boundary {
                break;
            }
            kernel::axpy(&mut self.residual, t, &self.ap);
            system.multiply_transposed(&self.residual, &mut self.g)?;
            let linear = |j: usize| if start.b.is_some() { 0.0 } else { start.g[j] };
            space.update(&mut self.g, |j, g| g + damping * s[j] + linear(j));
            previous = slope;
        }
        let norm = space.norm(s);
        Ok(Outcome {
            norm,
            model_value: -gain - 0.5 * damping * norm * norm,
            multiplier: damping,
        })
    }

    fn begin(&mut self, m: usize, start: Start, s: &mut [f64]) {
        s.fill(0.0);
        start.g.clone_into(&mut self.g);
        self.residual.clear();
        self.residual.extend(start.b.unwrap_or_default());
        self.residual.resize(m, 0.0);
        self.ap.resize(m, 0.0);
        self.p.clear();
        self.p.resize(s.len(), 0.0);
        self.z.resize(s.len(), 0.0);
    }
}
