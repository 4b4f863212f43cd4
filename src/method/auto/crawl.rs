//! Notices when Newton's model is of no more use than the gradient.
//!
//! Where f is rough at the scale of the distance still to go, the radius ends every step within a
//! product or two. The curvature that a quasi-Newton model averages over its steps then serves better.

/// A step is short if the radius ends it within this much work, in conjugate-gradient steps.
const SHORT_WORK: u64 = 4;
/// So many short steps make a crawl. Any other step halves their count.
const SHORT_STEPS: u32 = 30;

#[derive(Default)]
pub(super) struct Crawl {
    short_steps: u32,
}

impl Crawl {
    /// Takes note of an accepted step. `work` is `None` if it came from a factorisation.
    pub fn accept(&mut self, is_on_boundary: bool, work: Option<u64>) {
        if is_on_boundary && work.is_some_and(|work| work <= SHORT_WORK) {
            self.short_steps += 1;
        } else {
            self.short_steps /= 2;
        }
    }

    /// Whether the steps so far are a crawl, in which case the count starts again.
    pub fn take(&mut self) -> bool {
        let is_crawl = self.short_steps >= SHORT_STEPS;
        if is_crawl {
            self.short_steps = 0;
        }
        is_crawl
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn crawls(step: impl Fn(u32) -> (bool, Option<u64>)) -> usize {
        let mut crawl = Crawl::default();
        let is_crawl = |&k: &u32| {
            crawl.accept(step(k).0, step(k).1);
            crawl.take()
        };
        (0..100).filter(is_crawl).count()
    }

    #[test]
    fn only_a_long_run_of_cheap_steps_to_the_boundary_is_a_crawl() {
        assert_eq!(crawls(|_| (true, Some(2))), 3);
        assert_eq!(crawls(|k| (k % 10 > 0, Some(2))), 0);
        assert_eq!(crawls(|_| (true, Some(20))), 0);
        assert_eq!(crawls(|_| (true, None)), 0);
    }
}
