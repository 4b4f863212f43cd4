//! The Fortran of element and group functions, compiled to programs that run over arrays.
//!
//! `parser` builds a `graph` of simplified and shared operations, `function` completes its
//! derivatives, `schedule` orders it into programs, and `machine` runs them. `factors` finds the
//! root of a function that is a square.

mod derivative;
mod elementary;
mod factors;
mod function;
mod graph;
mod intrinsic;
mod machine;
mod operation;
mod parser;
mod schedule;
mod value;

pub(super) use factors::Factors;
pub(super) use function::{Formulas, Function};
pub(super) use graph::{Graph, Node};
pub(super) use machine::{Arguments, Frame};
pub(super) use parser::parse;
pub(super) use schedule::{Compiled, Stage};
pub(super) use value::{Kind, Value};
