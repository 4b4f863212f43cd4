//! The steps that the radii and the bounds allow.

use super::reductions::Reductions;
use crate::linalg::kernel;
use crate::problem::{Context, Point};

/// The box lower <= s <= upper, which is finite and holds 0.
#[derive(Default)]
pub(super) struct Region {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Region {
    /// Limits each variable by `cap`, and by the radius of every element that uses it.
    pub fn set(
        &mut self,
        context: &Context,
        point: &Point,
        reductions: &Reductions,
        cap: f64,
        radius: impl Fn(usize) -> f64,
    ) {
        self.lower.resize(point.x.len(), 0.0);
        self.upper.resize(point.x.len(), 0.0);
        self.upper.fill(cap);
        reductions.limit(radius, &mut self.upper);
        let (bounds, x, upper) = (context.bounds, &point.x, &self.upper);
        context
            .space
            .assign(&mut self.lower, |j| bounds.clip_step(j, x[j], -upper[j]));
        context.space.update(&mut self.upper, |j, radius| {
            bounds.clip_step(j, x[j], radius)
        });
    }

    #[inline]
    pub fn clip(&self, j: usize, s: f64) -> f64 {
        s.max(self.lower[j]).min(self.upper[j])
    }

    /// Whether `s` is inside, up to rounding, or has overflowed.
    pub fn contains(&self, s: &[f64]) -> bool {
        let excess = |j: usize| (s[j] - self.clip(j, s[j])).abs();
        (0..s.len()).all(|j| excess(j) <= 1e-9 * self.width(j) || !s[j].is_finite())
    }

    /// How far variable `j` can go in the roomier sense.
    #[inline]
    pub fn width(&self, j: usize) -> f64 {
        kernel::larger(self.upper[j], -self.lower[j])
    }

    /// Whether a variable at `s`, where the model's slope is `r`, can go downhill or has no slope.
    #[inline]
    pub fn is_free(&self, j: usize, s: f64, r: f64) -> bool {
        let (at_lower, at_upper) = (s <= self.lower[j], s >= self.upper[j]);
        !(at_lower && r > 0.0 || at_upper && r < 0.0 || at_lower && at_upper)
    }
}
