//! General constraints, through the Rust interface.

mod chain;
#[allow(dead_code, reason = "other suites use the rest of it")]
#[path = "../support/collection.rs"]
mod collection;
mod cutest;
mod endings;
mod units;
