//! Lowers the violation alone, as a bounded least-squares problem in x and the slacks.

use super::derived::{Derived, Parent};
use super::start::{narrow_row, row_sizes};
use crate::driver::bounded;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::Opened;
use crate::problem::constraints::{Program, Sides, Site, Slacks, Violation};
use crate::status::Status;

const MAX_ITERATIONS: u64 = 1000;
/// A linear inequality that is held has this many times the weight of any other row, and is drawn
/// in by this share of its terms. Its residual then stays too small to take x beyond it.
const HELD_WEIGHT: f64 = 1e4;
const HELD_MARGIN: f64 = 1e-6;
/// A violation is level if no variable's slope would change it by this share over the variable's size.
const LEVEL: f64 = 1e-6;

/// How a restoration has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Restored {
    /// The violation has fallen as far as was asked.
    Enough,
    /// It is at a local minimum, which may be zero.
    Least,
    /// No step lowers it, but differences are too coarse to show a minimum.
    Resting,
    Stuck,
}

/// The sides, with each linear inequality that is held drawn in by this share of its terms at `x`.
pub(super) fn sides_with_margin(program: &Program, x: &[f64], margin: f64) -> Sides {
    let mut sides = program.sides.clone();
    if let Some(linear) = program.polytope.linear {
        let sizes = row_sizes(program, linear, x);
        for &i in program.polytope.held() {
            narrow_row(&mut sides, program.first_linear() + i, margin, sizes[i]);
        }
    }
    sides
}

/// From the site, minimises the violations times their `weights`, until their norm has fallen to
/// this `share`. Returns the last x.
pub(super) fn restore(
    program: &mut Program,
    site: &Site,
    mut weights: Vec<f64>,
    share: f64,
) -> Fallible<(Vec<f64>, Restored)> {
    let (n, x, parent) = (program.n(), &site.x, Parent::of(program));
    let excesses: Vec<_> = (0..weights.len())
        .map(|i| weights[i] * program.sides.excess(i, site.c[i]))
        .collect();
    let norm = kernel::norm(&excesses);
    if let Some(linear) = program.polytope.linear {
        let sizes = row_sizes(program, linear, x);
        let largest =
            kernel::largest_over([&weights, &program.magnitudes], |[w, size]| w * size).max(norm);
        for &i in (program.polytope.held().iter()).filter(|&&i| (largest / sizes[i]).is_normal()) {
            weights[program.first_linear() + i] = HELD_WEIGHT * largest / sizes[i];
        }
    }
    let slacks = Slacks::new(n, sides_with_margin(program, x, HELD_MARGIN), weights);

    let derived = Derived {
        definition: slacks.define(program.context.bounds)?,
        options: parent.options(MAX_ITERATIONS),
        start: slacks.start(x, &site.c, |_| 0.0),
        functions: Opened::Residuals(Box::new(Violation {
            site: Site::at(x.clone(), program.m()),
            program,
            slacks,
        })),
    };
    let goal = 0.5 * (share * norm).powi(2);
    let mut solution = parent.solve(&mut bounded::Solver::default(), derived, |progress| {
        progress.f < goal
    })?;
    solution.x.truncate(n);
    let restored = match solution.status {
        Status::Stopped => Restored::Enough,
        Status::Converged => Restored::Least,
        Status::Stalled if program.is_differenced() => Restored::Resting,
        _ => Restored::Stuck,
    };
    Ok((solution.x, restored))
}

/// Whether the sum of the squares of the violations is stationary at a linearised site.
pub(super) fn is_level(program: &mut Program, site: &Site) -> Fallible<bool> {
    let excesses: Vec<_> = (0..site.c.len())
        .map(|i| program.sides.excess(i, site.c[i]))
        .collect();
    let mut slopes = vec![0.0; site.x.len()];
    program.multiply_transposed(site, &excesses, &mut slopes)?;
    let limit = LEVEL * kernel::dot(&excesses, &excesses);
    Ok(site
        .x
        .iter()
        .zip(slopes)
        .enumerate()
        .all(|(j, (&x, slope))| {
            let room = program.context.bounds.room(j, x, -slope);
            slope.abs() * program.sizes.for_steps(j, x).min(room) <= limit
        }))
}
