//! Minimises the model in a box, from the generalised Cauchy point.
//!
//! Each round searches along the projected gradient path, and then along the projection of
//! Newton's direction for the variables that are free. `r` is the model's gradient at `s`.

use super::direction::Direction;
use super::region::Region;
use crate::error::Fallible;
use crate::linalg::Space;
use crate::problem::{Budget, Context, HessianAt, Point};

const MAX_ROUNDS: usize = 20;
/// A round that adds less than this share of the decrease is the last.
const LEAST_GAIN: f64 = 0.01;
const ARMIJO: f64 = 0.01;
const MAX_BACKTRACKS: usize = 60;

/// A step, with the model's gradient and value there.
#[derive(Default)]
pub(super) struct Path {
    pub s: Vec<f64>,
    pub r: Vec<f64>,
    pub value: f64,
    /// A change to `s`, and H times it.
    pub change: Vec<f64>,
    product: Vec<f64>,
}

impl Path {
    pub fn start(&mut self, point: &Point) {
        point.g.clone_into(&mut self.r);
        self.s.clear();
        for vector in [&mut self.s, &mut self.change, &mut self.product] {
            vector.resize(point.g.len(), 0.0);
        }
        self.value = 0.0;
    }

    /// The model's slope and curvature along `change`.
    pub fn measure(&mut self, space: &Space, hessian: &mut HessianAt) -> Fallible<[f64; 2]> {
        hessian.product(&self.change, &mut self.product)?;
        Ok(space.dots([(&self.change, &self.r), (&self.change, &self.product)]))
    }

    /// Updates the gradient and the value for a move of `t` times the change last measured.
    pub fn account(&mut self, space: &Space, t: f64, [slope, curvature]: [f64; 2]) {
        space.axpy(&mut self.r, t, &self.product);
        self.value += t * (slope + 0.5 * t * curvature);
    }

    /// Backtracks from `t` along the projection of s + t d, until the decrease is sufficient.
    fn search(
        &mut self,
        space: &Space,
        hessian: &mut HessianAt,
        region: &Region,
        d: &[f64],
        mut t: f64,
    ) -> Fallible {
        for _ in 0..MAX_BACKTRACKS {
            let (s, moved) = (&self.s, |j: usize, s: f64| region.clip(j, s + t * d[j]));
            space.assign(&mut self.change, |j| moved(j, s[j]) - s[j]);
            let [slope, curvature] = self.measure(space, hessian)?;
            let rise = slope + 0.5 * curvature;
            if rise <= ARMIJO * slope.min(0.0) {
                // Computed afresh, since s + change might round to just short of a side.
                space.update(&mut self.s, moved);
                self.account(space, 1.0, [slope, curvature]);
                break;
            }
            t *= if -slope > 0.2 * curvature { 0.5 } else { 0.2 };
        }
        Ok(())
    }

    /// A step along the projected gradient path. `d` is workspace.
    fn descend(
        &mut self,
        space: &Space,
        hessian: &mut HessianAt,
        region: &Region,
        d: &mut [f64],
    ) -> Fallible {
        let (s, r) = (&self.s, &self.r);
        space.assign(d, |j| {
            if region.is_free(j, s[j], r[j]) {
                -r[j]
            } else {
                0.0
            }
        });
        let largest = space.norm_inf(d);
        if !largest.is_normal() {
            return Ok(());
        }
        space.update(d, |_, d| d / largest);
        self.change.copy_from_slice(d);
        let [slope, curvature] = self.measure(space, hessian)?;
        // The path has ended, for the variables that matter, long before this.
        let far = (space.n() as f64).sqrt() * space.max(|j| region.width(j) * d[j].abs());
        let t = if curvature > 0.0 {
            far.min(-slope / curvature)
        } else {
            far
        };
        self.search(space, hessian, region, d, t)
    }
}

#[derive(Default)]
pub(super) struct Projected {
    pub path: Path,
    pub direction: Direction,
}

impl Projected {
    /// Leaves the step in `path`.
    pub fn minimise(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        region: &Region,
    ) -> Fallible {
        let (space, point, Self { path, direction }) = (context.space, hessian.point(), self);
        path.start(point);
        direction.d.resize(point.x.len(), 0.0);
        for _ in 0..MAX_ROUNDS {
            let before = path.value;
            path.descend(space, hessian, region, &mut direction.d)?;
            if !path.value.is_finite() {
                break;
            }
            let (s, r) = (&path.s, &path.r);
            let is_all_free = direction.choose_face(space, |j| region.is_free(j, s[j], r[j]));
            let is_newton = direction.newton_or_truncated(context, budget, hessian, r, region)?;
            let d = &direction.d;
            let is_inside = !context
                .space
                .any(|j| region.clip(j, s[j] + d[j]) != s[j] + d[j]);
            path.search(space, hessian, region, d, 1.0)?;
            let (s, r) = (&path.s, &path.r);
            let free = &direction.free;
            let is_released = |j: usize| free[j] == 0.0 && region.is_free(j, s[j], r[j]);
            let is_solved = is_newton && is_inside && (is_all_free || !space.any(is_released));
            if is_solved || before - path.value <= LEAST_GAIN * -path.value {
                break;
            }
        }
        Ok(())
    }
}
