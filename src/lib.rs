//! Large-scale smooth minimisation, unconstrained or within bounds, by trust-region methods.
//!
//! ```
//! use trestle::{Problem, Solver, Status};
//!
//! let mut problem = Problem::new(2, |x| (x[0] - 2.0).powi(2) + (x[1] - x[0]).powi(2))
//!     .gradient(|x, g| {
//!         g[0] = 2.0 * (x[0] - 2.0) - 2.0 * (x[1] - x[0]);
//!         g[1] = 2.0 * (x[1] - x[0]);
//!     })
//!     .bounds(&[0.0, 0.0], &[5.0, 1.0]);
//! let mut solver = Solver::new();
//! let solution = solver.set("max_time", 10)?.solve(&mut problem, &[0.0, 0.0])?;
//! assert_eq!(solution.status, Status::Converged);
//! assert!((solution.x[0] - 1.5).abs() < 1e-8);
//! # Ok::<(), trestle::Error>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod api;
mod capi;
mod contract;
mod driver;
mod error;
mod float_environment;
mod linalg;
mod method;
mod options;
mod problem;
mod report;
mod sif;
mod status;
mod subproblem;

pub use api::{Problem, Solver};
pub use error::{Error, ErrorKind};
pub use problem::vector::Jacobian;
pub use problem::{Hessian, Part};
pub use report::{Counts, Fit, Progress, Solution};
pub use status::Status;
