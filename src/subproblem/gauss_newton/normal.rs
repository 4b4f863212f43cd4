//! Solves the damped normal equations (A'A + lambda I) s = -g by a sparse factorisation.
//!
//! Lambda is predicted from the last solve and any step of about the right length is taken, so
//! most solves need one factorisation. The factor has a least shift, which lets a singular A'A
//! through, and leaves out any long rows of A, which would fill it. Where either matters, or
//! rounding does, it only preconditions conjugate gradients on A itself.
//!
//! Where a factorisation is dear, it is put off (`unfactored`).

use super::System;
use super::cgls::{Cgls, Goal, Start};
use super::unfactored::Unfactored;
use crate::error::{Error, Fallible, error};
use crate::linalg::{Definiteness, Gram, Ldl, Matrix, kernel};
use crate::options::LinearSolver;
use crate::subproblem::Outcome;

/// The least shift at first. It falls by a factor whenever it has cost more steps than these to
/// make up for, and rises by the same after a breakdown.
const FIRST_SHIFT: f64 = 1e-10;
const LOWEST_SHIFT: f64 = 1e-16;
const SHIFT_FACTOR: f64 = 100.0;
const SLOW_REFINEMENT: u64 = 3;
/// The relative error of a refined step, and the most steps to spend on it, long rows aside.
const REFINEMENT: f64 = 1e-4;
const MAX_REFINEMENTS: u64 = 50;
/// Lengths over the radius: a step up to the first is shortened, one down to the second is taken as
/// it is, and the third is aimed at.
const LONGEST: f64 = 1.5;
const SHORTEST: f64 = 0.5;
const AIM: f64 = 1.0;
/// A shorter step is taken too if the best could gain only this share more.
const SHORTFALL: f64 = 0.5;
const MAX_TRIALS: usize = 10;
/// Lambda falls by at most this factor from one matrix to the next, unless that proves too little.
const FASTEST_FALL: f64 = 0.1;

/// A point of the curve ||s(lambda)||.
#[derive(Clone, Copy)]
struct Secular {
    lambda: f64,
    length: f64,
    /// s's / s'(A'A + lambda I)^-1 s
    stiffness: f64,
}

impl Secular {
    /// Newton's step on 1 / ||s||, which never overestimates lambda (Moré 1978, equation 5.4).
    fn lambda_for(self, length: f64) -> f64 {
        self.lambda + (self.length / length - 1.0) * self.stiffness
    }
}

/// The rows that the factor leaves out.
#[derive(Clone, Copy, Default)]
struct LongRows {
    longer_than: usize,
    count: u64,
}

impl LongRows {
    /// Those whose products outnumber the entries of A many times, if conjugate gradients, at two
    /// steps for each, are then cheaper than the dense block that they would make.
    fn of(a: &Matrix) -> Self {
        let none = Self {
            longer_than: a.n(),
            count: 0,
        };
        let Some(structure) = a.structure() else {
            return none;
        };
        let entries = a.values.len() as f64;
        let longer_than = (3.0 * entries.sqrt()) as usize;
        let lengths = (0..a.m()).map(|i| structure.row(i).len());
        let long = lengths.filter(|&length| length > longer_than);
        let (count, longest) = (long.clone().count() as u64, long.max().unwrap_or(0) as f64);
        if 250.0 * count as f64 * entries < longest.powi(3) {
            Self { longer_than, count }
        } else {
            none
        }
    }
}

pub(super) struct Normal {
    pub factorisations: u64,
    gram: Gram,
    /// `None` until the present matrix is assembled.
    long_rows: Option<LongRows>,
    ldl: Option<Ldl>,
    /// `None` until the first system.
    unfactored: Option<Unfactored>,
    /// The shift of the present factors.
    factored: Option<f64>,
    least_shift: f64,
    /// The least shift that has not broken down.
    safe_shift: f64,
    has_been_slow: bool,
    lambda: f64,
    /// Where the last solve ended, if it was damped.
    last: Option<Secular>,
    work: Vec<f64>,
}

impl Default for Normal {
    fn default() -> Self {
        Self {
            factorisations: 0,
            gram: Gram::default(),
            long_rows: None,
            ldl: None,
            unfactored: None,
            factored: None,
            least_shift: FIRST_SHIFT,
            safe_shift: LOWEST_SHIFT,
            has_been_slow: false,
            lambda: 0.0,
            last: None,
            work: Vec::new(),
        }
    }
}

impl Normal {
    pub fn forget_matrix(&mut self) {
        (self.long_rows, self.factored) = (None, None);
    }

    pub fn forget_factors(&mut self) {
        self.factored = None;
    }

    /// Whether the factors are those of all of A.
    pub fn factors_whole(&self) -> bool {
        self.unfactored.as_ref().is_some_and(Unfactored::is_over) && !self.has_long_rows()
    }

    /// Whether refinement has been slow, so that A'A has eigenvalues below the first shift.
    pub fn is_ill_conditioned(&self) -> bool {
        self.has_been_slow && !self.has_long_rows()
    }

    pub fn has_long_rows(&self) -> bool {
        self.long_row_count() > 0
    }

    fn long_row_count(&self) -> u64 {
        self.long_rows.map_or(0, |rows| rows.count)
    }

    pub fn solve(
        &mut self,
        system: &mut System,
        cgls: &mut Cgls,
        start: Start,
        radius: f64,
        s: &mut [f64],
    ) -> Fallible<Outcome> {
        // Lambda lies within these. No step is too long at the upper one.
        let (mut low, mut high) = (None, kernel::norm(start.g) / radius);
        let predicted = self.last.take().map_or(0.0, |last| {
            last.lambda_for(AIM * radius)
                .max(FASTEST_FALL * last.lambda)
        });
        self.lambda = predicted.min(high);
        let mut outcome = Outcome::default();
        for trial in 1..=MAX_TRIALS {
            outcome = self.solve_damped(system, cgls, start, s)?;
            let (lambda, length) = (self.lambda, outcome.norm);
            if lambda == 0.0 && length <= LONGEST * radius || !length.is_normal() {
                break;
            }
            let stiffness = length * length / self.inverse_form(system, cgls, s)?;
            let secular = Secular {
                lambda,
                length,
                stiffness,
            };
            // The bound of Moré and Sorensen 1983, Lemma 3.4.
            let shortfall = 0.5 * lambda * (radius - length) * (radius + length);
            let is_long_enough =
                length >= SHORTEST * radius || shortfall <= SHORTFALL * -outcome.model_value;
            if length <= LONGEST * radius && is_long_enough || trial == MAX_TRIALS {
                self.last = Some(secular);
                break;
            }
            if length > radius {
                low = Some(lambda);
            } else {
                high = lambda;
            }
            self.lambda = match (secular.lambda_for(AIM * radius), low) {
                (next, None) => next.max(0.0),
                (next, Some(low)) if next > low && next < high => next,
                (_, Some(low)) => (low * high).sqrt().max(1e-3 * high),
            };
        }
        Ok(shorten(outcome, start.g, radius, s))
    }

    /// The step for the present lambda.
    pub fn solve_damped(
        &mut self,
        system: &mut System,
        cgls: &mut Cgls,
        start: Start,
        s: &mut [f64],
    ) -> Fallible<Outcome> {
        if let Some(outcome) = self.solve_unfactored(system, cgls, start, s)? {
            return Ok(outcome);
        }
        self.factor(system)?;
        let (lambda, long_rows, is_exact) = (self.lambda, self.long_row_count(), self.is_exact());
        let ldl = self.ldl.as_mut().expect("it has just been factored");
        if is_exact {
            kernel::assign(s, |j| -start.g[j]);
            ldl.solve(s);
            let norm = kernel::norm(s);
            return Ok(Outcome {
                norm,
                model_value: 0.5 * (kernel::dot(start.g, s) - lambda * norm * norm),
                multiplier: lambda,
            });
        }
        let goal = Goal {
            radius: f64::INFINITY,
            reduction: REFINEMENT,
            steps: MAX_REFINEMENTS + 3 * long_rows,
        };
        let before = cgls.steps;
        let outcome = cgls.solve(system, start, lambda, Some(&mut |v| ldl.solve(v)), goal, s)?;
        if cgls.steps - before > SLOW_REFINEMENT + 3 * long_rows {
            self.has_been_slow |= long_rows == 0;
            self.least_shift = (self.least_shift / SHIFT_FACTOR).max(self.safe_shift);
        }
        Ok(outcome)
    }

    fn solve_unfactored(
        &mut self,
        system: &mut System,
        cgls: &mut Cgls,
        start: Start,
        s: &mut [f64],
    ) -> Fallible<Option<Outcome>> {
        self.assemble(system)?;
        let unfactored = match self.unfactored.take() {
            Some(unfactored) => unfactored,
            None => self.first_unfactored(system)?,
        };
        let damped = (&self.gram.product, self.lambda);
        (self.unfactored.insert(unfactored)).solve(system, cgls, damped, start, s)
    }

    fn first_unfactored(&mut self, system: &System) -> Result<Unfactored, Error> {
        let (solver, gram) = (system.options.linear_solver, &self.gram.product);
        Ok(match system.jacobian.matrix() {
            _ if solver == LinearSolver::Multigrid => Unfactored::by_multigrid(),
            Some(a) if solver == LinearSolver::Auto && !self.has_long_rows() => {
                let ldl = Ldl::reuse(&mut self.ldl, gram.pattern(), system.space.workers())?;
                Unfactored::new(a, gram, ldl.cost())
            }
            _ => Unfactored::never(),
        })
    }

    fn assemble(&mut self, system: &System) -> Result<(), Error> {
        if let (None, Some(a)) = (self.long_rows, system.jacobian.matrix()) {
            let long_rows = LongRows::of(a);
            self.gram.assemble(a, long_rows.longer_than)?;
            self.long_rows = Some(long_rows);
        }
        Ok(())
    }

    /// Whether the factors are those of the damped system, and the damping outweighs their rounding.
    fn is_exact(&self) -> bool {
        self.factored == Some(self.lambda) && self.lambda >= FIRST_SHIFT && !self.has_long_rows()
    }

    /// s'(A'A + lambda I)^-1 s
    fn inverse_form(&mut self, system: &mut System, cgls: &mut Cgls, s: &[f64]) -> Fallible<f64> {
        if self.factors_whole()
            && let Some(ldl) = &mut self.ldl
        {
            return Ok(ldl.inverse_form(s));
        }
        // Damped as the factors are: without b, nothing else keeps a null vector out.
        let (lambda, mut solution) = (self.lambda, vec![0.0; s.len()]);
        self.lambda = lambda.max(self.least_shift);
        let outcome = self.solve_damped(system, cgls, Start::linear(s), &mut solution);
        self.lambda = lambda;
        outcome.map(|_| -kernel::dot(s, &solution))
    }

    fn factor(&mut self, system: &System) -> Result<(), Error> {
        let is_current =
            |shift: f64| shift == self.lambda || self.lambda <= shift && shift <= self.least_shift;
        if self.factored.is_some_and(is_current) {
            return Ok(());
        }
        self.assemble(system)?;
        let (h, scale) = (&self.gram.product, system.scale);
        let ldl = Ldl::reuse(&mut self.ldl, h.pattern(), system.space.workers())?;
        self.work.resize(scale.len(), 0.0);
        self.factored = None;
        loop {
            let shift = self.lambda.max(self.least_shift);
            kernel::assign(
                &mut self.work,
                |j| if scale[j] == 0.0 { 1.0 } else { shift },
            );
            self.factorisations += 1;
            if ldl.factor(h, scale, &self.work)? == Definiteness::Definite {
                self.factored = Some(shift);
                return Ok(());
            } else if shift >= 1.0 {
                return Err(error!(
                    Argument,
                    "the Jacobian is too large to be squared; rescale the residuals"
                ));
            }
            (self.least_shift, self.safe_shift) = (SHIFT_FACTOR * shift, SHIFT_FACTOR * shift);
        }
    }
}

/// Scales a step that leaves the region back to its boundary.
fn shorten(outcome: Outcome, g: &[f64], radius: f64, s: &mut [f64]) -> Outcome {
    if outcome.norm <= radius {
        return outcome;
    }
    let (t, slope) = (radius / outcome.norm, kernel::dot(g, s));
    kernel::scale(s, t);
    Outcome {
        norm: radius,
        model_value: t * (slope + t * (outcome.model_value - slope)),
        ..outcome
    }
}
