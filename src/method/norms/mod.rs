//! The unconstrained methods that Gould and Nocedal (1997) compare. They share Algorithm 4.2, and
//! differ in the norm of the region.

mod euclidean;
mod factored;
mod radius;

pub(super) use euclidean::Euclidean;
pub(super) use factored::Factored;

use crate::problem::{Model, Point};
use crate::subproblem::Accuracy;

/// The accuracy for the Lanczos method, which tightens as the gradient falls.
#[derive(Default)]
struct Forcing {
    first_gradient: f64,
}

impl Forcing {
    fn begin(&mut self, model: &Model, point: &Point) {
        self.first_gradient = model.space.norm(&point.g);
    }

    fn accuracy(&self, model: &Model, point: &Point) -> Accuracy {
        let progress = model.space.norm(&point.g) / self.first_gradient;
        let reduction = if progress < 1.0 {
            progress.sqrt().clamp(1e-4, 0.1)
        } else {
            0.1
        };
        Accuracy {
            reduction: model.options.cg_tolerance.unwrap_or(reduction),
            steps: model.options.cg_limit(model.space.total()),
            is_thorough: false,
        }
    }
}
