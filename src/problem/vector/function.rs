//! A vector function, as its source supplies it.

use crate::error::{Error, Fallible, Halt, error};
use crate::linalg::{Matrix, Workers};
use crate::problem::Host;

/// How the Jacobian is supplied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum JacobianForm {
    #[default]
    Absent,
    /// Products with it and with its transpose.
    Products,
    Matrix,
}

/// Where a vector function comes from.
pub(crate) trait VectorSource: Send + Sync {
    /// The function for one solve.
    fn open<'a>(
        &'a self,
        host: &'a dyn Host,
        workers: &Workers,
    ) -> Result<Box<dyn VectorFunction + 'a>, Error>;
}

/// A smooth function from n variables to m values, and the derivatives that come with it.
pub(crate) trait VectorFunction {
    /// The number of values on this rank.
    fn m(&self) -> usize;

    fn jacobian_form(&self) -> JacobianForm;

    fn values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible;

    /// Overwrites `jacobian`, which holds an earlier one or an empty matrix. `x` is that of the
    /// last call of `values`.
    fn jacobian(&mut self, _x: &[f64], _jacobian: &mut Matrix) -> Fallible {
        Err(absent("Jacobian"))
    }

    /// y = J(x) v
    fn product(&mut self, _x: &[f64], _v: &[f64], _y: &mut [f64]) -> Fallible {
        Err(absent("Jacobian products"))
    }

    /// y = J(x)' u
    fn transposed_product(&mut self, _x: &[f64], _u: &[f64], _y: &mut [f64]) -> Fallible {
        Err(absent("Jacobian products"))
    }
}

fn absent(what: &str) -> Halt {
    error!(Unsupported, "the problem supplies no {what}").into()
}
