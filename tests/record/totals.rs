//! A run in sum, beside the record.

use std::fmt::{self, Display};

use crate::row::{Row, paired};

/// The relative difference in f that tells two local minima apart.
const DISTINCT: f64 = 1e-4;

#[derive(Default)]
pub struct Totals {
    pub solved: usize,
    pub solved_before: usize,
    /// Of the problems that both solve, those that now end at a lower minimum, and at a higher one.
    pub lower: usize,
    pub higher: usize,
    /// On the same problems, the geometric mean of each cost over the recorded one. Both have 1
    /// added, since a cost may be 0.
    pub costs: [f64; 3],
}

impl Totals {
    pub fn new<'r>(recorded: &'r [Row], rows: impl Iterator<Item = &'r Row>) -> Self {
        let (mut totals, mut logarithms, mut both) = (Self::default(), [0.0; 3], 0);
        for (old, new) in paired(recorded, rows) {
            totals.solved += usize::from(new.is_solved());
            totals.solved_before += usize::from(old.is_solved());
            if old.is_solved() && new.is_solved() {
                let gap = DISTINCT * old.f.abs().max(1.0);
                totals.lower += usize::from(new.f < old.f - gap);
                totals.higher += usize::from(new.f > old.f + gap);
                for (k, sum) in logarithms.iter_mut().enumerate() {
                    *sum += ((new.costs[k] + 1) as f64 / (old.costs[k] + 1) as f64).ln();
                }
                both += 1;
            }
        }
        totals.costs = logarithms.map(|sum| (sum / f64::from(both)).exp());
        totals
    }
}

impl Display for Totals {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [evaluations, products, factorisations] = self.costs;
        write!(
            out,
            "solved {} (was {}); minima {} lower, {} higher; evaluations x{evaluations:.3}, \
             products x{products:.3}, factorisations x{factorisations:.3}",
            self.solved, self.solved_before, self.lower, self.higher
        )
    }
}
