//! The objective, its feasible set, and the forms that its derivatives come in.

mod elements;
mod objective;

pub(crate) use elements::{Elements, Incidence};
pub(crate) use objective::{Gradient, Objective, Supplies};
