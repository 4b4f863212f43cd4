//! Why an iteration stopped.

/// Why an iteration stopped. Only [`Status::Converged`] is a success.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The optimality test holds at the returned point.
    Converged,
    /// The test does not hold, and the method makes no more progress.
    Stalled,
    /// f appears to have no lower bound on the feasible set.
    Unbounded,
    /// `max_iterations` was reached.
    IterationLimit,
    /// `max_evaluations` was reached.
    EvaluationLimit,
    /// `max_time` was reached.
    TimeLimit,
    /// A callback asked to stop, or failed.
    Stopped,
    /// f or its gradient is not finite at the start.
    UndefinedStart,
}

impl Status {
    /// The name that every interface uses, such as `"iteration_limit"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::Stalled => "stalled",
            Self::Unbounded => "unbounded",
            Self::IterationLimit => "iteration_limit",
            Self::EvaluationLimit => "evaluation_limit",
            Self::TimeLimit => "time_limit",
            Self::Stopped => "stopped",
            Self::UndefinedStart => "undefined_start",
        }
    }
}
