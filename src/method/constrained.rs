//! What the loop for general constraints asks of a method.

use crate::error::Fallible;
use crate::problem::constraints::{Program, Site};

/// What is known of the point that a method begins from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// Nothing.
    Cold,
    /// It is near a solution, and so are its multipliers.
    Warm,
    /// It comes from a restoration of feasibility.
    Restored,
}

pub(crate) trait ConstrainedMethod {
    /// How far inside the bounds and the linear inequalities it must begin, as a share of their sizes.
    fn margin(&self, _origin: Origin) -> f64 {
        0.0
    }

    /// Starts, or starts again, from a linearised site.
    fn begin(&mut self, program: &mut Program, site: &mut Site, origin: Origin) -> Fallible;

    /// Takes in a new site, or new derivatives at the same one, and may improve its multipliers.
    fn prepare(&mut self, _program: &mut Program, _site: &mut Site) -> Fallible {
        Ok(())
    }

    /// Makes `trial` the next site, linearised and with its multipliers. False if there is none.
    fn step(&mut self, program: &mut Program, site: &Site, trial: &mut Site) -> Fallible<bool>;

    /// The iterations without progress after which it is given up, in n variables.
    fn patience(&self, n: usize) -> u64;
}
