//! The quasi-Newton Hessian B of one element, which learns from its step s and the change y in
//! its gradient.
//!
//! B starts from zero, not from the identity. Every y lies in the range of the element's true
//! Hessians, so SR1 then keeps B there too, and works in the internal variables without being
//! told of them. A ridge, which is a function of one linear form, is learnt from a single step.

use super::triangle;
use crate::linalg::{Space, Workers, kernel};
use crate::options::ElementUpdate;
use crate::problem::{LimitedMemory, Point};

/// The least cosine of the two vectors whose product is an update's denominator.
const LEAST_COSINE: f64 = 1e-8;
/// Vectors are parallel if the square of their angle's sine is below this.
const PARALLEL: f64 = 1e-8;

/// One element's move, in its own variables.
#[derive(Default)]
pub(super) struct Secant {
    pub from: Point,
    pub to: Point,
    s: Vec<f64>,
    y: Vec<f64>,
    work: Vec<f64>,
}

impl Secant {
    /// Forms s and y. False if there is nothing to learn from them.
    pub fn prepare(&mut self) -> bool {
        let Self {
            from,
            to,
            s,
            y,
            work,
        } = self;
        for vector in [&mut *s, &mut *y, work] {
            vector.resize(to.x.len(), 0.0);
        }
        kernel::assign(s, |k| to.x[k] - from.x[k]);
        kernel::assign(y, |k| to.g[k] - from.g[k]);
        kernel::dot(s, s).is_normal() && kernel::dot(y, y).is_finite()
    }

    /// The size of the rounding error in y.
    fn noise(&self, precision: f64) -> f64 {
        10.0 * precision * (kernel::norm(&self.from.g) + kernel::norm(&self.to.g))
    }

    /// Updates a packed lower triangle. `is_full` tells whether BFGS has given it full rank.
    pub fn update_block(
        &mut self,
        b: &mut [f64],
        is_full: &mut bool,
        formula: ElementUpdate,
        precision: f64,
    ) {
        let noise = self.noise(precision);
        let Self { s, y, work: bs, .. } = self;
        multiply_block(b, s, bs);
        if formula == ElementUpdate::Bfgs && kernel::dot(y, s) > 0.0 {
            // BFGS keeps the rank of B, which must rise once the element proves to be no ridge.
            if !*is_full && !are_parallel(y, bs) {
                let gamma = kernel::dot(y, s) / kernel::dot(s, s);
                for (entry, (row, column)) in b.iter_mut().zip(triangle(s.len())) {
                    *entry = if row == column { gamma } else { 0.0 };
                }
                multiply_block(b, s, bs);
                *is_full = true;
            }
            if let (Some(gain @ 0.0..), Some(loss @ 0.0..)) = (weight(y, s), weight(bs, s)) {
                add_rank_one(b, gain, y);
                return add_rank_one(b, -loss, bs);
            }
        }
        // Elements need not be convex, so BFGS too falls back on SR1.
        let r = bs;
        r.iter_mut().zip(&*y).for_each(|(r, y)| *r = y - *r);
        if let Some(weight) = weight(r, s).filter(|_| kernel::norm(r) > noise) {
            add_rank_one(b, weight, r);
        }
    }
}

/// 1 / v's, unless that is unsafe.
fn weight(v: &[f64], s: &[f64]) -> Option<f64> {
    let vs = kernel::dot(v, s);
    let is_safe = vs.abs() > LEAST_COSINE * kernel::norm(v) * kernel::norm(s);
    (is_safe && (kernel::dot(v, v) / vs).is_finite() && vs.is_normal()).then(|| 1.0 / vs)
}

/// Zero is parallel to everything.
fn are_parallel(a: &[f64], b: &[f64]) -> bool {
    let cosine = kernel::dot(a, b) / kernel::norm(a) / kernel::norm(b);
    cosine.is_nan() || 1.0 - cosine * cosine <= PARALLEL
}

fn add_rank_one(b: &mut [f64], weight: f64, v: &[f64]) {
    for (entry, (row, column)) in b.iter_mut().zip(triangle(v.len())) {
        *entry += weight * v[row] * v[column];
    }
}

/// y = B v
pub(super) fn multiply_block(b: &[f64], v: &[f64], y: &mut [f64]) {
    y.fill(0.0);
    for (entry, (row, column)) in b.iter().zip(triangle(v.len())) {
        y[row] += entry * v[column];
        if row != column {
            y[column] += entry * v[row];
        }
    }
}

/// The Hessian of an element with too many variables for a dense block.
pub(super) enum Wide {
    /// weight y y', for as long as every y has had the same direction.
    Ridge {
        y: Vec<f64>,
        weight: f64,
    },
    General(Box<LimitedMemory>),
}

impl Wide {
    pub fn new(width: usize) -> Self {
        Self::Ridge {
            y: vec![0.0; width],
            weight: 0.0,
        }
    }

    pub fn update(&mut self, secant: &Secant, workers: &Workers, memory: usize, precision: f64) {
        let Secant {
            s,
            y: new,
            from,
            to,
            ..
        } = secant;
        if let Self::Ridge { y, weight: old } = self {
            if kernel::norm(new) <= secant.noise(precision) {
                return;
            }
            if are_parallel(y, new) {
                if let Some(weight) = weight(new, s) {
                    y.copy_from_slice(new);
                    *old = weight;
                }
                return;
            }
            let gamma = kernel::norm(new) / kernel::norm(s);
            *self = Self::General(Box::new(LimitedMemory::new(memory, gamma)));
        }
        if let Self::General(model) = self {
            model.update(&Space::new(s.len(), workers, None), from, to);
        }
    }

    /// product = B v
    pub fn multiply(&mut self, workers: &Workers, v: &[f64], product: &mut [f64]) {
        match self {
            Self::Ridge { y, weight } => {
                let factor = *weight * kernel::dot(y, v);
                kernel::assign(product, |k| factor * y[k]);
            }
            Self::General(model) => model.multiply(&Space::new(v.len(), workers, None), v, product),
        }
    }
}
