//! A primal-dual interior method with a filter line search (Wächter and Biegler 2006), whose
//! barrier parameter adapts in each iteration (Nocedal, Wächter and Waltz 2009).
//!
//! The problem is scaled, and each inequality gets a slack s: minimise sigma f(x) subject to
//! r = w c(x) - s = 0 and to bounds on v = (x, s). The bounds are never relaxed.

mod filter;
mod hessian;
mod newton;
mod parameter;
mod search;
mod variables;

use self::filter::Filter;
use self::hessian::Hessian;
use self::newton::{Direction, Newton, Target};
use self::parameter::Parameter;
use self::search::Search;
use self::variables::{Frame, Variables};
use super::constrained::{ConstrainedMethod, Origin};
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::constraints::{Accuracy, Program, Scaling, Site};

/// The margins from the bounds at a cold start, a warm one and after a restoration.
const MARGINS: [f64; 3] = [1e-2, 1e-6, 1e-4];
/// Multipliers from least squares that are larger than this are no guide.
const LARGEST_FIRST_MULTIPLIER: f64 = 1e3;
/// Mehrotra's correction is kept unless it cuts the step to this share of the predictor's.
const LEAST_CORRECTED_SHARE: f64 = 0.5;
/// After so many short steps in a row, restoration is the quicker way to feasibility.
const MAX_SHORT_STEPS: u32 = 10;
const PATIENCE: u64 = 150;

/// How the barrier parameter falls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    Adaptive,
    /// Only once each barrier problem is solved (Fiacco and McCormick 1968).
    Monotone,
}

pub(crate) struct Barrier {
    frame: Frame,
    now: Variables,
    hessian: Hessian,
    newton: Newton,
    direction: Direction,
    parameter: Parameter,
    filter: Filter,
    search: Search,
    /// The steps in a row that have been short.
    short_steps: u32,
}

impl Barrier {
    pub fn new(pace: Pace) -> Self {
        Self {
            frame: Frame::default(),
            now: Variables::default(),
            hessian: Hessian::default(),
            newton: Newton::default(),
            direction: Direction::default(),
            parameter: Parameter::new(pace),
            filter: Filter::default(),
            search: Search::default(),
            short_steps: 0,
        }
    }

    /// The multipliers that best balance the gradient and the bounds' multipliers.
    fn estimate_multipliers(&mut self, program: &mut Program, site: &Site) -> Fallible {
        let (frame, now) = (&self.frame, &mut self.now);
        // Its pattern lets the analysis serve the later systems too.
        let pattern = self.hessian.matrix(program, site)?;
        let y = self
            .newton
            .least_squares(program, frame, now, site, pattern)?;
        if kernel::largest_over([&y], |[y]| y.abs()) <= LARGEST_FIRST_MULTIPLIER {
            now.y = y;
        }
        Ok(())
    }

    /// Sets the barrier parameter and the direction. Returns whether that has a correction.
    fn choose_direction(&mut self, program: &mut Program) -> Fallible<Option<bool>> {
        let (frame, now, direction) = (&self.frame, &self.now, &mut self.direction);
        let mut solve = |target: Target, direction: &mut Direction| {
            (self.newton).solve(program, frame, now, &mut self.hessian, target, direction)
        };
        if !self.parameter.is_free() || frame.sides.is_empty() {
            let is_solved = solve(Target::central(self.parameter.mu), direction)?;
            return Ok(is_solved.then_some(false));
        }
        if !solve(Target::AFFINE, direction)? {
            return Ok(None);
        }
        let reach = now.longest_steps(frame, direction, 1.0);
        let predicted = now.complementarity_after(frame, direction, reach);
        self.parameter.probe(now.complementarity(), predicted);
        let (mu, corrections) = (self.parameter.mu, direction.products(frame));
        if solve(Target::corrected(mu, &corrections), direction)? {
            let [primal, dual] = now.longest_steps(frame, direction, 1.0);
            if primal.min(dual) >= LEAST_CORRECTED_SHARE * reach[0].min(reach[1]) {
                return Ok(Some(true));
            }
        }
        Ok(solve(Target::central(mu), direction)?.then_some(false))
    }

    /// Finds a direction, and searches along it. A corrected one gets its longest step only.
    fn advance(&mut self, program: &mut Program, site: &Site, trial: &mut Site) -> Fallible<bool> {
        let Some(is_corrected) = self.choose_direction(program)? else {
            return Ok(false);
        };
        self.filter.set_parameter(self.parameter.mu);
        if is_corrected {
            if self.search(program, site, trial, false)? {
                return Ok(true);
            }
            let target = Target::central(self.parameter.mu);
            let (frame, now, hessian) = (&self.frame, &self.now, &mut self.hessian);
            if !(self.newton).solve(program, frame, now, hessian, target, &mut self.direction)? {
                return Ok(false);
            }
        }
        self.search(program, site, trial, true)
    }
}

impl ConstrainedMethod for Barrier {
    fn margin(&self, origin: Origin) -> f64 {
        MARGINS[origin as usize]
    }

    fn begin(&mut self, program: &mut Program, site: &mut Site, origin: Origin) -> Fallible {
        let scaling = Scaling::at(program, site)?;
        self.frame = Frame::new(program, scaling);
        self.now = Variables::start(program, &self.frame, site, self.margin(origin), origin)?;
        self.hessian.restart(program)?;
        if origin != Origin::Warm && program.m() > 0 {
            site.y.fill(0.0);
            self.estimate_multipliers(program, site)?;
        }
        self.frame.unscale(&self.now.y, &mut site.y);
        self.parameter.restart(self.now.complementarity(), origin);
        self.short_steps = 0;
        self.filter = Filter::new(self.now.violation(), origin);
        Ok(())
    }

    fn step(&mut self, program: &mut Program, site: &Site, trial: &mut Site) -> Fallible<bool> {
        if self.short_steps >= MAX_SHORT_STEPS && !program.is_feasible(&site.c, Accuracy::Tolerable)
        {
            return Ok(false);
        }
        self.newton.linearise(&self.frame, &self.now, site);
        let dual_error = self.newton.dual_error(&self.frame, &self.now);
        self.parameter.review(&self.now, dual_error);
        let matrix = self.hessian.matrix(program, site)?;
        if !(self.newton).factor(program, &self.frame, &self.now, site, matrix)? {
            return Ok(false);
        }
        let mut has_moved = self.advance(program, site, trial)?;
        if !has_moved && self.parameter.is_free() {
            self.parameter.hold(self.now.complementarity());
            has_moved = self.advance(program, site, trial)?;
        }
        if has_moved {
            self.frame.unscale(&self.now.y, &mut trial.y);
            self.hessian.update(program, site, trial)?;
        }
        Ok(has_moved)
    }

    fn patience(&self, _: usize) -> u64 {
        PATIENCE
    }
}
