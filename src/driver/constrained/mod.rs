//! The loop for a problem with general constraints.
//!
//! A `plan` lists the methods to try. They take `turns` on the one `iteration`. Each `attempt` tests
//! `optimality`, watches its `progress`, and resorts to `restoration` when the method finds no step.

mod attempt;
mod augmented;
mod check;
mod derived;
mod ending;
mod iteration;
mod optimality;
mod plan;
mod progress;
mod restoration;
mod solution;
mod start;
mod tolerances;
mod turns;

use self::ending::Ending;
use self::iteration::Iteration;
use super::bounded::Observer;
use crate::error::{Error, Halt};
use crate::problem::constraints::Program;
use crate::report::Solution;
use crate::status::Status;

/// Fails if the options do not suit the problem. Once the loop has begun there is a solution, and
/// beside it any error that cut the loop short. `multipliers` is empty for a cold start.
pub(super) fn solve(
    mut program: Program,
    (start, multipliers): (Vec<f64>, &[f64]),
    observer: Observer,
) -> Result<(Solution, Result<(), Error>), Error> {
    let plan = plan::choose(&mut program)?;
    let mut iteration = Iteration::new(program, start, observer);
    let (ending, failure) = match iteration.follow(&plan, multipliers) {
        Ok(ending) => (ending, None),
        Err(Halt::Stop(status)) => (Ending::Halted(status), None),
        Err(failure) => (Ending::Halted(Status::Stopped), Some(failure)),
    };
    let (mut solution, last_calls) = solution::conclude(iteration, ending);
    if let Some(Halt::Fail(error)) = failure.or(last_calls.err()) {
        (solution.status, solution.message) = (Status::Stopped, error.to_string());
        return Ok((solution, Err(error)));
    }
    Ok((solution, Ok(())))
}
