//! The work that one solve has done, and the limits on it.
//!
//! It is shared by reference, so that a problem derived from the user's spends the same budget.

use std::cell::Cell;
use std::time::Instant;

use super::{Host, Request};
use crate::error::{Fallible, Halt};
use crate::linalg::{Reduction, Space};
use crate::options::Options;
use crate::report::Counts;
use crate::status::Status;

/// The longest time between two chances for the host to interrupt, in seconds.
const PAUSE_INTERVAL: f64 = 0.1;
/// With fewer variables, an inner loop ends too soon to be worth a look at the clock.
const LEAST_ORDER_TO_PAUSE: usize = 64;

pub(crate) struct Budget<'a> {
    /// That of the user's problem.
    space: &'a Space<'a>,
    options: &'a Options,
    host: &'a dyn Host,
    counts: Cell<Counts>,
    started: Instant,
    /// When the host last had a chance to interrupt.
    paused: Cell<f64>,
}

impl<'a> Budget<'a> {
    /// Starts the clock.
    pub fn new(space: &'a Space<'a>, options: &'a Options, host: &'a dyn Host) -> Self {
        Self {
            space,
            options,
            host,
            counts: Cell::default(),
            started: Instant::now(),
            paused: Cell::new(0.0),
        }
    }

    pub fn counts(&self) -> Counts {
        self.counts.get()
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    #[inline]
    pub fn count(&self, add: impl FnOnce(&mut Counts)) {
        let mut counts = self.counts();
        add(&mut counts);
        self.counts.set(counts);
    }

    pub fn count_factorisations(&self, count: u64) {
        self.count(|counts| counts.factorisations += count);
    }

    pub fn count_cg_steps(&self, count: u64) {
        self.count(|counts| counts.cg_iterations += count);
    }

    pub fn has_iterations_left(&self) -> bool {
        self.counts().iterations < self.options.max_iterations
    }

    /// Counts an evaluation of f, or fails if the limits leave none. The first is always allowed.
    pub fn spend_evaluation(&self) -> Fallible {
        self.allow_after(self.counts().f_evaluations)?;
        self.count(|counts| counts.f_evaluations += 1);
        Ok(())
    }

    /// The same for the constraints, whose evaluations have the same limit.
    pub fn spend_constraint_evaluation(&self) -> Fallible {
        self.allow_after(self.counts().constraint_evaluations)?;
        self.count(|counts| counts.constraint_evaluations += 1);
        Ok(())
    }

    #[inline]
    fn allow_after(&self, spent: u64) -> Fallible {
        if spent >= self.options.max_evaluations {
            return Err(Halt::Stop(Status::EvaluationLimit));
        }
        if spent > 0 {
            self.check_time()?;
        }
        Ok(())
    }

    /// For long inner loops: enforces the time limit and lets the host interrupt.
    pub fn pause(&self) -> Fallible {
        // Ranks look at the clock between evaluations only, which saves a reduction for each step.
        if self.space.n() < LEAST_ORDER_TO_PAUSE || self.space.is_distributed() {
            return self.space.check();
        }
        self.check_time()?;
        let now = self.seconds();
        if now - self.paused.get() >= PAUSE_INTERVAL {
            self.paused.set(now);
            self.host.answer(Request::Pause)?;
        }
        Ok(())
    }

    fn check_time(&self) -> Fallible {
        if self.options.max_time == f64::INFINITY {
            return Ok(());
        }
        let [seconds] = self.space.combine(Reduction::Max, [self.seconds()]);
        self.space.check()?;
        if seconds >= self.options.max_time {
            return Err(Halt::Stop(Status::TimeLimit));
        }
        Ok(())
    }
}
