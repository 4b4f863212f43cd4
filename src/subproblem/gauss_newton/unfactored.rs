//! Solves the damped normal equations without factors, for as long as that is cheaper.
//!
//! Conjugate gradients go first. If they are slow and A'A looks like a diffusion, multigrid
//! preconditions them. After a failure with the last of these, every system is factored.

use super::System;
use super::cgls::{Cgls, Goal, Start};
use crate::error::Fallible;
use crate::linalg::{Cost, Matrix, ScaledCycle, Shifted, Symmetric};
use crate::subproblem::Outcome;

/// Plain steps must reduce the gradient by this, at no more than this share of a factorisation's
/// cost. They are not tried if that allows fewer steps than these.
const PLAIN_REDUCTION: f64 = 1e-8;
const PLAIN_SHARE: f64 = 0.7;
const FEWEST_STEPS: u64 = 20;
/// The plain steps that cost as much as a solve by multigrid.
const STEPS_TO_CYCLES: u64 = 70;
/// Cycles must reduce the error by this, in so many steps.
const CYCLES_REDUCTION: f64 = 1e-6;
const MAX_CYCLES: u64 = 50;
/// Keeps the levels definite where A'A is singular.
const LEAST_SHIFT: f64 = 1e-10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// With the steps that one system may take.
    Plain(u64),
    PlainBeforeCycles,
    Cycles,
    /// The user's choice, which stands however slow it is.
    OnlyCycles,
    Over,
}

pub(super) struct Unfactored {
    stage: Stage,
    cycle: ScaledCycle,
}

impl Unfactored {
    pub fn never() -> Self {
        Self::from(Stage::Over)
    }

    pub fn by_multigrid() -> Self {
        Self::from(Stage::OnlyCycles)
    }

    /// For a `gram` = A'A whose factorisation has this `cost`.
    pub fn new(a: &Matrix, gram: &Symmetric, cost: Cost) -> Self {
        // A step takes a pass over A and some over the vectors.
        let step = a.values.len() + 2 * a.m() + 5 * a.n();
        let steps = (PLAIN_SHARE * cost.factor / step as f64) as u64;
        let unshifted = Shifted {
            h: gram,
            shift: &|_| 0.0,
        };
        Self::from(if steps < FEWEST_STEPS {
            Stage::Over
        } else if ScaledCycle::is_cheaper(gram.values.len(), cost)
            && unshifted.as_diffusion().is_some()
        {
            Stage::PlainBeforeCycles
        } else {
            Stage::Plain(steps)
        })
    }

    fn from(stage: Stage) -> Self {
        let cycle = ScaledCycle::default();
        Self { stage, cycle }
    }

    pub fn is_over(&self) -> bool {
        self.stage == Stage::Over
    }

    /// `None` if the system has to be factored.
    pub fn solve(
        &mut self,
        system: &mut System,
        cgls: &mut Cgls,
        (gram, lambda): (&Symmetric, f64),
        start: Start,
        s: &mut [f64],
    ) -> Fallible<Option<Outcome>> {
        loop {
            let (reduction, steps) = match self.stage {
                Stage::Plain(steps) => (PLAIN_REDUCTION, steps),
                Stage::PlainBeforeCycles => (PLAIN_REDUCTION, STEPS_TO_CYCLES),
                Stage::Cycles => (CYCLES_REDUCTION, MAX_CYCLES),
                Stage::OnlyCycles => (CYCLES_REDUCTION, system.options.cg_limit(s.len())),
                Stage::Over => return Ok(None),
            };
            let goal = Goal {
                radius: f64::INFINITY,
                reduction,
                steps,
            };
            let (workers, before) = (system.space.workers(), cgls.steps);
            let shift = |_| lambda.max(LEAST_SHIFT);
            let outcome = if matches!(self.stage, Stage::Cycles | Stage::OnlyCycles)
                && self.cycle.prepare(workers, gram, system.scale, shift)?
            {
                cgls.solve(
                    system,
                    start,
                    lambda,
                    Some(&mut |v| self.cycle.apply(v)),
                    goal,
                    s,
                )?
            } else {
                cgls.solve(system, start, lambda, None, goal, s)?
            };
            match self.stage {
                _ if cgls.steps - before < steps => return Ok(Some(outcome)),
                Stage::OnlyCycles => return Ok(Some(outcome)),
                Stage::PlainBeforeCycles => self.stage = Stage::Cycles,
                _ => *self = Self::never(),
            }
        }
    }
}
