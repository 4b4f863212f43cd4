//! Minimises q(s) = s'As/2 - b's over the box on one level.
//!
//! A round holds the variables that their bounds stop, and takes conjugate-gradient steps on the
//! others, which go on from the last round's if the face is the same. A step that leaves the box is
//! projected, and projected Gauss-Seidel sweeps smooth the kink that this leaves.
//!
//! `r` is b - A s. `t` is where the steps lead and `w` its residual, `z` is the cycle's answer to
//! that, `p` the direction and `q` = A p.

use std::mem::swap;

use super::Watch;
use super::front::Front;
use super::pace::Pace;
use super::problem::{LevelProblem, clip, holds};
use crate::error::Fallible;
use crate::linalg::{Depth, Level, Multigrid, Space, Workers, kernel};

/// A projected step that raises q is halved, this many times at most.
const MAX_HALVINGS: u32 = 4;
/// A V-cycle makes a round. Weaker steps go on until one gains less than this share of them all.
const LEAST_GAIN: f64 = 0.1;

/// When to stop.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    /// When the projected gradient is this short,
    pub norm: f64,
    /// or has no entry larger than this,
    pub largest_entry: f64,
    /// or after about this many steps.
    pub steps: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// The target is met, or rounding allows no more.
    Solved,
    /// The point is better than it was, but the steps converge too slowly to go on.
    Slow,
    NotConvex,
}

#[derive(Default)]
pub(super) struct Rounds {
    r: Vec<f64>,
    t: Vec<f64>,
    w: Vec<f64>,
    z: Vec<f64>,
    p: Vec<f64>,
    q: Vec<f64>,
    held: Vec<bool>,
    /// The last w'z, while the directions are conjugate.
    last_wz: Option<f64>,
    steps: u32,
}

/// One level's problem, with the means to work on it.
pub(super) struct Site<'a> {
    pub workers: &'a Workers,
    pub multigrid: &'a mut Multigrid,
    pub level: usize,
    pub problem: &'a LevelProblem,
    pub watch: Watch<'a>,
}

impl Site<'_> {
    fn a(&self) -> &Level {
        &self.multigrid.levels()[self.level]
    }
}

impl Rounds {
    /// `None` if it is given a `front` to watch, and that retreats.
    pub fn run(
        &mut self,
        site: &mut Site,
        target: Target,
        mut front: Option<Front>,
        s: &mut Vec<f64>,
    ) -> Fallible<Option<Ending>> {
        if !site.multigrid.may_be_definite() {
            return Ok(Some(Ending::NotConvex));
        }
        let (space, problem) = (&Space::new(s.len(), site.workers, None), site.problem);
        let Self {
            r, t, w, z, p, q, ..
        } = self;
        [r, t, w, z, p, q]
            .into_iter()
            .for_each(|vector| vector.resize(s.len(), 0.0));
        problem.smooth(site.workers, site.a(), s, &mut self.r);
        (self.last_wz, self.steps) = (None, 0);
        let mut pace = Pace::default();
        while !self.meets(space, problem, target, s) {
            if self.steps >= target.steps || pace.is_slow() {
                return Ok(Some(Ending::Slow));
            }
            self.held.clear();
            (self.held).extend((0..s.len()).map(|i| problem.holds(i, s[i], self.r[i])));
            if self.held != site.a().held() {
                if (front.as_mut())
                    .is_some_and(|front| front.is_retreating(site.a().held(), &self.held))
                {
                    return Ok(None);
                }
                site.multigrid.hold(site.level, |i| self.held[i]);
                pace.change_face();
                self.last_wz = None;
            }
            let Some(mut gain) = self.follow_face(space, site, s)? else {
                return Ok(Some(Ending::NotConvex));
            };
            if self.is_within_box(space, problem) {
                swap(s, &mut self.t);
                swap(&mut self.r, &mut self.w);
            } else {
                gain = self.take_projected(space, site, s);
            }
            if gain <= 0.0 {
                break;
            } else if site.multigrid.depth() == Depth::Full {
                pace.record(gain);
            }
        }
        Ok(Some(Ending::Solved))
    }

    fn meets(&self, space: &Space, problem: &LevelProblem, target: Target, s: &[f64]) -> bool {
        let [squares, too_large] = space.sweep(
            [],
            #[inline(always)]
            |range, []| {
                let parts = [s, &self.r, &problem.lower, &problem.upper].map(|v| &v[range.clone()]);
                let free = |[s, r, lower, upper]: [f64; 4]| {
                    if holds(s, r, lower, upper) {
                        0.0
                    } else {
                        r.abs()
                    }
                };
                [
                    kernel::sum_over(parts, |entries| free(entries) * free(entries)),
                    kernel::sum_over(parts, |entries| {
                        f64::from(free(entries) > target.largest_entry)
                    }),
                ]
            },
        );
        squares.sqrt() <= target.norm || too_large == 0.0
    }

    fn is_within_box(&self, space: &Space, problem: &LevelProblem) -> bool {
        let [outside] = space.sweep(
            [],
            #[inline(always)]
            |range, []| {
                let parts = [&self.t, &problem.lower, &problem.upper].map(|v| &v[range.clone()]);
                [kernel::sum_over(parts, |[t, lower, upper]| {
                    (clip(t, lower, upper) - t).abs()
                })]
            },
        );
        outside == 0.0
    }

    /// Sets `t` and `w`, and returns the decrease of q. `None` if q is not convex.
    fn follow_face(&mut self, space: &Space, site: &mut Site, s: &[f64]) -> Fallible<Option<f64>> {
        self.t.copy_from_slice(s);
        self.w.copy_from_slice(&self.r);
        let mut total = 0.0;
        while site.multigrid.may_be_definite() {
            (site.watch)()?;
            self.steps += 1;
            site.multigrid.cycle(site.level, &self.w, &mut self.z);
            let wz = space.dot(&self.w, &self.z);
            if wz == 0.0 {
                return Ok(Some(total));
            }
            if let Some(last) = self.last_wz.replace(wz) {
                space.axpy(&mut self.z, wz / last, &self.p);
            }
            swap(&mut self.p, &mut self.z);
            site.a().multiply(site.workers, &self.p, &mut self.q);
            let [slope, curvature] = space.dots([(&self.w, &self.p), (&self.p, &self.q)]);
            if !(wz > 0.0 && curvature > 0.0 && (slope / curvature).is_finite()) {
                break;
            }
            let alpha = slope / curvature;
            space.axpy(&mut self.t, alpha, &self.p);
            space.axpy(&mut self.w, -alpha, &self.q);
            let gain = 0.5 * alpha * slope;
            total += gain;
            if site.multigrid.depth() == Depth::Full || gain <= LEAST_GAIN * total {
                return Ok(Some(total));
            }
        }
        Ok(None)
    }

    /// Moves `s` to the smoothed projection of `t`, or of a point on the way there, or else smooths
    /// it where it is. Returns the decrease of q.
    fn take_projected(&mut self, space: &Space, site: &Site, s: &mut Vec<f64>) -> f64 {
        let (Self { r, t, w, z, .. }, problem) = (&mut *self, site.problem);
        let shares = (0..MAX_HALVINGS).map(|halvings| 0.5_f64.powi(halvings as i32));
        let mut gain = 0.0;
        for share in shares.chain([0.0]) {
            space.assign(z, |i| problem.clip(i, s[i] + share * (t[i] - s[i])));
            problem.smooth(site.workers, site.a(), z, w);
            [gain] = space.sweep(
                [],
                #[inline(always)]
                |range, []| {
                    let parts = [&*z, s, r, w].map(|v| &v[range.clone()]);
                    [kernel::sum_over(parts, |[z, s, r, w]| {
                        0.5 * (z - s) * (r + w)
                    })]
                },
            );
            if gain > 0.0 {
                swap(s, z);
                swap(r, w);
                break;
            }
        }
        self.last_wz = None;
        gain
    }
}
