//! The reasons to stop other than success.

use super::iteration::Step;
use super::noise_band;
use crate::Status;
use crate::linalg::Space;
use crate::options::Options;
use crate::problem::{Budget, Context, Gradient, Point};

/// Accepted steps without a measurable gain, after which rounding is taken to limit the solve,
const SLOWING: u32 = 8;
/// and after which it is stuck.
const STUCK: u32 = 40;
const MAX_REJECTIONS: u32 = 150;
/// How far a run of rejections may shorten the step.
const MAX_SHRINKAGE: f64 = 1e-40;
/// The growth of x, relative to its start, that counts as escaping to infinity.
const ESCAPE: f64 = 1e20;
/// f is about to overflow.
const ABYSS: f64 = -1e200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Converged,
    NoProgress,
    SmallStep,
    SmallDecrease,
    BelowLimit,
    Diverged,
    UndefinedValue,
    UndefinedGradient,
    /// A limit, or a request to stop.
    Halted(Status),
}

impl Ending {
    pub fn status(self) -> Status {
        match self {
            Self::Converged => Status::Converged,
            Self::NoProgress | Self::SmallStep | Self::SmallDecrease => Status::Stalled,
            Self::BelowLimit | Self::Diverged => Status::Unbounded,
            Self::UndefinedValue | Self::UndefinedGradient => Status::UndefinedStart,
            Self::Halted(status) => status,
        }
    }

    pub fn message(self, gradient: Gradient) -> &'static str {
        match self {
            Self::Converged => "The optimality test holds.",
            Self::NoProgress if gradient == Gradient::Absent => {
                "No step lowers f, but the optimality test does not hold. If f is noisy, set function_precision; better, supply the gradient."
            }
            Self::NoProgress => {
                "No step lowers f, but the optimality test does not hold. Check the derivatives with the option check_derivatives; if they are right, f is not smooth here or the tolerance is below its rounding error."
            }
            Self::SmallStep => {
                "The last step was shorter than step_tolerance, but the optimality test does not hold."
            }
            Self::SmallDecrease => {
                "The last step lowered f by less than function_tolerance, but the optimality test does not hold."
            }
            Self::BelowLimit => "f fell below objective_limit.",
            Self::Diverged => "f appears to be unbounded below: it keeps falling as x grows.",
            Self::UndefinedValue => "f is not finite at the start.",
            Self::UndefinedGradient => "The gradient is not finite at the start.",
            Self::Halted(Status::IterationLimit) => {
                "The solve reached max_iterations. If it was creeping, try the option check_derivatives."
            }
            Self::Halted(Status::EvaluationLimit) => "The solve reached max_evaluations.",
            Self::Halted(Status::TimeLimit) => "The solve reached max_time.",
            Self::Halted(_) => "The solve was stopped on request.",
        }
    }
}

/// Follows the steps, to tell when they lead nowhere.
#[derive(Default)]
pub(super) struct Watch {
    pub start_f: f64,
    start_size: f64,
    /// The lowest f of an accepted point since the method began.
    pub lowest_f: f64,
    /// A bound on f's rounding error, from the steps on which gradients have shown it.
    pub noise: f64,
    /// f and the optimality measure at the last measurable gain in each.
    records: [f64; 2],
    idle: u32,
    rejections: u32,
    first_rejected: f64,
    is_out_of_steps: bool,
    previous_f: f64,
    /// The length and the decrease of the last accepted step.
    pub last_move: Option<(f64, f64)>,
    /// The sum of the accepted steps' lengths.
    travelled: f64,
}

impl Watch {
    pub fn new(space: &Space, start: &Point) -> Self {
        Self {
            start_f: start.f,
            previous_f: start.f,
            start_size: space.norm_inf(&start.x).max(1.0),
            ..Self::default()
        }
    }

    pub fn restart(&mut self, point: &Point) {
        (self.idle, self.rejections, self.is_out_of_steps) = (0, 0, false);
        (self.records, self.lowest_f, self.previous_f) =
            ([point.f, f64::INFINITY], point.f, point.f);
    }

    pub fn run_out_of_steps(&mut self) {
        self.is_out_of_steps = true;
    }

    pub fn record(&mut self, step: Step, point: &Point, optimality: f64, options: &Options) {
        if !step.accepted {
            if self.rejections == 0 {
                self.first_rejected = step.norm;
            }
            self.rejections += 1;
            self.is_out_of_steps = self.rejections >= MAX_REJECTIONS
                || step.norm < MAX_SHRINKAGE * self.first_rejected;
            return;
        }
        let is_within_noise =
            (self.previous_f - point.f).abs() <= noise_band(point.f, options) + self.noise;
        self.last_move = Some((step.norm, self.previous_f - point.f));
        self.travelled += step.norm;
        (self.rejections, self.previous_f, self.lowest_f) =
            (0, point.f, self.lowest_f.min(point.f));
        // A method that lets f rise may take many real steps between two records.
        self.idle += u32::from(is_within_noise);
        if point.f < self.records[0] - 100.0 * options.function_precision * point.f.abs() {
            (self.records, self.idle) = ([point.f, optimality], 0);
        } else if optimality < 0.9 * self.records[1] {
            (self.records[1], self.idle) = (optimality, 0);
        }
    }

    pub fn is_slowing(&self) -> bool {
        self.idle >= SLOWING || self.is_out_of_steps
    }

    pub fn is_stuck(&self) -> bool {
        self.idle >= STUCK || self.is_out_of_steps
    }

    pub fn divergence(&self, context: &Context, point: &Point) -> Option<Ending> {
        if point.f < context.options.objective_limit {
            return Some(Ending::BelowLimit);
        }
        let far = ESCAPE * self.start_size;
        if self.travelled < far && point.f > ABYSS || point.f >= self.start_f.min(0.0) {
            return None;
        }
        let (bounds, Point { x, g, f, .. }) = (context.bounds, point);
        let escapes = |i: usize| {
            g[i] != 0.0
                && bounds.clip(i, -g[i] * f64::INFINITY).is_infinite()
                && (x[i].abs() > far || *f <= ABYSS)
        };
        (!context.has_projection() && context.space.any(escapes)).then_some(Ending::Diverged)
    }

    pub fn limit(&self, options: &Options, budget: &Budget) -> Option<Ending> {
        match self.last_move {
            Some((length, _)) if length < options.step_tolerance => Some(Ending::SmallStep),
            Some((_, decrease))
                if decrease.abs() < options.function_tolerance * (1.0 + self.previous_f.abs()) =>
            {
                Some(Ending::SmallDecrease)
            }
            _ => (!budget.has_iterations_left()).then_some(Ending::Halted(Status::IterationLimit)),
        }
    }
}
