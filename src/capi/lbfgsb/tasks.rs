//! From the task that the caller brings to the one that it gets back.

use super::call::Call;
use super::checkpoint::{Checkpoint, Integer, Real};
use super::session::{Event, Session};
use crate::capi::stepper::Ended;
use crate::error::Error;
use crate::status::Status;

const FIRST_EVALUATION: &str = "FG_START";
const EVALUATION: &str = "FG_LNSRCH";
const NEW_X: &str = "NEW_X";
const SMALL_GRADIENT: &str = "CONVERGENCE: NORM_OF_PROJECTED_GRADIENT_<=_PGTOL";
const SMALL_REDUCTION: &str = "CONVERGENCE: REL_REDUCTION_OF_F_<=_FACTR*EPSMCH";
const ABNORMAL: &str = "ABNORMAL_TERMINATION_IN_LNSRCH";

/// The share of the slope's decrease that a trial point must give, if its model is lost.
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// After a failure the radius is a share of the step within these.
const SHRINKAGE: [f64; 2] = [0.1, 0.5];
/// As many as L-BFGS-B's line search has trials.
const MOST_RESUMPTIONS: i64 = 20;

type Task = &'static str;

/// Carries out one call. Without a new task, the caller's stays.
pub(super) fn advance(
    task: &[u8],
    call: &mut Call,
    checkpoint: &mut Checkpoint,
) -> Result<Option<Task>, Error> {
    let (is_answer, is_new_x) = (task.starts_with(b"FG"), task.starts_with(NEW_X.as_bytes()));
    let next = if task.starts_with(b"START") {
        Session::take(None, checkpoint);
        checkpoint.begin(call.factr);
        Session::open(call, checkpoint).and_then(|session| run(session, call, checkpoint))
    } else if is_answer || is_new_x {
        let session = Session::take(Some(checkpoint.ticket()?), checkpoint);
        if session.is_none() {
            checkpoint.check_workspace()?;
        }
        match is_answer {
            true => take_answer(session, call, checkpoint),
            false => iterate_again(session, call, checkpoint),
        }
    } else {
        stop(task.starts_with(b"STOP"), call, checkpoint);
        return Ok(None);
    };
    if !matches!(next, Ok(FIRST_EVALUATION | EVALUATION | NEW_X)) {
        checkpoint.end();
    }
    next.map(Some)
}

fn take_answer(
    session: Option<Session>,
    call: &mut Call,
    checkpoint: &mut Checkpoint,
) -> Result<Task, Error> {
    if let Some(mut session) = session {
        session.answer(call);
        return run(session, call, checkpoint);
    }
    // A solve that has run for a while may have asked for a difference, which says nothing of the
    // radius. One that has just resumed asked for a step.
    if *checkpoint.integer(Integer::Resumptions) > 0 && judge_step(call, checkpoint) {
        checkpoint.accept(call);
        checkpoint.renew_ticket();
        return Ok(NEW_X);
    }
    resume(call, checkpoint)
}

/// Whether to accept the call's point. If not, it shrinks the radius.
fn judge_step(call: &Call, checkpoint: &mut Checkpoint) -> bool {
    let Some((x, f, g)) = checkpoint.iterate() else {
        return false;
    };
    let step = || call.x.iter().zip(x).map(|(to, from)| to - from);
    let slope: f64 = step().zip(g).map(|(s, g)| -s * g).sum();
    let (length, actual) = (step().map(|s| s * s).sum::<f64>().sqrt(), f - *call.f);
    let is_finite = actual.is_finite() && call.g.iter().all(|g| g.is_finite());
    if is_finite && actual > (SUFFICIENT_DECREASE * slope).max(0.0) {
        return true;
    }
    // The minimiser of the parabola that fits f along the step.
    let share = 0.5 * slope / (slope - actual);
    *checkpoint.real(Real::Radius) = length * SHRINKAGE[0].max(share).min(SHRINKAGE[1]);
    false
}

/// L-BFGS-B makes its two tests once the caller has seen the iterate.
fn iterate_again(
    session: Option<Session>,
    call: &mut Call,
    checkpoint: &mut Checkpoint,
) -> Result<Task, Error> {
    let [before, f, tolerance] =
        [Real::PreviousF, Real::F, Real::Tolerance].map(|which| *checkpoint.real(which));
    match session {
        _ if *checkpoint.real(Real::ProjectedGradient) <= call.pgtol => Ok(SMALL_GRADIENT),
        _ if before - f <= tolerance * before.abs().max(f.abs()).max(1.0) => Ok(SMALL_REDUCTION),
        Some(session) => run(session, call, checkpoint),
        None => resume(call, checkpoint),
    }
}

/// Starts a new session from the iterate, or from the call's point if that is the first.
fn resume(call: &mut Call, checkpoint: &mut Checkpoint) -> Result<Task, Error> {
    if let Some((x, f, g)) = checkpoint.iterate() {
        call.move_to(x, f, g);
    }
    let resumptions = checkpoint.integer(Integer::Resumptions);
    if *resumptions >= MOST_RESUMPTIONS {
        return Ok(ABNORMAL);
    }
    *resumptions += 1;
    let mut session = Session::open(call, checkpoint)?;
    if let Event::Ended(ended) = session.run(call) {
        return conclude(*ended, call, checkpoint);
    }
    session.answer(call);
    run(session, call, checkpoint)
}

fn run(mut session: Session, call: &mut Call, checkpoint: &mut Checkpoint) -> Result<Task, Error> {
    let task = loop {
        match session.run(call) {
            Event::Started if checkpoint.iterate().is_some() => {}
            Event::Started => checkpoint.set_iterate(call),
            Event::Accepted => {
                checkpoint.accept(call);
                break NEW_X;
            }
            Event::Evaluate => {
                let count = checkpoint.integer(Integer::Evaluations);
                *count = count.saturating_add(1);
                break if *count == 1 {
                    FIRST_EVALUATION
                } else {
                    EVALUATION
                };
            }
            Event::Ended(ended) => return conclude(*ended, call, checkpoint),
        }
    };
    session.keep(checkpoint);
    Ok(task)
}

/// Gives the caller the best point, if the solve got as far as to have one.
fn conclude(ended: Ended, call: &mut Call, checkpoint: &mut Checkpoint) -> Result<Task, Error> {
    let (driver, outcome) = ended;
    let Some(solution) = driver.solution else {
        return outcome.map(|()| ABNORMAL);
    };
    call.move_to(&solution.x, solution.f, &solution.gradient);
    *checkpoint.real(Real::ProjectedGradient) = solution.optimality;
    outcome.map(|()| match solution.status {
        Status::Converged => SMALL_GRADIENT,
        _ => ABNORMAL,
    })
}

/// Ends the solve, if there is one, at the caller's wish.
fn stop(wants_best: bool, call: &mut Call, checkpoint: &mut Checkpoint) {
    let Ok(ticket) = checkpoint.ticket() else {
        return;
    };
    let session = Session::take(Some(ticket), checkpoint);
    checkpoint.end();
    if !wants_best {
        return;
    }
    if let Some(ended) = session.and_then(Session::stop) {
        // The task stays the caller's own.
        let _ = conclude(ended, call, checkpoint);
    } else if checkpoint.check_workspace().is_ok()
        && let Some((x, f, g)) = checkpoint.iterate()
    {
        call.move_to(x, f, g);
    }
}
