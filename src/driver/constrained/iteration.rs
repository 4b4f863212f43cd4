//! The state that the methods of a constrained solve share: the site, and the errors there.

use super::check::check_derivatives;
use super::optimality::Optimality;
use super::start::{COURTESY, move_inside};
use super::tolerances::{Derivatives, is_stationary};
use crate::driver::bounded::Observer;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::constraints::{Accuracy, Program, Site};
use crate::report::Progress;

/// A step of this share of the variables' sizes suggests that the iteration has converged.
const SETTLED: f64 = 1e-6;

/// The last step.
#[derive(Clone, Copy, Default)]
pub(super) struct Move {
    pub norm: f64,
    pub decrease: f64,
    /// The largest change in a variable, over its size.
    pub share: f64,
}

pub(super) struct Iteration<'a, 'o> {
    pub program: Program<'a>,
    pub site: Site,
    pub trial: Site,
    pub optimality: Optimality,
    pub last_move: Option<Move>,
    /// f at the start, and the size of x.
    pub first: [f64; 2],
    observer: Observer<'o>,
}

impl<'a, 'o> Iteration<'a, 'o> {
    pub fn new(program: Program<'a>, mut start: Vec<f64>, observer: Observer<'o>) -> Self {
        (start.iter_mut().enumerate()).for_each(|(j, x)| *x = program.context.bounds.clip(j, *x));
        let site = Site::at(start, program.m());
        Self {
            optimality: Optimality::new(program.n(), program.m()),
            trial: site.clone(),
            site,
            program,
            last_move: None,
            first: [f64::NAN; 2],
            observer,
        }
    }

    /// Evaluates the start, or a point further inside if the functions are undefined there.
    pub fn start(&mut self, multipliers: &[f64]) -> Fallible<bool> {
        let program = &mut self.program;
        move_inside(program, &mut self.site.x, 0.0)?;
        if !(program.evaluate(&mut self.site)? && program.linearise(&mut self.site)?) {
            let inside = &mut self.trial;
            inside.x.copy_from_slice(&self.site.x);
            move_inside(program, &mut inside.x, COURTESY)?;
            if inside.x == self.site.x
                || !(program.evaluate(inside)? && program.linearise(inside)?)
            {
                return Ok(false);
            }
            std::mem::swap(&mut self.site, inside);
        }
        program.move_to(&self.site)?;
        self.first = [self.site.f, kernel::norm(&self.site.x).max(1.0)];
        if program.context.options.check_derivatives {
            check_derivatives(program, &self.site.x)?;
        }
        self.site.y[..multipliers.len()].copy_from_slice(multipliers);
        self.examine()?;
        self.report().map(|()| true)
    }

    /// Makes `x` the site, or a point on the way there where the functions are defined.
    pub fn jump_to(&mut self, x: &[f64]) -> Fallible<bool> {
        let (program, site, trial) = (&mut self.program, &mut self.site, &mut self.trial);
        if site.x == x {
            return Ok(true);
        }
        for share in [1.0, 0.9, 0.5, 0.1] {
            let between = |j: usize| x[j] + (1.0 - share) * (site.x[j] - x[j]);
            kernel::assign(&mut trial.x, |j| program.context.bounds.clip(j, between(j)));
            if program.evaluate(trial)? && program.linearise(trial)? {
                trial.y.copy_from_slice(&site.y);
                std::mem::swap(site, trial);
                self.optimality.forget_curvature();
                return program.move_to(site).map(|()| true);
            }
        }
        Ok(false)
    }

    /// Tidies the multipliers, and sets the errors.
    pub fn examine(&mut self) -> Fallible {
        let (program, site) = (&mut self.program, &mut self.site);
        let is_flat = site.g.iter().all(|&g| g == 0.0);
        for (i, y) in site.y.iter_mut().enumerate() {
            if is_flat || !program.sides.slack(i, site.c[i], *y).is_finite() {
                *y = 0.0;
            }
        }
        program.assess_lagrangian(site);
        self.optimality.examine(program, site)
    }

    pub fn holds(&mut self, accuracy: Accuracy) -> bool {
        let derivatives = Derivatives::at(&mut self.program, &self.site);
        is_stationary(
            &self.optimality.errors,
            self.program.context.options,
            derivatives,
            accuracy,
        ) && self.program.is_feasible(&self.site.c, accuracy)
    }

    pub fn has_settled(&self) -> bool {
        self.last_move.is_some_and(|last| last.share <= SETTLED)
    }

    /// Whether the test holds once the curvature has been measured.
    pub fn holds_when_measured(&mut self, accuracy: Accuracy) -> Fallible<bool> {
        if !self.program.is_feasible(&self.site.c, accuracy) {
            return Ok(false);
        }
        if (self.optimality).measure_curvature(&mut self.program, &self.site, &mut self.trial)? {
            self.examine()?;
        }
        Ok(self.holds(accuracy))
    }

    pub fn report(&mut self) -> Fallible {
        let (site, errors, budget) = (&self.site, self.optimality.errors, self.program.budget);
        let squares = self.program.least_squares();
        (self.observer)(&Progress {
            x: &site.x,
            f: site.f,
            gradient: &site.g,
            residuals: squares.map_or(&[], |squares| squares.raw_residuals()),
            optimality: errors.optimality,
            violation: errors.violation,
            step_norm: self.last_move.map_or(0.0, |last| last.norm),
            ratio: f64::NAN,
            accepted: self.last_move.is_some(),
            radius: f64::NAN,
            counts: budget.counts(),
            seconds: budget.seconds(),
        })
    }
}
