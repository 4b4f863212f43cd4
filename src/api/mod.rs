//! The Rust interface.

mod constraints;
mod least_squares;
mod problem;
mod sif;
mod solver;

pub use problem::Problem;
pub use solver::Solver;
