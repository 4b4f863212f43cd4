//! Minimises the model where a box meets a convex set that is known only by its projection.
//!
//! Every move is along a segment between two points of the set, so it stays in the set. The first
//! gives the generalised Cauchy point, the second follows Newton's direction, and the rest are
//! projected gradient steps with Barzilai and Borwein's length, which end at the box.

use super::projected::{Path, Projected};
use super::region::Region;
use crate::error::Fallible;
use crate::problem::{Budget, Context, HessianAt, Point};
use crate::subproblem::minimise_on_interval;

const MAX_STEPS: u64 = 1000;
/// A whole step is taken if the model ends below the highest of this many recent values.
const MEMORY: usize = 10;
/// The search ends when a step promises less than this share of the decrease so far.
const LEAST_GAIN: f64 = 1e-8;
/// The projection of a point further off than this many times the size of x would lose digits.
const FARTHEST: f64 = 1e3;

#[derive(Default)]
pub(super) struct Convex {
    best: Vec<f64>,
}

impl Convex {
    /// Leaves the step in `solver.path`.
    pub fn minimise(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        region: &Region,
        solver: &mut Projected,
    ) -> Fallible {
        let (space, Projected { path, direction }) = (context.space, solver);
        let point = hessian.point();
        path.start(point);
        self.best.clone_from(&path.s);
        let (size, narrowest) = (space.norm_inf(&point.x), space.min(|j| region.width(j)));
        let farthest = FARTHEST * size.max(narrowest.min(1.0));
        let (mut t, mut lowest) = (narrowest / space.norm_inf(&point.g), 0.0);
        let mut recent = [0.0f64; MEMORY];
        for step in 0..MAX_STEPS.min(context.options.max_cg_iterations.saturating_add(2)) as usize {
            let is_newton = step == 1;
            if is_newton {
                direction.choose_face(space, |_| true);
                direction.newton_or_truncated(context, budget, hessian, &path.r, region)?;
                space.assign(&mut path.change, |j| {
                    region.clip(j, path.s[j] + direction.d[j])
                });
            } else {
                t = t.min(farthest / space.norm_inf(&path.r));
                space.assign(&mut path.change, |j| path.s[j] - t * path.r[j]);
            }
            let Some(reach) = aim(context, point, region, path)? else {
                break;
            };
            let ([mut slope, curvature], squares) = (
                path.measure(space, hessian)?,
                space.dot(&path.change, &path.change),
            );
            if !is_newton {
                // The projection guarantees this, though rounding across the boundary may hide it.
                slope = slope.min(-squares / t);
                t = if curvature > 0.0 {
                    squares / curvature
                } else {
                    f64::INFINITY
                };
            }
            let highest = recent.iter().copied().fold(f64::MIN, f64::max);
            let is_whole =
                step > 1 && reach >= 1.0 && path.value + slope + 0.5 * curvature < highest;
            let fraction = if is_whole {
                1.0
            } else {
                minimise_on_interval(slope, curvature, 0.0, reach.min(1.0))
            };
            space.axpy(&mut path.s, fraction, &path.change);
            path.account(space, fraction, [slope, curvature]);
            recent[step % MEMORY] = path.value;
            if path.value < lowest {
                lowest = path.value;
                self.best.copy_from_slice(&path.s);
            }
            let is_at_box = reach < 1.0 && fraction == reach;
            if step > 1 && (is_at_box || -slope <= LEAST_GAIN * -lowest) {
                break;
            }
        }
        std::mem::swap(&mut path.s, &mut self.best);
        path.value = lowest;
        Ok(())
    }
}

/// Turns the step in `path.change` into the way from `path.s` to its projection. Returns the
/// multiple of that way which the region allows, unless the arithmetic has overflowed.
fn aim(
    context: &Context,
    point: &Point,
    region: &Region,
    path: &mut Path,
) -> Fallible<Option<f64>> {
    let (space, x, Path { s, change, .. }) = (context.space, &point.x, path);
    space.axpy(change, 1.0, x);
    if !space.is_finite(change) {
        return Ok(None);
    }
    context.project(change)?;
    space.update(change, |j, target| target - x[j] - s[j]);
    let reach = space.min(|j| {
        let side = if change[j] > 0.0 {
            region.upper[j]
        } else {
            region.lower[j]
        };
        if change[j] == 0.0 {
            f64::INFINITY
        } else {
            (side - s[j]) / change[j]
        }
    });
    Ok(Some(reach.max(0.0)))
}
