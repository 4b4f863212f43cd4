//! Minimises the model over the free variables, within a radius.
//!
//! Conjugate gradients come first, unless a factorisation is plainly cheap. Once they have cost as
//! much as an ordering would, the pattern is analysed; once a system has cost as much as its
//! factorisation, factorisations take over. Costs are counted, not timed, so runs repeat exactly.

use super::norm::Norm;
use crate::error::Fallible;
use crate::linalg::{Cholesky, Cost, kernel};
use crate::method::preconditioner::Preconditioner;
use crate::options::LinearSolver;
use crate::problem::{Model, Point};
use crate::subproblem::{ConjugateGradients, Exit, Goal, MoreSorensen, Operator, Scaled};
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, Default, PartialEq)]
enum Plan {
    #[default]
    Undecided,
    /// Conjugate gradients, until an analysis is due.
    Exploring,
    /// Conjugate gradients, for at most this many steps on one system.
    Limited(f64),
    Iterative,
    Direct,
}

#[derive(Default)]
pub(super) struct Face {
    /// 1 for a free variable and 0 for a held one.
    pub free: Vec<f64>,
    plan: Plan,
    /// Conjugate-gradient steps in this solve, and for the present model.
    total_steps: f64,
    model_steps: f64,
    cg: ConjugateGradients,
    preconditioner: Preconditioner,
    exact: MoreSorensen,
    scale: Vec<f64>,
    scaled_gradient: Vec<f64>,
}

/// How a step on a face came out.
#[derive(Clone, Copy)]
pub(super) struct Reached {
    pub model_value: f64,
    pub length: f64,
    pub is_on_boundary: bool,
    /// Whether it solves the face's problem as accurately as was asked.
    pub is_final: bool,
}

impl Face {
    pub fn begin(&mut self, n: usize, warm: bool) {
        self.free.clear();
        self.free.resize(n, 1.0);
        if !warm {
            (self.plan, self.total_steps) = (Plan::Undecided, 0.0);
            self.exact.restart();
        }
    }

    pub fn forget_model(&mut self) {
        self.model_steps = 0.0;
        self.exact.forget_matrix();
    }

    pub fn step(&self) -> &[f64] {
        &self.cg.s
    }

    /// The model's gradient after the step, unless that would cost a product.
    pub fn residual(&self) -> Option<&[f64]> {
        (!self.is_direct()).then_some(&self.cg.r)
    }

    pub fn is_direct(&self) -> bool {
        self.plan == Plan::Direct
    }

    pub fn cholesky(&mut self) -> &mut Option<Cholesky> {
        self.exact.cholesky()
    }

    /// Counts work other than conjugate-gradient steps, in units of one.
    pub fn charge(&mut self, steps: f64) {
        self.total_steps += steps;
        self.model_steps += steps;
    }

    /// Revises the plan, and returns the steps that conjugate gradients may take before the next revision.
    pub fn plan(&mut self, model: &mut Model, point: &Point, repeats: f64) -> Fallible<f64> {
        let solver = model.options.linear_solver;
        if solver == LinearSolver::Cg || !model.has_matrix() {
            self.plan = if solver == LinearSolver::Cg {
                Plan::Iterative
            } else {
                Plan::Undecided
            };
            return Ok(f64::INFINITY);
        }
        let is_user_preconditioned = model.has_preconditioner();
        let pattern = model.matrix(point)?.pattern();
        let step_cost = (pattern.len() + 2 * pattern.n()) as f64 + 100.0;
        let in_steps = |Cost { factor, solve }| (factor + 4.0 * solve) / step_cost;
        if solver == LinearSolver::Cholesky {
            self.plan = Plan::Direct;
        } else if self.plan == Plan::Undecided {
            self.plan = if is_user_preconditioned {
                Plan::Iterative
            } else {
                Plan::Exploring
            };
            if !is_user_preconditioned && Cholesky::is_banded(pattern) {
                let cost = Cholesky::reuse(self.exact.cholesky(), pattern)?.cost();
                let is_cheap = cost.factor < 2e4 || in_steps(cost) < 0.0;
                self.plan = if is_cheap {
                    Plan::Direct
                } else {
                    Plan::Limited(in_steps(cost))
                };
            }
        }
        let (first, total) = (40.0, 300.0);
        if self.plan == Plan::Exploring && (self.model_steps >= first || self.total_steps >= total)
        {
            self.plan = match Cholesky::reuse(self.exact.cholesky(), pattern) {
                Ok(cholesky) => Plan::Limited(in_steps(cholesky.cost())),
                Err(_) => Plan::Iterative,
            };
        }
        Ok(match self.plan {
            Plan::Exploring => first - self.model_steps,
            Plan::Limited(limit) if self.model_steps >= 1.5 * repeats * limit => {
                self.plan = Plan::Direct;
                0.0
            }
            Plan::Limited(limit) => 1.5 * repeats * limit - self.model_steps,
            _ => f64::INFINITY,
        })
    }

    /// Minimises r's + s'Hs/2. Conjugate gradients pause at a loose accuracy, and stop there unless
    /// `is_feasible` holds for their step: the face is then about to change.
    pub fn solve(
        &mut self,
        model: &mut Model,
        point: &Point,
        norm: &Norm,
        r: &[f64],
        goal: Goal,
        repeats: f64,
        is_feasible: impl Fn(&[f64]) -> bool,
    ) -> Fallible<Reached> {
        let mut allowance = self.plan(model, point, repeats)?;
        if self.is_direct() {
            match self.factorise(model, point, norm, r, goal)? {
                Err(error)
                    if error.kind() == ErrorKind::Memory
                        && model.options.linear_solver == LinearSolver::Auto =>
                {
                    (self.plan, allowance) = (Plan::Iterative, f64::INFINITY);
                }
                outcome => return Ok(outcome?),
            }
        }
        let space = model.space;
        self.preconditioner
            .prepare(model, point, &self.free, |_| 0.0)?;
        self.cg.start(
            space,
            &mut System {
                model,
                point,
                free: &self.free,
                preconditioner: &mut self.preconditioner,
            },
            r,
        )?;
        let mut reduction = if model.has_bounds {
            goal.reduction.max(0.2)
        } else {
            goal.reduction
        };
        loop {
            let before = self.cg.steps;
            let stage = Goal {
                reduction,
                steps: goal
                    .steps
                    .min(before.saturating_add(allowance.ceil() as u64)),
                ..goal
            };
            let exit = self.cg.run(
                space,
                &mut System {
                    model,
                    point,
                    free: &self.free,
                    preconditioner: &mut self.preconditioner,
                },
                stage,
            )?;
            model.counts.cg_iterations += self.cg.steps - before;
            self.charge((self.cg.steps - before) as f64);
            let is_paused = exit == Exit::Unfinished
                && self.cg.steps == stage.steps
                && stage.steps < goal.steps;
            let is_loose = exit == Exit::Solved
                && self.cg.reduction() <= reduction
                && self.cg.reduction() > goal.reduction;
            if !(is_paused || is_loose) || model.has_bounds && !is_feasible(&self.cg.s) {
                let (model_value, length) = (self.cg.model_value, self.cg.ss.max(0.0).sqrt());
                return Ok(Reached {
                    model_value,
                    length,
                    is_on_boundary: exit == Exit::Boundary,
                    is_final: !(is_paused || is_loose),
                });
            }
            if is_loose {
                reduction = goal.reduction.max(0.2 * self.cg.reduction());
            }
            allowance = self.plan(model, point, repeats)?;
            if self.is_direct() {
                return self.solve(model, point, norm, r, goal, repeats, is_feasible);
            }
        }
    }

    fn factorise(
        &mut self,
        model: &mut Model,
        point: &Point,
        norm: &Norm,
        r: &[f64],
        goal: Goal,
    ) -> Fallible<Result<Reached, Error>> {
        let (n, radius) = (
            r.len(),
            goal.region.map_or(f64::INFINITY, |(radius, _)| radius),
        );
        for vector in [&mut self.scale, &mut self.scaled_gradient, &mut self.cg.s] {
            vector.resize(n, 0.0);
        }
        let mut is_same = true;
        for (i, (scale, g)) in self
            .scale
            .iter_mut()
            .zip(&mut self.scaled_gradient)
            .enumerate()
        {
            let new = self.free[i] / norm.weight(i).sqrt();
            is_same &= new == *scale;
            (*scale, *g) = (new, new * r[i]);
        }
        if !is_same {
            self.exact.forget_matrix();
        }
        model.pause()?;
        let a = Scaled {
            h: model.matrix(point)?,
            scale: &self.scale,
            diagonal: None,
        };
        let s = &mut self.cg.s;
        let outcome = self.exact.solve(a, &self.scaled_gradient, radius, 0.05, s);
        model.counts.factorisations += self.exact.take_factorisations();
        s.iter_mut()
            .zip(&self.scale)
            .for_each(|(s, scale)| *s *= scale);
        let _ = kernel::larger;
        Ok(outcome.map(|outcome| Reached {
            model_value: outcome.model_value,
            length: outcome.norm,
            is_on_boundary: outcome.norm > 0.8 * radius
                && (outcome.multiplier > 0.0 || outcome.norm > 0.999 * radius),
            is_final: true,
        }))
    }
}

struct System<'s, 'm> {
    model: &'s mut Model<'m>,
    point: &'s Point,
    free: &'s [f64],
    preconditioner: &'s mut Preconditioner,
}

impl Operator for System<'_, '_> {
    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        self.model.unchecked_product(self.point, v, y)
    }

    fn inverse_diagonal(&self) -> Option<&[f64]> {
        self.preconditioner.diagonal()
    }

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Fallible {
        self.preconditioner
            .apply(self.model, self.point, self.free, r, z)
    }
}
