//! The reasons for which the loop ends, each with its status and its message.

use crate::options::Options;
use crate::problem::Gradient;
use crate::status::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::driver) enum Ending {
    Converged,
    NoProgress,
    /// f does not depend on this variable.
    Plateau(usize),
    /// Nor do the residuals on any.
    FlatResiduals,
    /// No progress, with an f that has fallen to next to nothing.
    Vanished,
    WrongGradient,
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
    /// The tolerance that a step has met, if any, after which the value is `f`.
    pub fn after_move(options: &Options, [norm, decrease]: [f64; 2], f: f64) -> Option<Self> {
        if norm < options.step_tolerance {
            return Some(Self::SmallStep);
        }
        let least_decrease = options.function_tolerance * (1.0 + f.abs());
        (decrease.abs() < least_decrease).then_some(Self::SmallDecrease)
    }

    pub fn status(self) -> Status {
        match self {
            Self::Converged => Status::Converged,
            Self::NoProgress
            | Self::Plateau(_)
            | Self::FlatResiduals
            | Self::Vanished
            | Self::WrongGradient
            | Self::SmallStep
            | Self::SmallDecrease => Status::Stalled,
            Self::BelowLimit | Self::Diverged => Status::Unbounded,
            Self::UndefinedValue | Self::UndefinedGradient => Status::UndefinedStart,
            Self::Halted(status) => status,
        }
    }

    pub fn message(self, gradient: Gradient) -> String {
        let text = match self {
            Self::Plateau(i) => {
                return format!(
                    "f is flat: it does not change with variable {} (counting from 1) near x. Start where every variable has an effect. If the variable has grown large, the best value may be at infinity.",
                    i + 1
                );
            }
            Self::Converged => "The optimality test holds.",
            Self::NoProgress if gradient == Gradient::Absent => {
                "No step lowers f, but the optimality test does not hold. f may have a kink or a jump at x, be undefined next to it, or be too noisy. Add bounds where f is undefined, or supply the gradient."
            }
            Self::NoProgress => {
                "No step lowers f, but the optimality test does not hold. Check the derivatives with the option check_derivatives; if they are right, f is not smooth here or the tolerance is below its rounding error."
            }
            Self::FlatResiduals => {
                "The residuals are flat: they do not change with any variable near x. Start where the variables have an effect."
            }
            Self::Vanished => {
                "f has fallen to zero, but has no minimum there that can be confirmed. If x has grown large, the best value is at infinity, as in a logistic fit to separated data."
            }
            Self::WrongGradient => {
                "The supplied gradient vanishes here, but values of f show a slope. Check the derivatives with the option check_derivatives."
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
        };
        text.into()
    }
}
