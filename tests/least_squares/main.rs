//! Least squares and equations, through the Rust interface.

mod cases;
mod dual;
mod forms;
mod misuse;
mod nist;
mod statistics;
mod support;
mod units;
