//! Leaves a stationary point of a sum of squares that is no minimum, as x = 0 is for x^2 = 1.
//!
//! There J is usually singular, and says nothing along its null vectors. So the residuals are
//! probed along a few of those; at the start, along other directions too.

use super::stopping::{NOISE_MARGIN, find_free, is_near_root};
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::{Iterate, Point};

/// The directions that are tried, each both ways at the start, and the probes along each.
const DIRECTIONS: u64 = 4;
const MAX_PROBES: usize = 5;
/// A direction has a part in the null space if that is this share of it.
const NULL_PART: f64 = 1e-3;
/// The factors on a probe that changed nothing, and on one where f is undefined.
const GROWTH: f64 = 1e3;
const RETREAT: f64 = 1e-3;
/// The least share of f that is worth going on for.
const LEAST_GAIN: f64 = 1e-8;
/// The factor by which conjugate gradients reduce the gradient, to find a null vector.
const REDUCTION: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    /// The Jacobian is zero, and some probe leaves f as it is.
    Flat,
    Minimum,
    /// The trial point is lower, and has its gradient.
    Escaped,
}

pub(super) fn escape(
    iterate: &mut Iterate,
    is_start: bool,
    trial: &mut Point,
) -> Fallible<Outcome> {
    let Iterate { context, point, .. } = *iterate;
    if point.f == 0.0 || is_near_root(iterate.sum_of_squares())? {
        return Ok(Outcome::Minimum);
    }
    let (space, accuracy) = (context.space, iterate.sum_of_squares().accuracy()?);
    let mut search = Search {
        least_gain: (LEAST_GAIN * point.f).max(NOISE_MARGIN * accuracy.noise_in_f),
        v: vec![0.0; point.x.len()],
        ..Search::default()
    };
    find_free(context, point, &accuracy.sizes, &mut search.free);
    search.sizes = (0..point.x.len())
        .map(|j| accuracy.probe_size(point.x[j], j))
        .collect();
    let lengths = iterate.sum_of_squares().column_lengths()?;
    let has_slope = space.any(|j| lengths[j] * search.sizes[j] > f64::EPSILON * point.f.sqrt());
    let has_choice = space.any(|j| search.free[j] > 0.0);
    let mut outcome = Outcome::Minimum;
    for direction in 0..DIRECTIONS {
        if !has_choice || !search.choose_direction(iterate, direction)? && !is_start {
            break;
        }
        for &sign in &[1.0, -1.0][..1 + usize::from(is_start)] {
            match search.follow(iterate, sign, trial)? {
                Outcome::Escaped => return Ok(Outcome::Escaped),
                Outcome::Flat if !has_slope => outcome = Outcome::Flat,
                _ => {}
            }
        }
    }
    Ok(outcome)
}

#[derive(Default)]
struct Search {
    least_gain: f64,
    free: Vec<f64>,
    sizes: Vec<f64>,
    v: Vec<f64>,
    image: Vec<f64>,
    residuals: Vec<f64>,
}

impl Search {
    /// Sets `v` to a null vector if there is one, says whether, and otherwise to any direction.
    fn choose_direction(&mut self, iterate: &mut Iterate, index: u64) -> Fallible<bool> {
        let f = iterate.point.f;
        let (space, model, v) = (iterate.context.space, iterate.sum_of_squares(), &mut self.v);
        space.assign(v, |j| {
            let random = kernel::scatter(j, index);
            // Equal signs and alternating ones first: a product of two variables needs one of those.
            let entry = match index {
                0 => random.abs(),
                1 => random.abs() * [1.0, -1.0][j % 2],
                _ => random,
            };
            self.free[j] * entry * self.sizes[j]
        });
        let (mut g, mut s) = (v.clone(), v.clone());
        model.multiply(v, &mut self.image)?;
        model.multiply_transposed(&self.image, &mut g)?;
        model.solve(
            &self.free,
            Some(&self.image),
            &g,
            [f64::INFINITY, REDUCTION],
            &mut s,
        )?;
        let part = space.max(|j| (v[j] + s[j]).abs() / self.sizes[j]);
        if !(part > NULL_PART && part.is_finite()) {
            return Ok(false);
        }
        space.update(v, |j, v| (v + s[j]) / part);
        // An inexact solve leaves a part that is weak, but not null.
        model.multiply(v, &mut self.image)?;
        Ok(model.dot(&self.image, &self.image) <= f)
    }

    /// Along a null vector the residuals are about r + t^2 e. Each probe shows e, and so the best t.
    fn follow(
        &mut self,
        iterate: &mut Iterate,
        mut t: f64,
        trial: &mut Point,
    ) -> Fallible<Outcome> {
        let Iterate { context, point, .. } = *iterate;
        let (space, bounds, x, v) = (context.space, context.bounds, &point.x, &self.v);
        let has_unknown_size = space.any(|j| x[j] == 0.0 && v[j] != 0.0);
        let mut outcome = Outcome::Minimum;
        t *= 0.5;
        for _ in 0..MAX_PROBES {
            // Short of the bounds, as the interior methods need.
            space.assign(&mut trial.x, |j| {
                bounds.clip(j, x[j] + 0.99 * bounds.clip_step(j, x[j], t * v[j]))
            });
            if !space.is_finite(&trial.x) || !space.any(|j| trial.x[j] != x[j]) {
                break;
            }
            iterate.evaluator.evaluate(trial)?;
            let gain = point.f - trial.f;
            if gain > self.least_gain && iterate.evaluator.complete(trial)? {
                return Ok(Outcome::Escaped);
            }
            outcome = if gain.abs() <= f64::EPSILON * point.f {
                Outcome::Flat
            } else {
                Outcome::Minimum
            };
            let model = iterate.sum_of_squares();
            model.last_residuals(&mut self.residuals);
            kernel::axpy(&mut self.residuals, -1.0, model.residuals());
            let e = &self.residuals;
            let (slope, curvature) = (model.dot(model.residuals(), e), model.dot(e, e));
            t *= match gain {
                _ if !gain.is_finite() || gain > self.least_gain => RETREAT,
                _ if gain >= -self.least_gain && has_unknown_size => GROWTH,
                _ if gain < 0.0
                    && slope < 0.0
                    && slope * slope > 2.0 * self.least_gain * curvature =>
                {
                    (-slope / curvature).sqrt()
                }
                _ => break,
            };
        }
        Ok(outcome)
    }
}
