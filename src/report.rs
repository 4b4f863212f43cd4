//! What a solve reports, along the way and at its end.

use crate::status::Status;

/// The work done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Trial steps, accepted or not.
    pub iterations: u64,
    /// Values of f, those for differences included.
    pub f_evaluations: u64,
    /// Supplied gradients, those for differences included.
    pub g_evaluations: u64,
    /// Hessian matrices, supplied or differenced.
    pub h_evaluations: u64,
    /// Products of the Hessian with a vector.
    pub hessian_products: u64,
    /// Conjugate-gradient or Lanczos steps.
    pub cg_iterations: u64,
    /// Matrix factorisations.
    pub factorisations: u64,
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
    /// The largest entry of clip(x - g) - x, in absolute value.
    pub optimality: f64,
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

/// The end of a solve. Unless it converged, `x` is the point with the lowest f found.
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
    /// The work done.
    pub counts: Counts,
    /// The wall time.
    pub seconds: f64,
}
