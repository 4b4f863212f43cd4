//! Minimises the model over the free variables, by whichever [`FaceSolver`] the plan prefers.

mod direct;
mod gauss_newton;
mod iterative;
mod momentum;
mod plan;
mod solver;

pub(super) use self::solver::{Face, Reached};

use self::direct::Direct;
use self::gauss_newton::GaussNewton;
use self::iterative::Iterative;
use self::plan::{Kind, Plan};
use self::solver::FaceSolver;
use crate::contract;
use crate::error::{ErrorKind, Fallible, Halt};
use crate::linalg::{Ldl, Space};
use crate::options::{LinearSolver, Options};
use crate::problem::{Budget, Context, HessianAt};

#[derive(Default)]
pub(super) struct FaceSolvers {
    pub plan: Plan,
    iterative: Iterative,
    direct: Direct,
    gauss_newton: GaussNewton,
    /// The solver that has the last step.
    last: Kind,
}

impl FaceSolvers {
    pub fn begin(&mut self, space: &Space, warm: bool) {
        self.iterative.begin(warm);
        self.direct.begin(space, warm);
        if !warm {
            self.plan = Plan::default();
        }
    }

    pub fn forget_model(&mut self) {
        self.plan.forget_model();
        self.iterative.forget_model();
        self.direct.forget_model();
    }

    /// Takes note that `step`, or without it the last solver's own, was accepted.
    pub fn accept(&mut self, step: Option<&[f64]>, is_on_boundary: bool) {
        if is_on_boundary && self.plan.kind() == Kind::Iterative {
            self.iterative.accept_truncated(step);
        } else {
            self.iterative.accept_other();
        }
    }

    pub fn step(&self) -> &[f64] {
        self.last_solver().step()
    }

    /// The model's gradient after the step, unless that would cost a product.
    pub fn residual(&self) -> Option<&[f64]> {
        self.last_solver().residual()
    }

    /// Whether each face costs a factorisation.
    pub fn is_direct(&self) -> bool {
        matches!(
            self.plan.kind(),
            Kind::Direct | Kind::GaussNewton { is_direct: true }
        )
    }

    /// Gives back the vectors of conjugate gradients, and with them their last step.
    pub fn free_iterative(&mut self) {
        self.iterative.free();
    }

    pub fn factorisation(&mut self) -> &mut Option<Ldl> {
        self.direct.factorisation()
    }

    pub fn revise_plan(&mut self, context: &Context, hessian: &mut HessianAt) -> Fallible {
        if let Some(model) = hessian.least_squares() {
            let is_direct = model.can_factor_normal_equations();
            self.plan.settle(if model.uses_secant() {
                Kind::Direct
            } else {
                Kind::GaussNewton { is_direct }
            });
            return Ok(());
        }
        match context.options.linear_solver {
            LinearSolver::Cholesky => self.plan.settle(Kind::Direct),
            LinearSolver::Auto if hessian.has_matrix() && self.is_direct() => {}
            LinearSolver::Auto if hessian.has_matrix() && !hessian.has_preconditioner() => {
                let (pattern, slot) = (hessian.pattern()?, self.direct.factorisation());
                let analyse = || Ok(Ldl::reuse(slot, pattern, context.space.workers())?.cost());
                self.plan.revise(pattern, analyse)?;
            }
            _ => self.plan.suspend(),
        }
        Ok(())
    }

    pub fn solve(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        face: Face,
    ) -> Fallible<Reached> {
        let mut started = None;
        loop {
            self.revise_plan(context, hessian)?;
            let (kind, allowance) = (self.plan.kind(), self.plan.allowance());
            self.last = kind;
            let solver: &mut dyn FaceSolver = match kind {
                Kind::Iterative => &mut self.iterative,
                Kind::Direct => &mut self.direct,
                Kind::GaussNewton { .. } => &mut self.gauss_newton,
            };
            if started.replace(kind) != Some(kind) {
                solver.start(context, hessian, face)?;
            }
            let outcome = solver.advance(context, budget, hessian, face, allowance);
            if let Some(instalment) = self.unless_too_large(context.options, outcome)? {
                self.plan.charge(instalment.cost as f64);
                if let Some(reached) = instalment.reached {
                    contract::within_radius(reached.length, face.radius);
                    return Ok(reached);
                }
            }
        }
    }

    /// Turns a factor that does not fit in memory into a change of plan, if the options allow one.
    pub fn unless_too_large<T>(
        &mut self,
        options: &Options,
        outcome: Fallible<T>,
    ) -> Fallible<Option<T>> {
        let may_change =
            self.plan.kind() == Kind::Direct && options.linear_solver == LinearSolver::Auto;
        match outcome {
            Err(Halt::Fail(error)) if error.kind() == ErrorKind::Memory && may_change => {
                self.plan.settle(Kind::Iterative);
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    fn last_solver(&self) -> &dyn FaceSolver {
        match self.last {
            Kind::Iterative => &self.iterative,
            Kind::Direct => &self.direct,
            Kind::GaussNewton { .. } => &self.gauss_newton,
        }
    }
}
