//! Leaves a saddle point or a maximum that has passed the first-order test.
//!
//! A few conjugate-gradient steps on a pseudo-random right-hand side look for negative curvature
//! among the free variables. The search is complete for small problems, and likely for others.

use super::history::rounding_band;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::options::Options;
use crate::problem::{Context, HessianAt, Iterate, Point};

/// The share of the largest curvature below which a negative one is put down to rounding.
const SIGNIFICANT: f64 = 1e-6;
const MAX_TRIALS: usize = 12;

/// Finds a lower point, with its gradient, along a direction of negative curvature.
pub(super) fn escape(
    iterate: &mut Iterate,
    is_start: bool,
    trial: &mut Point,
    work: &mut [Vec<f64>; 3],
) -> Fallible<bool> {
    let (context, hessian) = (iterate.context, &mut iterate.hessian());
    work.iter_mut()
        .for_each(|vector| vector.resize(context.space.n(), 0.0));
    trial.forget();
    // The trial point's vectors are free until a direction is found.
    let Point {
        x: scale,
        g: scaled,
        ..
    } = trial;
    if !scale_free_variables(context, hessian, scale)? {
        return Ok(false);
    }
    match negative_curvature(context, hessian, scale, scaled, work)? {
        Some(curvature) => {
            work[0].copy_from_slice(scaled);
            descend(iterate, is_start, &work[0], curvature, trial)
        }
        None => Ok(false),
    }
}

/// The user's tolerance asks for no new Hessian, so the last one may serve: f has the final say.
fn may_use_last_matrix(options: &Options, hessian: &HessianAt) -> bool {
    options.gradient_tolerance.is_some()
        && hessian.last_matrix().is_some()
        && !hessian.is_approximate()
}

/// Sets a Jacobi scaling that is zero for held variables, and says whether any is free.
fn scale_free_variables(
    context: &Context,
    hessian: &mut HessianAt,
    scale: &mut [f64],
) -> Fallible<bool> {
    let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, hessian.point());
    let tolerance = context.options.gradient_tolerance.unwrap_or(0.0);
    let is_held = |i: usize| {
        g[i] != 0.0 && bounds.room(i, x[i], -g[i]) <= tolerance.max(1e-7 * x[i].abs().max(1.0))
            || bounds.is_fixed(i)
    };
    if hessian.has_matrix()
        && !hessian.is_approximate()
        && !may_use_last_matrix(context.options, hessian)
    {
        hessian.matrix()?;
    }
    let h = hessian.last_matrix().filter(|_| !hessian.is_approximate());
    space.assign(scale, |i| {
        let diagonal = h.map_or(1.0, |h| h.diagonal(i).abs());
        if is_held(i) {
            0.0
        } else if diagonal.is_normal() {
            1.0 / diagonal.sqrt()
        } else {
            1.0
        }
    });
    Ok(space.dot(scale, scale) > 0.0)
}

/// Leaves the direction in `v`, and returns v'Hv.
fn negative_curvature(
    context: &Context,
    hessian: &mut HessianAt,
    scale: &[f64],
    v: &mut [f64],
    [r, p, q]: &mut [Vec<f64>; 3],
) -> Fallible<Option<f64>> {
    let (space, is_stale) = (context.space, may_use_last_matrix(context.options, hessian));
    // Negative diagonal entries show the way, however few they are among many.
    let h = hessian.last_matrix().filter(|_| !hessian.is_approximate());
    let is_negative = |i: usize| scale[i] != 0.0 && h.is_some_and(|h| h.diagonal(i) < 0.0);
    let has_negative = space.any(is_negative);
    space.assign(r, |i| {
        if scale[i] == 0.0 || has_negative && !is_negative(i) {
            0.0
        } else {
            kernel::scatter(i, 2)
        }
    });
    p.copy_from_slice(r);
    let (mut rr, mut largest) = (space.dot(r, r), 0.0);
    for _ in 0..if is_stale { 4 } else { 10 } {
        space.assign(v, |i| scale[i] * p[i]);
        match hessian.last_matrix().filter(|_| is_stale) {
            Some(h) => h.multiply(v, q),
            None => hessian.true_product(v, q)?,
        }
        let [curvature, pp] = space.dots([(v, q), (p, p)]);
        largest = (curvature / pp).max(largest);
        if curvature <= 0.0 || curvature.is_nan() {
            return Ok((curvature < -SIGNIFICANT * largest * pp).then_some(curvature));
        }
        space.update(r, |i, r| r - rr / curvature * scale[i] * q[i]);
        let previous = std::mem::replace(&mut rr, space.dot(r, r));
        if rr < 1e-6 {
            break;
        }
        space.update(p, |i, p| r[i] + rr / previous * p);
    }
    Ok(None)
}

/// Backtracks along `v`, and along -v too where a bound or the set may be in the way.
fn descend(
    iterate: &mut Iterate,
    is_start: bool,
    v: &[f64],
    curvature: f64,
    trial: &mut Point,
) -> Fallible<bool> {
    let Iterate { context, point, .. } = *iterate;
    let evaluator = &mut *iterate.evaluator;
    let (space, bounds, Point { x, g, f, .. }) = (context.space, context.bounds, point);
    let slope = space.dot(g, v);
    let least = rounding_band(*f, context.options);
    // With a tolerance, curvature counts only over a distance that lifts the gradient well above it.
    // At the start any curvature counts, since a start may lie on a plateau.
    let tolerance = context.options.gradient_tolerance.filter(|_| !is_start);
    let shortest = 10.0 * tolerance.unwrap_or(0.0) * space.norm(v) / -curvature;
    let mut t = -1f64.copysign(slope) / space.max(|i| v[i].abs() / x[i].abs().max(1.0));
    for _ in 0..MAX_TRIALS {
        let expected = -0.5 * t * t * curvature;
        if expected <= least || t.abs() < shortest || !expected.is_finite() {
            break;
        }
        // Short of the bounds, as the interior methods need.
        space.assign(&mut trial.x, |i| {
            bounds.clip(i, x[i] + 0.99 * bounds.clip_step(i, x[i], t * v[i]))
        });
        if space.is_finite(&trial.x) && space.any(|i| trial.x[i] != x[i]) {
            context.project(&mut trial.x)?;
            evaluator.evaluate(trial)?;
            if trial.f.is_finite()
                && f - trial.f > least.max(1e-3 * expected)
                && evaluator.complete(trial)?
            {
                return Ok(true);
            }
        }
        t *= if context.has_bounds || context.has_projection() {
            -0.3
        } else {
            0.25
        };
    }
    Ok(false)
}
