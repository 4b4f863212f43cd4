//! Turns the end of an iteration, however it came, into a [`Solution`].

use super::final_hessian;
use super::history::{Move, rounding_band};
use super::iteration::Iteration;
use super::stopping::{Ending, measure};
use crate::error::Fallible;
use crate::problem::{Bounds, Gradient, Iterate, Point};
use crate::report::Solution;
use crate::status::Status;

const NO_PROGRESS: &str = "No step lowers f, but the optimality test does not hold. The residuals may have a kink or a jump at x, be undefined next to it, or be too noisy. Add bounds where they are undefined, or supply the Jacobian.";

/// Also returns how the last calls for the report went.
pub(super) fn conclude(iteration: Iteration, ending: Ending) -> (Solution, Fallible) {
    let radius = iteration.radius();
    let Iteration {
        context,
        budget,
        mut evaluator,
        mut hessian,
        method,
        mut point,
        mut trial,
        history,
        ..
    } = iteration;
    let (status, bounds) = (ending.status(), context.bounds);
    // A stalled point has the smaller gradient, and a lower f within rounding means nothing.
    let slack = if status == Status::Stalled && point.f <= history.start_f {
        rounding_band(point.f, context.options)
    } else {
        0.0
    };
    if status != Status::Converged && evaluator.best.f < point.f - slack {
        std::mem::swap(&mut point, &mut evaluator.best);
    }
    // After a request to stop, or a failure, none of the user's functions is called again.
    let may_call = status != Status::Stopped && point.f.is_finite();
    let mut outcome = Ok(());
    if may_call && !point.has_gradient && evaluator.supplies.gradient == Gradient::Separate {
        outcome = evaluator.complete(&mut point).map(drop);
    }
    let mut optimality = f64::NAN;
    if !point.has_gradient {
        point.g.fill(f64::NAN);
    } else if context.space.is_finite(&point.g) && (may_call || !context.has_projection()) {
        outcome = measure(context, &point, &mut trial.x).map(|value| optimality = value);
    }
    let mut multipliers = trial.g;
    context
        .space
        .assign(&mut multipliers, |i| multiplier(bounds, &point, i));
    let Move {
        norm: step_norm,
        decrease,
    } = history.last_move.unwrap_or_default();

    let mut solution = Solution {
        status,
        message: ending.message(evaluator.supplies.gradient),
        f: point.f,
        multipliers,
        optimality,
        step_norm,
        decrease,
        radius,
        element_radii: if history.steps > 0 {
            method.element_radii().to_vec()
        } else {
            Vec::new()
        },
        counts: budget.counts(),
        seconds: budget.seconds(),
        ..Solution::blank()
    };
    if context.options.final_hessian && may_call && outcome.is_ok() {
        hessian.forget_matrix();
        let iterate = &mut Iterate::new(&mut evaluator, &mut hessian, &point);
        outcome = final_hessian::add(iterate, &mut solution);
        (solution.counts, solution.seconds) = (budget.counts(), budget.seconds());
    }
    (solution.x, solution.gradient) = (point.x, point.g);
    if let Some(squares) = evaluator.least_squares() {
        let cause = match ending {
            Ending::UndefinedValue => squares.undefined_residual(),
            Ending::UndefinedGradient => squares.undefined_derivative(),
            Ending::NoProgress if squares.difference_cost().is_some() => Some(NO_PROGRESS.into()),
            _ => None,
        };
        solution.message = cause.unwrap_or(solution.message);
        outcome = outcome.and(squares.conclude(&mut solution, may_call));
        (solution.counts, solution.seconds) = (budget.counts(), budget.seconds());
    }
    (solution, outcome)
}

/// The gradient's entry if a bound holds the variable. An interior method stops just short of it.
fn multiplier(bounds: &Bounds, Point { x, g, .. }: &Point, i: usize) -> f64 {
    let near = g[i]
        .abs()
        .max(1e-9 * x[i].abs().max(1.0))
        .min(1e-3 * x[i].abs().max(1.0));
    if bounds.room(i, x[i], -g[i]) <= near && g[i].is_finite() {
        g[i]
    } else {
        0.0
    }
}
