//! The method of multipliers (Conn, Gould and Toint 1991). Each step minimises the augmented
//! Lagrangian within the bounds, by any of the bounded methods, so it needs no more than products.

use super::derived::{Derived, Parent};
use super::restoration::sides_with_margin;
use crate::driver::bounded;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::method::{ConstrainedMethod, Origin};
use crate::options::{HessianSource, LinearSolver, MethodName, Options, Preconditioning};
use crate::problem::constraints::{AugmentedLagrangian, Penalty, Program, Scaling, Site, Slacks};
use crate::problem::{Objective, Opened, Supplies};
use crate::status::Status;

/// The penalty: at first, the factor on it, and the most that it is worth raising to.
const FIRST_PENALTY: f64 = 10.0;
const GROWTH: f64 = 10.0;
const LARGEST_PENALTY: f64 = 1e12;
/// It grows unless the violation has fallen to this share.
const ENOUGH: f64 = 0.25;
/// Nor does it grow for a violation of this share of the last solve's tolerance.
const NEGLIGIBLE: f64 = 0.01;
/// The tolerance of a bounded solve: at first, the factor on it, and the least.
const FIRST_TOLERANCE: f64 = 1e-2;
const TIGHTENING: f64 = 0.1;
const LEAST_TOLERANCE: f64 = 1e-13;
/// A linear inequality that is held is drawn in by this many times the tolerance, as a share of
/// its terms, since the iterates approach their constraints from outside.
const MARGIN_OVER_TOLERANCE: f64 = 1.0;
/// A bounded solve ends early if the violation has grown by this factor: the penalty is too weak.
const RUNAWAY: f64 = 1e4;
const MAX_ITERATIONS: u64 = 1000;
const PATIENCE: u64 = 8;

#[derive(Default)]
pub(super) struct Augmented {
    solver: bounded::Solver,
    penalty: Penalty,
    slacks: Option<Slacks>,
    tolerance: f64,
    /// The largest residual after the last step.
    violation: f64,
}

impl Augmented {
    fn options(&self, program: &mut Program) -> Options {
        let (users, shared) = (
            program.context.options,
            Parent::of(program).options(MAX_ITERATIONS),
        );
        Options {
            method: match users.method {
                MethodName::Barrier | MethodName::AugmentedLagrangian => MethodName::Auto,
                method => method,
            },
            gradient_tolerance: Some(self.tolerance),
            function_precision: program.gradient_precision(),
            function_tolerance: 0.0,
            step_tolerance: 0.0,
            objective_limit: -1e20,
            max_evaluations: u64::MAX,
            max_iterations: shared.max_iterations,
            max_time: shared.max_time,
            check_derivatives: false,
            confirm_minimum: false,
            ..users.clone()
        }
    }
}

/// Drops the choices that need a matrix, where there is none. They may have been meant for the
/// barrier method, and it is too late to refuse them.
fn suited_to(supplies: Supplies, mut options: Options) -> Options {
    if !(supplies.matrix && options.hessian == HessianSource::Auto) {
        if options.linear_solver.needs_matrix() {
            options.linear_solver = LinearSolver::Auto;
        }
        if options.preconditioner == Preconditioning::Banded {
            options.preconditioner = Preconditioning::Auto;
        }
    }
    options
}

impl ConstrainedMethod for Augmented {
    fn begin(&mut self, program: &mut Program, site: &mut Site, origin: Origin) -> Fallible {
        let Scaling { objective, rows } = Scaling::at(program, site)?;
        if origin != Origin::Warm {
            site.y.fill(0.0);
        }
        let penalty = &mut self.penalty;
        penalty.u = (0..rows.len())
            .map(|i| site.y[i] * objective / rows[i])
            .collect();
        penalty.sigma = objective;
        penalty.rho = match origin {
            Origin::Restored => {
                (GROWTH * penalty.rho).clamp(FIRST_PENALTY, LARGEST_PENALTY / GROWTH.powi(3))
            }
            _ => FIRST_PENALTY,
        };
        self.slacks = Some(Slacks::new(program.n(), program.sides.clone(), rows));
        (self.tolerance, self.violation) = (FIRST_TOLERANCE, f64::INFINITY);
        Ok(())
    }

    fn step(&mut self, program: &mut Program, site: &Site, trial: &mut Site) -> Fallible<bool> {
        let (options, parent) = (self.options(program), Parent::of(program));
        let (Some(slacks), penalty) = (&mut self.slacks, &mut self.penalty) else {
            return Ok(false);
        };
        if penalty.rho > LARGEST_PENALTY {
            return Ok(false);
        }
        slacks.set_sides(sides_with_margin(
            program,
            &site.x,
            MARGIN_OVER_TOLERANCE * self.tolerance,
        ));
        let start = slacks.start(&site.x, &site.c, |i| -penalty.u[i] / penalty.rho);
        let mut r = site.c.clone();
        slacks.residuals(&start, &site.c, &mut r);
        let largest = |r: &[f64]| kernel::largest_over([r], |[r]| r.abs());
        let limit = RUNAWAY * largest(&r).max(1.0);
        trial.clone_from(site);
        let definition = slacks.define(program.context.bounds)?;
        let lagrangian = AugmentedLagrangian::new(program, slacks, penalty, trial);
        let derived = Derived {
            definition,
            options: suited_to(lagrangian.supplies(), options),
            start,
            functions: Opened::Objective(Box::new(lagrangian)),
        };
        let solution = parent.solve(&mut self.solver, derived, |_| false)?;
        let v = slacks.start(&trial.x, &trial.c, |i| -penalty.u[i] / penalty.rho);
        slacks.residuals(&v, &trial.c, &mut r);
        let violation = largest(&r);
        if violation > limit {
            penalty.rho *= GROWTH;
            trial.clone_from(site);
            return Ok(true);
        }
        penalty.estimate(&mut r);
        kernel::assign(&mut trial.y, |i| r[i] * slacks.weights[i] / penalty.sigma);
        penalty.u = r;
        if violation > ENOUGH * self.violation && violation > self.tolerance * NEGLIGIBLE {
            penalty.rho *= GROWTH;
        }
        let is_stuck = trial.x == site.x
            && solution.status != Status::Converged
            && violation >= self.violation;
        self.violation = violation;
        // A solve that a linear inequality has blocked needs its margin until the penalty has grown.
        if solution.status == Status::Converged || program.polytope.held().is_empty() {
            self.tolerance = (TIGHTENING * self.tolerance).max(LEAST_TOLERANCE);
        }
        Ok(!is_stuck)
    }

    fn patience(&self, _: usize) -> u64 {
        PATIENCE
    }
}
