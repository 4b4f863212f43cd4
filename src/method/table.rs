//! Which method a name stands for, and which problems it takes.

use super::Method;
use super::auto::{Auto, LeastSquares};
use super::conjugate::Conjugate;
use super::interior::{Stir, Tir};
use super::norms::{Euclidean, Factored};
use super::structured::{Shahabuddin, Structured};
use crate::error::{Error, error};
use crate::linalg::{Eigen, Indefinite, ModifiedCholesky};
use crate::options::{Choice, HessianSource, LinearSolver, MethodName, Options, Preconditioning};
use crate::problem::{Context, Definition, Evaluator, Frame, Gradient, HessianModel, Supplies};

pub(crate) struct Family {
    pub create: fn() -> Box<dyn Method>,
    takes_bounds: bool,
    takes_projection: bool,
    takes_products: bool,
    needs_elements: bool,
    is_distributable: bool,
}

fn create<M: Method + Default + 'static>() -> Box<dyn Method> {
    Box::new(M::default())
}

pub(crate) fn family(name: MethodName) -> Family {
    let general = |create| Family {
        create,
        takes_bounds: true,
        takes_projection: false,
        takes_products: true,
        needs_elements: false,
        is_distributable: true,
    };
    let factored = |create| Family {
        takes_bounds: false,
        takes_products: false,
        ..general(create)
    };
    match name {
        MethodName::Stir => general(create::<Stir>),
        MethodName::Tir | MethodName::TirDouble => Family {
            takes_products: false,
            ..general(create::<Tir>)
        },
        MethodName::Structured => Family {
            takes_projection: true,
            is_distributable: false,
            ..general(create::<Structured>)
        },
        MethodName::Box
        | MethodName::ShorterStep
        | MethodName::GradientDependent
        | MethodName::DoublyConstrained => Family {
            needs_elements: name != MethodName::Box,
            is_distributable: false,
            ..general(create::<Shahabuddin>)
        },
        MethodName::Euclidean => Family {
            takes_bounds: false,
            ..general(create::<Euclidean>)
        },
        MethodName::ModifiedCholesky => factored(Factored::create::<ModifiedCholesky>),
        MethodName::AbsoluteValue => factored(Factored::create::<Indefinite>),
        MethodName::Spectral => factored(Factored::create::<Eigen>),
        // The last two have a loop of their own, and use this one for their derived problems.
        MethodName::Auto | MethodName::Barrier | MethodName::AugmentedLagrangian => {
            general(create::<Auto>)
        }
    }
}

/// The methods that `auto` stands for on particular kinds of problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Speciality {
    /// A small one that is given by f alone.
    Frame,
    LeastSquares,
}

impl Speciality {
    pub fn of(
        context: &Context,
        definition: &Definition,
        evaluator: &mut Evaluator,
    ) -> Option<Self> {
        if context.options.method != MethodName::Auto {
            None
        } else if evaluator.least_squares().is_some() {
            Some(Self::LeastSquares)
        } else {
            suits_frame(context, definition, evaluator).then_some(Self::Frame)
        }
    }

    pub fn family(self) -> Family {
        Family {
            create: match self {
                Self::Frame => create::<Conjugate>,
                Self::LeastSquares => create::<LeastSquares>,
            },
            ..family(MethodName::Auto)
        }
    }
}

/// Whether the problem is small, is given by f alone, and has no option that asks for particular
/// differences or linear algebra.
fn suits_frame(context: &Context, definition: &Definition, evaluator: &mut Evaluator) -> bool {
    let (options, n) = (context.options, definition.n);
    let is_left_to_us = options.hessian != HessianSource::Differences
        && options.difference_step.is_none()
        && options.linear_solver == LinearSolver::Auto
        && options.preconditioner == Preconditioning::Auto;
    let has_only_f = evaluator.supplies == Supplies::default()
        && definition.pattern.is_none()
        && !definition.is_distributed
        && evaluator.elements().is_none();
    is_left_to_us && has_only_f && n <= Frame::MAX_VARIABLES
}

impl Family {
    pub fn needs_matrix(&self, options: &Options) -> bool {
        !self.takes_products
            || options.linear_solver.needs_matrix()
            || options.preconditioner == Preconditioning::Banded
    }

    /// Refuses a problem that the method cannot solve, and names one that can.
    pub fn check(
        &self,
        context: &Context,
        evaluator: &mut Evaluator,
        hessian: &HessianModel,
    ) -> Result<(), Error> {
        let (options, is_distributed) = (context.options, context.space.is_distributed());
        let name = options.method.name();
        let refusal = if context.has_projection() && !self.takes_projection {
            format!("method '{name}' cannot take a projection; use 'structured'")
        } else if context.has_bounds && !self.takes_bounds {
            format!("method '{name}' cannot take bounds; use 'auto' or 'stir'")
        } else if is_distributed && (!self.is_distributable || self.needs_matrix(options)) {
            format!(
                "method '{name}' cannot solve a distributed problem with these options; use 'auto', 'stir' or 'euclidean' with conjugate gradients"
            )
        } else if is_distributed && evaluator.supplies.gradient == Gradient::Absent {
            "a distributed problem needs a gradient".into()
        } else if is_distributed && hessian.has_matrix() {
            "a distributed problem takes Hessian products, not a matrix or a pattern".into()
        } else if !self.takes_products && !hessian.has_matrix() {
            format!(
                "method '{name}' needs the Hessian as a matrix, but has only products; use 'auto', 'stir' or 'euclidean'"
            )
        } else if !self.takes_products && options.linear_solver.is_iterative() {
            format!(
                "method '{name}' has no conjugate-gradient variant; use 'auto', 'stir' or 'euclidean'"
            )
        } else if self.needs_matrix(options) && !hessian.has_matrix() {
            "a Cholesky factorisation, multigrid or a banded preconditioner needs the Hessian as a matrix, but there are only products; use linear_solver 'cg' with the default preconditioner".into()
        } else if self.needs_elements && evaluator.elements().is_none() {
            format!("method '{name}' needs an element or SIF problem; use 'auto' or 'box'")
        } else if self.needs_elements && !evaluator.has_element_models() {
            format!(
                "method '{name}' needs a Hessian for each element, which differences do not give; leave the option hessian at 'auto'"
            )
        } else {
            return Ok(());
        };
        Err(error!(Unsupported, "{refusal}"))
    }
}
