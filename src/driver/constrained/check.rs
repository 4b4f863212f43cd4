//! The option `check_derivatives`, by the checks of the bounded loop on derived problems.

use super::derived::{Derived, Parent};
use crate::driver::bounded;
use crate::error::{Error, Fallible, Halt};
use crate::linalg::kernel;
use crate::options::Options;
use crate::problem::constraints::{
    Lagrangian, Program, SecondOrder, Sides, Site, Slacks, Violation,
};
use crate::problem::{Definition, Gradient, Opened};

/// Checks the gradient, then the constraints' Jacobian, and then the Lagrangian's Hessian.
pub(super) fn check_derivatives(program: &mut Program, x: &[f64]) -> Fallible {
    let (n, m, parent) = (program.n(), program.m(), Parent::of(program));
    let mut definition = Definition::new(n)?;
    let step = |j: usize| 1e-4 * program.sizes.for_steps(j, x[j]);
    definition.bounds = program
        .polytope
        .room(program.context.bounds, x, step)?
        .into();
    let check = |functions: Opened, subject: &str| {
        let options = Options {
            check_derivatives: true,
            ..parent.options(0)
        };
        let derived = Derived {
            definition: definition.clone(),
            options,
            functions,
            start: x.to_vec(),
        };
        match parent.solve(&mut bounded::Solver::default(), derived, |_| true) {
            Err(Halt::Fail(error)) if error.to_string().starts_with("derivative check") => {
                Err(Error::new(error.kind(), format!("{error}{subject}")).into())
            }
            outcome => outcome.map(drop),
        }
    };
    let mut y = vec![0.0; m];
    if program.supplies().gradient != Gradient::Absent {
        check(
            Opened::Objective(Box::new(Lagrangian::new(program, &y, false))),
            "",
        )?;
    }
    if program.has_supplied_jacobian() {
        let held = program.polytope.release();
        let zeros = Some(&y[..]);
        let slacks = Slacks::new(n, Sides::new("constraint", m, [zeros; 2])?, vec![1.0; m]);
        let site = Site::at(x.to_vec(), m);
        let outcome = check(
            Opened::Residuals(Box::new(Violation {
                program,
                slacks,
                site,
            })),
            " (of the constraints)",
        );
        program.polytope.resume(held);
        outcome?;
    }
    if program.second_order() != SecondOrder::Absent {
        kernel::assign(&mut y, |i| kernel::scatter(i, 0));
        check(
            Opened::Objective(Box::new(Lagrangian::new(program, &y, true))),
            " (of the Lagrangian)",
        )?;
    }
    Ok(())
}
