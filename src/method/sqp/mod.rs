//! Sequential quadratic programming, for a small problem without second derivatives (after Han 1977
//! and Powell 1978).
//!
//! Here the calls are the whole cost, and a gradient may take n of them. So each iteration spends
//! arithmetic freely: it rebuilds its quasi-Newton model for the latest multipliers, and solves a
//! dense quadratic program with the constraints linearised.

mod merit;
mod model;
mod quadratic;
mod survey;

use self::merit::Merit;
use self::model::Model;
use self::quadratic::{Quadratic, Step};
use super::constrained::{ConstrainedMethod, Origin};
use crate::error::Fallible;
use crate::linalg::{Dense, kernel};
use crate::problem::constraints::{Program, Site};

/// The share of its size by which a variable may move: at first, at least and at most.
const FIRST_RADIUS: f64 = 10.0;
const RADII: [f64; 2] = [0.3, 100.0];
/// The radius is about this many times the last step.
const HEADROOM: f64 = 4.0;
const ARMIJO: f64 = 1e-4;
/// Each backtrack keeps a share of the step within these.
const BACKTRACK: [f64; 2] = [0.1, 0.5];
const MAX_TRIALS: usize = 25;
/// A correction is trusted up to this share of the step, in the square of the model's norm.
const LARGEST_CORRECTION: f64 = 0.25;
/// A change of this many times the noise is not taken as a change.
const NOISE_MARGIN: f64 = 4.0;
const PATIENCE: u64 = 30;

#[derive(Default)]
pub(crate) struct Sqp {
    model: Model,
    b: Dense,
    radius: f64,
    merit: Merit,
    step: Option<Step>,
}

impl Sqp {
    /// An iteration takes a few times n^3 operations, and the model keeps several Jacobians.
    pub fn suits(program: &Program) -> bool {
        program.has_jacobian_matrix() && program.n() <= 200 && program.n() * program.m() <= 200_000
    }

    /// Searches along the step, and along an arc if the constraints' curvature has spoilt it.
    /// Returns the share of it that was taken.
    fn search(
        &mut self,
        program: &mut Program,
        site: &Site,
        step: &Step,
        trial: &mut Site,
    ) -> Fallible<Option<f64>> {
        let (bounds, d) = (program.context.bounds, &step.d);
        let (start, slope) = (
            self.merit.value(program, site),
            self.merit.slope(program, site, d),
        );
        let noise = NOISE_MARGIN * self.merit.noise(program, site);
        let (mut t, mut bend, mut may_bend) = (1.0, vec![0.0; d.len()], step.is_consistent);
        for _ in 0..MAX_TRIALS {
            kernel::assign(&mut trial.x, |j| {
                bounds.advance(j, site.x[j], t * (d[j] + t * bend[j]))
            });
            if trial.x == site.x || t < 1.0 && -t * slope <= noise {
                break;
            }
            let is_defined = program.evaluate(trial)?;
            let rise = self.merit.value(program, trial) - start;
            if is_defined
                && rise <= ARMIJO * t * slope.min(0.0) + if t == 1.0 { noise } else { 0.0 }
            {
                if program.linearise(trial)? {
                    return Ok(Some(t));
                }
            } else if std::mem::take(&mut may_bend)
                && is_defined
                && let Some(correction) = self.correction(program, site, step, trial)
            {
                bend = correction;
                continue;
            }
            let best = -0.5 * t * slope / (rise - t * slope);
            t *= kernel::larger(BACKTRACK[0], best).min(BACKTRACK[1]);
        }
        Ok(None)
    }

    /// What to add to the step for the constraints' curvature, which the `trial` has shown.
    fn correction(
        &self,
        program: &mut Program,
        site: &Site,
        step: &Step,
        trial: &Site,
    ) -> Option<Vec<f64>> {
        if self.merit.penalty(program, &trial.c) == 0.0 {
            return None;
        }
        let mut c = vec![0.0; site.c.len()];
        site.jacobian.multiply(&step.d, &mut c);
        (c.iter_mut().zip(&trial.c)).for_each(|(c, reached)| *c = reached - *c);
        let mut corrected = Quadratic::new(program, site, &c, self.radius)
            .solve(&self.b, &site.g)?
            .d;
        kernel::axpy(&mut corrected, -1.0, &step.d);
        let [of_correction, of_step] = [&corrected, &step.d].map(|d| self.b.form(d));
        (of_correction > 1e-20 * of_step && of_correction <= LARGEST_CORRECTION * of_step)
            .then_some(corrected)
    }

    fn adapt_radius(&mut self, program: &Program, site: &Site, trial: &Site, is_whole: bool) {
        let share =
            |j: usize| (trial.x[j] - site.x[j]).abs() / program.sizes.for_steps(j, site.x[j]);
        let longest = (0..site.x.len()).map(share).fold(0.0, f64::max);
        let wanted = (HEADROOM * longest).clamp(RADII[0], RADII[1]);
        self.radius = if is_whole {
            self.radius.max(wanted)
        } else {
            self.radius.min(wanted)
        };
    }
}

impl ConstrainedMethod for Sqp {
    fn begin(&mut self, program: &mut Program, site: &mut Site, origin: Origin) -> Fallible {
        if origin != Origin::Warm {
            site.y.fill(0.0);
        }
        self.model = Model::new(survey::survey(program, site)?, program, site);
        (self.radius, self.merit) = (FIRST_RADIUS, Merit::new(program.m()));
        Ok(())
    }

    fn prepare(&mut self, program: &mut Program, site: &mut Site) -> Fallible {
        // Twice, so that the model is that of the multipliers which it leads to.
        for _ in 0..2 {
            program.budget.pause()?;
            program.budget.count_factorisations(1);
            self.b = self.model.matrix(&site.y);
            let quadratic = Quadratic::new(program, site, &site.c, self.radius);
            self.step = (quadratic.solve(&self.b, &site.g))
                .or_else(|| quadratic.solve_relaxed(&self.b, &site.g));
            match &self.step {
                Some(step) if step.is_consistent => site.y.copy_from_slice(&step.y),
                _ => break,
            }
        }
        program.tune_differences(site, (0..site.x.len()).map(|j| self.b[(j, j)]).collect());
        Ok(())
    }

    fn step(&mut self, program: &mut Program, site: &Site, trial: &mut Site) -> Fallible<bool> {
        let Some(step) = self.step.take() else {
            return Ok(false);
        };
        self.merit.update(&step);
        let Some(t) = self.search(program, site, &step, trial)? else {
            return Ok(false);
        };
        trial.y.copy_from_slice(&site.y);
        self.adapt_radius(program, site, trial, t == 1.0);
        self.model.update(program, site, trial);
        Ok(true)
    }

    fn patience(&self, n: usize) -> u64 {
        PATIENCE + 2 * n as u64
    }
}
