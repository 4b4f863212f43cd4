//! The problem on a face of the box, and what a way of solving it must offer.

use crate::error::Fallible;
use crate::method::auto::forcing::NegativeCurvature;
use crate::method::auto::norm::Norm;
use crate::problem::{Budget, Context, HessianAt};
use crate::subproblem::Goal;

/// Minimise g's + s'Hs/2 over the free variables, within a radius.
#[derive(Clone, Copy)]
pub(in crate::method::auto) struct Face<'a> {
    /// 1 for a free variable and 0 for a held one.
    pub free: &'a [f64],
    /// The step so far, unless it is zero, and the model's gradient there.
    pub origin: Option<&'a [f64]>,
    pub g: &'a [f64],
    pub norm: &'a Norm,
    pub radius: f64,
    /// When an iterative solver stops; its region is ignored.
    pub goal: Goal<'a>,
    pub negative_curvature: NegativeCurvature,
    /// Whether a step keeps to the face. Iterating further on one that does not would be wasted.
    pub is_feasible: &'a dyn Fn(&[f64]) -> bool,
}

/// What the step on a face achieves.
#[derive(Clone, Copy, Default)]
pub(in crate::method::auto) struct Reached {
    pub model_value: f64,
    /// In the region's norm.
    pub length: f64,
    pub is_on_boundary: bool,
}

/// One instalment of a solver's work.
pub(super) struct Instalment {
    /// What the plan is to be charged, in conjugate-gradient steps.
    pub cost: u64,
    /// `None` if there is more to do.
    pub reached: Option<Reached>,
}

/// A solver works in instalments, and between two of them the plan may prefer another.
pub(super) trait FaceSolver {
    /// Forgets what belongs to the last model.
    fn forget_model(&mut self) {}

    /// Takes on a new face.
    fn start(&mut self, context: &Context, hessian: &mut HessianAt, face: Face) -> Fallible;

    /// Works on that face, at a cost of about `allowance` at most.
    fn advance(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        face: Face,
        allowance: u64,
    ) -> Fallible<Instalment>;

    fn step(&self) -> &[f64];

    /// The model's gradient after the step, unless that would cost a product.
    fn residual(&self) -> Option<&[f64]> {
        None
    }
}
