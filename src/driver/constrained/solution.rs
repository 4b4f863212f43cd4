//! Turns the end of an iteration, however it came, into a [`Solution`].

use super::ending::Ending;
use super::iteration::Iteration;
use crate::error::{Fallible, Halt};
use crate::problem::constraints::{Accuracy, Site};
use crate::report::Solution;
use crate::status::Status;

/// Also returns how the last calls for the report went.
pub(super) fn conclude(mut iteration: Iteration, ending: Ending) -> (Solution, Fallible) {
    let status = ending.status();
    let keeps_site = matches!(
        status,
        Status::Converged | Status::Infeasible | Status::UndefinedStart
    );
    // After a request to stop, or a failure, none of the user's functions is called again.
    let may_call = status != Status::Stopped;
    let Iteration { program, site, .. } = &mut iteration;
    let best = &program.best.site;
    if !keeps_site && !best.x.is_empty() && best.x != site.x {
        site.copy_values_from(best);
    }
    let mut outcome = Ok(());
    if may_call && !site.is_linearised && site.is_defined() && status != Status::UndefinedStart {
        outcome = program.linearise(site).map(drop);
    }
    if status == Status::Infeasible {
        site.y.fill(0.0);
    }
    let is_known = site.is_linearised && (may_call || program.has_jacobian_matrix());
    if is_known {
        outcome = outcome.and(iteration.examine());
    }
    let Iteration {
        mut program,
        site,
        optimality,
        last_move,
        ..
    } = iteration;
    let multiplier = |j: usize| {
        if is_known {
            optimality.bound_multiplier(&program, &site.x, j)
        } else {
            0.0
        }
    };
    let multipliers = (0..site.x.len()).map(multiplier).collect();
    let message = match ending {
        Ending::Undefined => {
            undefined_value(&site).or_else(|| program.least_squares()?.undefined_residual())
        }
        _ => None,
    };
    let last_move = last_move.unwrap_or_default();
    let feasible = program.is_feasible(&site.c, Accuracy::Tolerable);
    let mut solution = Solution {
        status,
        message: message.unwrap_or_else(|| ending.message(feasible)),
        f: site.f,
        gradient: if site.is_linearised {
            site.g
        } else {
            vec![f64::NAN; site.x.len()]
        },
        x: site.x,
        multipliers,
        optimality: if is_known {
            optimality.errors.optimality
        } else {
            f64::NAN
        },
        violation: program.sides.violation(&site.c),
        feasible,
        constraints: site.c,
        constraint_multipliers: site.y,
        step_norm: last_move.norm,
        decrease: last_move.decrease,
        ..Solution::blank()
    };
    if let Some(squares) = program.least_squares() {
        outcome = outcome.and(squares.conclude(&mut solution, may_call));
    }
    (solution.counts, solution.seconds) = (program.budget.counts(), program.budget.seconds());
    (
        solution,
        outcome.or_else(|halt: Halt| if halt.is_limit() { Ok(()) } else { Err(halt) }),
    )
}

/// Names the first value or derivative that is not finite at the start.
fn undefined_value(site: &Site) -> Option<String> {
    let first = |values: &[f64]| values.iter().position(|value| !value.is_finite());
    let mut entry = None;
    site.jacobian
        .for_each(|i, j, value| entry = entry.or((!value.is_finite()).then_some((i, j))));
    let subject = if !site.f.is_finite() {
        "f".into()
    } else if let Some(i) = first(&site.c) {
        format!("Constraint {} (counting from 1)", i + 1)
    } else if let Some((i, j)) = entry {
        format!(
            "Entry ({}, {}) of the constraints' Jacobian (counting from 1)",
            i + 1,
            j + 1
        )
    } else {
        format!(
            "Entry {} of the gradient (counting from 1)",
            first(&site.g)? + 1
        )
    };
    Some(format!("{subject} is not finite at the start."))
}
