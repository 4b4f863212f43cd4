//! Which methods to try on a problem, and in what order.

use super::augmented::Augmented;
use crate::error::{Error, error};
use crate::method::{Barrier, ConstrainedMethod, Pace, Sqp};
use crate::options::{HessianSource, LinearSolver, MethodName};
use crate::problem::constraints::{Program, SecondOrder};

/// Beyond this many variables, products with the Hessian are not turned into a matrix.
const SMALL: usize = 200;

#[derive(Clone, Copy)]
pub(super) enum Choice {
    Sqp,
    Barrier(Pace),
    Augmented,
}

impl Choice {
    pub fn create(self) -> Box<dyn ConstrainedMethod> {
        match self {
            Self::Sqp => Box::new(Sqp::default()),
            Self::Barrier(pace) => Box::new(Barrier::new(pace)),
            Self::Augmented => Box::new(Augmented::default()),
        }
    }
}

pub(super) fn choose(program: &mut Program) -> Result<Vec<Choice>, Error> {
    use Choice::Augmented;
    let [adaptive, monotone] = [Pace::Adaptive, Pace::Monotone].map(Choice::Barrier);
    let (options, form) = (program.context.options, program.second_order());
    let can_factor = program.has_jacobian_matrix() && options.linear_solver != LinearSolver::Cg;
    let has_only_products = form == SecondOrder::Products && program.n() > SMALL;
    let is_small = Sqp::suits(program);
    let needs_model = form == SecondOrder::Absent && options.hessian != HessianSource::Differences;
    Ok(match options.method {
        MethodName::Barrier if !can_factor => {
            return Err(error!(
                Unsupported,
                "method 'barrier' factors the constraints' Jacobian, so it takes neither products alone nor linear_solver 'cg'; use 'auto' or 'augmented-lagrangian'"
            ));
        }
        MethodName::Barrier => vec![adaptive, monotone, Augmented],
        MethodName::Auto if !can_factor || has_only_products => vec![Augmented],
        MethodName::Auto if is_small && needs_model => vec![Choice::Sqp, adaptive, Augmented],
        MethodName::Auto if is_small => vec![adaptive, Choice::Sqp, monotone, Augmented],
        MethodName::Auto => vec![adaptive, monotone, Augmented],
        _ => vec![Augmented],
    })
}
