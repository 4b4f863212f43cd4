//! The unconstrained methods that Gould and Nocedal (1997) compare. They share Algorithm 4.2, and
//! differ in the norm of the region.

mod euclidean;
mod factored;
mod radius;

pub(super) use euclidean::Euclidean;
pub(super) use factored::Factored;

use crate::linalg::Space;
use crate::problem::{Context, Point};
use crate::subproblem::Accuracy;

/// The accuracy for the Lanczos method, which tightens as the gradient falls.
#[derive(Default)]
struct Forcing {
    first_gradient: f64,
}

impl Forcing {
    fn begin(&mut self, space: &Space, point: &Point) {
        self.first_gradient = space.norm(&point.g);
    }

    fn accuracy(&self, context: &Context, point: &Point) -> Accuracy {
        let progress = context.space.norm(&point.g) / self.first_gradient;
        let reduction = if progress < 1.0 {
            progress.sqrt().clamp(1e-4, 0.1)
        } else {
            0.1
        };
        Accuracy {
            reduction: context.options.cg_tolerance.unwrap_or(reduction),
            steps: context.options.cg_limit(context.space.total()),
            is_thorough: false,
        }
    }
}
