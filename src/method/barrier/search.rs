//! The backtracking line search, with second-order corrections against the Maratos effect.

use super::Barrier;
use super::filter::{Pair, Reference};
use super::newton::{Direction, Target};
use super::variables::Variables;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::constraints::{Program, Site};

/// No trial moves a variable by more than this many times its size, lest f overflow.
const FARTHEST: f64 = 1e12;
const BACKTRACK: f64 = 0.5;
const SHORT: f64 = 1e-2;
const MAX_CORRECTIONS: usize = 4;
/// Each correction must bring the violation to this share of the last.
const CORRECTION_GAIN: f64 = 0.99;
/// A change of this many times the noise is not taken as a change.
const NOISE_MARGIN: f64 = 5.0;

#[derive(Default)]
pub(super) struct Search {
    trial: Variables,
    correction: Direction,
}

impl Barrier {
    /// Moves along the direction. Unless it `may_backtrack`, only the longest step is tried.
    pub(super) fn search(
        &mut self,
        program: &mut Program,
        site: &Site,
        trial: &mut Site,
        may_backtrack: bool,
    ) -> Fallible<bool> {
        let from = self.reference(program, site);
        let longest = self.longest_step(program);
        let (mut length, shortest) = (longest, self.filter.shortest_step(&from));
        loop {
            let pair = self.try_step(program, trial, length)?;
            if self.filter.accept(&from, length, pair) && self.take_step(program, trial, length)? {
                return Ok(true);
            }
            let may_correct =
                may_backtrack && length == longest && pair.violation >= from.pair.violation;
            if may_correct && self.correct(program, trial, &from, length)? {
                return Ok(true);
            }
            length *= BACKTRACK;
            if !may_backtrack || length < shortest {
                return Ok(false);
            }
        }
    }

    fn longest_step(&self, program: &Program) -> f64 {
        let (now, share) = (&self.now, self.parameter.share_to_boundary());
        let [inside, _] = now.longest_steps(&self.frame, &self.direction, share);
        let relative = |j: usize| self.direction.v[j].abs() / program.sizes.for_steps(j, now.v[j]);
        inside.min(FARTHEST / (0..self.frame.n).map(relative).fold(0.0, f64::max))
    }

    fn reference(&self, program: &Program, site: &Site) -> Reference {
        let (frame, mu) = (&self.frame, self.parameter.mu);
        let (sigma, barrier) = (frame.scaling.objective, self.now.barrier(mu));
        let weights = frame.scaling.rows.iter().enumerate();
        let in_rows: f64 = weights
            .map(|(i, w)| w * program.noise_in_constraint(site, i))
            .sum();
        Reference {
            pair: Pair {
                violation: self.now.violation(),
                objective: sigma * site.f + barrier,
            },
            slope: sigma * kernel::dot(&site.g, &self.direction.v[..frame.n])
                + self.now.barrier_slope(frame, &self.direction, mu),
            noise: Pair {
                violation: NOISE_MARGIN * in_rows,
                objective: NOISE_MARGIN
                    * (sigma * program.noise_in_f(site) + f64::EPSILON * barrier.abs()),
            },
        }
    }

    /// Evaluates the step of this `length`. The pair is NaN where a function is undefined.
    fn try_step(&mut self, program: &mut Program, site: &mut Site, length: f64) -> Fallible<Pair> {
        let (frame, trial, bounds) = (&self.frame, &mut self.search.trial, program.context.bounds);
        trial.step_from(frame, &self.now, &self.direction, length);
        kernel::assign(&mut site.x, |j| bounds.clip(j, trial.v[j]));
        if !program.evaluate(site)? {
            return Ok(Pair {
                violation: f64::NAN,
                objective: f64::NAN,
            });
        }
        trial.complete(frame, &site.c);
        Ok(Pair {
            violation: trial.violation(),
            objective: frame.scaling.objective * site.f + trial.barrier(self.parameter.mu),
        })
    }

    /// Moves to the step just tried, unless its derivatives are undefined.
    fn take_step(&mut self, program: &mut Program, site: &mut Site, length: f64) -> Fallible<bool> {
        if !program.linearise(site)? {
            return Ok(false);
        }
        let (now, direction) = (&mut self.now, &self.direction);
        let [_, dual] =
            now.longest_steps(&self.frame, direction, self.parameter.share_to_boundary());
        (self.search.trial).step_multipliers(now, direction, [length, dual], self.parameter.mu);
        std::mem::swap(now, &mut self.search.trial);
        self.short_steps = if length < SHORT {
            self.short_steps + 1
        } else {
            0
        };
        Ok(true)
    }

    /// After the step of this `length` has raised the violation, tries steps that allow for that.
    fn correct(
        &mut self,
        program: &mut Program,
        site: &mut Site,
        from: &Reference,
        length: f64,
    ) -> Fallible<bool> {
        std::mem::swap(&mut self.direction, &mut self.search.correction);
        let (mut residuals, mut last_length) = (self.now.r.clone(), length);
        let mut last_violation = self.search.trial.violation();
        for _ in 0..MAX_CORRECTIONS {
            if last_violation <= from.noise.violation {
                break;
            }
            kernel::scale(&mut residuals, last_length);
            kernel::axpy(&mut residuals, 1.0, &self.search.trial.r);
            let target = Target {
                residuals: Some(&residuals),
                ..Target::central(self.parameter.mu)
            };
            let (frame, now, direction) = (&self.frame, &self.now, &mut self.direction);
            if !(self.newton).solve(program, frame, now, &mut self.hessian, target, direction)? {
                break;
            }
            last_length = self.longest_step(program);
            let pair = self.try_step(program, site, last_length)?;
            if self.filter.accept(from, length, pair)
                && self.take_step(program, site, last_length)?
            {
                return Ok(true);
            } else if pair.violation.is_nan() || pair.violation > CORRECTION_GAIN * last_violation {
                break;
            }
            last_violation = pair.violation;
        }
        std::mem::swap(&mut self.direction, &mut self.search.correction);
        Ok(false)
    }
}
