//! Chooses between conjugate gradients and factorisations.
//!
//! Conjugate gradients come first, unless a factorisation is plainly cheap. Once they have cost as
//! much as an ordering would, the pattern is analysed; once one model has cost more than its
//! factorisation would, factorisations take over. Work is counted in conjugate-gradient steps and
//! never timed, so that runs repeat exactly.

use crate::error::Fallible;
use crate::linalg::{Cholesky, Cost};
use crate::options::LinearSolver;
use crate::problem::{Context, HessianAt};

/// Up to this order, or this cost, a factorisation is too cheap to be worth avoiding.
const SMALL_ORDER: usize = 64;
const SMALL_COST: f64 = 3e3;
/// The steps for one model, and for the whole solve, after which an ordering is due.
const MODEL_STEPS_TO_ANALYSE: f64 = 40.0;
const TOTAL_STEPS_TO_ANALYSE: f64 = 300.0;
/// What the evaluations of one iteration are assumed to cost.
const EVALUATION_STEPS: f64 = 10.0;
/// Truncated steps are cheap but weak. A run of them may cost this many factorisations.
const BOUNDARY_FACTORISATIONS: f64 = 150.0;
/// A badly scaled problem is factored at once, unless that costs more steps than this. Inexact
/// steps leave its small variables behind.
const FAVOURED_STEPS: f64 = 100.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Undecided,
    /// Conjugate gradients, until an analysis is due.
    Exploring,
    /// Conjugate gradients, knowing that a factorisation costs this many steps.
    Comparing(f64),
    Iterative,
    Direct,
}

#[derive(Default)]
pub(super) struct Plan {
    stage: Stage,
    favours_factorisations: bool,
    total_steps: f64,
    model_steps: f64,
    /// Since the last accepted step that ended inside the region.
    boundary_steps: f64,
}

impl Plan {
    pub fn is_direct(&self) -> bool {
        self.stage == Stage::Direct
    }

    pub fn charge(&mut self, steps: f64) {
        self.total_steps += steps;
        self.model_steps += steps;
    }

    pub fn forget_model(&mut self) {
        self.model_steps = 0.0;
    }

    pub fn accept_step(&mut self, is_on_boundary: bool) {
        self.boundary_steps = if is_on_boundary {
            self.boundary_steps + self.model_steps + EVALUATION_STEPS
        } else {
            0.0
        };
    }

    /// For a badly scaled problem.
    pub fn favour_factorisations(&mut self) {
        self.favours_factorisations = true;
    }

    /// For a factor that does not fit in memory.
    pub fn rule_out_factorisations(&mut self) {
        self.stage = Stage::Iterative;
    }

    /// Returns the steps that conjugate gradients may take before the next revision.
    pub fn revise(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        cholesky: &mut Option<Cholesky>,
    ) -> Fallible<u64> {
        match context.options.linear_solver {
            LinearSolver::Cholesky => self.stage = Stage::Direct,
            LinearSolver::Auto if hessian.has_matrix() && !hessian.has_preconditioner() => {
                self.compare(context, hessian, cholesky)?
            }
            _ => self.stage = Stage::Undecided,
        }
        let allowance = match self.stage {
            Stage::Exploring => MODEL_STEPS_TO_ANALYSE - self.model_steps,
            Stage::Comparing(steps) => 1.5 * steps - self.model_steps,
            _ => f64::INFINITY,
        };
        Ok(allowance.ceil() as u64)
    }

    fn compare(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        cholesky: &mut Option<Cholesky>,
    ) -> Fallible {
        let workers = context.space.workers();
        let pattern = hessian.matrix()?.pattern();
        let is_due = match self.stage {
            Stage::Undecided => Cholesky::is_banded(pattern),
            Stage::Exploring => {
                self.model_steps >= MODEL_STEPS_TO_ANALYSE
                    || self.total_steps >= TOTAL_STEPS_TO_ANALYSE
            }
            _ => false,
        };
        if is_due {
            let step_cost = (pattern.len() + 2 * pattern.n() + 100) as f64;
            self.stage = match Cholesky::reuse(cholesky, pattern, workers)
                .map(|cholesky| cholesky.cost())
            {
                Ok(cost) if cost.factor < SMALL_COST || pattern.n() <= SMALL_ORDER => Stage::Direct,
                Ok(Cost { factor, solve }) => Stage::Comparing((factor + 4.0 * solve) / step_cost),
                Err(_) => Stage::Iterative,
            };
        }
        self.stage = match self.stage {
            Stage::Undecided => Stage::Exploring,
            Stage::Comparing(steps)
                if self.model_steps >= 1.5 * steps
                    || self.favours_factorisations && steps < FAVOURED_STEPS
                    || self.boundary_steps >= BOUNDARY_FACTORISATIONS * steps =>
            {
                Stage::Direct
            }
            stage => stage,
        };
        Ok(())
    }
}
