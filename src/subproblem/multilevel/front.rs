//! Notices the retreat of an active set that is too large.
//!
//! Only the variables at its edge feel that they should leave their bounds, so it loses one layer a
//! round.

/// The edge is retreating if it frees this many times as many variables as it holds,
const ONE_SIDED: usize = 8;
/// and at least this share of what it freed in the round before.
const STEADY: f64 = 0.6;

#[derive(Default)]
pub(super) struct Front {
    /// The variables that the last round freed, if they were a whole layer.
    freed: Option<usize>,
}

impl Front {
    /// Takes note of a round that changes the held variables from `before` to `now`.
    pub fn is_retreating(&mut self, before: &[bool], now: &[bool]) -> bool {
        let count =
            |from: &[bool], to: &[bool]| from.iter().zip(to).filter(|&(&a, &b)| a & !b).count();
        let (freed, held) = (count(before, now), count(now, before));
        // A layer across a plane grid has at least the square root of its variables.
        let is_layer = freed > ONE_SIDED * held && freed.saturating_mul(freed) >= now.len();
        let earlier = std::mem::replace(&mut self.freed, is_layer.then_some(freed));
        is_layer && earlier.is_some_and(|earlier| freed as f64 > STEADY * earlier as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first round that counts as a retreat, where the first so many variables are held in turn.
    fn first_retreat(counts: &[usize]) -> Option<usize> {
        let held = |count: usize| (0..100).map(|i| i < count).collect::<Vec<_>>();
        let mut front = Front::default();
        (counts.windows(2)).position(|pair| front.is_retreating(&held(pair[0]), &held(pair[1])))
    }

    #[test]
    fn a_steady_loss_is_a_retreat_and_one_that_dwindles_is_not() {
        assert_eq!(first_retreat(&[0, 90, 80, 70, 60]), Some(2));
        assert_eq!(first_retreat(&[0, 90, 70, 62, 60]), None);
        assert_eq!(first_retreat(&[90, 80, 90, 80]), None);
        assert_eq!(first_retreat(&[90, 88, 86, 84]), None);
    }
}
