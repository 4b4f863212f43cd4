//! All that is learnt about a small problem from values of f alone.
//!
//! A positive definite model of the Hessian defines a frame of conjugate directions (`basis`), and
//! f is differenced along those (`slopes`). A `survey` of the axes starts the model, an `update`
//! follows each step, and near the end the `curvature` is measured. Every step of a difference
//! comes from the model and from f's `precision`, so none depends on the variables' units.

mod basis;
mod curvature;
mod domain;
mod final_hessian;
mod line;
mod precision;
mod refinement;
mod slopes;
mod state;
mod survey;
#[cfg(test)]
mod tests;
mod update;

pub(crate) use self::final_hessian::MeasuredHessian;
pub(crate) use self::state::{Frame, Standing};
