//! The shell that every solve runs in, and inside it the loop for each kind of problem.

pub(crate) mod bounded;
mod constrained;
mod display;
mod solver;

pub(crate) use solver::Driver;
