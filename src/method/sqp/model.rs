//! The quasi-Newton model of the Lagrangian's Hessian.
//!
//! Early multipliers are often far off, and an ordinary BFGS matrix would remember them. This one
//! keeps what each recent step did to the gradient and to the Jacobian, and is rebuilt from those.

use std::collections::VecDeque;

use super::survey::Curvatures;
use crate::linalg::{Dense, Matrix, kernel};
use crate::problem::constraints::{Program, Site};

/// The steps that are kept apart. Earlier ones are merged, with the multipliers of that time.
const MEMORY: usize = 12;
/// The first curvature along an axis is at least that which would stop a step at these multiples
/// of the variable's size: if it has been measured, and if not.
const LONGEST_STEPS: [f64; 2] = [100.0, 1.0];
/// f is taken to vary along each axis by at least this share of what it does along any.
const LEAST_VARIATION: f64 = 0.1;
/// The curvature along a step falls to no less than this share of the model's (Powell 1978).
const DAMPING: f64 = 0.2;
/// Where it has fallen, the rest of the model follows it down to this share (Al-Baali 1998).
const LEAST_SCALING: f64 = 0.5;
/// A change in the gradient tells of curvature if it is this many times its error.
const VISIBLE: f64 = 3.0;

/// A step, and the changes over it.
struct Secant {
    s: Vec<f64>,
    g: Vec<f64>,
    jacobian: [Matrix; 2],
    /// What noise may add to s' times the change in the gradient.
    error: f64,
}

#[derive(Default)]
pub(super) struct Model {
    axes: Vec<Curvatures>,
    /// How much f varies over the variables' sizes, over the square of each size.
    units: Vec<f64>,
    /// What the earlier steps have made of the first matrix.
    merged: Option<Dense>,
    secants: VecDeque<Secant>,
}

impl Model {
    pub fn new(axes: Vec<Curvatures>, program: &Program, site: &Site) -> Self {
        let sizes: Vec<_> = (0..axes.len())
            .map(|j| program.sizes.for_steps(j, site.x[j]))
            .collect();
        let by_slopes = kernel::largest_over([&site.g, &sizes], |[g, size]| g.abs() * size);
        let by_curvatures = axes
            .iter()
            .zip(&sizes)
            .map(|(axis, size)| axis.f.abs() * size * size);
        let by_curvatures = by_curvatures.fold(0.0, f64::max);
        let variation = [by_slopes.max(1e-3 * by_curvatures), 1.0]
            .into_iter()
            .find(|v| v.is_normal())
            .unwrap_or(1.0);
        let own = |j: usize| (site.g[j].abs() * sizes[j]).max(LEAST_VARIATION * variation);
        Self {
            units: (0..axes.len())
                .map(|j| (own(j) / sizes[j] / sizes[j]).clamp(1e-150, 1e150))
                .collect(),
            axes,
            ..Self::default()
        }
    }

    /// For the multipliers `y`.
    pub fn matrix(&self, y: &[f64]) -> Dense {
        (self.secants.iter()).fold(self.base(y), |b, secant| secant.update(b, y))
    }

    fn base(&self, y: &[f64]) -> Dense {
        let along = |j: usize| {
            let Curvatures { f, c } = &self.axes[j];
            let measured = (f + kernel::dot(c, &y[..c.len()])).abs();
            let longest = LONGEST_STEPS[usize::from(measured == 0.0)];
            kernel::larger(self.units[j] / longest, measured).min(1e300)
        };
        let diagonal =
            || Dense::from_fn(self.axes.len(), |i, j| if i == j { along(j) } else { 0.0 });
        self.merged.clone().unwrap_or_else(diagonal)
    }

    pub fn update(&mut self, program: &Program, from: &Site, to: &Site) {
        let difference =
            |to: &[f64], from: &[f64]| to.iter().zip(from).map(|(to, from)| to - from).collect();
        let s: Vec<f64> = difference(&to.x, &from.x);
        self.secants.push_back(Secant {
            error: (0..s.len())
                .map(|j| (s[j] * program.gradient_error(j)).powi(2))
                .sum::<f64>()
                .sqrt(),
            s,
            g: difference(&to.g, &from.g),
            jacobian: [from.jacobian.clone(), to.jacobian.clone()],
        });
        if self.secants.len() > MEMORY
            && let Some(oldest) = self.secants.pop_front()
        {
            self.merged = Some(oldest.update(self.base(&to.y), &to.y));
        }
    }
}

impl Secant {
    fn update(&self, b: Dense, multipliers: &[f64]) -> Dense {
        let (s, mut y, mut image) = (&self.s, self.g.clone(), self.g.clone());
        for (jacobian, sign) in self.jacobian.iter().zip([-1.0, 1.0]) {
            jacobian.multiply_transposed(multipliers, &mut image);
            kernel::axpy(&mut y, sign, &image);
        }
        let bs = b.times(s);
        let (sbs, mut sy) = (kernel::dot(s, &bs), kernel::dot(s, &y));
        if sbs.max(sy.abs()) <= VISIBLE * self.error {
            return b;
        }
        let scaling = (sy / sbs).clamp(LEAST_SCALING, 1.0);

        if sy < DAMPING * sbs {
            let share = (1.0 - DAMPING) * sbs / (sbs - sy);
            kernel::scale(&mut y, share);
            kernel::axpy(&mut y, 1.0 - share, &bs);
            sy = DAMPING * sbs;
        }
        let mut new = b.clone();
        new.add_outer(-1.0 / sbs, &bs, &bs);
        new.scale(scaling);
        new.add_outer(1.0 / sy, &y, &y);
        if new.has_positive_diagonal() { new } else { b }
    }
}
