//! The test for a small problem that is given by f alone: Newton's step must promise no more than
//! f's noise would hide. The Hessian behind that step is a measured one, never a quasi-Newton one.

use super::confirmation::{NEAR_DECREASE, NEAR_STEP};
use super::finding::Finding;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::{Context, Evaluator, Frame, Point, Standing};
use crate::subproblem::solve_in_box;

/// A decrease of this many times the error in f is as little as f can show.
const UNSEEN: f64 = 4.0;
/// A method that noise has stopped may be anywhere within that. Slopes are measured over far more
/// than the noise, so they can tell whether it is within this share of it.
const UNSEEN_BY_SLOPES: f64 = 0.25;
/// The curvature is measured once the model predicts less than this many times the change in f
/// over the stencil. Newton's step from there ends the solve, or the next does.
const WITHIN_STENCIL: f64 = 10.0;

/// An f that tends to zero keeps all its digits for ever. It counts as zero at this share of its fall.
const NEGLIGIBLE: f64 = 1e-24;
/// Its minimum is then a real one if Newton's step is within this share of the variables' sizes.
const SETTLED: f64 = 1e-4;

/// Whether a `value` of f counts as zero. A huge `fall` says nothing of where that is.
pub(super) fn is_negligible(value: f64, fall: f64) -> bool {
    value.abs() < NEGLIGIBLE * fall.min(1.0)
}

/// The model's step within the bounds, and the decrease that it promises.
fn newton_step(context: &Context, frame: &Frame, Point { x, g, .. }: &Point) -> (Vec<f64>, f64) {
    let limits = |i: usize| {
        [
            context.bounds.lower(i) - x[i],
            context.bounds.upper(i) - x[i],
        ]
    };
    let s = solve_in_box(frame.model(), g, limits);
    let decrease = -kernel::dot(g, &s) - 0.5 * frame.model().form(&s);
    (s, decrease)
}

/// `meets_tolerance` says whether one of the user's tolerances holds.
pub(super) fn examine(
    context: &Context,
    frame: &Frame,
    point: &Point,
    meets_tolerance: bool,
) -> Finding {
    let (options, f) = (context.options, point.f);
    let (s, decrease) = newton_step(context, frame, point);
    let has_vanished = is_negligible(decrease.max(f.abs()), frame.start_f() - f);
    let is_unseen = decrease <= UNSEEN * frame.noise() || has_vanished;
    let is_within = |share: f64| (0..s.len()).all(|i| s[i].abs() <= share * frame.size(i));
    let is_near = || decrease <= NEAR_DECREASE * (frame.start_f() - f) && is_within(NEAR_STEP);
    let passes = match options.gradient_tolerance {
        _ if options.confirm_minimum => is_unseen || meets_tolerance && is_near(),
        Some(_) => meets_tolerance,
        None => is_unseen,
    };
    let is_due = passes || decrease <= WITHIN_STENCIL * frame.stencil_height();
    match frame.standing() {
        Standing::Confirmed if !passes || frame.negative_curvature.is_some() => Finding::NoSolution,
        Standing::Confirmed if has_vanished && !is_within(SETTLED) => Finding::Receding,
        Standing::Confirmed if !(frame.is_noise_outdated() && frame.can_refine()) => {
            let flat = frame.flat_variable();
            flat.map_or(Finding::Solution, Finding::Plateau)
        }
        Standing::Estimated if is_due && frame.can_refine() => Finding::CoarseGradient,
        _ if passes && frame.can_refine() => Finding::CoarseGradient,
        _ => Finding::NoSolution,
    }
}

/// The same test at the end of a solve that has had no frame. It trusts none of its derivatives.
pub(super) fn holds_by_values(
    context: &Context,
    evaluator: &mut Evaluator,
    point: &Point,
) -> Fallible<bool> {
    let (mut frame, mut differenced) = (evaluator.take_frame(), point.clone());
    loop {
        frame.gradient(evaluator, &point.x, point.f, &mut differenced.g)?;
        if differenced.g.iter().any(|g| g.is_nan()) {
            return Ok(false);
        }
        let finding = examine(context, &frame, &differenced, false);
        // The method may have come to rest in a dimple of the noise.
        let is_final = frame.standing() == Standing::Confirmed
            && finding != Finding::CoarseGradient
            && (finding != Finding::Solution || frame.has_estimated_noise());
        if is_final || !frame.refine() {
            let decrease = newton_step(context, &frame, &differenced).1;
            let is_settled = !frame.is_noisy() || decrease <= UNSEEN_BY_SLOPES * frame.noise();
            return Ok(finding == Finding::Solution && is_settled);
        }
    }
}
