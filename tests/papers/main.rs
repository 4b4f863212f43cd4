//! The methods against the counts and the minima of their papers.

mod collection;
mod interior;
mod norms;
#[allow(dead_code, reason = "the tables use the rest")]
mod suite;
#[path = "../support/collection.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod table;
