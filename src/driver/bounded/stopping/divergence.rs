//! Tells when f has no lower bound.

use crate::driver::bounded::history::History;
use crate::linalg::Space;
use crate::problem::{Context, Point};

/// The growth of x, relative to its start, that counts as going to infinity.
const UNBOUNDED_GROWTH: f64 = 1e20;
/// f is about to overflow.
const UNBOUNDED_BELOW: f64 = -1e200;

#[derive(Default)]
pub(super) struct DivergenceDetector {
    /// The size of x that counts as infinite.
    far: f64,
}

impl DivergenceDetector {
    pub fn new(space: &Space, start: &Point) -> Self {
        let far = UNBOUNDED_GROWTH * space.norm_inf(&start.x).max(1.0);
        Self { far }
    }

    /// Whether x or f is huge, and f is negative and still falls in a direction without a bound.
    pub fn has_diverged(&self, context: &Context, history: &History, point: &Point) -> bool {
        let (bounds, Point { x, g, f, .. }) = (context.bounds, point);
        let is_overflowing = *f <= UNBOUNDED_BELOW;
        if history.path_length < self.far && !is_overflowing || *f >= history.start_f.min(0.0) {
            return false;
        }
        let diverges = |i: usize| {
            g[i] != 0.0
                && bounds.clip(i, -g[i] * f64::INFINITY).is_infinite()
                && (x[i].abs() > self.far || is_overflowing)
        };
        !context.has_projection() && context.space.any(diverges)
    }
}
