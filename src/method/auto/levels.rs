//! Multigrid's part in the default method: when it is tried, where it starts, and when it is dropped.

use crate::error::{ErrorKind, Fallible, Halt};
use crate::linalg::{Depth, Diffusion, Ldl, Shifted};
use crate::options::{LinearSolver, Preconditioning};
use crate::problem::{Budget, Context, HessianAt, Point};
use crate::subproblem::{BoxQuadratic, Ending, Multilevel, Target};

/// Below this order, a factorisation costs less than the levels.
const LEAST_ORDER: usize = 2000;
/// The conjugate-gradient steps on one model after which multigrid is tried. Its levels cost about
/// as much again.
const STEPS_TO_TRY: u64 = 25;
/// On a wide grid they are not even tried, if the gradient is to fall by more than this.
const BEYOND_PLAIN_STEPS: f64 = 1e-4;
/// Far more than a solve takes whose pace is good.
const MAX_CYCLES: u32 = 100;
/// Once a model has been solved, the next is seldom far from the tolerance, and going on from an
/// inexact solution wastes no cycles. So no more than this reduction is asked of it.
const LATER_REDUCTION: f64 = 1e-3;
/// A grid of this width gets its coarse levels at once, and any other after so many steps on a model.
const WIDE: f64 = 150.0;
const STEPS_TO_COARSEN: u32 = 150;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Standing {
    /// The Hessian is looked at again after so many models.
    Waiting(u32),
    /// It looks suitable, and multigrid is tried if conjugate gradients are slow.
    Candidate,
    Taken,
    Dropped,
}

pub(super) struct Levels {
    standing: Standing,
    /// The models that the next wait lasts. It doubles, so that looking costs little in all.
    wait: u32,
    depth: Depth,
    solver: Multilevel,
    /// The minimiser of the last model, from which the next is solved. Empty before the first.
    aim: Vec<f64>,
}

impl Default for Levels {
    fn default() -> Self {
        Self {
            standing: Standing::Waiting(0),
            wait: 1,
            depth: Depth::Single,
            solver: Multilevel::default(),
            aim: Vec::new(),
        }
    }
}

impl Levels {
    pub fn begin(&mut self, warm: bool) {
        if warm {
            self.aim.clear();
        } else {
            *self = Self::default();
        }
    }

    pub fn forget_model(&mut self) {
        if let Standing::Waiting(models) = &mut self.standing {
            *models = models.saturating_sub(1);
        }
    }

    /// Looks at the Hessian, if that is due.
    pub fn review(&mut self, context: &Context, hessian: &mut HessianAt) -> Fallible {
        if !hessian.has_matrix() || hessian.least_squares().is_some() {
            self.standing = Standing::Waiting(0);
            return Ok(());
        } else if self.standing != Standing::Waiting(0) || hessian.spares_matrix() {
            return Ok(());
        }
        let options = context.options;
        let is_left_to_us = options.linear_solver == LinearSolver::Auto
            && options.preconditioner == Preconditioning::Auto
            && !hessian.has_preconditioner();
        let h = hessian.matrix()?;
        let shift = &|i: usize| Shifted::fixing(context.bounds.is_fixed(i));
        if options.linear_solver == LinearSolver::Multigrid {
            (self.standing, self.depth) = (Standing::Taken, Depth::Full);
        } else if !is_left_to_us || h.n() < LEAST_ORDER || Ldl::is_banded(h.pattern()) {
            self.standing = Standing::Dropped;
        } else if let Some(Diffusion { width }) = (Shifted { h, shift }).as_diffusion() {
            if width >= WIDE {
                self.depth = Depth::Full;
            }
            self.standing = Standing::Candidate;
        } else {
            self.put_off();
        }
        Ok(())
    }

    /// Whether multigrid has the models, or may take them over.
    pub fn is_in_view(&self) -> bool {
        matches!(self.standing, Standing::Candidate | Standing::Taken)
    }

    pub fn is_taken(&self) -> bool {
        self.standing == Standing::Taken
    }

    /// The steps that are left before it takes over, after so many on a model that asks for this `reduction`.
    pub fn steps_left(&self, on_model: u64, reduction: f64) -> Option<u64> {
        match self.standing {
            Standing::Candidate if self.depth == Depth::Full && reduction < BEYOND_PLAIN_STEPS => {
                Some(0)
            }
            Standing::Candidate => Some(STEPS_TO_TRY.saturating_sub(on_model)),
            Standing::Taken => Some(0),
            Standing::Waiting(_) | Standing::Dropped => None,
        }
    }

    /// The reduction of a model's gradient to ask for, in place of the `usual` one.
    pub fn reduction(&self, usual: f64) -> f64 {
        match self.standing {
            Standing::Taken if !self.aim.is_empty() => usual.max(LATER_REDUCTION),
            _ => usual,
        }
    }

    /// Moves `d` to the model's minimiser over the box, until its projected gradient is within
    /// `norm` or no entry of that exceeds `largest_entry`. False if `d` is of no use.
    pub fn minimise(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        accuracy: [f64; 2],
        d: &mut [f64],
    ) -> Fallible<bool> {
        let is_asked_for = context.options.linear_solver == LinearSolver::Multigrid;
        let ending = match self.solve(context, budget, hessian, accuracy, d) {
            Err(Halt::Fail(error)) if error.kind() == ErrorKind::Memory && !is_asked_for => {
                self.give_up();
                return Ok(false);
            }
            ending => ending?,
        };
        match ending {
            Ending::Slow if self.depth == Depth::Single => {
                self.depth = Depth::Full;
                if self.standing == Standing::Candidate {
                    self.aim.clear();
                }
                return self.minimise(context, budget, hessian, accuracy, d);
            }
            Ending::Slow if !is_asked_for => self.give_up(),
            Ending::Slow | Ending::Solved => self.standing = Standing::Taken,
            Ending::NotConvex => self.put_off(),
        }
        Ok(ending != Ending::NotConvex)
    }

    fn solve(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        [norm, largest_entry]: [f64; 2],
        d: &mut [f64],
    ) -> Fallible<Ending> {
        let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, hessian.point());
        let limits = &|i: usize| [bounds.lower(i) - x[i], bounds.upper(i) - x[i]];
        let (h, workers) = (hessian.matrix()?, space.workers());
        let start = |i: usize| self.aim.get(i).map_or(d[i], |aim| aim - x[i]);
        (self.solver).set(workers, &BoxQuadratic { h, g, limits }, self.depth, start)?;
        budget.pause()?;
        if self.aim.is_empty() {
            self.solver.correct_from_coarse()?;
        }
        let steps = match self.depth {
            Depth::Single => STEPS_TO_COARSEN,
            Depth::Full => MAX_CYCLES,
        };
        let target = Target {
            norm,
            largest_entry,
            steps,
        };
        let watch = &|| {
            budget.count_cg_steps(1);
            budget.pause()
        };
        let ending = self.solver.minimise(target, watch, d)?;
        self.aim.resize(x.len(), 0.0);
        space.assign(&mut self.aim, |i| bounds.advance(i, x[i], d[i]));
        Ok(ending)
    }

    fn put_off(&mut self) {
        self.standing = Standing::Waiting(self.wait);
        self.wait = self.wait.saturating_mul(2);
        self.aim.clear();
    }

    /// Frees the levels, since a factorisation may need their memory.
    fn give_up(&mut self) {
        *self = Self {
            standing: Standing::Dropped,
            ..Self::default()
        };
    }
}
