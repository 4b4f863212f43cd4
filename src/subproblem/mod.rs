//! Solvers for the quadratic model g's + s'Hs/2, which know nothing of the outer loop.

mod active_set;
mod conjugate_gradients;
mod diagonal;
mod dual_active_set;
mod ellipsoid;
mod gauss_newton;
mod lanczos;
mod line;
mod more_sorensen;
mod multilevel;
mod polygon;
mod primal_dual;
mod standalone;

pub(crate) use active_set::solve_in_box;
pub(crate) use conjugate_gradients::{ConjugateGradients, Exit, Goal, Operator};
pub(crate) use diagonal::{solve_diagonal, solve_plane};
pub(crate) use dual_active_set::{Minimiser, Row, solve_with_rows};
pub(crate) use ellipsoid::{Ellipsoid, Units};
pub(crate) use gauss_newton::{GaussNewton, LinearMap, Spectral, System};
pub(crate) use lanczos::{Accuracy, Lanczos, Leftmost, Product};
pub(crate) use line::{minimise_on_interval, step_to_sphere};
pub(crate) use more_sorensen::{MoreSorensen, Scaled};
pub(crate) use multilevel::{Ending, Multilevel, Target};
pub(crate) use polygon::{PlaneModel, Polygon};
pub(crate) use primal_dual::{BoxQuadratic, PrimalDual};
pub(crate) use standalone::{Norm, Standalone};

/// What a solver reports beside the step.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome {
    /// The step's length in the norm of the region.
    pub norm: f64,
    pub model_value: f64,
    pub multiplier: f64,
}

#[cfg(test)]
mod tests;
