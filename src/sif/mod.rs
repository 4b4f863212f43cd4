//! Problems in the Standard Input Format (Conn, Gould and Toint, "The SIF reference document").
//!
//! A problem is made of groups phi_i(alpha_i) / s_i, with alpha = A x + W e(x) - b. The phi_i are
//! the group functions, s their scales, e the element functions and W their weights. Some groups
//! are constraints, and f is the sum of the rest.
//!
//! `read` turns a file into a parsed problem, `expression` compiles its Fortran, `layout` arranges both
//! as a [`Model`], and `evaluate` computes with that.

mod evaluate;
mod expression;
mod family;
mod layout;
mod limits;
mod locate;
mod model;
mod read;
mod source;
#[cfg(test)]
mod tests;

pub(crate) use evaluate::{Evaluator, Lagrangian, VectorEvaluator};
pub(crate) use model::Model;

type Result<T = ()> = std::result::Result<T, crate::error::Error>;
