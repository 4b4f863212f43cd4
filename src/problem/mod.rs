//! The objective, its feasible set, and the forms that its derivatives come in.

mod any_objective;
mod bounds;
mod budget;
pub(crate) mod constraints;
mod context;
mod definition;
mod differences;
mod elements;
mod evaluator;
mod frame;
mod functions;
mod hessian;
mod hessian_model;
mod host;
mod iterate;
mod least_squares;
mod limited_memory;
mod objective;
mod point;
mod separable;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod vector;

pub(crate) use any_objective::{AnyObjective, Opened};
pub(crate) use bounds::Bounds;
pub(crate) use budget::Budget;
pub(crate) use context::Context;
pub(crate) use definition::{Definition, Source};
pub(crate) use differences::check_derivatives;
pub(crate) use elements::{Curvature, ElementType, ElementTypes, Tools, with_partitioned_updates};
pub(crate) use evaluator::Evaluator;
pub(crate) use frame::{Frame, MeasuredHessian, Standing};
pub(crate) use functions::Functions;
pub(crate) use hessian::check_entries;
pub use hessian::{Hessian, Part};
pub(crate) use hessian_model::{HessianAt, HessianModel};
pub(crate) use host::{Batch, ConcurrentBatches, Host, Request};
pub(crate) use iterate::Iterate;
pub(crate) use least_squares::SumOfSquares;
pub(crate) use limited_memory::{LimitedMemory, SecantPair};
pub(crate) use objective::{Gradient, Objective, Supplies};
pub(crate) use point::Point;
pub(crate) use separable::{Elements, Incidence};
