//! One method's turn: its steps, the remedies for when it has none, and its ending.

use super::ending::Ending;
use super::iteration::{Iteration, Move};
use super::plan::Choice;
use super::progress::ProgressMonitor;
use super::restoration::{Restored, is_level, restore};
use super::start::{move_inside, nearby};
use super::tolerances::{CONFIRMING, NORMALISED_AIM, needs_no_refinement};
use crate::driver::bounded::Ending as Common;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::method::{ConstrainedMethod, Origin};
use crate::problem::constraints::{Accuracy, Scaling};
use crate::status::Status;

/// The iterations of one method, unless it is the last.
const MAX_ITERATIONS: u64 = 3000;
/// So many iterations that gain nothing and hardly move x end the wait for a smaller error.
const SETTLED_ITERATIONS: u64 = 3;
/// A restoration brings the violation to this share, and each later one to this share of the last.
const RESTORATION_SHARE: f64 = 0.1;
const MAX_RESTORATIONS: u32 = 12;
/// f is unbounded if x has grown by this factor while f fell.
const DIVERGED: f64 = 1e20;

struct Attempt {
    method: Box<dyn ConstrainedMethod>,
    monitor: ProgressMonitor,
    restorations: u32,
    /// Whether the method has begun again from a feasible point where it had no step.
    has_restarted: bool,
    last_iteration: u64,
}

impl Iteration<'_, '_> {
    pub fn attempt(&mut self, choice: Choice, origin: Origin, is_last: bool) -> Fallible<Ending> {
        let iterations = self.program.budget.counts().iterations;
        let mut attempt = Attempt {
            method: choice.create(),
            monitor: ProgressMonitor::default(),
            restorations: 0,
            has_restarted: false,
            last_iteration: if is_last {
                u64::MAX
            } else {
                iterations + MAX_ITERATIONS
            },
        };
        if self.holds(Accuracy::Full) {
            return Ok(Ending::Converged);
        } else if !self.begin(attempt.method.as_mut(), origin)? {
            return Ok(Ending::NoProgress);
        }
        loop {
            if let Some(ending) = self.ending(&attempt)? {
                return Ok(ending);
            }
            let errors = self.optimality.errors;
            let is_in_noise = errors.beyond_noise == 0.0 && attempt.monitor.idle >= 1;
            let is_resting = (attempt.monitor.settled >= SETTLED_ITERATIONS || is_in_noise)
                && (self.program.is_differenced()
                    || self.holds_when_measured(Accuracy::Tolerable)?);
            let is_idle = is_resting
                || attempt.monitor.settled >= 10 * SETTLED_ITERATIONS
                || attempt.monitor.idle >= attempt.method.patience(self.program.n());
            if !is_idle
                && attempt
                    .method
                    .step(&mut self.program, &self.site, &mut self.trial)?
            {
                self.move_to_trial(&mut attempt)?;
            } else if let Some(ending) = self.remedy(&mut attempt)? {
                return Ok(ending);
            }
        }
    }

    /// Starts the method from the site, or from as far inside as it needs to be.
    fn begin(&mut self, method: &mut dyn ConstrainedMethod, origin: Origin) -> Fallible<bool> {
        let mut x = self.site.x.clone();
        move_inside(&mut self.program, &mut x, method.margin(origin))?;
        if !self.jump_to(&x)? {
            return Ok(false);
        }
        self.last_move = self.last_move.map(|last| Move {
            share: f64::INFINITY,
            ..last
        });
        method.begin(&mut self.program, &mut self.site, origin)?;
        method.prepare(&mut self.program, &mut self.site)?;
        self.examine().map(|()| true)
    }

    fn move_to_trial(&mut self, attempt: &mut Attempt) -> Fallible {
        std::mem::swap(&mut self.site, &mut self.trial);
        let (program, site, old) = (&mut self.program, &mut self.site, &self.trial);
        // A step's own bounded solve may have used the last iteration.
        if program.budget.has_iterations_left() {
            program.budget.count(|counts| counts.iterations += 1);
        }
        program.move_to(site)?;
        let share = |j: usize| (site.x[j] - old.x[j]).abs() / program.sizes.for_steps(j, site.x[j]);
        self.last_move = Some(Move {
            norm: kernel::sum_pairs(&site.x, &old.x, |new, old| (new - old) * (new - old)).sqrt(),
            decrease: old.f - site.f,
            share: (0..site.x.len()).map(share).fold(0.0, kernel::larger),
        });
        attempt.method.prepare(program, site)?;
        self.optimality.compare(program, site, old)?;
        self.trial.jacobian.release_if_large();
        self.examine()?;
        let violation = self.program.relative_violation(&self.site.c);
        attempt.monitor.record(
            self.site.f,
            &self.optimality.errors,
            violation,
            self.has_settled(),
        );
        self.report()
    }

    fn ending(&mut self, attempt: &Attempt) -> Fallible<Option<Ending>> {
        let errors = self.optimality.errors;
        let may_hold = self.has_settled() && errors.normalised <= NORMALISED_AIM;
        if self.holds(Accuracy::Full) || may_hold && self.holds_when_measured(Accuracy::Full)? {
            return Ok(Some(Ending::Converged));
        }
        let (program, site) = (&self.program, &self.site);
        let (options, iterations) = (program.context.options, program.budget.counts().iterations);
        let is_feasible = program.is_feasible(&site.c, Accuracy::Tolerable);
        let has_diverged = site.f < self.first[0].min(0.0)
            && (site.f < -1e200 || kernel::norm(&site.x) > DIVERGED * self.first[1]);
        let small_move = self
            .last_move
            .filter(|last| is_feasible && last.share.is_finite())
            .and_then(|last| Common::after_move(options, [last.norm, last.decrease], site.f));
        Ok(if is_feasible && site.f < options.objective_limit {
            Some(Ending::Common(Common::BelowLimit))
        } else if has_diverged {
            Some(if is_feasible {
                Ending::Common(Common::Diverged)
            } else {
                Ending::NoProgress
            })
        } else if small_move.is_some()
            && options.confirm_minimum
            && self.optimality.errors.relative <= CONFIRMING
        {
            Some(Ending::Converged)
        } else if small_move.is_some() && !options.confirm_minimum {
            small_move.map(Ending::Common)
        } else if iterations >= options.max_iterations {
            Some(Ending::Halted(Status::IterationLimit))
        } else {
            (iterations >= attempt.last_iteration).then_some(Ending::NoProgress)
        })
    }

    /// The method has no step, or its steps gain nothing. Returns the ending, if nothing helps.
    fn remedy(&mut self, attempt: &mut Attempt) -> Fallible<Option<Ending>> {
        let is_nearly_feasible = self.program.relative_violation(&self.site.c) <= CONFIRMING;
        (attempt.monitor.idle, attempt.monitor.settled) = (0, 0);
        if self.holds(Accuracy::Tolerable) && needs_no_refinement(&self.optimality.errors) {
            return Ok(Some(Ending::Converged));
        }
        if is_nearly_feasible && self.program.refine(&self.site)? {
            self.trial.copy_values_from(&self.site);
            if self.program.linearise(&mut self.trial)? {
                self.trial.y.copy_from_slice(&self.site.y);
                std::mem::swap(&mut self.site, &mut self.trial);
            }
            attempt.method.prepare(&mut self.program, &mut self.site)?;
            return self.examine().map(|()| None);
        }
        if self.holds_when_measured(Accuracy::Tolerable)? {
            return Ok(Some(Ending::Converged));
        }
        if self
            .program
            .is_feasible_by_default(&self.site.c, Accuracy::Tolerable)
        {
            if std::mem::replace(&mut attempt.has_restarted, true) {
                return Ok(Some(Ending::NoProgress));
            }
        } else if attempt.restorations >= MAX_RESTORATIONS {
            return Ok(Some(Ending::NoProgress));
        } else {
            attempt.restorations += 1;
            let weights = Scaling::at(&mut self.program, &self.site)?.rows;
            let share = RESTORATION_SHARE.powi(attempt.restorations as i32);
            if self.restore(weights, share)? != Restored::Enough
                && let Some(ending) = self.settle_feasibility()?
            {
                return Ok(Some(ending));
            }
        }
        attempt.monitor = ProgressMonitor::default();
        Ok((!self.begin(attempt.method.as_mut(), Origin::Restored)?).then_some(Ending::NoProgress))
    }

    fn restore(&mut self, weights: Vec<f64>, share: f64) -> Fallible<Restored> {
        let iterations = self.program.budget.counts().iterations;
        let (x, restored) = restore(&mut self.program, &self.site, weights, share)?;
        let is_defined = self.jump_to(&x)?;
        self.examine()?;
        if self.program.budget.counts().iterations > iterations {
            self.report()?;
        }
        Ok(if is_defined && self.site.x == x {
            restored
        } else {
            Restored::Stuck
        })
    }

    /// Minimises the violation in the user's units. Returns an ending unless that leads to a
    /// feasible point.
    pub fn settle_feasibility(&mut self) -> Fallible<Option<Ending>> {
        let is_feasible = |this: &Self| {
            this.program
                .is_feasible_by_default(&this.site.c, Accuracy::Tolerable)
                || this.program.is_feasible(&this.site.c, Accuracy::Tolerable)
        };
        if self.program.is_feasible(&self.site.c, Accuracy::Full) {
            return Ok(None);
        }
        let weights = vec![1.0; self.program.m()];
        let mut restored = self.restore(weights.clone(), 0.0)?;
        // Where a column of the Jacobian has faded to noise, it gives its variable no scale. A
        // little way off it does.
        if restored == Restored::Resting
            && !is_feasible(self)
            && !is_level(&mut self.program, &self.site)?
        {
            let x = nearby(&mut self.program, &self.site.x)?;
            if self.jump_to(&x)? {
                restored = self.restore(weights, 0.0)?;
            }
        }
        Ok(match restored {
            _ if is_feasible(self) => self.holds(Accuracy::Full).then_some(Ending::Converged),
            Restored::Least => Some(Ending::Infeasible),
            Restored::Resting if is_level(&mut self.program, &self.site)? => {
                Some(Ending::Infeasible)
            }
            _ if !self.program.budget.has_iterations_left() => {
                Some(Ending::Halted(Status::IterationLimit))
            }
            _ => Some(Ending::NoProgress),
        })
    }
}
