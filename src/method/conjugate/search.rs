//! A line search by values of f alone, which also finds out where f is undefined.

use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::{Evaluator, Frame, Point};

const ARMIJO: f64 = 1e-4;
const MAX_TRIALS: usize = 40;
/// Each backtrack keeps a share of the step within these, or this share if f is undefined.
const BACKTRACK: [f64; 2] = [0.1, 0.5];
const UNDEFINED_BACKTRACK: f64 = 0.3;
/// A rise of this many times f is a huge value that stands for "undefined".
const PENALTY: f64 = 1e2;
/// A step that is still undefined at this share of its length runs along the domain's edge.
const BLOCKED: f64 = 0.02;
/// To test a variable's sign, it is moved this share of its way beyond zero.
const PAST_ZERO: f64 = 1e-3;
/// The search goes further if f's parabola has its minimum this many times further off, as it has
/// for Newton's step on an exponential. It then lengthens the step by a factor within these.
const UNDERSHOOT: f64 = 1.25;
const EXTENSION: [f64; 2] = [2.0, 4.0];
/// The parabola through f's values means nothing unless they differ by this many times the noise.
const SIGNIFICANT: f64 = 100.0;

/// The points x + t s, for t up to `reach`.
pub(super) struct Ray<'r> {
    pub point: &'r Point,
    s: &'r [f64],
    reach: f64,
    /// The model along it.
    slope: f64,
    curvature: f64,
}

pub(super) enum Found {
    /// The trial point, at this multiple of the step.
    Lower(f64),
    /// Variables that make f undefined. They have been limited, and the step should be found anew.
    Limits,
    Nothing,
}

#[derive(Default)]
pub(super) struct Search {
    other: Point,
}

impl<'r> Ray<'r> {
    pub fn new(frame: &Frame, point: &'r Point, s: &'r [f64], may_extend: bool) -> Self {
        let room = frame.domain.along(&point.x, s)[1];
        Self {
            point,
            s,
            reach: if may_extend { room.max(1.0) } else { 1.0 },
            slope: kernel::dot(&point.g, s),
            curvature: frame.model().form(s),
        }
    }

    /// The model's decrease, which beyond the step itself is taken to go on in proportion.
    pub fn predicted(&self, t: f64) -> f64 {
        -t * (self.slope + 0.5 * t.min(1.0) * self.curvature)
    }

    /// Returns f at `t`, or infinity where it is undefined.
    pub fn evaluate(&self, evaluator: &mut Evaluator, t: f64, into: &mut Point) -> Fallible<f64> {
        self.evaluate_step(evaluator, |i| t * self.s[i], into)
    }

    fn evaluate_step(
        &self,
        evaluator: &mut Evaluator,
        step: impl Fn(usize) -> f64,
        into: &mut Point,
    ) -> Fallible<f64> {
        let (bounds, Point { x, f, .. }) = (evaluator.frame().domain.bounds(), self.point);
        kernel::assign(&mut into.x, |i| bounds.advance(i, x[i], step(i)));
        into.forget();
        if into.x.iter().all(|x| x.is_finite()) {
            evaluator.evaluate(into)?;
        }
        let is_defined = into.f.is_finite() && into.f - f <= PENALTY * (f.abs() + self.slope.abs());
        Ok(if is_defined { into.f } else { f64::INFINITY })
    }

    fn changes_sign(&self, i: usize, t: f64) -> bool {
        let (x, step) = (self.point.x[i], t * self.s[i]);
        x * (x + step) < 0.0 || x == 0.0 && step != 0.0
    }
}

impl Search {
    /// Backtracks to a sufficient decrease, or goes on from one. Given `limits` on each variable's
    /// step, it may tighten those instead.
    pub fn run(
        &mut self,
        evaluator: &mut Evaluator,
        ray: &Ray,
        mut limits: Option<&mut [[f64; 2]]>,
        trial: &mut Point,
    ) -> Fallible<Found> {
        if self.other.x.len() != trial.x.len() {
            self.other = Point::new(trial.x.len());
        }
        let (noise, mut t) = (evaluator.frame().noise(), 1.0);
        let expected = (-ray.slope).max(0.5 * ray.curvature);
        for _ in 0..MAX_TRIALS {
            if t * expected <= noise || expected.is_nan() {
                break;
            }
            let rise = ray.evaluate(evaluator, t, trial)? - ray.point.f;
            if rise < ARMIJO * t * ray.slope.min(0.0) {
                let reach = if t == 1.0 { ray.reach } else { t };
                return self
                    .extend(evaluator, ray, t, reach, trial)
                    .map(Found::Lower);
            }
            if rise.is_finite() {
                let best = -0.5 * t * ray.slope / (rise - t * ray.slope);
                t *= kernel::larger(BACKTRACK[0], best).min(BACKTRACK[1]);
                continue;
            }
            if t == 1.0 && limits.is_some() && self.exclude_signs(evaluator, ray)? {
                return Ok(Found::Limits);
            }
            if let Some(limits) = limits.take_if(|_| t < BLOCKED)
                && self.block_variables(evaluator, ray, t, limits)?
            {
                return Ok(Found::Limits);
            }
            t *= UNDEFINED_BACKTRACK;
        }
        Ok(Found::Nothing)
    }

    /// Goes on from the lower point at `t`, for as long as f falls faster than a parabola would.
    fn extend(
        &mut self,
        evaluator: &mut Evaluator,
        ray: &Ray,
        mut t: f64,
        reach: f64,
        trial: &mut Point,
    ) -> Fallible<f64> {
        let (f, noise) = (ray.point.f, evaluator.frame().noise());
        // f's slope is taken to be linear between these two pairs of a place and a slope.
        let (mut earlier, mut later) = ([0.0, ray.slope], [0.5 * t, (trial.f - f) / t]);
        let mut undershoot = UNDERSHOOT;
        for _ in 0..MAX_TRIALS {
            let curvature = (later[1] - earlier[1]) / (later[0] - earlier[0]);
            let minimum = later[0] - later[1] / curvature.max(0.0);
            let next = minimum
                .max(EXTENSION[0] * t)
                .min(EXTENSION[1] * t)
                .min(reach);
            if minimum <= undershoot * t
                || next < UNDERSHOOT * t
                || f - trial.f < SIGNIFICANT * noise
            {
                break;
            }
            let change = ray.evaluate(evaluator, next, &mut self.other)? - trial.f;
            if change >= 0.0 {
                break;
            }
            std::mem::swap(trial, &mut self.other);
            (earlier, later) = (later, [0.5 * (t + next), change / (next - t)]);
            (t, undershoot) = (next, 1.0);
        }
        Ok(t)
    }

    /// Finds the variables that make f undefined by changing their sign, as a variance does.
    fn exclude_signs(&mut self, evaluator: &mut Evaluator, ray: &Ray) -> Fallible<bool> {
        let mut has_found = false;
        for i in (0..ray.s.len()).filter(|&i| ray.changes_sign(i, 1.0)) {
            let x = ray.point.x[i];
            if self.is_undefined(evaluator, ray, i, PAST_ZERO * (x + ray.s[i]) - x)? {
                evaluator.frame_mut().domain.exclude(i, ray.s[i]);
                has_found = true;
            }
        }
        Ok(has_found)
    }

    /// Holds back the variables whose own part of the step t s makes f undefined.
    fn block_variables(
        &mut self,
        evaluator: &mut Evaluator,
        ray: &Ray,
        t: f64,
        limits: &mut [[f64; 2]],
    ) -> Fallible<bool> {
        let mut has_found = false;
        for (i, &s) in ray.s.iter().enumerate() {
            if s != 0.0 && self.is_undefined(evaluator, ray, i, t * s)? {
                (limits[i][usize::from(s > 0.0)], has_found) = (0.0, true);
            }
        }
        Ok(has_found)
    }

    /// Whether f is undefined after a `step` in variable `i` alone.
    fn is_undefined(
        &mut self,
        evaluator: &mut Evaluator,
        ray: &Ray,
        i: usize,
        step: f64,
    ) -> Fallible<bool> {
        let alone = |j: usize| if j == i { step } else { 0.0 };
        Ok(ray.evaluate_step(evaluator, alone, &mut self.other)? == f64::INFINITY)
    }
}
