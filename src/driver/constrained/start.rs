//! Moves a start inside the bounds and the linear inequalities, without a call of the user's.

use super::derived::{Derived, Parent};
use crate::driver::bounded;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::constraints::{Linear, LinearViolation, Program, Sides, Slacks};
use crate::problem::{Bounds, Opened};

/// The margin that a start gets if it must be moved in any case, since f often ends at a boundary.
pub(super) const COURTESY: f64 = 1e-3;
/// The shares of a margin that are tried in turn, in case the constraints leave no room for it.
const SHARES: [f64; 3] = [1.0, 1e-4, 0.0];
const MAX_ITERATIONS: u64 = 100;

/// Moves `x` a `margin` inside its bounds. Unless it then meets the linear inequalities, strictly
/// for a positive margin, it is moved into those too. The ones that it meets are held from then on.
pub(super) fn move_inside(program: &mut Program, x: &mut [f64], margin: f64) -> Fallible {
    let (given, is_strict) = (x.to_vec(), margin > 0.0);
    let within = narrow_bounds(program, margin)?;
    kernel::assign(x, |j| within.clip(j, given[j]));
    for share in SHARES
        .into_iter()
        .filter(|&share| share > 0.0 || !is_strict)
    {
        let Some(linear) = program
            .polytope
            .linear
            .filter(|_| !program.polytope.contains(x, is_strict))
        else {
            break;
        };
        let margin = share * if is_strict { margin } else { COURTESY };
        x.copy_from_slice(&project(program, linear, &given, margin)?[..given.len()]);
    }
    if program.polytope.contains(x, false) {
        program.polytope.hold(x, is_strict);
    } else {
        program.polytope.release();
    }
    Ok(())
}

/// An interval, less this `margin` of a `size` or of its width at each end.
fn narrow([lower, upper]: [f64; 2], margin: f64, size: impl Fn(f64) -> f64) -> [f64; 2] {
    let inward = |end: f64| {
        if end.is_finite() {
            margin * size(end).min(upper - lower)
        } else {
            0.0
        }
    };
    [lower + inward(lower), upper - inward(upper)]
}

fn narrow_bounds(program: &Program, margin: f64) -> Fallible<Bounds> {
    let (bounds, n) = (program.context.bounds, program.n());
    let interval = |j: usize| {
        let size = |end: f64| program.sizes.for_steps(j, end);
        <(f64, f64)>::from(narrow([bounds.lower(j), bounds.upper(j)], margin, size))
    };
    let (lower, upper): (Vec<_>, Vec<_>) = (0..n).map(interval).collect();
    Ok(Bounds::new(n, Some(&lower), Some(&upper))?)
}

/// The size of the terms of each linear row near `x`.
pub(super) fn row_sizes(program: &Program, linear: &Linear, x: &[f64]) -> Vec<f64> {
    let sizes: Vec<_> = (0..x.len())
        .map(|j| program.sizes.for_steps(j, x[j]))
        .collect();
    let mut terms = vec![0.0; linear.sides.count()];
    linear.matrix.multiply_absolute(&sizes, &mut terms);
    terms
}

/// Draws row `i` in by this `margin` of a `size`.
pub(super) fn narrow_row(sides: &mut Sides, i: usize, margin: f64, size: f64) {
    [sides.lower[i], sides.upper[i]] = narrow([sides.lower[i], sides.upper[i]], margin, |_| size);
}

/// A point near `x` that meets the linear constraints with this `margin`, or comes nearest to that.
fn project(program: &Program, linear: &Linear, x: &[f64], margin: f64) -> Fallible<Vec<f64>> {
    let (mut sides, sizes) = (linear.sides.clone(), row_sizes(program, linear, x));
    (0..sizes.len()).for_each(|i| narrow_row(&mut sides, i, margin, sizes[i]));
    let weights = sizes
        .iter()
        .map(|size| if size.is_normal() { size.recip() } else { 1.0 });
    let slacks = Slacks::new(x.len(), sides, weights.collect());
    let mut c = sizes;
    linear.matrix.multiply(x, &mut c);
    let parent = Parent::of(program);
    let derived = Derived {
        definition: slacks.define(&narrow_bounds(program, margin)?)?,
        options: crate::options::Options {
            max_iterations: MAX_ITERATIONS,
            ..parent.options(0)
        },
        start: slacks.start(x, &c, |_| 0.0),
        functions: Opened::Residuals(Box::new(LinearViolation { linear, slacks })),
    };
    // These steps are no iterations of the user's problem.
    let iterations = program.budget.counts().iterations;
    let solution = parent.solve(&mut bounded::Solver::default(), derived, |_| false);
    program
        .budget
        .count(|counts| counts.iterations = iterations);
    Ok(solution?.x)
}

/// A point a short way from `x` in every variable, within the bounds and the inequalities that are held.
pub(super) fn nearby(program: &mut Program, x: &[f64]) -> Fallible<Vec<f64>> {
    let room = program.polytope.room(program.context.bounds, x, |_| 0.0)?;
    let step = |j: usize| COURTESY * program.sizes.for_steps(j, x[j]) * kernel::scatter(j, 0);
    Ok((0..x.len()).map(|j| room.probe(j, x[j], step(j))).collect())
}
