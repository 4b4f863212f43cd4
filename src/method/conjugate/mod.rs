//! What `auto` does with a small problem that is given by f alone.
//!
//! A gradient costs n values of f, and a trial point only one. So each iteration minimises the
//! frame's model within a box, whose sides are a share of each variable's size, and then searches
//! along that step.

mod search;

use self::search::{Found, Ray, Search};
use super::{Agreement, Method, Proposal};
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::{Context, Evaluator, Frame, Iterate, Point, Standing};
use crate::subproblem::solve_in_box;

/// The first model has seen one point only, and a long step from it may empty a component of a
/// mixture, or land on a plateau.
const FIRST_RADIUS: f64 = 0.5;
/// After that the radius is about this many times the last step, and within these.
const HEADROOM: f64 = 2.0;
const RADII: [f64; 2] = [0.1, 100.0];
/// The steps that one iteration may solve for, as it learns where f is undefined.
const MAX_STEPS: usize = 5;
/// The first step along negative curvature, over the step that measured it.
const SADDLE_STEP: f64 = 10.0;
/// The steps in a solve that may be taken although f cannot show their gain.
const MAX_BLIND_STEPS: u32 = 3;
/// The share of its length that a step keeps if it has led to a point without a gradient.
const RETREAT: f64 = 0.1;

#[derive(Default)]
pub(super) struct Conjugate {
    /// The share of its size by which each variable may move.
    radius: f64,
    /// A limit on the 2-norm of the next step.
    longest: f64,
    has_moved: bool,
    blind_steps: u32,
    search: Search,
}

impl Conjugate {
    /// The model's step, which keeps each variable within its `limits` as well.
    fn step(&self, frame: &Frame, point: &Point, limits: &[[f64; 2]]) -> Vec<f64> {
        let mut s = solve_in_box(frame.model(), &point.g, |i| {
            let [low, high] = frame.domain.steps(i, point.x[i]);
            let (side, [least, most]) = (self.radius * frame.size(i), limits[i]);
            [low.max(-side).max(least), high.min(side).min(most)]
        });
        let shortening = (self.longest / kernel::norm(&s)).min(1.0);
        kernel::scale(&mut s, shortening);
        s
    }

    /// Searches along the model's step, and again without the moves that make f undefined. Returns
    /// the decrease that the model predicted, if the trial point is to be taken.
    fn descend(
        &mut self,
        evaluator: &mut Evaluator,
        point: &Point,
        trial: &mut Point,
    ) -> Fallible<Option<f64>> {
        let mut limits = vec![[f64::NEG_INFINITY, f64::INFINITY]; point.x.len()];
        for steps_left in (0..MAX_STEPS).rev() {
            let s = &self.step(evaluator.frame(), point, &limits);
            let ray = Ray::new(evaluator.frame(), point, s, self.has_moved);
            let limits = (steps_left > 0).then_some(&mut limits[..]);
            match self.search.run(evaluator, &ray, limits, trial)? {
                Found::Lower(t) => {
                    self.adapt_radius(evaluator.frame(), s, t);
                    return Ok(Some(ray.predicted(t)));
                }
                Found::Limits => {}
                Found::Nothing => return self.step_blindly(evaluator, &ray, trial),
            }
        }
        Ok(None)
    }

    /// A tolerance on the gradient may call for a step whose gain is lost in f's noise.
    fn step_blindly(
        &mut self,
        evaluator: &mut Evaluator,
        ray: &Ray,
        trial: &mut Point,
    ) -> Fallible<Option<f64>> {
        let (predicted, frame) = (ray.predicted(1.0), evaluator.frame_mut());
        frame.record_miss(predicted);
        let is_hidden = frame.standing() == Standing::Confirmed && predicted <= frame.noise();
        if !is_hidden || self.blind_steps == 0 {
            return Ok(None);
        }
        self.blind_steps -= 1;
        let highest = frame.start_f().min(ray.point.f + frame.noise());
        Ok((ray.evaluate(evaluator, 1.0, trial)? <= highest).then_some(predicted))
    }

    /// Follows negative curvature along `v`, in whichever sense the bounds and f allow.
    fn leave_saddle(
        &mut self,
        evaluator: &mut Evaluator,
        point: &Point,
        v: &[f64],
        trial: &mut Point,
    ) -> Fallible<Option<f64>> {
        let length = SADDLE_STEP * evaluator.frame().stencil_height().sqrt();
        let downhill = -length.copysign(kernel::dot(&point.g, v));
        for t in [downhill, -downhill] {
            let frame = evaluator.frame();
            let inside = |i: usize| {
                let [low, high] = frame.domain.steps(i, point.x[i]);
                (t * v[i]).max(low).min(high)
            };
            let s: Vec<_> = (0..v.len()).map(inside).collect();
            let ray = Ray::new(frame, point, &s, true);
            if let Found::Lower(_) = self.search.run(evaluator, &ray, None, trial)? {
                return Ok(Some(point.f - trial.f));
            }
        }
        Ok(None)
    }

    /// After a move by `t` times the step `s`.
    fn adapt_radius(&mut self, frame: &Frame, s: &[f64], t: f64) {
        let shares = (0..s.len()).map(|i| t * s[i].abs() / frame.size(i));
        let wanted = (HEADROOM * shares.fold(0.0, f64::max)).clamp(RADII[0], RADII[1]);
        self.radius = if t >= 1.0 {
            self.radius.max(wanted)
        } else {
            self.radius.min(wanted)
        };
        (self.longest, self.has_moved) = (f64::INFINITY, true);
    }
}

impl Method for Conjugate {
    fn begin(&mut self, iterate: &mut Iterate, _: bool) -> Fallible {
        let options = iterate.context.options;
        (self.radius, self.has_moved) = (FIRST_RADIUS, false);
        self.longest = options.initial_radius.unwrap_or(f64::INFINITY);
        self.blind_steps = options.gradient_tolerance.map_or(0, |_| MAX_BLIND_STEPS);
        Ok(())
    }

    fn prepare(&mut self, _: &mut Iterate) -> Fallible {
        Ok(())
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let (evaluator, point) = (&mut *iterate.evaluator, iterate.point);
        let mut predicted = self.descend(evaluator, point, trial)?;
        if predicted.is_none()
            && let Some(v) = evaluator.frame_mut().negative_curvature.take()
        {
            predicted = self.leave_saddle(evaluator, point, &v, trial)?;
        }
        Ok(Proposal {
            is_evaluated: true,
            ..Proposal::decrease(predicted.unwrap_or(0.0))
        })
    }

    fn review(&mut self, _: &Context, point: &Point, trial: &Point, agreement: Agreement) -> bool {
        let is_accepted = agreement.actual.is_finite();
        if !is_accepted {
            let squares = kernel::sum_pairs(&point.x, &trial.x, |a, b| (a - b) * (a - b));
            self.longest = RETREAT * squares.sqrt();
        }
        is_accepted
    }

    fn radius(&self) -> f64 {
        self.radius
    }
}
