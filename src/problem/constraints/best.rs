//! The point to return if a solve does not converge.

use super::{Accuracy, Program, Site};

/// The feasible point with the lowest f, or else the point with the least violation.
#[derive(Default)]
pub(crate) struct Best {
    /// Only its values are known. `x` is empty at first.
    pub site: Site,
    pub is_feasible: bool,
    violation: f64,
}

impl Program<'_> {
    pub(super) fn keep_if_best(&mut self, site: &Site) {
        if !site.is_defined() {
            return;
        }
        let (best, is_feasible) = (&self.best, self.is_feasible(&site.c, Accuracy::Tolerable));
        if best.is_feasible && !(is_feasible && site.f < best.site.f) {
            return;
        }
        let violation = self.sides.violation(&site.c);
        if is_feasible || best.site.x.is_empty() || violation < best.violation {
            self.best.site.copy_values_from(site);
            (self.best.is_feasible, self.best.violation) = (is_feasible, violation);
        }
    }
}
