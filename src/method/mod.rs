//! The trust-region methods. Each proposes a step, hears how it went and updates its radii.

mod auto;
mod barrier;
mod conjugate;
mod constrained;
mod interior;
mod norms;
mod preconditioner;
mod sqp;
mod structured;
mod table;

pub(crate) use barrier::{Barrier, Pace};
pub(crate) use constrained::{ConstrainedMethod, Origin};
pub(crate) use sqp::Sqp;
pub(crate) use table::{Speciality, family};

use crate::error::Fallible;
use crate::problem::{Bounds, Context, Iterate, Point};

/// What a method expects of its trial point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Proposal {
    /// The model's decrease. Unless it is positive, the method has no step to offer.
    pub predicted: f64,
    /// The part of the model's value that does not stand for f.
    pub correction: f64,
    /// Whether the method has evaluated the trial point itself.
    pub is_evaluated: bool,
}

impl Proposal {
    pub fn decrease(predicted: f64) -> Self {
        Self {
            predicted,
            ..Self::default()
        }
    }
}

/// How a step went. Neither field is NaN: both are minus infinity where f is undefined.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Agreement {
    /// The decrease in f, measured through the gradients where rounding hides it.
    pub actual: f64,
    /// The actual decrease over the predicted one.
    pub ratio: f64,
}

impl Agreement {
    pub const UNDEFINED: Self = Self {
        actual: f64::NEG_INFINITY,
        ratio: f64::NEG_INFINITY,
    };

    pub fn between(proposal: Proposal, actual: f64) -> Self {
        let ratio = (actual - proposal.correction) / proposal.predicted;
        if actual.is_finite() && !ratio.is_nan() {
            Self { actual, ratio }
        } else {
            Self::UNDEFINED
        }
    }
}

/// A method lives as long as its solver, so that a second solve reuses its memory and analysis.
pub(crate) trait Method {
    /// The value that variable `i` should start from, if `x` will not do. It is within the bounds.
    fn relocate(&self, _bounds: &Bounds, _i: usize, x: f64) -> f64 {
        x
    }

    /// Starts, or starts again, from a point whose gradient is known. Only with `warm` may the
    /// steps depend on what came before.
    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible;

    /// Takes in a new model: after `begin`, and after each change of the point or of its
    /// derivatives. Until the next call, whatever is derived from the model stays valid.
    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible;

    /// Writes a feasible `trial.x`.
    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal>;

    /// Updates the radii and says whether to accept. If an accepted point turns out to have no
    /// gradient, this is called again with [`Agreement::UNDEFINED`], and must then exclude the step.
    fn review(
        &mut self,
        context: &Context,
        point: &Point,
        trial: &Point,
        agreement: Agreement,
    ) -> bool;

    fn radius(&self) -> f64;

    fn element_radii(&self) -> &[f64] {
        &[]
    }
}

/// No radius grows past this, so that its square is finite.
const LARGEST_RADIUS: f64 = 1e150;
