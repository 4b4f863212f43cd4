//! Large-scale smooth minimisation, unconstrained or within bounds, by trust-region methods.

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod error;
mod linalg;
mod problem;
mod status;

pub use error::{Error, ErrorKind};
pub use status::Status;
