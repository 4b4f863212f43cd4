//! Tries something dear less and less often while it does not pay.

#[derive(Default)]
pub(super) struct BackOff {
    /// The chances still to let pass, and how many the last failure cost.
    waiting: u32,
    last_wait: u32,
}

impl BackOff {
    /// Whether to take this chance.
    pub fn is_due(&mut self) -> bool {
        let is_due = self.waiting == 0;
        self.waiting = self.waiting.saturating_sub(1);
        is_due
    }

    pub fn review(&mut self, has_paid: bool) {
        self.last_wait = match has_paid {
            true => 0,
            false => self.last_wait.saturating_mul(2).max(1),
        };
        self.waiting = self.last_wait;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_doubles_with_each_failure_and_ends_with_a_success() {
        let mut back_off = BackOff::default();
        let take = |chance: &u32| {
            let is_due = back_off.is_due();
            if is_due {
                back_off.review(*chance == 10);
            }
            is_due
        };
        let taken: Vec<_> = (0..14).filter(take).collect();
        assert_eq!(taken, [0, 2, 5, 10, 11, 13]);
    }
}
