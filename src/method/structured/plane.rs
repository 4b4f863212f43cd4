//! Shahabuddin's step: Newton's if it fits in the box, and otherwise the best in the plane of the
//! gradient and either Newton's direction or one of negative curvature.

use super::direction::Direction;
use super::projected::Projected;
use super::region::Region;
use crate::error::Fallible;
use crate::linalg::Space;
use crate::problem::{Budget, Context, HessianAt, Point};
use crate::subproblem::{PlaneModel, Polygon};

/// A second direction at a smaller angle to the gradient than this is mostly rounding error.
const LEAST_SINE: f64 = 1e-10;

#[derive(Default)]
pub(super) struct Plane {
    pub s: Vec<f64>,
    direction: Direction,
    /// Whether the second direction is Newton's, once it has been found for this point.
    is_newton: Option<bool>,
    basis: [Vec<f64>; 2],
    polygon: Polygon,
    fallback: Projected,
}

impl Plane {
    pub fn forget_point(&mut self) {
        self.is_newton = None;
    }

    /// Sets `s`, and returns the model's decrease.
    pub fn minimise(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        region: &Region,
    ) -> Fallible<f64> {
        let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, hessian.point());
        self.s.resize(x.len(), 0.0);
        if self.is_newton.is_none() {
            self.direction
                .choose_face(space, |j| region.is_free(j, 0.0, g[j]));
            self.is_newton = Some(
                self.direction
                    .newton_or_curvature(context, budget, hessian, g)?,
            );
        }
        let d = &self.direction.d;
        let newton = -0.5 * space.dot(g, d);
        if self.is_newton == Some(true)
            && newton > 0.0
            && !space.any(|j| region.clip(j, d[j]) != d[j])
        {
            self.s.copy_from_slice(d);
            return Ok(newton);
        }
        let decrease = self.minimise_in_plane(space, hessian, region)?;
        // A plane cannot bend at a bound, so one nearby would cut every step short.
        let (s, Direction { d, free, .. }) = (&self.s, &self.direction);
        let is_blocked = |j: usize| {
            let overshoot = s[j] * (1.0 + 1e-9) + 1e-9 * region.width(j) * d[j].signum();
            free[j] != 0.0 && bounds.clip_step(j, x[j], overshoot) != overshoot
        };
        if decrease > 0.0 && !(context.has_bounds && space.any(is_blocked)) {
            return Ok(decrease);
        }
        self.fallback.minimise(context, budget, hessian, region)?;
        let path = &mut self.fallback.path;
        if decrease >= -path.value {
            return Ok(decrease);
        }
        std::mem::swap(&mut self.s, &mut path.s);
        Ok(-path.value)
    }

    fn minimise_in_plane(
        &mut self,
        space: &Space,
        hessian: &mut HessianAt,
        region: &Region,
    ) -> Fallible<f64> {
        let (point, Direction { d, free, .. }, [u, w]) =
            (hessian.point(), &self.direction, &mut self.basis);
        u.resize(point.x.len(), 0.0);
        w.resize(point.x.len(), 0.0);
        // The basis is orthonormal in units of the box, which keeps the polygon round however
        // unequal the radii are.
        let in_units = |j: usize, v: f64| {
            if free[j] != 0.0 {
                v / region.width(j)
            } else {
                0.0
            }
        };
        space.assign(u, |j| in_units(j, -point.g[j]));
        space.assign(w, |j| in_units(j, d[j]));
        normalise(space, u);
        normalise(space, w);
        for _ in 0..2 {
            let along = space.dot(u, w);
            space.axpy(w, -along, u);
            if normalise(space, w) < LEAST_SINE {
                w.fill(0.0);
            }
        }
        for v in [&mut *u, &mut *w] {
            space.update(v, |j, v| v * region.width(j));
        }
        let product = &mut self.s;
        hessian.product(u, product)?;
        let [uu, uw, gu, gw] =
            space.dots([(u, product), (w, product), (u, &point.g), (w, &point.g)]);
        hessian.product(w, product)?;
        let plane = PlaneModel {
            g: [gu, gw],
            h: [uu, uw, space.dot(w, product)],
        };
        let reach = (u.len() as f64).sqrt();
        let [a, b] = self
            .polygon
            .minimise(plane, [u, w], [&region.lower, &region.upper], reach);
        space.assign(&mut self.s, |j| region.clip(j, a * u[j] + b * w[j]));
        Ok(-plane.value([a, b]))
    }
}

/// Gives `v` length 1 and returns the length it had, or makes it zero if it has no direction.
fn normalise(space: &Space, v: &mut [f64]) -> f64 {
    let largest = space.norm_inf(v);
    if !largest.is_normal() {
        v.fill(0.0);
        return 0.0;
    }
    let length = space.sum(|j| (v[j] / largest).powi(2)).sqrt();
    space.update(v, |_, v| v / largest / length);
    largest * length
}
