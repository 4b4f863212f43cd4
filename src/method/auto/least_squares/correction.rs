//! Bends a step along the residuals' curvature.
//!
//! The residuals at a trial point show what the linear model missed. Solving for that with the same
//! factors gives the geodesic acceleration of Transtrum and Sethna 2012, but from a value that was
//! needed anyway, and with its gain known before it is paid for. Near a root it is a chord step,
//! which is worth a call where a Jacobian costs many.

use crate::error::Fallible;
use crate::linalg::kernel;
use crate::method::auto::face::Reached;
use crate::method::auto::norm::Norm;
use crate::problem::{Iterate, Point};

#[derive(Default)]
pub(super) struct Correction {
    /// The residuals at the trial point, and a product with J.
    residuals: Vec<f64>,
    image: Vec<f64>,
    change: Vec<f64>,
    corrected: Point,
}

impl Correction {
    /// Moves the evaluated `trial` point, which the step `s` led to, to a lower one if it can.
    pub fn improve(
        &mut self,
        iterate: &mut Iterate,
        norm: &Norm,
        s: &[f64],
        reached: Reached,
        trial: &mut Point,
    ) -> Fallible {
        let (f, predicted) = (iterate.point.f, -reached.model_value);
        let cost = iterate.sum_of_squares().difference_cost().unwrap_or(0);
        let count = if cost > 0 {
            crate::tune!("NCORRD", 4.0)
        } else {
            crate::tune!("NCORR", 1.0)
        } as usize;
        let mut longest = crate::tune!("ALPHA", 0.5) * reached.length;
        for _ in 0..count {
            let is_poor = f - trial.f < crate::tune!("POOR", 0.75) * predicted;
            let is_near_root = cost as f64 >= crate::tune!("DEAR", 2.0)
                && trial.f < crate::tune!("CHORD", 0.1) * f;
            if !trial.f.is_finite()
                || !(is_poor || is_near_root)
                || predicted < crate::tune!("TINY", 1e-9) * f
            {
                break;
            }
            let expected = self.correct(iterate, s, trial)?;
            let length = norm.of(iterate.context.space, &self.change);
            let mends = trial.f - expected > crate::tune!("GAIN", 0.25) * predicted
                && f - expected > crate::tune!("ENOUGH", 0.5) * predicted;
            let converges = is_near_root && expected < crate::tune!("CHORD2", 0.1) * trial.f;
            if !(length <= longest && (mends || converges)) {
                break;
            }
            longest = crate::tune!("ALPHA2", 0.5) * length;
            iterate.evaluator.evaluate(&mut self.corrected)?;
            if self.corrected.f >= trial.f || self.corrected.f.is_nan() {
                break;
            }
            std::mem::swap(trial, &mut self.corrected);
        }
        Ok(())
    }

    /// Sets the corrected point and its change from the trial point. Returns the f expected there.
    fn correct(&mut self, iterate: &mut Iterate, s: &[f64], trial: &Point) -> Fallible<f64> {
        let Iterate { context, point, .. } = *iterate;
        let (space, bounds, model) = (context.space, context.bounds, iterate.sum_of_squares());
        let Self {
            residuals,
            image,
            change,
            corrected,
        } = self;
        if corrected.x.len() != s.len() {
            (*corrected, *change) = (Point::new(s.len()), vec![0.0; s.len()]);
        }
        model.last_residuals(residuals);
        space.assign(change, |j| trial.x[j] - point.x[j]);
        model.multiply(change, image)?;
        let before = model.residuals();
        (image.iter_mut().enumerate())
            .for_each(|(i, linear)| *linear = residuals[i] - before[i] - *linear);
        model.solve_again(image, change)?;
        space.assign(&mut corrected.x, |j| {
            bounds.advance(j, point.x[j], s[j] + change[j])
        });
        space.assign(change, |j| corrected.x[j] - trial.x[j]);
        model.multiply(change, image)?;
        kernel::axpy(image, 1.0, residuals);
        Ok(0.5 * model.dot(image, image))
    }
}
