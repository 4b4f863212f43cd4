//! The function to minimise, as its source supplies it.

use super::Elements;
use crate::error::{Fallible, Halt, error};
use crate::linalg::Symmetric;
use crate::options::{HessianSource, Options};

/// How the gradient is supplied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Gradient {
    #[default]
    Absent,
    /// By a call of its own, which is made only where the gradient is needed.
    Separate,
    /// With every value.
    WithValue,
}

/// Which calls an [`Objective`] answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Supplies {
    pub gradient: Gradient,
    pub matrix: bool,
    pub products: bool,
    pub preconditioner: bool,
    /// Whether the matrix and the products come from quasi-Newton updates.
    pub is_approximate: bool,
}

impl Supplies {
    /// Whether the solve takes both derivatives from the objective, and differences nothing.
    pub fn has_exact_hessian(&self, options: &Options) -> bool {
        let is_supplied = self.gradient != Gradient::Absent && (self.matrix || self.products);
        is_supplied && !self.is_approximate && options.hessian == HessianSource::Auto
    }
}

/// A smooth function and the derivatives that come with it.
///
/// Products at one point alternate with values at trial points, so an implementation that
/// caches second derivatives keeps them across calls of `value` and `gradient`.
pub(crate) trait Objective {
    fn supplies(&self) -> Supplies;

    fn value(&mut self, x: &[f64]) -> Fallible<f64>;

    fn gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible;

    fn value_and_gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible<f64> {
        let f = self.value(x)?;
        self.gradient(x, g)?;
        Ok(f)
    }

    /// Overwrites `h`, which holds the previous Hessian or an empty matrix.
    fn hessian(&mut self, _x: &[f64], _h: &mut Symmetric) -> Fallible {
        Err(absent("Hessian"))
    }

    /// y = H(x) v
    fn product(&mut self, _x: &[f64], _v: &[f64], _y: &mut [f64]) -> Fallible {
        Err(absent("Hessian products"))
    }

    /// z = P^-1 r, for a positive definite P close to H(x) + diag(shift).
    fn precondition(&mut self, _x: &[f64], _shift: &[f64], _r: &[f64], _z: &mut [f64]) -> Fallible {
        Err(absent("preconditioner"))
    }

    /// Where both forms are supplied, an estimate of what one matrix costs, counted in products.
    fn matrix_cost(&self) -> Option<f64> {
        None
    }

    /// The iteration has moved to `x`, where the last gradient was taken.
    fn moved(&mut self, _x: &[f64]) {}

    /// The terms of f, if it is partially separable.
    fn elements(&mut self) -> Option<&mut dyn Elements> {
        None
    }
}

fn absent(what: &str) -> Halt {
    error!(Unsupported, "the problem supplies no {what}").into()
}
