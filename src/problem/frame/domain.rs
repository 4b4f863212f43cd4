//! Where the variables may go: the bounds, and the signs outside which f has proved undefined.

use crate::problem::Bounds;

/// The share of the way to zero that a step may take a variable whose sign is fixed. f is often
/// singular there.
const TOWARDS_ZERO: f64 = 0.9;

pub(crate) struct Domain {
    bounds: Bounds,
    /// The sign that each variable must not take, or 0.
    excluded: Vec<f64>,
}

impl Domain {
    pub fn new(bounds: &Bounds, n: usize) -> Self {
        Self {
            bounds: bounds.clone(),
            excluded: vec![0.0; n],
        }
    }

    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// Takes note that f is undefined where variable `i` has the sign of `value`.
    pub fn exclude(&mut self, i: usize, value: f64) {
        self.excluded[i] = value.signum();
    }

    /// Forgets the signs, which may have been the fault of other variables.
    pub fn forget_signs(&mut self) {
        self.excluded.fill(0.0);
    }

    /// The least and the greatest step for variable `i` from `x`.
    pub fn steps(&self, i: usize, x: f64) -> [f64; 2] {
        let [low, high] = [self.bounds.lower(i) - x, self.bounds.upper(i) - x];
        match self.excluded[i] {
            sign if sign * x > 0.0 || sign == 0.0 => [low, high],
            sign if sign < 0.0 => [low.max(-TOWARDS_ZERO * x), high],
            _ => [low, high.min(-TOWARDS_ZERO * x)],
        }
    }

    /// The least and the greatest t for which x + t z is inside.
    pub fn along(&self, x: &[f64], z: &[f64]) -> [f64; 2] {
        let moved = (0..x.len()).filter(|&i| z[i] != 0.0);
        moved.fold([f64::NEG_INFINITY, f64::INFINITY], |[low, high], i| {
            let [a, b] = self.steps(i, x[i]).map(|step| step / z[i]);
            [low.max(a.min(b)), high.min(a.max(b))]
        })
    }
}
