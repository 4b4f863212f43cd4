//! The subspace trust-region interior reflective method (Branch, Coleman and Li 1999, Figs. 3 and 5).
//!
//! Everything is in the scaled variables of [`Affine`]. The step is the best of these: along a
//! subspace's minimiser p, along p reflected off the first bound, and along the scaled gradient.

use super::affine::{Affine, Ray, move_inside};
use super::planes::Imaged;
use super::subspaces::Subspaces;
use super::{ETA, MU, shrunk};
use crate::contract;
use crate::error::Fallible;
use crate::method::{Agreement, LARGEST_RADIUS, Method, Proposal};
use crate::problem::{Bounds, Context, HessianAt, Iterate, Point};
use crate::subproblem::{minimise_on_interval, step_to_sphere};

#[derive(Default)]
pub(in crate::method) struct Stir {
    affine: Affine,
    subspaces: Subspaces,
    descent: Ray,
    p: Imaged,
    reflected: Imaged,
    step: Vec<f64>,
    /// The least model value that each plane gave.
    values: Vec<f64>,
    radius: f64,
    /// Fig. 5's Lambda_u.
    box_size: f64,
    length: f64,
}

impl Stir {
    /// Leaves the best step on the reflected path in `reflected.v`, and returns its model value.
    fn reflect(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        ray: Ray,
        theta: f64,
    ) -> Fallible<f64> {
        let (space, bounds, affine) = (context.space, context.bounds, &mut self.affine);
        let point = hessian.point();
        let (p, Imaged { v: r, mv: mr }, corner) = (&self.p, &mut self.reflected, ray.to_bound);
        let is_hit = |affine: &Affine, i| {
            affine.to_bound(bounds, i, point.x[i], p.v[i]) <= corner * (1.0 + 1e-12)
        };
        space.assign(r, |i| if is_hit(affine, i) { -p.v[i] } else { p.v[i] });
        affine.multiply(space, hessian, r, mr)?;
        let [gr, rmp, curvature, pr] = space.dots([(&affine.g, r), (r, &p.mv), (r, mr), (&p.v, r)]);
        let at_corner = |i: usize| bounds.clip(i, point.x[i] + corner * affine.d[i] * p.v[i]);
        let to_bound = space.min(|i| affine.to_bound(bounds, i, at_corner(i), r[i]));
        let pp = ray.length * ray.length;
        let to_sphere = step_to_sphere(corner * corner * pp, corner * pr, pp, self.radius);

        // Both ends of the path may lie on a bound: stay as far from each as stepping back would.
        let high = to_sphere.min(theta * to_bound);
        let low = ((1.0 - theta) * corner).min(high);
        let slope = gr + corner * rmp;
        let t = minimise_on_interval(slope, curvature, low, high);
        space.update(r, |i, r| corner * p.v[i] + t * r);
        Ok(if t > 0.0 {
            ray.value(corner) + t * (slope + 0.5 * t * curvature)
        } else {
            0.0
        })
    }
}

impl Method for Stir {
    fn relocate(&self, bounds: &Bounds, i: usize, x: f64) -> f64 {
        move_inside(bounds, i, x)
    }

    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        let Iterate { context, point, .. } = *iterate;

        let (space, bounds) = (context.space, context.bounds);
        self.p.resize(space.n());
        self.reflected.resize(space.n());
        self.step.resize(space.n(), 0.0);
        self.box_size = space
            .sum(|i| (bounds.upper(i) - bounds.lower(i)).powi(2).min(1000.0))
            .sqrt()
            .max(1.0);
        if !warm {
            self.subspaces.restart();
            // The paper's radius vanishes with the gradient, and would never move x.
            let paper = (0.1 * space.norm(&point.g)).clamp(1e-6, self.box_size);
            self.radius = context.options.initial_radius.unwrap_or(paper);
        }
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        let (context, budget, point) = (iterate.context, iterate.budget, iterate.point);
        let (hessian, affine) = (&mut iterate.hessian(), &mut self.affine);
        affine.update(context, point);
        let room = [&mut self.p, &mut self.reflected];
        self.descent =
            (self.subspaces).span((context, budget), hessian, affine, self.radius, room)?;
        Ok(())
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let Iterate { context, point, .. } = *iterate;
        let (space, radius) = (context.space, self.radius);
        let theta = (1.0 - self.affine.criticality).clamp(0.95, 1.0 - 1e-10);

        let along_g = self.descent.best(radius, theta);
        let mut value = self.descent.value(along_g);
        space.assign(&mut self.step, |i| -along_g * self.affine.g[i]);
        self.values.clear();
        for k in 0..self.subspaces.planes().len() {
            self.subspaces.planes()[k].minimise(space, &self.affine.g, radius, &mut self.p);
            let ray = self.affine.ray(context, point, 1.0, &self.p.v, &self.p.mv);
            let along_p = ray.best(radius, theta);
            self.values.push(ray.value(along_p));
            if ray.value(along_p) <= value || value.is_nan() {
                value = ray.value(along_p);
                space.assign(&mut self.step, |i| along_p * self.p.v[i]);
            }
            if context.options.reflection && ray.to_bound < 1.0 {
                let by_reflection = self.reflect(context, &mut iterate.hessian(), ray, theta)?;
                self.values[k] = self.values[k].min(by_reflection);
                if by_reflection < value {
                    value = by_reflection;
                    std::mem::swap(&mut self.step, &mut self.reflected.v);
                }
            }
        }
        self.subspaces.review(&self.values);
        self.length = space.norm(&self.step);
        contract::within_radius(self.length, radius);
        Ok((self.affine).take(space, context.bounds, point, &self.step, value, trial))
    }

    fn review(
        &mut self,
        _: &Context,
        _: &Point,
        _: &Point,
        Agreement { ratio, .. }: Agreement,
    ) -> bool {
        if ratio <= MU {
            self.radius = shrunk(self.radius, self.length, ratio);
        } else if ratio >= ETA && self.radius > 1.0 {
            // The paper doubles without a cap, which a rejection would then take many steps to undo.
            self.radius = (2.0 * self.radius)
                .min(self.radius.max(16.0 * self.length))
                .min(LARGEST_RADIUS);
        } else if ratio >= ETA {
            self.radius = self.radius.max(2.0 * self.length).min(self.box_size);
        }
        ratio > MU
    }

    fn radius(&self) -> f64 {
        self.radius
    }
}
