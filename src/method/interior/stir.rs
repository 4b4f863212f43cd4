//! The subspace trust-region interior reflective method (Branch, Coleman and Li 1999, Figs. 3 and 5).
//!
//! Everything is in the scaled variables of [`Affine`]. The step is the best of three: along the
//! subspace minimiser p, along p reflected off the first bound, and along the scaled gradient.

use super::affine::{Affine, Ray, move_inside};
use super::newton::SecondDirection;
use super::{ETA, MU, shrunk};
use crate::contract;
use crate::error::Fallible;
use crate::linalg::Space;
use crate::method::{Agreement, LARGEST_RADIUS, Method, Proposal};
use crate::problem::{Bounds, Budget, Context, HessianAt, Iterate, Point};
use crate::subproblem::{minimise_on_interval, solve_plane, step_to_sphere};

/// Fig. 3's tau: the share of w's curvature with which the sign vector serves alone.
const TAU: f64 = 0.1;
/// Newton's step is blocked if a bound cuts it to less than this share. On an ill-conditioned
/// problem such steps crush one variable after another against a bound that it must leave again,
/// so the direction is then found anew with a barrier, which the paper does not do.
const BLOCKED: f64 = 0.9;
/// The barrier's weight, as a share of the Newton decrement for each variable.
const CENTRING: f64 = 0.3;

/// A scaled vector with M times it.
#[derive(Default)]
struct Imaged {
    v: Vec<f64>,
    mv: Vec<f64>,
}

#[derive(Default)]
pub(in crate::method) struct Stir {
    affine: Affine,
    /// The same model with a barrier, for when Newton's step is blocked.
    centred: Affine,
    second: SecondDirection,
    /// Orthonormal, or zero where the subspace has fewer dimensions.
    basis: [Imaged; 2],
    descent: Ray,
    p: Imaged,
    reflected: Imaged,
    radius: f64,
    /// Fig. 5's Lambda_u.
    box_size: f64,
    length: f64,
}

impl Stir {
    fn span_subspace(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
    ) -> Fallible {
        let (space, affine, [first, second]) = (context.space, &mut self.affine, &mut self.basis);
        let point = hessian.point();
        affine.update(context, point);
        let mut is_newton = self
            .second
            .find(context, budget, hessian, affine, &mut second.v)?;
        if is_newton && context.has_bounds {
            // Its curvature is not needed.
            let newton = affine.ray(context, point, 1.0, &second.v, &second.v);
            if newton.to_bound < BLOCKED * (self.radius / newton.length).min(1.0) {
                let mu = -CENTRING * newton.slope / space.total() as f64;
                self.centred.centre(affine, context, point, mu);
                is_newton =
                    self.second
                        .find(context, budget, hessian, &self.centred, &mut second.v)?;
            }
        }
        first.v.copy_from_slice(&affine.g);
        affine.multiply(space, hessian, &first.v, &mut first.mv)?;
        self.descent = affine.ray(context, point, -1.0, &first.v, &first.mv);
        if !is_newton {
            space.assign(&mut first.v, |i| {
                if point.g[i] < 0.0 {
                    -affine.d[i]
                } else {
                    affine.d[i]
                }
            });
            affine.multiply(space, hessian, &first.v, &mut first.mv)?;
        }
        let length = normalise(space, &mut first.v);
        space.update(
            &mut first.mv,
            |_, y| if length > 0.0 { y / length } else { 0.0 },
        );

        normalise(space, &mut second.v);
        if !is_newton {
            affine.multiply(space, hessian, &second.v, &mut second.mv)?;
            let [of_signs, of_w] = space.dots([(&first.v, &first.mv), (&second.v, &second.mv)]);
            if of_signs < TAU * of_w.min(0.0) {
                second.v.fill(0.0);
            }
        }
        // Twice, so that the basis is orthogonal even if the two directions nearly coincide.
        for _ in 0..2 {
            let overlap = space.dot(&first.v, &second.v);
            space.axpy(&mut second.v, -overlap, &first.v);
            if normalise(space, &mut second.v) < 4.0 * f64::EPSILON {
                second.v.fill(0.0);
            }
        }
        affine.multiply(space, hessian, &second.v, &mut second.mv)
    }

    fn minimise_in_subspace(&mut self, space: &Space) {
        let ([a, b], g) = (&self.basis, &self.affine.g);
        let [aa, ab, bb, ga, gb] = space.dots([
            (&a.v, &a.mv),
            (&a.v, &b.mv),
            (&b.v, &b.mv),
            (g, &a.v),
            (g, &b.v),
        ]);
        let ([on_a, on_b], _) = solve_plane([aa, ab, bb], [ga, gb], self.radius);
        space.assign(&mut self.p.v, |i| on_a * a.v[i] + on_b * b.v[i]);
        space.assign(&mut self.p.mv, |i| on_a * a.mv[i] + on_b * b.mv[i]);
    }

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

/// Scales `v` to length 1, or to zero if it has no usable length, which is returned.
fn normalise(space: &Space, v: &mut [f64]) -> f64 {
    let length = Some(space.norm(v))
        .filter(|length| length.is_normal())
        .unwrap_or(0.0);
    space.update(v, |_, v| if length > 0.0 { v / length } else { 0.0 });
    length
}

impl Method for Stir {
    fn relocate(&self, bounds: &Bounds, i: usize, x: f64) -> f64 {
        move_inside(bounds, i, x)
    }

    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        let Iterate { context, point, .. } = *iterate;

        let (space, bounds, [first, second]) = (context.space, context.bounds, &mut self.basis);
        for Imaged { v, mv } in [first, second, &mut self.p, &mut self.reflected] {
            v.resize(space.n(), 0.0);
            mv.resize(space.n(), 0.0);
        }
        self.box_size = space
            .sum(|i| (bounds.upper(i) - bounds.lower(i)).powi(2).min(1000.0))
            .sqrt()
            .max(1.0);
        if !warm {
            self.second.restart();
            // The paper's radius vanishes with the gradient, and would never move x.
            let paper = (0.1 * space.norm(&point.g)).clamp(1e-6, self.box_size);
            self.radius = context.options.initial_radius.unwrap_or(paper);
        }
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        let Iterate {
            context, budget, ..
        } = *iterate;
        self.span_subspace(context, budget, &mut iterate.hessian())
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let Iterate { context, point, .. } = *iterate;

        let space = context.space;

        self.minimise_in_subspace(space);
        let theta = (1.0 - self.affine.criticality).clamp(0.95, 1.0 - 1e-10);
        let ray = self.affine.ray(context, point, 1.0, &self.p.v, &self.p.mv);
        let (along_p, along_g) = (
            ray.best(self.radius, theta),
            self.descent.best(self.radius, theta),
        );
        let (by_p, by_g) = (ray.value(along_p), self.descent.value(along_g));
        let can_reflect = context.options.reflection && ray.to_bound < 1.0;
        let by_reflection = if can_reflect {
            self.reflect(context, &mut iterate.hessian(), ray, theta)?
        } else {
            0.0
        };

        let (s, value) = (&mut self.reflected.v, by_p.min(by_g).min(by_reflection));
        if value == by_p {
            space.assign(s, |i| along_p * self.p.v[i]);
        } else if value == by_g {
            space.assign(s, |i| -along_g * self.affine.g[i]);
        }
        self.length = space.norm(s);
        contract::within_radius(self.length, self.radius);
        Ok(self
            .affine
            .take(space, context.bounds, point, s, value, trial))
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
