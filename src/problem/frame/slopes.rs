//! The slopes along the frame, by forward differences that are corrected for the model's curvature.

use super::basis::Basis;
use super::line::{Difference, Sampler, Window};
use super::state::Frame;
use crate::error::Fallible;

/// The longest step for a slope, as a share of the longest for a curvature.
const LONGEST_SHARE: f64 = 0.1;

impl Frame {
    pub(super) fn choose_basis(&mut self) {
        // Room for two of the steps that a measurement of the curvature starts with.
        let longest = 2.0 * self.stencil_height().sqrt();
        let reach = |i: usize| {
            let [low, high] = self.domain.steps(i, self.x[i]);
            high.min(-low) / longest
        };
        self.basis = Basis::conjugate(&self.b, reach);
    }

    /// Chooses a new basis, and differences along it. False if f is undefined all around.
    pub(super) fn measure_slopes(&mut self, sampler: &mut Sampler) -> Fallible<bool> {
        self.choose_basis();
        if self.difference(sampler)? {
            return Ok(true);
        }
        // f may be undefined on both sides of a slanting direction, but not of an axis.
        self.basis = Basis::conjugate(&self.b, |_| 0.0);
        self.difference(sampler)
    }

    fn difference(&mut self, sampler: &mut Sampler) -> Fallible<bool> {
        let (h, window) = (
            self.precision.for_slope().sqrt(),
            self.precision.for_curvature(),
        );
        for j in self.movable() {
            let mut line = self.line(j);
            line.steps[1] *= LONGEST_SHARE;
            let forward = match self.is_central {
                true => None,
                false => sampler.forward(&line, h, window.high)?,
            };
            let difference = match forward {
                Some(sample) => Difference::Forward(sample),
                None => match sampler.fit(&line, h, Window { low: 0.0, ..window })? {
                    Some(parabola) => Difference::Central(parabola),
                    None => return Ok(false),
                },
            };
            (self.slopes[j], self.differences[j]) = (difference.slope(1.0), Some(difference));
        }
        Ok(true)
    }
}
