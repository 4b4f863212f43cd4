//! Derivatives by differences. Every probe lies within the bounds.

pub(super) mod check;
mod colouring;
mod gradient;
mod hessian;
pub(crate) mod noise;

pub(crate) use check::check_derivatives;
pub(super) use gradient::GradientDifferences;
pub(super) use hessian::{MatrixDifferences, ProductDifferences};
