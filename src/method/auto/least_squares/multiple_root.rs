//! Lengthens a step towards a multiple root, or down a steep polynomial.
//!
//! Where r grows as the kth power of the distance, a Gauss-Newton step covers one kth of the way,
//! and leaves the residuals parallel and shorter by (1 - 1/k)^k. Seeing that, the step is taken
//! nearly k times (after Kelley and Suresh 1983).

use crate::error::Fallible;
use crate::problem::{Iterate, Point};

/// The share of the remaining way that is taken. The whole would land where J is singular.
const SHARE: f64 = 0.95;
/// The squared sine up to which the residuals count as parallel.
const PARALLEL: f64 = 1e-2;

#[derive(Default)]
pub(super) struct MultipleRoot {
    residuals: Vec<f64>,
    further: Point,
}

/// The multiplicity, up to 4, at which a step leaves about this `share` of the residuals.
fn multiplicity(share: f64) -> Option<f64> {
    let left = |k: f64| (1.0 - 1.0 / k).powf(k);
    let k = [4.0, 3.0, 2.0]
        .into_iter()
        .find(|&k| share > 0.98 * left(k))?;
    (share < (-1f64).exp()).then_some(k)
}

impl MultipleRoot {
    /// Moves the `trial` point, which an undamped step has led to and which was the last to be
    /// evaluated, further on if that is lower. Says whether it has tried.
    pub fn extend(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<bool> {
        let Iterate { context, point, .. } = *iterate;
        let Some(k) = multiplicity((trial.f / point.f).sqrt()) else {
            return Ok(false);
        };
        let model = iterate.sum_of_squares();
        model.last_residuals(&mut self.residuals);
        let overlap = 0.5 * model.dot(&self.residuals, model.residuals());
        if overlap / point.f.sqrt() < ((1.0 - PARALLEL) * trial.f).sqrt() {
            return Ok(false);
        }
        if self.further.x.len() != point.x.len() {
            self.further = Point::new(point.x.len());
        }
        let factor = SHARE * (k - 1.0);
        context.space.assign(&mut self.further.x, |j| {
            let step = factor * (trial.x[j] - point.x[j]);
            context.bounds.advance(j, trial.x[j], step)
        });
        if !context.space.is_finite(&self.further.x) {
            return Ok(false);
        }
        iterate.evaluator.evaluate(&mut self.further)?;
        if self.further.f < trial.f {
            std::mem::swap(trial, &mut self.further);
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn newtons_step_on_a_power_shows_its_order() {
        let shares = [0.1, 0.25, 8.0 / 27.0, 81.0 / 256.0, 0.35, 0.5];
        let expected = [None, Some(2.0), Some(3.0), Some(4.0), Some(4.0), None];
        assert_eq!(shares.map(multiplicity), expected);
    }
}
