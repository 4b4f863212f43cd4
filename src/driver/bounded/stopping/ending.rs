//! The reasons for which the loop ends, each with its status and its message.

use crate::problem::Gradient;
use crate::status::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::driver) enum Ending {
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
