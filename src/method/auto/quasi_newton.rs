//! The step of a limited-memory model, from one product with its inverse (after Benson and Moré 2001).
//!
//! The direction is the quasi-Newton one for the gradient on the free variables. It is cut to the
//! radius, and projected. A search for the model's own active set would take many more passes over
//! the pairs, and such a model is too rough to repay them.

use super::face::Reached;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::{Context, HessianAt, Point};

/// The projection must leave this share of the slope, or the bounds need a closer look.
const LEAST_SLOPE: f64 = 0.1;

/// Writes the step to `s`, unless the bounds spoil it. `free_g` is scratch.
pub(super) fn step(
    context: &Context,
    hessian: &mut HessianAt,
    radius: f64,
    free_g: &mut Vec<f64>,
    s: &mut [f64],
) -> Fallible<Option<Reached>> {
    let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, hessian.point());
    let v = if context.has_bounds {
        free_g.resize(g.len(), 0.0);
        space.sweep(
            [free_g],
            #[inline(always)]
            |range, [v]| {
                let ([lower, upper], x, g) = (bounds.block(&range), &x[range.clone()], &g[range]);
                for k in 0..v.len() {
                    let is_held =
                        (x[k] <= lower[k]) & (g[k] > 0.0) | (x[k] >= upper[k]) & (g[k] < 0.0);
                    v[k] = if is_held { 0.0 } else { g[k] };
                }
                []
            },
        );
        &free_g[..]
    } else {
        g
    };
    hessian.precondition(&[], v, s)?;
    if context.has_bounds {
        space.sweep(
            [s],
            #[inline(always)]
            |range, [s]| {
                for ((s, v), g) in s.iter_mut().zip(&v[range.clone()]).zip(&g[range]) {
                    *s = if v == g { *s } else { 0.0 };
                }
                []
            },
        );
    }
    let [descent, squares] = space.dots([(v, s), (s, s)]);
    let t = (radius / squares.sqrt()).min(1.0);
    let [slope, squares] = space.sweep(
        [s],
        #[inline(always)]
        |range, [s]| {
            kernel::scale(s, -t);
            if !bounds.is_empty() {
                let ([lower, upper], x) = (bounds.block(&range), &x[range.clone()]);
                for k in 0..s.len() {
                    let raised = kernel::larger(s[k], lower[k] - x[k]);
                    s[k] = -kernel::larger(-raised, x[k] - upper[k]);
                }
            }
            [kernel::dot(&g[range], s), kernel::dot(s, s)]
        },
    );
    let is_descent = descent.is_normal() && descent > 0.0 && slope < -LEAST_SLOPE * t * descent;
    // Exact for a step that no bound has bent.
    let model_value = slope * (1.0 - 0.5 * t);
    Ok(is_descent.then(|| Reached {
        model_value,
        length: squares.sqrt(),
        is_on_boundary: t < 1.0,
    }))
}
