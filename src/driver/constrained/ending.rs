//! The reasons for which the loop ends, each with its status and its message.

use crate::driver::bounded::Ending as Common;
use crate::problem::Gradient;
use crate::status::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Converged,
    /// At a local minimum of the violation.
    Infeasible,
    NoProgress,
    /// At the start.
    Undefined,
    /// For a reason that the bounded loop has too.
    Common(Common),
    Halted(Status),
}

impl Ending {
    pub fn status(self) -> Status {
        match self {
            Self::Converged => Status::Converged,
            Self::Infeasible => Status::Infeasible,
            Self::NoProgress => Status::Stalled,
            Self::Undefined => Status::UndefinedStart,
            Self::Common(ending) => ending.status(),
            Self::Halted(status) => status,
        }
    }

    /// Whether another method might do better.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Infeasible | Self::NoProgress)
    }

    /// `is_feasible` describes the point that is returned.
    pub fn message(self, is_feasible: bool) -> String {
        let text = match self {
            Self::Converged => "The constraints are met, and the optimality test holds.",
            Self::Infeasible => {
                "No feasible point was found: x is a local minimum of the constraints' violation. Check that they can all be met, or try another start."
            }
            Self::NoProgress if is_feasible => {
                "x is the best feasible point found, but the optimality test does not hold there. Check the derivatives with the option check_derivatives; if they are right, a function is not smooth at x, or the constraints have no multipliers there."
            }
            Self::NoProgress => {
                "No feasible point was found, and no step lowers the violation, though x is not confirmed as its minimum. Check the derivatives with the option check_derivatives, or try another start."
            }
            Self::Undefined => "A function is not finite at the start.",
            Self::Common(ending) => return ending.message(Gradient::Separate),
            Self::Halted(status) => return Common::Halted(status).message(Gradient::Separate),
        };
        text.into()
    }
}
