//! Ends the creep towards a singular root of a sum of squares.
//!
//! There the residuals vanish long before x settles, and rounding may keep x from ever doing so.

use crate::driver::bounded::history::History;
use crate::error::Fallible;
use crate::problem::SumOfSquares;

/// Only a solve whose f has fallen by this factor is watched.
const FALL: f64 = 1e-20;
/// It creeps if so many steps leave more than this share of the root error. Newton's steps to a
/// double root leave a sixteenth.
const WINDOW: u64 = 4;
const SHARE: f64 = 0.1;
/// The root error that then passes.
const ROOT: f64 = 1e-10;

#[derive(Default)]
pub(super) struct CreepDetector {
    /// The step at which the present window began, and the root error there.
    since: Option<(u64, f64)>,
}

impl CreepDetector {
    pub fn is_at_root(
        &mut self,
        history: &History,
        f: f64,
        model: &mut SumOfSquares,
    ) -> Fallible<bool> {
        let is_early = self
            .since
            .is_some_and(|(first, _)| history.steps < first + WINDOW);
        if f > FALL * history.start_f || is_early {
            return Ok(false);
        }
        let error = model.accuracy()?.root_error;
        let before = self.since.replace((history.steps, error));
        Ok(error <= ROOT && before.is_some_and(|(_, before)| error > SHARE * before))
    }
}
