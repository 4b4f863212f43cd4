//! General constraints, and the problems that are derived from them.
//!
//! The constraints are lower <= c(x) <= upper, with the nonlinear ones first and then the rows of
//! A x. The Lagrangian is f + y'c, so y is positive at an upper side and negative at a lower one.

mod augmented;
mod best;
mod calls;
mod curvature;
mod definition;
mod differences;
mod feasibility;
mod hosted;
mod jacobian;
mod lagrangian;
mod polytope;
mod program;
mod scaling;
mod sides;
mod sizes;
mod slacks;
mod violation;

pub(crate) use augmented::{AugmentedLagrangian, Penalty};
pub(crate) use definition::{
    ConstraintFunction, ConstraintSource, Constraints, Linear, Nonlinear, SecondOrder,
};
pub(crate) use feasibility::Accuracy;
pub(crate) use hosted::HostedConstraints;
pub(crate) use lagrangian::Lagrangian;
pub(crate) use program::{Program, Site};
pub(crate) use scaling::Scaling;
pub(crate) use sides::Sides;
pub(crate) use slacks::Slacks;
pub(crate) use violation::{LinearViolation, Violation};
