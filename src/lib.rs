//! Large-scale smooth minimisation, unconstrained or within bounds, by trust-region methods.

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod error;
mod linalg;
mod options;
mod problem;
mod sif;
mod status;
mod subproblem;

pub use error::{Error, ErrorKind};
pub use status::Status;
