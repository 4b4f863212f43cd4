//! The methods against the counts and the minima of their papers.

mod collection;
mod interior;
mod norms;
#[allow(dead_code, reason = "the tables use the rest")]
mod suite;
