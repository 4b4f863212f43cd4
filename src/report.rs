//! What a solve reports, along the way and at its end.

use crate::linalg::Matrix;
use crate::status::Status;

/// The work done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Trial steps, accepted or not.
    pub iterations: u64,
    /// Values of f, those for differences included.
    pub f_evaluations: u64,
    /// Supplied gradients, those for differences included; for least squares, all Jacobians.
    pub g_evaluations: u64,
    /// Hessian matrices, supplied or differenced.
    pub h_evaluations: u64,
    /// Products of the Hessian with a vector.
    pub hessian_products: u64,
    /// Conjugate-gradient or Lanczos steps.
    pub cg_iterations: u64,
    /// Matrix factorisations.
    pub factorisations: u64,
    /// Calls of the functions that multiply by a Jacobian or by its transpose.
    pub jacobian_products: u64,
    /// Values of the nonlinear constraints, those for differences included.
    pub constraint_evaluations: u64,
}

/// The state at the start, or after an iteration.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The current point.
    pub x: &'a [f64],
    /// f at `x`.
    pub f: f64,
    /// The gradient at `x`.
    pub gradient: &'a [f64],
    /// The residuals at `x`, for least squares.
    pub residuals: &'a [f64],
    /// The largest entry of clip(x - g) - x, in absolute value.
    pub optimality: f64,
    /// The largest violation of a general constraint.
    pub violation: f64,
    /// The 2-norm of the trial step.
    pub step_norm: f64,
    /// The actual decrease over the predicted one.
    pub ratio: f64,
    /// Whether the trial step was taken.
    pub accepted: bool,
    /// The trust radius for the next step, in the method's norm.
    pub radius: f64,
    /// The work done so far.
    pub counts: Counts,
    /// The wall time so far.
    pub seconds: f64,
}

/// The end of a solve. Unless it converged, `x` is the feasible point with the lowest f found, or
/// else the point with the least violation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Why the iteration stopped.
    pub status: Status,
    /// The same in a sentence, with advice where there is any.
    pub message: String,
    /// The point returned.
    pub x: Vec<f64>,
    /// f at `x`.
    pub f: f64,
    /// The gradient at `x`, or NaNs if the solve stopped before it was known.
    pub gradient: Vec<f64>,
    /// Positive for an active lower bound, negative for an active upper one, and otherwise zero.
    pub multipliers: Vec<f64>,
    /// The largest entry of clip(x - g) - x, in absolute value.
    pub optimality: f64,
    /// The general constraints at `x`: the nonlinear ones, and then A x.
    pub constraints: Vec<f64>,
    /// Their multipliers y, with g + J'y equal to `multipliers`: positive at an upper side, and
    /// negative at a lower one.
    pub constraint_multipliers: Vec<f64>,
    /// The largest violation of a general constraint.
    pub violation: f64,
    /// Whether `x` counts as meeting them.
    pub feasible: bool,
    /// The 2-norm of the last accepted step.
    pub step_norm: f64,
    /// How much the last accepted step lowered f.
    pub decrease: f64,
    /// The final trust radius, in the method's norm.
    pub radius: f64,
    /// The final radius of each element, for a structured method.
    pub element_radii: Vec<f64>,
    /// The Hessian at `x`, by columns, with the option `final_hessian`.
    pub hessian: Vec<f64>,
    /// With that option, the square roots of the diagonal of its inverse: the standard errors, if f
    /// is a negative log-likelihood. An entry is NaN where there is none.
    pub standard_errors: Vec<f64>,
    /// Why those may not be trusted, or nothing.
    pub warning: String,
    /// What a least-squares problem adds.
    pub fit: Option<Fit>,
    /// The work done.
    pub counts: Counts,
    /// The wall time.
    pub seconds: f64,
}

impl Solution {
    /// One in which nothing is known.
    pub(crate) fn blank() -> Self {
        Self {
            status: Status::Stopped,
            message: String::new(),
            x: Vec::new(),
            f: f64::NAN,
            gradient: Vec::new(),
            multipliers: Vec::new(),
            optimality: f64::NAN,
            constraints: Vec::new(),
            constraint_multipliers: Vec::new(),
            violation: 0.0,
            feasible: true,
            step_norm: 0.0,
            decrease: 0.0,
            radius: f64::NAN,
            element_radii: Vec::new(),
            hessian: Vec::new(),
            standard_errors: Vec::new(),
            warning: String::new(),
            fit: None,
            counts: Counts::default(),
            seconds: 0.0,
        }
    }
}

/// The residuals at a [`Solution`], and what they determine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The residuals, before any loss.
    pub residuals: Vec<f64>,
    /// The n by n covariance of x, or nothing; see the option `covariance`. A variable that the data
    /// do not determine has an infinite variance, and NaNs in the rest of its row and column.
    pub covariance: Vec<f64>,
    /// The rank of the Jacobian, which is known whenever the standard errors are.
    pub rank: Option<usize>,
    /// How far x is from a root, in any units: the relative change in x that would account for
    /// every residual, beyond its noise. It is NaN if the solve stopped without a Jacobian at x.
    pub root_error: f64,
    pub(crate) jacobian: Option<Matrix>,
}

impl Fit {
    pub(crate) fn new(residuals: Vec<f64>) -> Self {
        Self {
            residuals,
            covariance: Vec::new(),
            rank: None,
            root_error: f64::NAN,
            jacobian: None,
        }
    }

    /// The stored entries of the Jacobian as (row, column, value), if there is a matrix.
    pub fn jacobian(&self) -> Option<Vec<(usize, usize, f64)>> {
        let mut entries = Vec::new();
        self.jacobian
            .as_ref()?
            .for_each(|i, j, value| entries.push((i, j, value)));
        Some(entries)
    }
}
