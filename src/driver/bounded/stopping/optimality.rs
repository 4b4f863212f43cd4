//! The optimality test.
//!
//! Without `gradient_tolerance` it bounds a backward error: each entry of the gradient must be no
//! larger than a small relative change in x could make it, |g| <= tolerance |H| |x|. That is
//! unchanged by a factor or a constant in f, and by the unit of each variable.

use crate::error::Fallible;
use crate::linalg::{Reduction, kernel};
use crate::options::Options;
use crate::problem::{Bounds, Context, Gradient, HessianAt, Iterate, Point};

const TOLERANCE: f64 = 1e-11;
const DIFFERENCED_TOLERANCE: f64 = 1e-9;
const FLOOR_TOLERANCE: f64 = 1e-7;
/// A variable that tends to zero keeps this share of its largest size so far.
const SIZE_FLOOR: f64 = 1e-3;
/// The second of two differences takes this share of the first one's step.
const SHORTER: f64 = 0.57;
const MAX_PROBES: u64 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::driver) enum Accuracy {
    Full,
    /// Rounding has stopped the progress.
    LimitedByRounding,
}

#[derive(Default)]
pub(super) struct OptimalityTest {
    /// The largest entry of clip(x - g) - x, in absolute value.
    pub measure: f64,
    /// The largest size of each variable so far.
    extent: Vec<f64>,
    /// Whether the last step suggests that the test is worth the products it costs.
    is_promising: bool,
    /// Whether the gradient is too coarse to pass, since no better one was to be had at this point.
    is_distrusted: bool,
    /// The accuracy with which the test has failed at this point.
    failed: Option<Accuracy>,
    has_tried_to_confirm: bool,
    work: [Vec<f64>; 3],
    behind: Vec<f64>,
}

/// The largest entry of clip(x - g) - x, in absolute value.
pub(in crate::driver) fn measure(
    context: &Context,
    point: &Point,
    work: &mut Vec<f64>,
) -> Fallible<f64> {
    let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, point);
    if context.has_projection() {
        return projected_gradient(context, point, 1.0, work);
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
    context: &Context,
    point: &Point,
    t: f64,
    work: &mut Vec<f64>,
) -> Fallible<f64> {
    work.resize(point.x.len(), 0.0);
    context.space.assign(work, |i| point.x[i] - t * point.g[i]);
    if !context.space.is_finite(work) {
        return Ok(f64::INFINITY);
    }
    context.project(work)?;
    Ok(context.space.max(|i| (work[i] - point.x[i]).abs()).max(0.0) / t)
}

impl OptimalityTest {
    /// Takes note of a new point, after so many trial `steps`.
    pub fn observe(
        &mut self,
        iterate: &mut Iterate,
        steps: u64,
        previous: Option<&Point>,
    ) -> Fallible {
        let Iterate { context, point, .. } = *iterate;
        (self.is_distrusted, self.failed, self.has_tried_to_confirm) = (false, None, false);
        let before = std::mem::replace(
            &mut self.measure,
            measure(context, point, &mut self.work[0])?,
        );
        self.extent.resize(point.x.len(), 0.0);
        context.space.update(&mut self.extent, |i, extent| {
            kernel::larger(extent, point.x[i].abs())
        });
        if context.options.gradient_tolerance.is_some() && !context.options.confirm_minimum {
            return Ok(());
        }
        let hessian = iterate.hessian();
        let is_dear = hessian.has_dear_products() || hessian.spares_matrix();
        self.is_promising = match previous {
            _ if self.measure == 0.0 || !is_dear => true,
            None => steps > 0,
            // The next step, if it shortens as the gradient has, would be near the tolerance.
            Some(previous) => {
                let step = context
                    .space
                    .max(|i| (point.x[i] - previous.x[i]).abs() / self.size(point, i));
                step * self.measure
                    <= 100.0
                        * tolerance(context, iterate.evaluator.supplies.gradient, Accuracy::Full)
                        * before
            }
        };
        Ok(())
    }

    pub fn distrust_gradient(&mut self) {
        self.is_distrusted = true;
    }

    pub fn allow_retest(&mut self) {
        self.failed = None;
    }

    /// True once for each point.
    pub fn is_first_confirmation(&mut self) -> bool {
        !std::mem::replace(&mut self.has_tried_to_confirm, true)
    }

    /// The user's tolerance, unless a minimum is what was asked for and rounding has put the
    /// tolerance out of reach.
    pub fn tolerance_in_force(options: &Options, accuracy: Accuracy) -> Option<f64> {
        let is_waived = options.confirm_minimum && accuracy == Accuracy::LimitedByRounding;
        options.gradient_tolerance.filter(|_| !is_waived)
    }

    /// Whether `gradient_tolerance` holds, even if each entry of the gradient is off by its `error`.
    pub fn meets_tolerance(
        &self,
        context: &Context,
        point: &Point,
        error: impl Fn(usize) -> f64 + Sync,
    ) -> bool {
        let Some(tolerance) = context.options.gradient_tolerance else {
            return false;
        };
        let is_in_doubt = |i: usize| {
            let step = |sign: f64| {
                context
                    .bounds
                    .clip_step(i, point.x[i], sign * error(i) - point.g[i])
            };
            step(-1.0).abs().max(step(1.0).abs()) > tolerance
        };
        self.measure <= tolerance && (context.has_projection() || !context.space.any(is_in_doubt))
    }

    /// The size of variable `i`, or 1 if it has never had one.
    pub fn nonzero_size(&self, point: &Point, i: usize) -> f64 {
        or_one(self.size(point, i))
    }

    fn size(&self, point: &Point, i: usize) -> f64 {
        kernel::larger(point.x[i].abs(), SIZE_FLOOR * self.extent[i])
    }

    /// Vectors that are free between tests, and each variable's largest size so far, or else 1.
    pub fn scratch_and_sizes(&mut self) -> (&mut [Vec<f64>; 3], impl Fn(usize) -> f64 + Sync) {
        let extent = &self.extent;
        (&mut self.work, move |i: usize| or_one(extent[i]))
    }

    pub fn holds(
        &mut self,
        iterate: &mut Iterate,
        start_f: f64,
        accuracy: Accuracy,
    ) -> Fallible<bool> {
        let Iterate { context, point, .. } = *iterate;
        if self.is_distrusted || self.failed == Some(accuracy) {
            return Ok(false);
        }
        let holds = match Self::tolerance_in_force(context.options, accuracy) {
            Some(_) => {
                let error = iterate.evaluator.gradient_error(point.f);
                self.meets_tolerance(context, point, |i| error(i, point.x[i]))
            }
            None if self.measure == 0.0
                && iterate.evaluator.supplies.gradient != Gradient::Absent
                && !context.has_projection() =>
            {
                true
            }
            None => {
                (self.is_promising || accuracy == Accuracy::LimitedByRounding)
                    && self.backward_error_is_small(iterate, start_f, accuracy)?
            }
        };
        self.failed = (!holds).then_some(accuracy);
        Ok(holds)
    }

    fn backward_error_is_small(
        &mut self,
        iterate: &mut Iterate,
        start_f: f64,
        accuracy: Accuracy,
    ) -> Fallible<bool> {
        let Iterate { context, point, .. } = *iterate;
        let mut work = std::mem::take(&mut self.work);
        work.iter_mut()
            .for_each(|vector| vector.resize(point.x.len(), 0.0));
        let tolerance = tolerance(context, iterate.evaluator.supplies.gradient, accuracy);
        self.estimate_sensitivity(context, &mut iterate.hessian(), &mut work)?;
        let holds = if context.has_projection() {
            self.is_stationary_on_set(context, point, tolerance, &mut work[0])?
        } else {
            self.is_stationary(iterate, start_f, tolerance, &work[0])
                && self.is_confirmed(iterate, start_f, tolerance, &mut work)?
                && self.is_above_noise(iterate, tolerance, &work[0])?
        };
        self.work = work;
        Ok(holds)
    }

    fn is_stationary(
        &self,
        iterate: &Iterate,
        start_f: f64,
        tolerance: f64,
        sensitivity: &[f64],
    ) -> bool {
        let Iterate { context, point, .. } = *iterate;
        let (bounds, Point { x, g, f, .. }) = (context.bounds, point);
        let (error, gain) = (iterate.evaluator.gradient_error(*f), (start_f - f).max(0.0));
        !context.space.any(|i| {
            let (size, error) = (self.size(point, i), error(i, x[i]));
            // Next to a singularity, as of x log x at 0, H describes nothing as far off as the floor.
            let is_credible = size == x[i].abs() || g[i].abs() * size <= FLOOR_TOLERANCE * gain;
            let is_flat = g[i].abs() + error <= tolerance * sensitivity[i] && is_credible;
            let is_held = bounds.room(i, x[i], -g[i]) <= tolerance * size && g[i].abs() >= error;
            !(is_flat || is_held || g[i].abs() + error == 0.0 || bounds.is_fixed(i))
        })
    }

    /// Differences of a noisy f give a huge Hessian, beside which a lucky gradient would pass.
    fn is_above_noise(
        &self,
        iterate: &mut Iterate,
        tolerance: f64,
        sensitivity: &[f64],
    ) -> Fallible<bool> {
        let Iterate { context, point, .. } = *iterate;
        if iterate.evaluator.supplies.gradient != Gradient::Absent {
            return Ok(true);
        }
        let error = iterate.evaluator.measure_gradient_error(&point.x)?;
        let allowed = |i: usize| tolerance.max(FLOOR_TOLERANCE) * sensitivity[i];
        let is_drowned = |i: usize| error[i] > allowed(i).max(point.g[i].abs());
        Ok(!(context.space).any(|i| is_drowned(i) && !context.bounds.is_fixed(i)))
    }

    /// A projection mixes the variables, so they share one scale. This overwrites `sensitivity`.
    fn is_stationary_on_set(
        &self,
        context: &Context,
        point: &Point,
        tolerance: f64,
        sensitivity: &mut Vec<f64>,
    ) -> Fallible<bool> {
        let [size, scale] = context
            .space
            .maxima(|i| [self.size(point, i), sensitivity[i].max(point.g[i].abs())]);
        let t = if (size / scale).is_normal() {
            size / scale
        } else {
            1.0
        };
        Ok(projected_gradient(context, point, t, sensitivity)? <= tolerance * scale)
    }

    /// How far variable `i` may be moved in a probe. One that rests on its bound is exact, and
    /// lends no slack to its neighbours.
    fn reach(&self, bounds: &Bounds, point: &Point, i: usize) -> f64 {
        let is_resting = bounds.room(i, point.x[i], -point.g[i]) == 0.0 && point.g[i] != 0.0;
        if is_resting || bounds.is_fixed(i) {
            0.0
        } else {
            self.size(point, i)
        }
    }

    /// Finds |H| |x|, or without a matrix a lower bound on it from two products.
    fn estimate_sensitivity(
        &self,
        context: &Context,
        hessian: &mut HessianAt,
        [sensitivity, v, y]: &mut [Vec<f64>; 3],
    ) -> Fallible {
        let (space, bounds, point) = (context.space, context.bounds, hessian.point());
        if hessian.has_matrix() && !hessian.is_approximate() {
            space.assign(v, |i| self.reach(bounds, point, i));
            hessian.matrix()?.multiply_absolute(v, sensitivity);
        } else {
            sensitivity.fill(0.0);
            for stream in 0..2 {
                space.assign(v, |i| {
                    kernel::scatter(i, stream) * self.reach(bounds, point, i)
                });
                hessian.true_product(v, y)?;
                space.update(sensitivity, |i, so_far| so_far.max(y[i].abs()));
            }
        }
        space.update(
            sensitivity,
            |_, value| if value.is_finite() { value } else { 0.0 },
        );
        Ok(())
    }

    /// A Hessian that is far too large would pass any point. So the guarantee must also hold for the
    /// lower bound on |H| |x| that differences of gradients give. This overwrites `sensitivity`.
    fn is_confirmed(
        &mut self,
        iterate: &mut Iterate,
        start_f: f64,
        tolerance: f64,
        [sensitivity, v, ahead]: &mut [Vec<f64>; 3],
    ) -> Fallible<bool> {
        let Iterate { context, point, .. } = *iterate;
        let (space, bounds) = (context.space, context.bounds);
        let is_differenced = !iterate
            .evaluator
            .supplies
            .has_exact_hessian(context.options);
        self.behind.resize(v.len(), 0.0);
        sensitivity.fill(0.0);
        // A row whose terms cancel for one choice of signs is unlikely to for the next.
        for stream in 3..3 + MAX_PROBES {
            space.assign(v, |i| {
                kernel::scatter(i, stream) * self.reach(bounds, point, i)
            });
            iterate.hessian().differenced_product(v, 1.0, ahead)?;
            space.update(v, |_, v| -v);
            iterate
                .hessian()
                .differenced_product(v, SHORTER, &mut self.behind)?;
            space.update(sensitivity, |i, so_far| {
                so_far.max(confirmed_curvature(
                    ahead[i],
                    self.behind[i],
                    is_differenced,
                ))
            });
            if self.is_stationary(
                iterate,
                start_f,
                tolerance.max(FLOOR_TOLERANCE),
                sensitivity,
            ) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The size of a second derivative, from difference quotients on the two sides of x.
pub(super) fn confirmed_curvature(ahead: f64, behind: f64, is_only_evidence: bool) -> f64 {
    // The two have opposite signs, unless they are mere noise.
    let is_contradicted =
        is_only_evidence && ahead * behind > 0.0 && behind.abs() > 1e-3 * ahead.abs();
    // A change that is the same over both steps is a jump, as to a huge value for "undefined".
    let is_jump = (SHORTER * behind.abs() - ahead.abs()).abs() < 1e-3 * ahead.abs();
    if is_contradicted || is_jump {
        0.0
    } else {
        ahead.abs().min(behind.abs())
    }
}

fn or_one(size: f64) -> f64 {
    if size.powi(2).is_normal() { size } else { 1.0 }
}

fn tolerance(context: &Context, gradient: Gradient, accuracy: Accuracy) -> f64 {
    match accuracy {
        Accuracy::LimitedByRounding => {
            FLOOR_TOLERANCE.max(10.0 * context.options.function_precision)
        }
        Accuracy::Full if gradient == Gradient::Absent => DIFFERENCED_TOLERANCE,
        Accuracy::Full => TOLERANCE,
    }
}
