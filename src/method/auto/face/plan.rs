//! Chooses between conjugate gradients and factorisations.
//!
//! Conjugate gradients come first, unless a factorisation is plainly cheap. Once they have cost as
//! much as an ordering would, the pattern is analysed; once one model has cost more than its
//! factorisation would, factorisations take over. Work is counted in conjugate-gradient steps and
//! never timed, so that runs repeat exactly.

use crate::error::{Error, ErrorKind};
use crate::linalg::{Cost, Ldl, Pattern};

/// Up to this order, or this cost, a factorisation is too cheap to be worth avoiding.
const SMALL_ORDER: usize = 64;
const SMALL_COST: f64 = 3e3;
/// The steps for one model, and for the whole solve, after which an ordering is due.
const MODEL_STEPS_TO_ANALYSE: f64 = 40.0;
const TOTAL_STEPS_TO_ANALYSE: f64 = 300.0;
/// What a step costs whatever its size, in the unit of [`Cost`].
const STEP_OVERHEAD: usize = 100;
/// The solves that usually go with one factorisation.
const SOLVES_PER_FACTORISATION: f64 = 4.0;
/// The factorisations that one model usually needs.
const FACTORISATIONS_PER_MODEL: f64 = 1.5;
/// A badly scaled problem is factored at once, unless that costs more steps than this. Inexact
/// steps leave its small variables behind.
const BADLY_SCALED_STEPS: f64 = 100.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Iterative,
    Direct,
    /// For a sum of squares, which has its own choice of linear algebra.
    GaussNewton {
        is_direct: bool,
    },
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    /// Conjugate gradients, since nothing else has been on offer.
    #[default]
    Undecided,
    /// Conjugate gradients, until an analysis is due.
    Exploring,
    /// Conjugate gradients, knowing that a factorisation costs this many steps.
    Comparing(f64),
    Settled(Kind),
}

#[derive(Default)]
pub(in crate::method::auto) struct Plan {
    stage: Stage,
    /// A factorisation that costs fewer steps than this is taken without a comparison.
    affordable_steps: f64,
    total_steps: f64,
    model_steps: f64,
}

impl Plan {
    pub fn charge(&mut self, steps: f64) {
        self.total_steps += steps;
        self.model_steps += steps;
    }

    /// What the present model has cost.
    pub fn model_steps(&self) -> u64 {
        self.model_steps as u64
    }

    /// For a badly scaled problem.
    pub fn favour_factorisations(&mut self) {
        self.affordable_steps = BADLY_SCALED_STEPS;
    }

    pub(super) fn kind(&self) -> Kind {
        match self.stage {
            Stage::Settled(kind) => kind,
            _ => Kind::Iterative,
        }
    }

    /// The steps that conjugate gradients may take before the next revision.
    pub(super) fn allowance(&self) -> u64 {
        let limit = match self.stage {
            Stage::Exploring => MODEL_STEPS_TO_ANALYSE,
            Stage::Comparing(steps) => FACTORISATIONS_PER_MODEL * steps,
            Stage::Undecided | Stage::Settled(_) => return u64::MAX,
        };
        (limit - self.model_steps).ceil() as u64
    }

    pub(super) fn forget_model(&mut self) {
        self.model_steps = 0.0;
    }

    /// Where the problem, the options or the memory leave no choice.
    pub(super) fn settle(&mut self, kind: Kind) {
        self.stage = Stage::Settled(kind);
    }

    /// While there is no choice to make.
    pub(super) fn suspend(&mut self) {
        self.stage = Stage::Undecided;
    }

    /// Moves on as far as the work so far warrants. `analyse` orders the pattern.
    pub(super) fn revise(
        &mut self,
        pattern: &Pattern,
        analyse: impl FnOnce() -> Result<Cost, Error>,
    ) -> Result<(), Error> {
        let is_due = self.model_steps >= MODEL_STEPS_TO_ANALYSE
            || self.total_steps >= TOTAL_STEPS_TO_ANALYSE;
        self.stage = match self.stage {
            Stage::Undecided if !is_due && !Ldl::is_banded(pattern) => Stage::Exploring,
            Stage::Exploring if !is_due => Stage::Exploring,
            Stage::Undecided | Stage::Exploring => after_analysis(pattern, analyse())?,
            stage => stage,
        };
        if let Stage::Comparing(steps) = self.stage
            && (self.model_steps >= FACTORISATIONS_PER_MODEL * steps
                || steps < self.affordable_steps)
        {
            self.stage = Stage::Settled(Kind::Direct);
        }
        Ok(())
    }
}

fn after_analysis(pattern: &Pattern, analysis: Result<Cost, Error>) -> Result<Stage, Error> {
    let step = (pattern.len() + 2 * pattern.n() + STEP_OVERHEAD) as f64;
    Ok(match analysis {
        Ok(cost) if cost.factor < SMALL_COST || pattern.n() <= SMALL_ORDER => {
            Stage::Settled(Kind::Direct)
        }
        Ok(Cost { factor, solve }) => {
            Stage::Comparing((factor + SOLVES_PER_FACTORISATION * solve) / step)
        }
        Err(error) if error.kind() == ErrorKind::Memory => Stage::Settled(Kind::Iterative),
        Err(error) => return Err(error),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Too wide for a band.
    fn arrowhead() -> Pattern {
        Pattern::from_entries(5000, (0..5000).map(|i| (i, 0))).unwrap()
    }

    /// A factorisation that costs as much as `steps` steps.
    fn costing(pattern: &Pattern, steps: f64) -> impl Fn() -> Result<Cost, Error> + Copy {
        let factor = steps * (pattern.len() + 2 * pattern.n() + STEP_OVERHEAD) as f64;
        move || Ok(Cost { factor, solve: 0.0 })
    }

    #[test]
    fn a_problem_that_a_few_steps_solve_is_never_analysed() {
        let (mut plan, pattern) = (Plan::default(), arrowhead());
        for _ in 0..10 {
            plan.forget_model();
            plan.charge(8.0);
            plan.revise(&pattern, || unreachable!()).unwrap();
        }
        assert_eq!(plan.kind(), Kind::Iterative);
    }

    #[test]
    fn a_slow_model_costs_little_more_than_its_factorisation_before_the_switch() {
        let (mut plan, pattern, mut spent) = (Plan::default(), arrowhead(), 0);
        plan.revise(&pattern, costing(&pattern, 200.0)).unwrap();
        while plan.kind() == Kind::Iterative {
            assert!(plan.allowance() > 0);
            spent += plan.allowance();
            plan.charge(plan.allowance() as f64);
            plan.revise(&pattern, costing(&pattern, 200.0)).unwrap();
        }
        assert!((200..=400).contains(&spent), "{spent}");
    }

    #[test]
    fn only_a_lack_of_memory_for_the_analysis_is_passed_over() {
        for (kind, is_passed_over) in [(ErrorKind::Memory, true), (ErrorKind::Internal, false)] {
            let mut plan = Plan::default();
            plan.charge(TOTAL_STEPS_TO_ANALYSE);
            let revised = plan.revise(&arrowhead(), || Err(Error::new(kind, "the cause")));
            assert_eq!(revised.is_ok(), is_passed_over);
            assert_eq!(plan.kind(), Kind::Iterative);
        }
    }
}
