//! Solves on a face by truncated conjugate gradients (Steihaug 1983).

use super::momentum::Momentum;
use super::solver::{Face, FaceSolver, Instalment, Reached};
use crate::error::Fallible;
use crate::method::auto::norm::positive_range;
use crate::method::preconditioner::{FaceSystem, Preconditioner};
use crate::options::Preconditioning;
use crate::problem::{Budget, Context, HessianAt};
use crate::subproblem::{ConjugateGradients, Exit, Goal};

/// With bounds, each time the residual falls by this factor the step is checked against them.
const REDUCTION_BETWEEN_CHECKS: f64 = 0.3;
/// After this many steps without a preconditioner, the diagonal becomes one
const STEPS_TO_JACOBI: u64 = 5;
/// if its entries differ by more than this factor.
const UNEVEN_DIAGONAL: f64 = 10.0;

/// The preconditioner for a Euclidean region, where neither the user nor the model has one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Scaling {
    /// Needed for steps that end on the boundary, where preconditioner and norm must agree.
    #[default]
    Identity,
    /// Pays for interior steps.
    Jacobi,
}

#[derive(Default)]
pub(super) struct Iterative {
    cg: ConjugateGradients,
    momentum: Momentum,
    preconditioner: Preconditioner,
    scaling: Scaling,
    /// Whether the present face uses `preconditioner`.
    is_preconditioned: bool,
    /// The step at which to consider Jacobi's preconditioner.
    next_look_at_diagonal: u64,
    /// The reduction of the residual at which to look at the bounds.
    next_look_at_bounds: f64,
}

impl Iterative {
    pub fn begin(&mut self, warm: bool) {
        self.momentum.set(None);
        if !warm {
            self.scaling = Scaling::Identity;
        }
    }

    pub fn free(&mut self) {
        self.cg = ConjugateGradients::default();
    }

    /// Takes note of an accepted step on the boundary, which is the solver's own unless given.
    pub fn accept_truncated(&mut self, step: Option<&[f64]>) {
        self.momentum.set(step.or(Some(&self.cg.s)));
        self.scaling = Scaling::Identity;
    }

    /// Takes note of any other accepted step.
    pub fn accept_other(&mut self) {
        self.momentum.set(None);
    }

    /// Whether the iteration has stopped only for a look at the plan, the diagonal or the bounds.
    fn is_paused(&self, exit: Exit, paused_at: u64, goal: Goal) -> bool {
        let reduction = self.cg.reduction();
        match exit {
            Exit::Unfinished => self.cg.steps == paused_at && paused_at < goal.steps,
            Exit::Solved => goal.reduction < reduction && reduction <= self.next_look_at_bounds,
            Exit::Boundary | Exit::Curvature => false,
        }
    }

    /// Starts again with the diagonal as the preconditioner, if that is uneven.
    fn consider_jacobi(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        face: Face,
    ) -> Fallible {
        self.next_look_at_diagonal = u64::MAX;
        let (h, free) = (hessian.matrix()?, face.free);
        let [least, largest] = positive_range(context.space, |i| free[i] * h.diagonal(i));
        if largest > UNEVEN_DIAGONAL * least {
            self.scaling = Scaling::Jacobi;
            self.start(context, hessian, face)?;
        }
        Ok(())
    }
}

impl FaceSolver for Iterative {
    fn start(&mut self, context: &Context, hessian: &mut HessianAt, face: Face) -> Fallible {
        self.is_preconditioned = context.options.preconditioner != Preconditioning::Auto
            || hessian.has_preconditioner()
            || !face.norm.is_euclidean()
            || self.scaling == Scaling::Jacobi;
        self.next_look_at_diagonal = u64::MAX;
        if self.is_preconditioned {
            self.preconditioner
                .prepare(context, hessian, face.free, |_| 0.0)?;
        } else if hessian.has_matrix() {
            self.next_look_at_diagonal = STEPS_TO_JACOBI;
        }
        self.next_look_at_bounds = face.goal.reduction;
        if context.has_bounds {
            self.next_look_at_bounds = face.goal.reduction.max(REDUCTION_BETWEEN_CHECKS);
        }
        let preconditioner = self.is_preconditioned.then_some(&mut self.preconditioner);
        let system = &mut FaceSystem::new(context, hessian, face.free, preconditioner);
        self.cg.start(context.space, system, face.g)
    }

    fn advance(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        face: Face,
        allowance: u64,
    ) -> Fallible<Instalment> {
        let before = self.cg.steps;
        let next_look = (before.saturating_add(allowance)).min(self.next_look_at_diagonal);
        let goal = Goal {
            reduction: self.next_look_at_bounds,
            steps: face.goal.steps.min(next_look),
            region: Some((face.radius, &face.norm.weights)),
            ..face.goal
        };
        let preconditioner = self.is_preconditioned.then_some(&mut self.preconditioner);
        let system = &mut FaceSystem::new(context, hessian, face.free, preconditioner);
        let outcome = self.cg.run(context.space, system, goal);
        let cost = self.cg.steps - before;
        budget.count_cg_steps(cost);
        let exit = outcome?;

        if self.is_paused(exit, goal.steps, face.goal) && (face.is_feasible)(&self.cg.s) {
            if exit == Exit::Solved {
                let next = REDUCTION_BETWEEN_CHECKS * self.cg.reduction();
                self.next_look_at_bounds = face.goal.reduction.max(next);
            }
            if self.cg.steps >= self.next_look_at_diagonal {
                self.consider_jacobi(context, hessian, face)?;
            }
            let reached = None;
            return Ok(Instalment { cost, reached });
        }
        if exit == Exit::Boundary && !hessian.is_approximate() {
            self.momentum
                .improve(context, hessian, face, &mut self.cg)?;
        }
        let reached = Some(Reached {
            model_value: self.cg.model_value,
            length: self.cg.ss.max(0.0).sqrt(),
            is_on_boundary: exit == Exit::Boundary,
        });
        Ok(Instalment { cost, reached })
    }

    fn step(&self) -> &[f64] {
        &self.cg.s
    }

    fn residual(&self) -> Option<&[f64]> {
        Some(&self.cg.r)
    }
}
