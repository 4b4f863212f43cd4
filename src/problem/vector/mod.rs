//! A vector function and its Jacobian, in whatever form the user has that.

mod function;

pub(crate) use function::{JacobianForm, VectorFunction, VectorSource};
