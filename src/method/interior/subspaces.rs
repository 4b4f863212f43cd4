//! Which planes `stir` searches at a point (Branch, Coleman and Li 1999, Fig. 3).
//!
//! The paper has one. Where a bound blocks Newton's direction or the curvature is negative there
//! are up to three here, and the model chooses among them.

use super::affine::{Affine, Ray};
use super::back_off::BackOff;
use super::centring::{self, Centring, is_blocked};
use super::newton::SecondDirection;
use super::planes::{Imaged, Plane, Planes, normalise};
use crate::error::Fallible;
use crate::problem::{Budget, Context, HessianAt};
use crate::subproblem::Leftmost;

/// Fig. 3's tau: the share of w's curvature with which the sign vector serves alone.
const TAU: f64 = 0.1;
/// The relative residual and the most Lanczos steps, for a rough and for a close leftmost eigenvector.
const ROUGH: (f64, u64) = (0.1, 30);
const CLOSE: (f64, u64) = (0.01, 200);
/// An eigenvector has paid if its plane gives this many times the decrease of the paper's.
const WORTHWHILE: f64 = 2.0;

#[derive(Default)]
pub(super) struct Subspaces {
    planes: Planes,
    direction: SecondDirection,
    centring: Centring,
    /// The model with a barrier.
    centred: Affine,
    leftmost: Leftmost,
    back_off: BackOff,
    /// Whether the planes are an eigenvector's and the paper's, and the back-off awaits their values.
    is_on_trial: bool,
}

impl Subspaces {
    pub fn restart(&mut self) {
        self.direction.restart();
        (self.centring, self.back_off) = Default::default();
    }

    /// Takes the least model value that each plane gave.
    pub fn review(&mut self, values: &[f64]) {
        if let (true, &[ours, papers]) = (std::mem::take(&mut self.is_on_trial), values) {
            self.back_off.review(ours < WORTHWHILE * papers.min(0.0));
        }
    }

    pub fn planes(&self) -> &[Plane] {
        self.planes.current()
    }

    /// Finds the planes of the model `affine`, and returns the ray of steepest descent. The last
    /// argument is room to work in.
    pub fn span(
        &mut self,
        (context, budget): (&Context, &Budget),
        hessian: &mut HessianAt,
        affine: &mut Affine,
        radius: f64,
        [first, w]: [&mut Imaged; 2],
    ) -> Fallible<Ray> {
        let (space, point) = (context.space, hessian.point());
        self.planes.clear();
        self.is_on_trial = false;
        let mut is_newton = (self.direction).find(context, budget, hessian, affine, &mut w.v)?;
        first.v.copy_from_slice(&affine.g);
        affine.multiply(space, hessian, &first.v, &mut first.mv)?;
        let descent = affine.ray(context, point, -1.0, &first.v, &first.mv);

        // The curvature of these rays is not needed.
        let ray_of = |affine: &Affine, w: &[f64]| affine.ray(context, point, 1.0, w, w);
        let newton = (is_newton && context.has_bounds).then(|| ray_of(affine, &w.v));
        if let Some(newton) = newton.filter(|&newton| is_blocked(newton, radius)) {
            for _ in 0..centring::ATTEMPTS {
                let weight = self.centring.weight(newton, space.total());
                self.centred.centre(affine, context, point, weight);
                let centred = &self.centred;
                is_newton = (self.direction).find(context, budget, hessian, centred, &mut w.v)?;
                if !is_newton {
                    break;
                }
                // The model would prefer the greedier direction, so it chooses only if none is good.
                let is_good = self.centring.review(newton, ray_of(affine, &w.v), radius);
                if is_good {
                    self.planes.clear();
                }
                let multiply = &mut |v: &_, y: &mut _| affine.multiply(space, hessian, v, y);
                self.planes.add(space, multiply, first, &w.v)?;
                if is_good {
                    break;
                }
            }
        } else if is_newton {
            let multiply = &mut |v: &_, y: &mut _| affine.multiply(space, hessian, v, y);
            self.planes.add(space, multiply, first, &w.v)?;
        }
        if !is_newton && self.planes().is_empty() {
            self.span_curved(context, hessian, affine, [first, w])?;
        }
        Ok(descent)
    }

    /// `first` comes as the gradient, and `w` as a direction of negative curvature.
    ///
    /// That direction, from pivots or from conjugate gradients, is local: on a chain it mends a few
    /// variables in each step. An eigenvector moves them together, but a separable problem's moves
    /// just one block. Neither does alone.
    fn span_curved(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        affine: &mut Affine,
        [first, w]: [&mut Imaged; 2],
    ) -> Fallible {
        let (space, g) = (context.space, &hessian.point().g);
        let signed = |d: f64, i: usize| if g[i] < 0.0 { -d } else { d };
        // Lanczos steps are not worth a gradient each, and beside a factorisation they must pay.
        let (are_cheap, is_iterative) = (!hessian.has_dear_products(), self.direction.is_iterative);
        if are_cheap && is_iterative {
            space.assign(&mut w.mv, |i| signed(affine.d[i], i));
            let multiply = &mut |v: &_, y: &mut _| affine.multiply(space, hessian, v, y);
            self.leftmost.improve(space, multiply, CLOSE, &mut w.mv)?;
            self.planes.add(space, multiply, first, &w.mv)?;
        }
        if are_cheap && (is_iterative || self.back_off.is_due()) {
            // From an even start, a rough eigenvector stays spread over all of a region in which
            // the curvature is negative, where a close one gathers at its worst spot.
            w.mv.copy_from_slice(&affine.d);
            let multiply = &mut |v: &_, y: &mut _| affine.multiply(space, hessian, v, y);
            self.leftmost.improve(space, multiply, ROUGH, &mut w.mv)?;
            first.v.copy_from_slice(self.direction.convex_step());
            normalise(space, &mut first.v);
            multiply(&first.v, &mut first.mv)?;
            self.planes.add(space, multiply, first, &w.mv)?;
            self.is_on_trial = !is_iterative;
        }

        space.assign(&mut first.v, |i| signed(affine.d[i], i));
        let multiply = &mut |v: &_, y: &mut _| affine.multiply(space, hessian, v, y);
        for Imaged { v, mv } in [&mut *first, &mut *w] {
            normalise(space, v);
            multiply(v, mv)?;
        }
        let [of_signs, of_w] = space.dots([(&first.v, &first.mv), (&w.v, &w.mv)]);
        if of_signs < TAU * of_w.min(0.0) {
            w.v.fill(0.0);
        }
        self.planes.add(space, multiply, first, &w.v)
    }
}
