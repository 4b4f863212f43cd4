//! Watches the rate of convergence, so that a matrix which multigrid does not suit costs little.

/// From one half of so many rounds to the other, the gain must fall by this factor. A cycle that
/// works divides it by 10 or more each time.
const WINDOW: usize = 8;
const LEAST_PROGRESS: f64 = 0.2;
/// The same while the active set is moving. Where a stiff region rests on its bound, the gain may
/// fall by only a third each round, and that is still much cheaper than factorisations.
const LEAST_MOVING_PROGRESS: f64 = 0.7;

#[derive(Default)]
pub(super) struct Pace {
    /// The decrease of the quadratic in each round.
    gains: Vec<f64>,
    /// The rounds since the face last changed.
    on_face: usize,
}

impl Pace {
    pub fn record(&mut self, gain: f64) {
        self.gains.push(gain);
        self.on_face += 1;
    }

    pub fn change_face(&mut self) {
        self.on_face = 0;
    }

    pub fn is_slow(&self) -> bool {
        let total = |gains: &[f64]| gains.iter().sum::<f64>();
        let least = match self.on_face {
            WINDOW.. => LEAST_PROGRESS,
            _ => LEAST_MOVING_PROGRESS,
        };
        self.gains.last_chunk::<WINDOW>().is_some_and(|window| {
            let (earlier, later) = window.split_at(WINDOW / 2);
            total(later) > least * total(earlier)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounds_until_slow(rate: f64, is_moving: bool) -> Option<i32> {
        let mut pace = Pace::default();
        (1..100).find(|&round| {
            if is_moving {
                pace.change_face();
            }
            pace.record(rate.powi(round));
            pace.is_slow()
        })
    }

    #[test]
    fn gains_that_halve_are_fast_enough_and_gains_that_hardly_fall_are_soon_noticed() {
        assert_eq!(rounds_until_slow(0.5, false), None);
        assert_eq!(rounds_until_slow(0.8, false), Some(8));
    }

    #[test]
    fn a_moving_active_set_may_be_slower() {
        assert_eq!(rounds_until_slow(0.8, true), None);
        assert_eq!(rounds_until_slow(0.95, true), Some(8));
    }
}
