//! The lines that the option `display` asks for. The host decides where they go.

use crate::error::Fallible;
use crate::options::{Display, Options};
use crate::problem::{Host, Request};
use crate::report::{Progress, Solution};
use crate::status::Status;

/// A number as C's `%e` prints it, with a sign and two digits in the exponent so that columns align.
fn scientific(value: f64, digits: usize) -> String {
    let text = format!("{value:.digits$e}");
    match text
        .split_once('e')
        .and_then(|(mantissa, exponent)| Some((mantissa, exponent.parse::<i32>().ok()?)))
    {
        Some((mantissa, exponent)) => format!("{mantissa}e{exponent:+03}"),
        None => text,
    }
}

pub(super) fn iteration(
    host: &dyn Host,
    options: &Options,
    is_constrained: bool,
    progress: &Progress,
) -> Fallible {
    if options.display != Display::Iter {
        return Ok(());
    }
    let Progress {
        counts,
        f,
        optimality,
        ..
    } = *progress;
    let mut text = String::new();
    if counts.iterations == 0 {
        text += match is_constrained {
            true => {
                "Iteration                    f  Optimality  Violation       Step    Calls of f  CG steps  Factors\n"
            }
            false => {
                "Iteration                    f  Optimality       Step     Radius      Ratio  CG steps  Factors\n"
            }
        };
    }
    text += &format!(
        "{:9} {:>20} {:>11}",
        counts.iterations,
        scientific(f, 12),
        scientific(optimality, 2)
    );
    if is_constrained {
        let [violation, step] =
            [progress.violation, progress.step_norm].map(|value| scientific(value, 2));
        text += &format!(
            " {violation:>10} {step:>10} {:13} {:9} {:8}",
            counts.f_evaluations, counts.cg_iterations, counts.factorisations
        );
    } else if counts.iterations > 0 {
        let [step, radius, ratio] =
            [progress.step_norm, progress.radius, progress.ratio].map(|value| scientific(value, 2));
        let note = if progress.accepted { "" } else { "  rejected" };
        text += &format!(
            " {step:>10} {radius:>10} {ratio:>10} {:9} {:8}{note}",
            counts.cg_iterations, counts.factorisations
        );
    }
    host.answer(Request::Print(&(text + "\n")))
}

pub(super) fn ending(host: &dyn Host, options: &Options, solution: &Solution) -> Fallible {
    if options.display == Display::Off
        || options.display == Display::Notify && solution.status == Status::Converged
    {
        return Ok(());
    }
    let violation = match solution.constraints.is_empty() {
        true => String::new(),
        false => format!(" violation = {},", scientific(solution.violation, 2)),
    };
    host.answer(Request::Print(&format!(
        "{}: {}\nf = {}, optimality = {},{violation} after {} iterations and {} evaluations of f in {:.3} s.\n",
        solution.status.name(),
        solution.message,
        scientific(solution.f, 12),
        scientific(solution.optimality, 2),
        solution.counts.iterations,
        solution.counts.f_evaluations,
        solution.seconds,
    )))
}
