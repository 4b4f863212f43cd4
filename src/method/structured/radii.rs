//! The element radii, and the classical radius beside them.

use super::reductions::Reduction;
use crate::method::LARGEST_RADIUS;
use crate::problem::{Context, Point};

/// No radius falls below this, so that its inverse square is finite.
const SMALLEST_RADIUS: f64 = 1e-150;
/// The first radius is 1, as in Shahabuddin's tests, unless that is a smaller part of x than this.
const LEAST_FIRST_SHARE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Shrink,
    Keep,
    Grow,
}

#[derive(Default)]
pub(super) struct Radii {
    pub elements: Vec<f64>,
    /// The radius that f would have as one element.
    pub classical: f64,
    /// Whether no element's region is smaller than the classical one (CGST's (5.1)).
    pub is_hybrid: bool,
    pub verdicts: Vec<Verdict>,
}

impl Radii {
    pub fn begin(&mut self, context: &Context, point: &Point, p: usize, warm: bool) {
        if !warm || self.elements.len() != p {
            let default = (LEAST_FIRST_SHARE * context.space.norm_inf(&point.x)).max(1.0);
            self.classical = confined(context.options.initial_radius.unwrap_or(default));
            self.elements.clear();
            self.elements.resize(p, self.classical);
        }
    }

    /// The radius of element `i`'s region.
    pub fn of(&self, i: usize) -> f64 {
        self.elements[i].max(if self.is_hybrid { self.classical } else { 0.0 })
    }

    /// The least and the greatest of those.
    pub fn extremes(&self) -> [f64; 2] {
        let radii = (0..self.elements.len()).map(|i| self.of(i));
        radii.fold([LARGEST_RADIUS, 0.0], |[least, most], radius| {
            [least.min(radius), most.max(radius)]
        })
    }

    /// Records a verdict on each element. In theory a poor step always has an element to blame;
    /// where rounding leaves none, all shrink.
    pub fn judge(
        &mut self,
        fits: &[Reduction],
        is_poor: bool,
        verdict: impl Fn(usize, &Reduction) -> Verdict,
    ) {
        self.verdicts.clear();
        self.verdicts
            .extend(fits.iter().enumerate().map(|(i, fit)| verdict(i, fit)));
        let is_blamed = |(fit, verdict): (&Reduction, &Verdict)| {
            *verdict == Verdict::Shrink && fit.length > 0.0
        };
        if is_poor && !fits.iter().zip(&self.verdicts).any(is_blamed) {
            self.verdicts.fill(Verdict::Shrink);
        }
    }

    /// Replaces each element's radius by `rule` of it, its verdict and its fit.
    pub fn update(&mut self, fits: &[Reduction], rule: impl Fn(f64, Verdict, &Reduction) -> f64) {
        for ((radius, &verdict), fit) in self.elements.iter_mut().zip(&self.verdicts).zip(fits) {
            *radius = confined(rule(*radius, verdict, fit));
        }
    }
}

pub(super) fn confined(radius: f64) -> f64 {
    radius.clamp(SMALLEST_RADIUS, LARGEST_RADIUS)
}
