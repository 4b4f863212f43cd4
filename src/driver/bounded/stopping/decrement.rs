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

/// A variable is checked for a ledge by a move to this share of itself, if the model then predicts
/// a rise within these multiples of the stencil's.
const LEDGE: f64 = 0.01;
const RISES: [f64; 2] = [0.05, 100.0];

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

/// A variable on a plateau that reaches to zero, as the range of a kernel may be. Its curvature is
/// that of the wall on its other side, so the model predicts a rise towards zero that f lacks.
pub(super) fn variable_on_a_ledge(
    context: &Context,
    evaluator: &mut Evaluator,
    point: &Point,
) -> Fallible<Option<usize>> {
    for (i, &x) in point.x.iter().enumerate() {
        let (frame, to) = (evaluator.frame(), context.bounds.clip(i, LEDGE * x));
        let rise = 0.5 * frame.model()[(i, i)] * (to - x).powi(2) / frame.stencil_height();
        if (RISES[0]..=RISES[1]).contains(&rise) {
            let (mut probe, level) = (point.x.clone(), point.f + frame.noise());
            probe[i] = to;
            match evaluator.value_alone(&probe) {
                Ok(f) if f <= level => return Ok(Some(i)),
                // The test holds, so running out of budget here is no failure.
                Err(halt) if !halt.is_limit() => return Err(halt),
                _ => {}
            }
        }
    }
    Ok(None)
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
