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

const MAX_CORRECTIONS: u32 = 4;
/// Each correction is at most this share of the step or the correction before it.
const CONTRACTION: f64 = 0.5;
/// A step that gains less than the first share of its prediction is corrected, if that promises
/// the second share more.
const POOR: f64 = 0.25;
const WORTHWHILE: f64 = 0.5;
/// Chord steps go on while each leaves at most this share of f.
const CHORD_GAIN: f64 = 0.1;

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
        let mut longest = CONTRACTION * reached.length;
        for _ in 0..MAX_CORRECTIONS {
            let is_poor = f - trial.f < POOR * predicted;
            let is_near_root = cost > 1 && trial.f < CHORD_GAIN * f;
            if !(trial.f.is_finite() && (is_poor || is_near_root)) {
                break;
            }
            let expected = self.correct(iterate, s, trial)?;
            let length = norm.of(iterate.context.space, &self.change);
            let mends = f.min(trial.f) - expected > WORTHWHILE * predicted;
            let converges = is_near_root && expected < CHORD_GAIN * trial.f;
            if !(length <= longest && (mends || converges)) {
                break;
            }
            longest = CONTRACTION * length;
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
