//! The model in the affinely scaled variables (Branch, Coleman and Li 1999, section 2).
//!
//! With v the distance to the bound that -g points at, `d` = sqrt(v), `g` = d times the gradient
//! and M = diag(d) H diag(d) + diag(c). A scaled step s moves x by d s. The papers' D and C are
//! never formed: they blow up at a bound.

use crate::error::Fallible;
use crate::linalg::Space;
use crate::method::Proposal;
use crate::options::Scaling;
use crate::problem::{Bounds, Context, HessianAt, Point};
use crate::subproblem::minimise_on_interval;

/// A bound this many times farther away than x is large is scaled as if it were infinite.
const FAR: f64 = 1e4;
/// The distance at which a variable has reached a bound of zero.
const NEGLIGIBLE: f64 = 1e-150;

#[derive(Default)]
pub(super) struct Affine {
    /// 0 for a fixed variable.
    pub d: Vec<f64>,
    pub c: Vec<f64>,
    pub g: Vec<f64>,
    /// The largest entry of v times the gradient, which vanishes at a solution.
    pub criticality: f64,
    work: Vec<f64>,
}

/// The model along a scaled direction.
#[derive(Clone, Copy, Default)]
pub(super) struct Ray {
    pub slope: f64,
    pub curvature: f64,
    pub length: f64,
    /// The multiple of the direction that reaches a bound.
    pub to_bound: f64,
}

impl Ray {
    pub fn value(&self, t: f64) -> f64 {
        t * (self.slope + 0.5 * t * self.curvature)
    }

    /// The papers' alpha*: the best multiple within the ball, stepped back by `theta` from a bound.
    pub fn best(&self, radius: f64, theta: f64) -> f64 {
        if self.length == 0.0 {
            return 0.0;
        }
        let t = minimise_on_interval(
            self.slope,
            self.curvature,
            0.0,
            self.to_bound.min(radius / self.length),
        );
        if t >= self.to_bound { theta * t } else { t }
    }
}

impl Affine {
    pub fn update(&mut self, context: &Context, point: &Point) {
        let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, point);
        let is_dikin = context.options.scaling == Scaling::Dikin;
        for vector in [&mut self.d, &mut self.c, &mut self.g, &mut self.work] {
            vector.resize(x.len(), 0.0);
        }
        space.sweep(
            [&mut self.d, &mut self.c, &mut self.g],
            |range, [d, c, scaled]| {
                for (k, i) in range.enumerate() {
                    let ahead = bounds.room(i, x[i], -g[i]);
                    let v = if is_dikin {
                        bounds.room(i, x[i], 1.0).min(bounds.room(i, x[i], -1.0))
                    } else {
                        ahead
                    };
                    let far = FAR * x[i].abs().max(1.0);
                    // Rounding keeps such a variable from coming any nearer, so the model must not
                    // count on moving it.
                    let has_arrived = ahead <= 4.0 * f64::EPSILON * x[i].abs() + NEGLIGIBLE;
                    d[k] = if has_arrived {
                        0.0
                    } else if v > far {
                        1.0
                    } else if is_dikin {
                        v
                    } else {
                        v.sqrt()
                    };
                    c[k] = if ahead > far || d[k] == 0.0 {
                        0.0
                    } else if is_dikin {
                        // The same unscaled curvature, |g| over the distance to the bound ahead.
                        g[i].abs() * (d[k] / ahead) * d[k]
                    } else {
                        g[i].abs()
                    };
                    scaled[k] = d[k] * g[i];
                }
                []
            },
        );
        self.criticality = space.max(|i| (self.d[i] * self.g[i]).abs()).max(0.0);
    }

    /// y = M v
    pub fn multiply(
        &mut self,
        space: &Space,
        hessian: &mut HessianAt,
        v: &[f64],
        y: &mut [f64],
    ) -> Fallible {
        scaled_product(space, hessian, [&self.d, &self.c], &mut self.work, v, y)
    }

    /// The multiple of `direction` at which variable `i` reaches a bound from `x`.
    pub fn to_bound(&self, bounds: &Bounds, i: usize, x: f64, direction: f64) -> f64 {
        let speed = self.d[i] * direction;
        if speed == 0.0 {
            f64::INFINITY
        } else {
            bounds.room(i, x, speed) / speed.abs()
        }
    }

    /// Makes this the model of `plain` with a logarithmic barrier of weight `mu` on every bound.
    pub fn centre(&mut self, plain: &Self, context: &Context, point: &Point, mu: f64) {
        let (space, bounds) = (context.space, context.bounds);
        // The barrier's scaled slopes, from the lower and from the upper bound.
        let pushes = |i: usize| {
            [-1.0, 1.0].map(|side| match plain.d[i] {
                0.0 => 0.0,
                d => d / bounds.room(i, point.x[i], side).max(NEGLIGIBLE),
            })
        };
        self.d.clone_from(&plain.d);
        self.c.clone_from(&plain.c);
        self.g.clone_from(&plain.g);
        space.update(&mut self.c, |i, c| {
            let [up, down] = pushes(i);
            c.max(mu * (up * up + down * down))
        });
        space.update(&mut self.g, |i, g| {
            let [up, down] = pushes(i);
            g + mu * (down - up)
        });
    }

    /// The model along `sign` times `p`, given M p.
    pub fn ray(&self, context: &Context, point: &Point, sign: f64, p: &[f64], mp: &[f64]) -> Ray {
        let (space, bounds) = (context.space, context.bounds);
        let [slope, curvature, pp] = space.dots([(&self.g, p), (p, mp), (p, p)]);
        let to_bound = if context.has_bounds {
            space.min(|i| self.to_bound(bounds, i, point.x[i], sign * p[i]))
        } else {
            f64::INFINITY
        };
        Ray {
            slope: sign * slope,
            curvature,
            length: pp.sqrt(),
            to_bound,
        }
    }

    /// Sets the trial point from the scaled step `s`, whose model value is `value`.
    pub fn take(
        &self,
        space: &Space,
        bounds: &Bounds,
        point: &Point,
        s: &[f64],
        value: f64,
        trial: &mut Point,
    ) -> Proposal {
        space.assign(&mut trial.x, |i| {
            let (x, step) = (point.x[i], self.d[i] * s[i]);
            let moved = bounds.clip(i, x + step);
            if step == 0.0 || bounds.room(i, moved, step) > 0.0 {
                return moved;
            }
            // Rounding can land on the bound that the step stopped short of.
            let margin = f64::EPSILON * x.abs().max(moved.abs());
            if margin > 0.0 && margin < (moved - x).abs() {
                moved - margin.copysign(step)
            } else {
                x
            }
        });
        Proposal {
            predicted: -value,
            correction: 0.5 * space.sum(|i| self.c[i] * s[i] * s[i]),
            is_evaluated: false,
        }
    }
}

/// y = (diag(d) H diag(d) + diag(c)) v
pub(super) fn scaled_product(
    space: &Space,
    hessian: &mut HessianAt,
    [d, c]: [&[f64]; 2],
    work: &mut [f64],
    v: &[f64],
    y: &mut [f64],
) -> Fallible {
    space.assign(work, |i| d[i] * v[i]);
    hessian.product(work, y)?;
    space.update(y, |i, y| d[i] * y + c[i] * v[i]);
    Ok(())
}

/// Coleman and Li's start: a tenth of the way in from a bound. That rule has no value for a
/// one-sided bound, so the width counts as at most the bound's own size, or 1.
pub(super) fn move_inside(bounds: &Bounds, i: usize, x: f64) -> f64 {
    let (lower, upper) = (bounds.lower(i), bounds.upper(i));
    let width = (upper - lower).min(x.abs().max(1.0));
    let near = 100.0 * f64::EPSILON * x.abs().max(width);
    let inside = if x - lower <= near {
        lower + 0.1 * width
    } else if upper - x <= near {
        upper - 0.1 * width
    } else {
        x
    };
    bounds.clip(i, inside)
}
