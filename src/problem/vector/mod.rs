//! A vector function and its Jacobian, in whatever form the user has that.

mod differences;
mod evaluator;
mod function;
mod groups;
mod hosted;
mod jacobian;
mod noise;
mod step;

pub(crate) use evaluator::VectorEvaluator;
pub(crate) use function::{JacobianForm, VectorFunction, VectorSource};
pub(crate) use groups::Groups;
pub(crate) use hosted::Hosted;
pub use jacobian::Jacobian;
pub(crate) use jacobian::checked_structure;
