//! Shahabuddin's separation criteria, which share out the test of the whole ratio.
//!
//! If every element passes with the level mu, the whole decrease is at least mu times the model's.
//! `rho` is the sum of the negative model decreases over that of the positive ones. The sloped
//! criterion is a reconstruction: it is the combined one with eta = 0.

use super::radii::Verdict;
use super::reductions::Reduction;
use crate::options::Criterion;

/// The ratios that divide poor, fair and good steps.
pub(super) const LEVELS: [f64; 2] = [0.25, 0.75];
const SLOPED_LEVELS: [f64; 2] = [0.35, 0.85];

/// A criterion, for one step.
pub(super) struct Separation {
    criterion: Criterion,
    /// The whole model's decrease.
    total: f64,
    rho: f64,
    count: f64,
}

impl Separation {
    pub fn new(criterion: Criterion, fits: &[Reduction]) -> Self {
        let (gains, losses) = fits.iter().fold((0.0, 0.0), |(gains, losses), fit| {
            (
                gains + fit.predicted.max(0.0),
                losses + fit.predicted.min(0.0),
            )
        });
        Self {
            criterion,
            total: f64::max(gains + losses, 0.0),
            rho: if gains > 0.0 {
                f64::max(losses / gains, -1.0)
            } else {
                -1.0
            },
            count: fits.len() as f64,
        }
    }

    /// `share` is the element's part of the variable-element matrix.
    pub fn passes(&self, fit: &Reduction, share: f64, mu: f64) -> bool {
        let rho = self.rho;
        let sloped =
            |level: f64| (1.0 - (level - (2.0 - level) * rho) / (1.0 - rho)) * fit.predicted.abs();
        fit.is_within(match self.criterion {
            Criterion::Parallel => share * (1.0 - mu) * self.total,
            Criterion::Sloped => sloped(mu),
            Criterion::Combined => {
                let eta = -(1.0 - mu) * rho;
                sloped(mu + eta).max(eta * self.total / self.count)
            }
        })
    }

    /// Adds the element's score to that of the whole step, whose ratio is `ratio`.
    pub fn verdict(&self, fit: &Reduction, share: f64, ratio: f64) -> Verdict {
        let levels = if self.criterion == Criterion::Sloped {
            SLOPED_LEVELS
        } else {
            LEVELS
        };
        let own = levels
            .iter()
            .filter(|&&mu| self.passes(fit, share, mu))
            .count();
        match own + LEVELS.iter().filter(|&&mu| ratio >= mu).count() {
            0 | 1 => Verdict::Shrink,
            2 => Verdict::Keep,
            _ => Verdict::Grow,
        }
    }
}
