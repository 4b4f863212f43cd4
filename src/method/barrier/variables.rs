//! The primal and the dual variables of the barrier problem.

use super::newton::Direction;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::method::constrained::Origin;
use crate::problem::constraints::{Program, Scaling, Site};

/// A variable with one bound is drawn to it by this share of the barrier parameter, or it might
/// drift away for ever.
const DAMPING: f64 = 1e-5;
/// Each product of a gap and its multiplier stays within this factor of the barrier parameter.
const LARGEST_DEVIATION: f64 = 1e10;
/// A gap of fewer roundings of its bound than this is known better from its steps than from v.
const RESOLVED: f64 = 1e3 * f64::EPSILON;

/// A finite bound on an entry of v. The gap is `sense` times (v - `bound`).
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub index: usize,
    pub sense: f64,
    pub bound: f64,
    /// The weight of the gap in the barrier function, over the barrier parameter.
    pub damping: f64,
}

/// What does not change from one iteration to the next.
#[derive(Default)]
pub(super) struct Frame {
    pub n: usize,
    pub scaling: Scaling,
    pub sides: Vec<Side>,
    /// For each entry of v. The slack of an equation is fixed.
    pub is_fixed: Vec<bool>,
}

#[derive(Clone, Default)]
pub(super) struct Variables {
    pub v: Vec<f64>,
    pub r: Vec<f64>,
    /// The multipliers of r.
    pub y: Vec<f64>,
    /// For each side: its gap, and its multiplier.
    pub gaps: Vec<f64>,
    pub z: Vec<f64>,
    /// The sums of the gaps' logarithms, and of the damped gaps.
    barrier: [f64; 2],
}

/// The bounds of entry `k` of v.
fn interval(program: &Program, scaling: &Scaling, k: usize) -> [f64; 2] {
    let (bounds, sides) = (program.context.bounds, &program.sides);
    match k.checked_sub(program.n()) {
        None => [bounds.lower(k), bounds.upper(k)],
        Some(i) => [sides.lower[i], sides.upper[i]].map(|side| scaling.rows[i] * side),
    }
}

impl Frame {
    pub fn new(program: &Program, scaling: Scaling) -> Self {
        let (mut sides, mut is_fixed) = (Vec::new(), Vec::new());
        for index in 0..program.n() + program.m() {
            let [lower, upper] = interval(program, &scaling, index);
            // An interval of a few roundings has no inside.
            is_fixed.push(
                upper - lower <= 4.0 * f64::EPSILON * lower.abs().min(upper.abs())
                    && lower.is_finite()
                    && upper.is_finite(),
            );
            let damping = if (upper - lower).is_finite() {
                0.0
            } else {
                DAMPING
            };
            for (bound, sense) in [(lower, 1.0), (upper, -1.0)] {
                if bound.is_finite() && !is_fixed[index] {
                    sides.push(Side {
                        index,
                        sense,
                        bound,
                        damping,
                    });
                }
            }
        }
        Self {
            n: program.n(),
            scaling,
            sides,
            is_fixed,
        }
    }

    /// The multipliers of f + y'c, from those of r.
    pub fn unscale(&self, scaled: &[f64], y: &mut [f64]) {
        let Scaling { objective, rows } = &self.scaling;
        kernel::assign(y, |i| scaled[i] * rows[i] / objective);
    }
}

impl Variables {
    /// At a site that is inside the bounds, with the slacks a `margin` inside theirs.
    pub fn start(
        program: &mut Program,
        frame: &Frame,
        site: &Site,
        margin: f64,
        origin: Origin,
    ) -> Fallible<Self> {
        let (n, Scaling { objective, rows }) = (frame.n, &frame.scaling);
        let slack = |i: usize| {
            let [lower, upper] = interval(program, &frame.scaling, n + i);
            let inward = |side: f64| match side.is_finite() {
                true => margin * side.abs().max(1.0).min(upper - lower),
                false => 0.0,
            };
            (rows[i] * site.c[i])
                .max(lower + inward(lower))
                .min(upper - inward(upper))
        };
        let mut v: Vec<_> = site
            .x
            .iter()
            .copied()
            .chain((0..rows.len()).map(slack))
            .collect();
        // A linear inequality that holds from the start does so at every step.
        for i in (program.polytope.held().iter()).map(|i| program.first_linear() + i) {
            v[n + i] = rows[i] * site.c[i];
        }
        let gap =
            |side: &Side| (side.sense * (v[side.index] - side.bound)).max(f64::MIN_POSITIVE.sqrt());
        let gaps: Vec<_> = frame.sides.iter().map(gap).collect();
        let mut this = Self {
            r: vec![0.0; rows.len()],
            y: vec![0.0; rows.len()],
            z: gaps.iter().map(|gap| gap.recip().min(1.0)).collect(),
            v,
            gaps,
            barrier: [0.0; 2],
        };
        if origin == Origin::Warm {
            kernel::assign(&mut this.y, |i| site.y[i] * objective / rows[i]);
            let mut slopes = vec![0.0; n];
            program.lagrangian_gradient(site, &site.y, &mut slopes)?;
            kernel::scale(&mut slopes, *objective);
            slopes.extend(this.y.iter().map(|y| -y));
            for ((z, side), gap) in this.z.iter_mut().zip(&frame.sides).zip(&this.gaps) {
                *z = (side.sense * slopes[side.index]).max(margin * margin / gap.max(margin));
            }
        }
        this.complete(frame, &site.c);
        Ok(this)
    }

    /// Sets v and the gaps to those of `from`, after a step of this `length`.
    pub fn step_from(&mut self, frame: &Frame, from: &Self, direction: &Direction, length: f64) {
        self.v.clear();
        (self.v).extend(
            from.v
                .iter()
                .zip(&direction.v)
                .map(|(v, dv)| v + length * dv),
        );
        self.gaps.clear();
        for (side, gap) in frame.sides.iter().zip(&from.gaps) {
            let (v, stepped) = (
                &mut self.v[side.index],
                gap + length * side.sense * direction.v[side.index],
            );
            let measured = side.sense * (*v - side.bound);
            let is_resolved = measured > RESOLVED * side.bound.abs();
            if !is_resolved {
                *v = side.bound + side.sense * stepped.max(0.0);
            }
            self.gaps.push(if is_resolved { measured } else { stepped });
        }
    }

    /// Sets what follows from v, the gaps and the constraints' values `c`.
    pub fn complete(&mut self, frame: &Frame, c: &[f64]) {
        self.r.resize(c.len(), 0.0);
        kernel::assign(&mut self.r, |i| {
            frame.scaling.rows[i] * c[i] - self.v[frame.n + i]
        });
        let damped = frame
            .sides
            .iter()
            .zip(&self.gaps)
            .map(|(side, gap)| side.damping * gap);
        self.barrier = [sum_of_logarithms(&self.gaps), damped.sum()];
    }

    /// Takes the multipliers of `from`, after steps of these `lengths` in y and in z.
    pub fn step_multipliers(
        &mut self,
        from: &Self,
        direction: &Direction,
        lengths: [f64; 2],
        mu: f64,
    ) {
        self.y.clone_from(&from.y);
        kernel::axpy(&mut self.y, lengths[0], &direction.y);
        self.z.resize(from.z.len(), 0.0);
        kernel::assign(&mut self.z, |k| {
            let (z, central) = (from.z[k] + lengths[1] * direction.z[k], mu / self.gaps[k]);
            z.min(LARGEST_DEVIATION * central)
                .max(central / LARGEST_DEVIATION)
        });
    }

    /// The 1-norm of r.
    pub fn violation(&self) -> f64 {
        kernel::sum_over([&self.r], |[r]| r.abs())
    }

    /// What the barrier adds to the objective.
    pub fn barrier(&self, mu: f64) -> f64 {
        mu * (self.barrier[1] - self.barrier[0])
    }

    /// Its slope along a direction.
    pub fn barrier_slope(&self, frame: &Frame, direction: &Direction, mu: f64) -> f64 {
        let term = |(side, gap): (&Side, &f64)| {
            side.sense * direction.v[side.index] * (side.damping - 1.0 / gap)
        };
        mu * frame.sides.iter().zip(&self.gaps).map(term).sum::<f64>()
    }

    /// The mean product of a gap and its multiplier.
    pub fn complementarity(&self) -> f64 {
        kernel::dot(&self.gaps, &self.z) / self.z.len().max(1) as f64
    }

    /// The same after a primal and a dual step of these `lengths`.
    pub fn complementarity_after(
        &self,
        frame: &Frame,
        direction: &Direction,
        lengths: [f64; 2],
    ) -> f64 {
        let product = |(k, side): (usize, &Side)| {
            let gap = self.gaps[k] + lengths[0] * side.sense * direction.v[side.index];
            gap * (self.z[k] + lengths[1] * direction.z[k])
        };
        frame.sides.iter().enumerate().map(product).sum::<f64>() / self.z.len() as f64
    }

    /// The longest primal and dual steps, up to 1, that use at most this `share` of any gap or multiplier.
    pub fn longest_steps(&self, frame: &Frame, direction: &Direction, share: f64) -> [f64; 2] {
        let rate = |(side, gap): (&Side, &f64)| -side.sense * direction.v[side.index] / gap;
        let primal = frame
            .sides
            .iter()
            .zip(&self.gaps)
            .map(rate)
            .fold(0.0, kernel::larger);
        let dual = kernel::largest_over([&direction.z, &self.z], |[dz, z]| -dz / z);
        [primal, dual].map(|rate| (share / rate).min(1.0))
    }
}

/// One logarithm serves several factors, unless their product is out of range.
fn sum_of_logarithms(values: &[f64]) -> f64 {
    let of_chunk = |chunk: &[f64]| match chunk.iter().product::<f64>() {
        product if product.is_normal() && chunk.iter().all(|&value| value > 1e-30) => product.ln(),
        _ => chunk.iter().map(|value| value.ln()).sum(),
    };
    values.chunks(8).map(of_chunk).sum()
}
