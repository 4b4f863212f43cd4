//! Minimises the model over the free variables, within a radius.

use super::momentum::Momentum;
use super::norm::{Norm, positive_range};
use super::plan::Plan;
use crate::ErrorKind;
use crate::error::{Fallible, Halt};
use crate::linalg::{Cholesky, Space};
use crate::method::preconditioner::Preconditioner;
use crate::options::{LinearSolver, Options, Preconditioning};
use crate::problem::{Budget, Context, HessianAt};
use crate::subproblem::{ConjugateGradients, Exit, Goal, MoreSorensen, Operator, Scaled};

/// Each time the residual falls by this factor, conjugate gradients check that the face still holds.
const STAGE: f64 = 0.3;
/// Unpreconditioned steps after which a diagonal that varies by a factor of 10 is put to use.
const STEPS_TO_JACOBI: u64 = 5;
/// The share of the best decrease that a factorised step may miss. An exact step costs more
/// factorisations than it saves iterations.
const DECREASE_TOLERANCE: f64 = 0.2;

#[derive(Default)]
pub(super) struct Face {
    /// 1 for a free variable and 0 for a held one.
    pub free: Vec<f64>,
    pub plan: Plan,
    /// Its step is the face's, however that was found.
    cg: ConjugateGradients,
    momentum: Momentum,
    preconditioner: Preconditioner,
    /// Whether to precondition by the diagonal although the norm is Euclidean. That pays for
    /// interior steps; one that ends on the boundary needs the two to agree.
    wants_jacobi: bool,
    exact: MoreSorensen,
    scale: Vec<f64>,
    scaled_gradient: Vec<f64>,
}

/// The problem on a face: minimise g's + s'Hs/2.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub g: &'a [f64],
    pub norm: &'a Norm,
    pub radius: f64,
    /// When conjugate gradients stop; its region is ignored.
    pub goal: Goal<'a>,
    /// Whether a factorised step stops short of the boundary along negative curvature, as conjugate
    /// gradients always do. The model's minimiser spends the whole radius on a few directions, and
    /// may carry them past several of f's valleys.
    pub is_cautious: bool,
    /// Whether a step keeps to the face. Iterating further on one that does not would be wasted.
    pub is_feasible: &'a dyn Fn(&[f64]) -> bool,
}

#[derive(Clone, Copy)]
pub(super) struct Reached {
    pub model_value: f64,
    pub length: f64,
    pub is_on_boundary: bool,
}

impl Face {
    pub fn begin(&mut self, space: &Space, warm: bool) {
        self.exact.workers.clone_from(space.workers());
        self.cg.is_cautious = true;
        self.free.clear();
        self.free.resize(space.n(), 1.0);
        self.momentum.set(None);
        if !warm {
            (self.plan, self.wants_jacobi) = (Plan::default(), false);
            self.exact.restart();
        }
    }

    pub fn forget_model(&mut self) {
        self.plan.forget_model();
        self.exact.forget_matrix();
    }

    /// Takes note that `step`, or without it the face's own, was accepted.
    pub fn remember(&mut self, step: Option<&[f64]>, is_on_boundary: bool) {
        self.plan.accept_step(is_on_boundary);
        self.momentum
            .set((is_on_boundary && !self.plan.is_direct()).then(|| step.unwrap_or(&self.cg.s)));
        self.wants_jacobi &= !is_on_boundary;
    }

    pub fn step(&self) -> &[f64] {
        &self.cg.s
    }

    /// The model's gradient after the step, unless that would cost a product.
    pub fn residual(&self) -> Option<&[f64]> {
        (!self.plan.is_direct()).then_some(&self.cg.r)
    }

    pub fn cholesky(&mut self) -> &mut Option<Cholesky> {
        self.exact.cholesky()
    }

    /// Returns the steps that conjugate gradients may take before this is due again.
    pub fn revise_plan(&mut self, context: &Context, hessian: &mut HessianAt) -> Fallible<u64> {
        if self.plan.is_direct()
            && hessian.has_matrix()
            && context.options.linear_solver != LinearSolver::Cg
        {
            return Ok(0);
        }
        self.plan.revise(context, hessian, self.exact.cholesky())
    }

    pub fn solve(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        task: Task,
    ) -> Fallible<Reached> {
        self.exact.is_cautious = task.is_cautious;
        loop {
            self.revise_plan(context, hessian)?;
            let reached = if self.plan.is_direct() {
                let outcome = self.factorise(budget, hessian, task);
                self.unless_too_large(context.options, outcome)?
            } else {
                self.iterate(context, budget, hessian, task)?
            };
            if let Some(reached) = reached {
                return Ok(reached);
            }
        }
    }

    /// Turns a factor that does not fit in memory into a change of plan, if the options allow one.
    pub fn unless_too_large<T>(
        &mut self,
        options: &Options,
        outcome: Fallible<T>,
    ) -> Fallible<Option<T>> {
        match outcome {
            Err(Halt::Fail(error))
                if error.kind() == ErrorKind::Memory
                    && options.linear_solver == LinearSolver::Auto =>
            {
                self.plan.rule_out_factorisations();
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// Conjugate gradients. `None` if they should start again another way.
    fn iterate(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        task: Task,
    ) -> Fallible<Option<Reached>> {
        let (space, goal) = (
            context.space,
            Goal {
                region: Some((task.radius, &task.norm.weights)),
                ..task.goal
            },
        );
        let is_plain = context.options.preconditioner == Preconditioning::Auto
            && !hessian.has_preconditioner()
            && task.norm.is_euclidean()
            && !self.wants_jacobi;
        if !is_plain {
            self.preconditioner
                .prepare(context, hessian, &self.free, |_| 0.0)?;
        }
        let mut patience = if is_plain && hessian.has_matrix() {
            STEPS_TO_JACOBI
        } else {
            u64::MAX
        };
        let mut reduction = if context.has_bounds {
            goal.reduction.max(STAGE)
        } else {
            goal.reduction
        };
        let mut is_started = false;
        let exit = loop {
            let allowance = self.revise_plan(context, hessian)?;
            if self.plan.is_direct() {
                return Ok(None);
            }
            let mut system = System {
                context,
                hessian: hessian.reborrow(),
                free: &self.free,
                preconditioner: (!is_plain).then_some(&mut self.preconditioner),
            };
            if !std::mem::replace(&mut is_started, true) {
                self.cg.start(space, &mut system, task.g)?;
            }
            let before = self.cg.steps;
            let steps = goal
                .steps
                .min(patience)
                .min(before.saturating_add(allowance));
            let outcome = self.cg.run(
                space,
                &mut system,
                Goal {
                    reduction,
                    steps,
                    ..goal
                },
            );
            budget.count_cg_steps(self.cg.steps - before);
            self.plan.charge((self.cg.steps - before) as f64);

            let (exit, reached) = (outcome?, self.cg.reduction());
            let is_paused = match exit {
                Exit::Unfinished => self.cg.steps == steps && steps < goal.steps,
                Exit::Solved => goal.reduction < reached && reached <= reduction,
                Exit::Boundary | Exit::Curvature => false,
            };
            if !is_paused || !(task.is_feasible)(&self.cg.s) {
                break exit;
            }
            if exit == Exit::Solved {
                reduction = goal.reduction.max(STAGE * reached);
            }
            if self.cg.steps >= patience {
                let (h, free) = (hessian.matrix()?, &self.free);
                let [least, largest] = positive_range(space, |i| free[i] * h.diagonal(i));
                (self.wants_jacobi, patience) = (largest > 10.0 * least, u64::MAX);
                if self.wants_jacobi {
                    return Ok(None);
                }
            }
        };
        if exit == Exit::Boundary && !hessian.is_approximate() {
            self.momentum.improve(
                context,
                hessian,
                task.norm,
                &self.free,
                task.g,
                &mut self.cg,
            )?;
        }
        Ok(Some(Reached {
            model_value: self.cg.model_value,
            length: self.cg.ss.max(0.0).sqrt(),
            is_on_boundary: exit == Exit::Boundary,
        }))
    }

    fn factorise(
        &mut self,
        budget: &Budget,
        hessian: &mut HessianAt,
        Task {
            g, norm, radius, ..
        }: Task,
    ) -> Fallible<Reached> {
        for vector in [&mut self.scale, &mut self.scaled_gradient, &mut self.cg.s] {
            vector.resize(g.len(), 0.0);
        }
        let mut is_same = true;
        for (i, (scale, scaled)) in self
            .scale
            .iter_mut()
            .zip(&mut self.scaled_gradient)
            .enumerate()
        {
            let new = if norm.is_euclidean() {
                self.free[i]
            } else {
                self.free[i] / norm.weight(i).sqrt()
            };
            is_same &= new == *scale;
            (*scale, *scaled) = (new, new * g[i]);
        }
        if !is_same {
            self.exact.forget_matrix();
        }
        budget.pause()?;
        let a = Scaled {
            h: hessian.matrix()?,
            scale: &self.scale,
            diagonal: None,
        };
        let outcome = self.exact.solve(
            a,
            &self.scaled_gradient,
            radius,
            DECREASE_TOLERANCE,
            &mut self.cg.s,
        )?;
        budget.count_factorisations(self.exact.take_factorisations());
        self.cg
            .s
            .iter_mut()
            .zip(&self.scale)
            .for_each(|(s, scale)| *s *= scale);
        Ok(Reached {
            model_value: outcome.model_value,
            length: outcome.norm,
            is_on_boundary: outcome.norm
                > if outcome.multiplier > 0.0 { 0.5 } else { 0.999 } * radius,
        })
    }
}

struct System<'s, 'm> {
    context: &'s Context<'s>,
    hessian: HessianAt<'s, 'm>,
    free: &'s [f64],
    /// `None` for the identity.
    preconditioner: Option<&'s mut Preconditioner>,
}

impl Operator for System<'_, '_> {
    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        self.hessian.unchecked_product(v, y)
    }

    fn inverse_diagonal(&self) -> Option<&[f64]> {
        match &self.preconditioner {
            Some(preconditioner) => preconditioner.diagonal(),
            None if self.context.has_bounds => Some(self.free),
            None => Some(&[]),
        }
    }

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Fallible {
        let Self {
            context,
            hessian,
            free,
            preconditioner,
        } = self;
        preconditioner.as_mut().map_or(Ok(()), |preconditioner| {
            preconditioner.apply(context.space, hessian, free, r, z)
        })
    }
}
