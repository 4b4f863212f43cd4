//! Watches the rate of convergence, so that a matrix which multigrid does not suit costs little.

/// Over so many rounds, the gain of a round must fall by this factor. A cycle that works divides
/// it by 10 or more each time, and an active set that is still moving by 2 or so.
const WINDOW: usize = 8;
const LEAST_PROGRESS: f64 = 0.2;

#[derive(Default)]
pub(super) struct Pace {
    /// The decrease of the quadratic in each round.
    gains: Vec<f64>,
}

impl Pace {
    pub fn record(&mut self, gain: f64) {
        self.gains.push(gain);
    }

    pub fn is_slow(&self) -> bool {
        let total = |gains: &[f64]| gains.iter().sum::<f64>();
        self.gains.last_chunk::<WINDOW>().is_some_and(|window| {
            let (earlier, later) = window.split_at(WINDOW / 2);
            total(later) > LEAST_PROGRESS * total(earlier)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounds_until_slow(rate: f64) -> Option<i32> {
        let mut pace = Pace::default();
        (1..100).find(|&round| {
            pace.record(rate.powi(round));
            pace.is_slow()
        })
    }

    #[test]
    fn gains_that_halve_are_fast_enough_and_gains_that_hardly_fall_are_soon_noticed() {
        assert_eq!(rounds_until_slow(0.5), None);
        assert_eq!(rounds_until_slow(0.9), Some(8));
    }
}
