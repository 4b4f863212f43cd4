//! Leaves a saddle point or a maximum that has passed the first-order test.
//!
//! A few conjugate-gradient steps on a pseudo-random right-hand side look for negative curvature
//! among the free variables. The search is complete for small problems, and likely for others.

use super::history::{History, rounding_band};
use crate::error::Fallible;
use crate::linalg::{Dense, kernel};
use crate::options::Options;
use crate::problem::{Context, HessianAt, Iterate, Point};

/// The share of the largest curvature below which a negative one is put down to rounding.
const SIGNIFICANT: f64 = 1e-6;
/// A decrease that f shows clearly, over the least that it can.
const VISIBLE: f64 = 1e3;
const MAX_TRIALS: usize = 24;
/// The most products that the search takes. With no more variables it finds the whole Hessian.
const MAX_PRODUCTS: usize = 10;
/// The same with a Hessian from an earlier point.
const STALE_PRODUCTS: usize = 4;
/// A variable is held by a bound that is within this share of its size.
const HELD: f64 = 1e-7;

/// Finds a lower point, with its gradient, along a direction of negative curvature. `size` gives
/// each variable's.
pub(super) fn escape(
    iterate: &mut Iterate,
    history: &History,
    size: impl Fn(usize) -> f64 + Sync,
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
    if !scale_free_variables(context, hessian, &size, scale)? {
        return Ok(false);
    }
    let is_dense = context.space.n() <= MAX_PRODUCTS
        && (!hessian.has_matrix() || hessian.is_approximate())
        && !context.space.is_distributed();
    let curvature = match is_dense {
        true => least_curvature(hessian, scale, scaled)?,
        false => negative_curvature(context, hessian, scale, scaled, work)?,
    };
    match curvature {
        Some(curvature) => {
            work[0].copy_from_slice(scaled);
            descend(iterate, history, size, &work[0], curvature, trial)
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
    size: impl Fn(usize) -> f64 + Sync,
    scale: &mut [f64],
) -> Fallible<bool> {
    let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, hessian.point());
    let tolerance = context.options.gradient_tolerance.unwrap_or(0.0);
    let is_held = |i: usize| {
        let room = bounds.room(i, x[i], -g[i]);
        let is_near = room <= tolerance.max(HELD * size(i));
        g[i] != 0.0 && is_near || bounds.is_fixed(i)
    };
    if hessian.has_matrix()
        && !hessian.is_approximate()
        && !may_use_last_matrix(context.options, hessian)
    {
        hessian.matrix()?;
    }
    let h = hessian.last_matrix().filter(|_| !hessian.is_approximate());
    space.assign(scale, |i| {
        let diagonal = h.map_or(0.0, |h| h.diagonal(i).abs());
        if is_held(i) {
            0.0
        } else if diagonal.is_normal() {
            1.0 / diagonal.sqrt()
        } else {
            size(i)
        }
    });
    Ok(space.dot(scale, scale) > 0.0)
}

/// For a few variables: leaves in `v` the leftmost eigenvector of the Hessian, scaled to a unit
/// diagonal, and returns v'Hv if that is negative. `sizes` is zero for a held variable.
fn least_curvature(hessian: &mut HessianAt, sizes: &[f64], v: &mut [f64]) -> Fallible<Option<f64>> {
    let (n, mut h) = (v.len(), Dense::zeros(v.len()));
    let free: Vec<_> = (0..n).filter(|&i| sizes[i] != 0.0).collect();
    for &j in &free {
        kernel::assign(v, |i| f64::from(i == j));
        hessian.true_product(v, h.column_mut(j))?;
    }
    let h = h.restricted(&free);
    let root = |k: usize| Some(h[(k, k)].abs().sqrt()).filter(|root| root.is_normal());
    let scale = |k: usize| root(k).map_or(sizes[free[k]], f64::recip);
    let unit = Dense::from_fn(h.n(), |i, j| {
        scale(i) * 0.5 * (h[(i, j)] + h[(j, i)]) * scale(j)
    });
    if !unit.values().iter().all(|entry| entry.is_finite()) {
        return Ok(None);
    }
    let (values, vectors) = unit.eigen()?;
    v.fill(0.0);
    for (k, &i) in free.iter().enumerate() {
        v[i] = scale(k) * vectors[(k, 0)];
    }
    Ok(Some(values[0]).filter(|&least| least < -SIGNIFICANT * values[h.n() - 1].max(0.0)))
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
    for _ in 0..if is_stale {
        STALE_PRODUCTS
    } else {
        MAX_PRODUCTS
    } {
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
    history: &History,
    size: impl Fn(usize) -> f64 + Sync,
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
    let tolerance = context
        .options
        .gradient_tolerance
        .filter(|_| history.steps > 0);
    let shortest = 10.0 * tolerance.unwrap_or(0.0) * space.norm(v) / -curvature;
    // The first step moves no variable by more than its size, unless that is too short for f to show.
    let visible = (VISIBLE * least / -curvature).sqrt();
    let mut t = -visible
        .max(1.0 / space.max(|i| v[i].abs() / size(i)))
        .copysign(slope);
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
