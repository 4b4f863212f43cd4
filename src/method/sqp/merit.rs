//! The merit function f + sum rho_i |violation_i|. Each constraint has its own weight, so none has
//! a unit that matters (Powell 1978).

use super::quadratic::Step;
use crate::linalg::kernel;
use crate::problem::constraints::{Program, Site};

/// A weight is at least this many times its multiplier.
const MARGIN: f64 = 1.1;

#[derive(Default)]
pub(super) struct Merit {
    weights: Vec<f64>,
    /// Those of the last step that met the linearised constraints.
    usual: Vec<f64>,
}

impl Merit {
    pub fn new(m: usize) -> Self {
        Self {
            weights: vec![0.0; m],
            usual: vec![0.0; m],
        }
    }

    /// Makes the step one of descent.
    pub fn update(&mut self, step: &Step) {
        for ((weight, usual), y) in self.weights.iter_mut().zip(&mut self.usual).zip(&step.y) {
            let least = MARGIN * y.abs();
            *weight = least.max(0.5 * (*usual + least));
            if step.is_consistent {
                *usual = *weight;
            }
        }
    }

    pub fn penalty(&self, program: &Program, c: &[f64]) -> f64 {
        (0..c.len())
            .map(|i| self.weights[i] * program.sides.excess(i, c[i]).abs())
            .sum()
    }

    pub fn value(&self, program: &Program, site: &Site) -> f64 {
        site.f + self.penalty(program, &site.c)
    }

    /// The change that the linearised functions promise for the step `d`.
    pub fn slope(&self, program: &Program, site: &Site, d: &[f64]) -> f64 {
        let mut c = vec![0.0; site.c.len()];
        site.jacobian.multiply(d, &mut c);
        kernel::axpy(&mut c, 1.0, &site.c);
        kernel::dot(&site.g, d) + self.penalty(program, &c) - self.penalty(program, &site.c)
    }

    pub fn noise(&self, program: &Program, site: &Site) -> f64 {
        let of_row = |i: usize| self.weights[i] * program.noise_in_constraint(site, i);
        program.noise_in_f(site) + (0..site.c.len()).map(of_row).sum::<f64>()
    }
}
