//! The optimality test.
//!
//! Without `gradient_tolerance` it bounds a backward error: each entry of the gradient must be no
//! larger than a small relative change in x could make it, |g| <= tolerance |H| |x|. That is
//! unchanged by a factor or a constant in f, and by the unit of each variable.

use crate::error::Fallible;
use crate::linalg::{Reduction, kernel};
use crate::problem::{Gradient, Model, Point};

const TOLERANCE: f64 = 1e-11;
const DIFFERENCED_TOLERANCE: f64 = 1e-9;
const FLOOR_TOLERANCE: f64 = 1e-7;
/// A variable that tends to zero keeps this share of its largest size so far.
const SIZE_FLOOR: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rigour {
    Strict,
    /// Rounding has stopped the progress.
    AtRoundingFloor,
}

#[derive(Default)]
pub(super) struct Optimality {
    /// The largest entry of clip(x - g) - x, in absolute value.
    pub measure: f64,
    /// The largest size of each variable so far.
    extent: Vec<f64>,
    /// Whether the last step suggests that the test is worth the products it costs.
    is_promising: bool,
    /// The model's version and the rigour with which the test last failed.
    failed: Option<(u64, Rigour)>,
    work: [Vec<f64>; 3],
}

/// The largest entry of clip(x - g) - x, in absolute value.
pub(super) fn measure(model: &mut Model, point: &Point, work: &mut Vec<f64>) -> Fallible<f64> {
    let (space, bounds, Point { x, g, .. }) = (model.space, model.bounds, point);
    if model.has_projection {
        return projected_gradient(model, point, 1.0, work);
    }
    // Both as a user would compute it and exactly, since a large x can swallow g.
    let largest = space.sweep_locally(
        Reduction::Max,
        [],
        #[inline(always)]
        |range, []| {
            if bounds.is_empty() {
                return [kernel::largest_over(
                    [&x[range.clone()], &g[range]],
                    |[x, g]| kernel::larger(g.abs(), ((x - g) - x).abs()),
                )];
            }
            let entry = |i: usize| {
                kernel::larger(
                    bounds.clip_step(i, x[i], -g[i]).abs(),
                    (bounds.clip(i, x[i] - g[i]) - x[i]).abs(),
                )
            };
            [range.map(entry).fold(0.0, kernel::larger)]
        },
    );
    Ok(space.combine(Reduction::Max, largest)[0].max(0.0))
}

/// The largest entry of (P(x - t g) - x) / t.
fn projected_gradient(
    model: &mut Model,
    point: &Point,
    t: f64,
    work: &mut Vec<f64>,
) -> Fallible<f64> {
    work.resize(point.x.len(), 0.0);
    model.space.assign(work, |i| point.x[i] - t * point.g[i]);
    if !model.space.is_finite(work) {
        return Ok(f64::INFINITY);
    }
    model.project(work)?;
    Ok(model.space.max(|i| (work[i] - point.x[i]).abs()).max(0.0) / t)
}

impl Optimality {
    /// Takes note of a new point.
    pub fn observe(
        &mut self,
        model: &mut Model,
        point: &Point,
        previous: Option<&Point>,
    ) -> Fallible {
        let before =
            std::mem::replace(&mut self.measure, measure(model, point, &mut self.work[0])?);
        if model.options.gradient_tolerance.is_some() {
            return Ok(());
        }
        self.extent.resize(point.x.len(), 0.0);
        model.space.update(&mut self.extent, |i, extent| {
            kernel::larger(extent, point.x[i].abs())
        });
        self.is_promising = match previous {
            _ if self.measure == 0.0 || !model.has_dear_products() => true,
            None => model.counts.iterations > 0,
            // The next step, if it shortens as the gradient has, would be near the tolerance.
            Some(previous) => {
                let step = model
                    .space
                    .max(|i| (point.x[i] - previous.x[i]).abs() / self.size(point, i));
                step * self.measure <= 100.0 * tolerance(model, Rigour::Strict) * before
            }
        };
        Ok(())
    }

    fn size(&self, point: &Point, i: usize) -> f64 {
        kernel::larger(point.x[i].abs(), SIZE_FLOOR * self.extent[i])
    }

    /// Vectors that are free between tests.
    pub fn scratch(&mut self) -> &mut [Vec<f64>; 3] {
        &mut self.work
    }

    pub fn holds(
        &mut self,
        model: &mut Model,
        point: &Point,
        start_f: f64,
        rigour: Rigour,
    ) -> Fallible<bool> {
        if self.failed == Some((model.version(), rigour)) {
            return Ok(false);
        }
        let holds = match model.options.gradient_tolerance {
            Some(tolerance) => self.measure <= tolerance && is_resolved(model, point, tolerance),
            None if self.measure == 0.0
                && model.supplies.gradient != Gradient::Absent
                && !model.has_projection =>
            {
                true
            }
            None => {
                (self.is_promising || rigour == Rigour::AtRoundingFloor)
                    && self.backward_error_is_small(model, point, start_f, rigour)?
            }
        };
        self.failed = (!holds).then_some((model.version(), rigour));
        Ok(holds)
    }

    fn backward_error_is_small(
        &mut self,
        model: &mut Model,
        point: &Point,
        start_f: f64,
        rigour: Rigour,
    ) -> Fallible<bool> {
        let mut work = std::mem::take(&mut self.work);
        self.estimate_sensitivity(model, point, &mut work)?;
        self.work = work;
        let (space, bounds, tolerance) = (model.space, model.bounds, tolerance(model, rigour));
        let (Point { x, g, .. }, sensitivity) = (point, &self.work[0]);
        if model.has_projection {
            let [size, sensitivity, slope] =
                space.maxima(|i| [self.size(point, i), sensitivity[i], g[i].abs()]);
            let scale = sensitivity.max(slope);
            let t = if (size / scale).is_normal() {
                size / scale
            } else {
                1.0
            };
            return Ok(projected_gradient(model, point, t, &mut self.work[0])? <= tolerance * scale);
        }
        let (error, gain) = (model.gradient_error(point.f), (start_f - point.f).max(0.0));
        Ok(!space.any(|i| {
            let (size, error) = (self.size(point, i), error(i, x[i]));
            // Next to a singularity, as of x log x at 0, H describes nothing as far off as the floor.
            let is_credible = size == x[i].abs() || g[i].abs() * size <= FLOOR_TOLERANCE * gain;
            let is_stationary = g[i].abs() + error <= tolerance * sensitivity[i] && is_credible;
            let is_held = bounds.room(i, x[i], -g[i]) <= tolerance * size && g[i].abs() >= error;
            !(is_stationary || is_held || g[i].abs() + error == 0.0 || bounds.is_fixed(i))
        }))
    }

    /// Leaves |H| |x| in `work[0]`, or without a matrix a lower bound on it.
    fn estimate_sensitivity(
        &self,
        model: &mut Model,
        point: &Point,
        work: &mut [Vec<f64>; 3],
    ) -> Fallible {
        let (space, bounds) = (model.space, model.bounds);
        work.iter_mut()
            .for_each(|vector| vector.resize(point.x.len(), 0.0));
        let [sensitivity, v, y] = work;
        // A variable that rests on its bound is exact, and lends no slack to its neighbours.
        let size = |i: usize| {
            if bounds.room(i, point.x[i], -point.g[i]) == 0.0 && point.g[i] != 0.0
                || bounds.is_fixed(i)
            {
                0.0
            } else {
                self.size(point, i)
            }
        };
        if model.has_matrix() && !model.is_approximate() {
            space.assign(v, size);
            model.matrix(point)?.multiply_absolute(v, sensitivity);
        } else {
            sensitivity.fill(0.0);
            for stream in 0..2 {
                space.assign(v, |i| kernel::scatter(i, stream) * size(i));
                model.true_product(point, v, y)?;
                space.update(sensitivity, |i, so_far| so_far.max(y[i].abs()));
            }
        }
        space.update(
            sensitivity,
            |_, value| if value.is_finite() { value } else { 0.0 },
        );
        Ok(())
    }
}

fn tolerance(model: &Model, rigour: Rigour) -> f64 {
    match rigour {
        Rigour::AtRoundingFloor => {
            FLOOR_TOLERANCE.max(10.0 * model.options.function_precision.powf(2.0 / 3.0))
        }
        Rigour::Strict if model.supplies.gradient == Gradient::Absent => DIFFERENCED_TOLERANCE,
        Rigour::Strict => TOLERANCE,
    }
}

/// Whether rounding in a differenced gradient is too small to hide a failure of the test.
fn is_resolved(model: &Model, Point { x, f, g, .. }: &Point, tolerance: f64) -> bool {
    let (bounds, error) = (model.bounds, model.gradient_error(*f));
    let is_in_doubt = |i: usize| {
        [-1.0, 1.0].iter().any(|sign| {
            bounds
                .clip_step(i, x[i], sign * error(i, x[i]) - g[i])
                .abs()
                > tolerance
        })
    };
    model.supplies.gradient != Gradient::Absent
        || model.has_projection
        || !model.space.any(is_in_doubt)
}
