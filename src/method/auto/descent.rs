//! Minimises the model q(s) = g's + s'Hs/2 over the box, without evaluating f.
//!
//! Each round solves on the present face and searches along the projection of that step. If a bound
//! was in the way, a projected gradient step follows, which changes many bounds at once and
//! guarantees the Cauchy decrease (after Moré and Toraldo 1991). `r` is the model's gradient at `s`.

use super::face::Face;
use super::norm::Norm;
use crate::error::Fallible;
use crate::linalg::{Cholesky, kernel};
use crate::problem::{Model, Point};
use crate::subproblem::{BoxQuadratic, Goal, PrimalDual};

const ARMIJO: f64 = 0.01;
const MAX_BACKTRACKS: usize = 30;

#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub radius: f64,
    /// The factor by which to reduce the model's projected gradient.
    pub accuracy: f64,
    /// Whether the model has earned a long search.
    pub is_trusted: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Along {
    Face,
    Gradient,
}

#[derive(Default)]
pub(super) struct Descent {
    face: Face,
    interior: PrimalDual,
    /// Models to pass over before the interior method is tried again.
    interior_delay: u32,
    has_bounds: bool,
    s: Vec<f64>,
    r: Vec<f64>,
    value: f64,
    /// A change to `s`, and H times it.
    d: Vec<f64>,
    hd: Vec<f64>,
    /// The step's length in the region's norm.
    pub length: f64,
    pub is_on_boundary: bool,
}

impl Descent {
    pub fn begin(&mut self, model: &Model, warm: bool) {
        (self.has_bounds, self.interior_delay) = (model.has_bounds, 0);
        self.face.begin(model.space.n(), warm);
        for vector in [&mut self.s, &mut self.r, &mut self.d, &mut self.hd] {
            vector.resize(if model.has_bounds { model.space.n() } else { 0 }, 0.0);
        }
    }

    pub fn forget_model(&mut self) {
        self.face.forget_model();
        self.interior_delay = self.interior_delay.saturating_sub(1);
    }

    pub fn step(&self) -> &[f64] {
        if self.has_bounds {
            &self.s
        } else {
            self.face.step()
        }
    }

    /// Returns the model's value at the step.
    pub fn minimise(
        &mut self,
        model: &mut Model,
        point: &Point,
        norm: &Norm,
        demand: Demand,
    ) -> Fallible<f64> {
        let options = model.options;
        let goal = Goal {
            reduction: demand.accuracy,
            largest_entry: 0.7 * options.gradient_tolerance.unwrap_or(0.0),
            steps: options.cg_limit(model.space.total()),
            region: Some((demand.radius, &norm.weights)),
        };
        if self.has_bounds {
            self.change_faces(model, point, norm, demand, goal)?;
            return Ok(self.value);
        }
        let reached = self
            .face
            .solve(model, point, norm, &point.g, goal, 1.0, |_| true)?;
        (self.length, self.is_on_boundary) = (reached.length, reached.is_on_boundary);
        Ok(reached.model_value)
    }

    fn change_faces(
        &mut self,
        model: &mut Model,
        point: &Point,
        norm: &Norm,
        demand: Demand,
        goal: Goal,
    ) -> Fallible {
        let (space, bounds, x) = (model.space, model.bounds, &point.x);
        self.s.fill(0.0);
        self.r.copy_from_slice(&point.g);
        (self.value, self.length, self.is_on_boundary) = (0.0, 0.0, false);
        let rounds = if demand.is_trusted && !model.is_approximate() {
            200.0
        } else {
            4.0
        } as u32;
        let (mut target, mut direct_rounds) = (0.0, 0);
        for round in 0..rounds {
            let [residual, too_large] = self.find_face(model, point, norm, goal.largest_entry);
            if round == 0 {
                target = demand.accuracy * residual.sqrt();
            } else if residual.sqrt() <= target || too_large == 0.0 {
                break;
            }
            let repeats = if round >= 3 { 1.0 } else { 1.0 };
            self.face.plan(model, point, repeats)?;
            let is_slow = self.face.is_direct()
                && (direct_rounds >= 3.0 as u32 || direct_rounds == 0 && round >= 3);
            if is_slow && demand.is_trusted && self.interior_delay == 0 {
                self.interior_delay =
                    if self.go_through_interior(model, point, norm, demand, goal.largest_entry)? {
                        1
                    } else {
                        4
                    };
                direct_rounds += 1;
                continue;
            }
            direct_rounds += u32::from(self.face.is_direct());

            let room = ((demand.radius - self.length) * (demand.radius + self.length))
                .max(0.0)
                .sqrt();
            if round > 0 && room < 0.3 * demand.radius {
                self.is_on_boundary = true;
                break;
            }
            let goal = Goal {
                reduction: (target / residual.sqrt()).min(1.0),
                region: Some((room, &norm.weights)),
                ..goal
            };
            let s = &self.s;
            let is_feasible =
                |d: &[f64]| !space.any(|i| bounds.clip_step(i, x[i], s[i] + d[i]) != s[i] + d[i]);
            let reached =
                self.face
                    .solve(model, point, norm, &self.r, goal, repeats, is_feasible)?;
            let before = self.value;
            if is_feasible(self.face.step()) {
                self.value += reached.model_value;
                space.axpy(&mut self.s, 1.0, self.face.step());
                self.length = if round == 0 {
                    reached.length
                } else {
                    norm.of(space, &self.s)
                };
                self.is_on_boundary = reached.is_on_boundary;
                if reached.is_on_boundary || reached.is_final && !self.holds_any(model) {
                    break;
                }
                match self.face.residual() {
                    Some(residual) => self.r.copy_from_slice(residual),
                    None => {
                        model.product(point, self.face.step(), &mut self.hd)?;
                        space.axpy(&mut self.r, 1.0, &self.hd);
                    }
                }
                self.face.charge(2.0);
            } else {
                self.search(model, point, 1.0, Along::Face, norm)?;
                self.gradient_step(model, point, norm, demand.radius)?;
                self.length = norm.of(space, &self.s);
            }
            if self.value >= before {
                break;
            }
        }
        Ok(())
    }

    /// Whether a variable is held that the next round might free.
    fn holds_any(&self, model: &Model) -> bool {
        let (bounds, free) = (model.bounds, &self.face.free);
        model.space.any(|i| free[i] == 0.0 && !bounds.is_fixed(i))
    }

    /// Frees the variables that no bound holds. Returns the square of the projected gradient's dual
    /// norm, and the number of its entries above `largest`.
    fn find_face(&mut self, model: &Model, point: &Point, norm: &Norm, largest: f64) -> [f64; 2] {
        let (bounds, x, s, r) = (model.bounds, &point.x, &self.s, &self.r);
        model.space.sweep(
            [&mut self.face.free],
            #[inline(always)]
            |range, [free]| {
                let mut sums = [0.0; 2];
                for (free, i) in free.iter_mut().zip(range) {
                    let (at_lower, at_upper) = (
                        s[i] <= bounds.lower(i) - x[i],
                        s[i] >= bounds.upper(i) - x[i],
                    );
                    *free = f64::from(
                        !(at_lower & (r[i] > 0.0) | at_upper & (r[i] < 0.0) | at_lower & at_upper),
                    );
                    sums[0] += *free * r[i] * r[i] / norm.weight(i);
                    sums[1] += f64::from(*free * r[i].abs() > largest);
                }
                sums
            },
        )
    }

    /// A step along the scaled projected gradient, from the minimiser along the unbent ray.
    fn gradient_step(
        &mut self,
        model: &mut Model,
        point: &Point,
        norm: &Norm,
        radius: f64,
    ) -> Fallible {
        let space = model.space;
        let [squares, _] = self.find_face(model, point, norm, 0.0);
        let room = radius - norm.of(space, &self.s);
        if room <= 0.0 || !squares.is_normal() {
            return Ok(());
        }
        let (free, r) = (&self.face.free, &self.r);
        space.assign(&mut self.d, |i| -free[i] * r[i] / norm.weight(i));
        model.product(point, &self.d, &mut self.hd)?;
        let curvature = space.dot(&self.d, &self.hd);
        let t = (room / squares.sqrt()).min(if curvature > 0.0 {
            squares / curvature
        } else {
            f64::INFINITY
        });
        self.face.charge(3.0);
        self.search(model, point, t, Along::Gradient, norm)
    }

    /// Backtracks from `t` along the projection of s + t direction, to a sufficient decrease.
    fn search(
        &mut self,
        model: &mut Model,
        point: &Point,
        mut t: f64,
        along: Along,
        norm: &Norm,
    ) -> Fallible {
        let (space, bounds, x) = (model.space, model.bounds, &point.x);
        for _ in 0..MAX_BACKTRACKS {
            self.face.charge(2.0);
            let (s, r, step) = (&self.s, &self.r, self.face.step());
            let moved = |i: usize, s: f64| {
                let direction = if along == Along::Face {
                    step[i]
                } else {
                    -r[i] / norm.weight(i)
                };
                bounds.clip_step(i, x[i], s + t * direction)
            };
            space.assign(&mut self.d, |i| moved(i, s[i]) - s[i]);
            model.product(point, &self.d, &mut self.hd)?;
            let [slope, curvature] = space.dots([(r, &self.d), (&self.d, &self.hd)]);
            let change = slope + 0.5 * curvature;
            if change < 0.0 && change <= ARMIJO * slope {
                // Computed afresh, since s + d might round to just short of a bound.
                space.update(&mut self.s, moved);
                space.axpy(&mut self.r, 1.0, &self.hd);
                self.value += change;
                break;
            }
            t *= if slope < 0.0 {
                (-slope / curvature).max(0.1).min(0.5)
            } else {
                0.1
            };
        }
        Ok(())
    }

    /// Solves a convex model by the primal-dual method. False if the model is not convex.
    fn go_through_interior(
        &mut self,
        model: &mut Model,
        point: &Point,
        norm: &Norm,
        demand: Demand,
        largest_entry: f64,
    ) -> Fallible<bool> {
        let (space, bounds, x) = (model.space, model.bounds, &point.x);
        let limits = |i: usize| [bounds.lower(i) - x[i], bounds.upper(i) - x[i]];
        let h = model.matrix(point)?;
        self.interior.start(
            &BoxQuadratic {
                h,
                g: &point.g,
                limits: &limits,
            },
            &self.s,
        );
        let reduction = (demand.accuracy * demand.accuracy).clamp(1e-9, 1e-4);
        while !self.interior.is_solved(reduction, largest_entry) {
            model.pause()?;
            model.counts.factorisations += 1;
            let h = model.matrix(point)?;
            let cholesky = Cholesky::reuse(self.face.cholesky(), h.pattern())?;
            if !self.interior.advance(
                &BoxQuadratic {
                    h,
                    g: &point.g,
                    limits: &limits,
                },
                cholesky,
            )? {
                return Ok(false);
            }
        }
        let h = model.matrix(point)?;
        self.interior.finish(
            &BoxQuadratic {
                h,
                g: &point.g,
                limits: &limits,
            },
            &mut self.d,
        );
        h.multiply(&self.d, &mut self.hd);
        let value = kernel::dot(&point.g, &self.d) + 0.5 * kernel::dot(&self.d, &self.hd);
        if value < self.value {
            std::mem::swap(&mut self.s, &mut self.d);
            space.assign(&mut self.r, |i| point.g[i] + self.hd[i]);
            (self.value, self.length) = (value, norm.of(space, &self.s));
        }
        Ok(true)
    }
}
