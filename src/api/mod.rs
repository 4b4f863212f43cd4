//! The Rust interface.

mod problem;
mod solver;

pub use problem::Problem;
pub use solver::Solver;
