//! Minimises the model q(s) = g's + s'Hs/2 over the box, without evaluating f.
//!
//! Each round solves on the present face and searches along the projection of that step. If a bound
//! was in the way, a projected gradient step follows, which changes many bounds at once and
//! guarantees the Cauchy decrease (after Moré and Toraldo 1991). Where the face keeps changing and
//! each round costs a factorisation, an interior method takes over. `r` is q's gradient at `s`.

use super::face::{Face, Reached, Task};
use super::norm::Norm;
use crate::error::Fallible;
use crate::linalg::{Cholesky, Space, kernel};
use crate::problem::{Budget, Context, HessianAt, Point};
use crate::subproblem::{BoxQuadratic, Goal, PrimalDual};

const ARMIJO: f64 = 0.01;
const MAX_BACKTRACKS: usize = 30;
/// The rounds for a model that has predicted f well, and for any other.
const TRUSTED_ROUNDS: u32 = 200;
const OTHER_ROUNDS: u32 = 4;
/// Rounds after which the active set counts as slow to settle.
const SLOW_ROUNDS: u32 = 3;

#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub radius: f64,
    /// The factor by which to reduce the model's projected gradient.
    pub accuracy: f64,
    /// Whether the model has earned a long search.
    pub is_trusted: bool,
    /// See [`Task::is_cautious`].
    pub is_cautious: bool,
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
    pub fn begin(&mut self, context: &Context, warm: bool) {
        (self.has_bounds, self.interior_delay) = (context.has_bounds, 0);
        self.face.begin(context.space, warm);
        for vector in [&mut self.s, &mut self.r, &mut self.d, &mut self.hd] {
            vector.resize(
                if context.has_bounds {
                    context.space.n()
                } else {
                    0
                },
                0.0,
            );
        }
    }

    pub fn forget_model(&mut self) {
        self.face.forget_model();
        self.interior_delay = self.interior_delay.saturating_sub(1);
    }

    /// Takes note that the step was accepted.
    pub fn remember(&mut self) {
        self.face
            .remember(self.has_bounds.then_some(&self.s), self.is_on_boundary);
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
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        norm: &Norm,
        demand: Demand,
    ) -> Fallible<f64> {
        if !norm.is_euclidean() {
            self.face.plan.favour_factorisations();
        }
        let goal = Goal {
            reduction: demand.accuracy,
            largest_entry: 0.7 * context.options.gradient_tolerance.unwrap_or(0.0),
            steps: context.options.cg_limit(context.space.total()),
            region: None,
        };
        if self.has_bounds {
            self.change_faces(context, budget, hessian, norm, demand, goal)?;
            return Ok(self.value);
        }
        let reached = self.face.solve(
            context,
            budget,
            hessian,
            Task {
                g: &hessian.point().g,
                norm,
                radius: demand.radius,
                goal,
                is_cautious: demand.is_cautious,
                is_feasible: &|_| true,
            },
        )?;
        (self.length, self.is_on_boundary) = (reached.length, reached.is_on_boundary);
        Ok(reached.model_value)
    }

    fn change_faces(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        norm: &Norm,
        demand: Demand,
        goal: Goal,
    ) -> Fallible {
        let (space, bounds, point, radius) = (
            context.space,
            context.bounds,
            hessian.point(),
            demand.radius,
        );
        let x = &point.x;
        self.s.fill(0.0);
        self.r.copy_from_slice(&point.g);
        (self.value, self.length, self.is_on_boundary) = (0.0, 0.0, false);
        let is_trusted = demand.is_trusted && !hessian.is_approximate();
        let mut target = 0.0;
        for round in 0..if is_trusted {
            TRUSTED_ROUNDS
        } else {
            OTHER_ROUNDS
        } {
            let [residual, too_large, held] =
                self.find_face(context, point, norm, goal.largest_entry);
            if round == 0 {
                target = demand.accuracy * residual;
            } else if residual <= target || too_large == 0.0 {
                break;
            }
            self.face.revise_plan(context, hessian)?;
            if round >= SLOW_ROUNDS
                && is_trusted
                && self.face.plan.is_direct()
                && self.interior_delay == 0
            {
                let outcome = self.go_through_interior(
                    context,
                    budget,
                    hessian,
                    norm,
                    demand.accuracy,
                    goal.largest_entry,
                );
                self.interior_delay =
                    if self.face.unless_too_large(context.options, outcome)? == Some(true) {
                        1
                    } else {
                        4
                    };
                continue;
            }
            if self.length > 0.95 * radius {
                self.is_on_boundary = true;
                break;
            }

            let (before, s) = (self.value, &self.s);
            let is_feasible =
                |d: &[f64]| !space.any(|i| bounds.clip_step(i, x[i], s[i] + d[i]) != s[i] + d[i]);
            let room = radius * (1.0 - (self.length / radius).powi(2)).sqrt();
            let goal = Goal {
                reduction: (target / residual).min(demand.accuracy.max(0.5)),
                ..goal
            };
            let reached = self.face.solve(
                context,
                budget,
                hessian,
                Task {
                    g: &self.r,
                    norm,
                    radius: room,
                    goal,
                    is_cautious: demand.is_cautious,
                    is_feasible: &is_feasible,
                },
            )?;
            if is_feasible(self.face.step()) {
                self.take_face_step(space, norm, reached);
                if reached.is_on_boundary || held == 0.0 {
                    break;
                }
                self.follow_face_step(space, hessian)?;
            } else {
                self.search(context, hessian, norm, Along::Face, 1.0)?;
                self.gradient_step(context, hessian, norm, radius)?;
                self.length = norm.of(space, &self.s);
            }
            if self.value >= before {
                break;
            }
        }
        Ok(())
    }

    /// Frees the variables that no bound holds. Returns the projected gradient's dual norm, the
    /// number of its entries above `largest`, and the number of held variables that are not fixed.
    fn find_face(
        &mut self,
        context: &Context,
        point: &Point,
        norm: &Norm,
        largest: f64,
    ) -> [f64; 3] {
        let (bounds, x, s, r) = (context.bounds, &point.x, &self.s, &self.r);
        let [squares, too_large, held] = context.space.sweep(
            [&mut self.face.free],
            #[inline(always)]
            |range, [free]| {
                let mut sums = [0.0; 3];
                for (free, i) in free.iter_mut().zip(range) {
                    let (at_lower, at_upper) = (
                        s[i] <= bounds.lower(i) - x[i],
                        s[i] >= bounds.upper(i) - x[i],
                    );
                    let (is_pushed, is_fixed) = (
                        at_lower & (r[i] > 0.0) | at_upper & (r[i] < 0.0),
                        at_lower & at_upper,
                    );
                    *free = f64::from(!(is_pushed | is_fixed));
                    sums[0] += *free * r[i] * r[i] / norm.weight(i);
                    sums[1] += f64::from(*free * r[i].abs() > largest);
                    sums[2] += f64::from(is_pushed & !is_fixed);
                }
                sums
            },
        );
        [squares.sqrt(), too_large, held]
    }

    fn take_face_step(&mut self, space: &Space, norm: &Norm, reached: Reached) {
        space.axpy(&mut self.s, 1.0, self.face.step());
        self.value += reached.model_value;
        (self.length, self.is_on_boundary) = (norm.of(space, &self.s), reached.is_on_boundary);
    }

    /// Brings `r` up to date with the face's step.
    fn follow_face_step(&mut self, space: &Space, hessian: &mut HessianAt) -> Fallible {
        self.face.plan.charge(2.0);
        if let Some(residual) = self.face.residual() {
            self.r.copy_from_slice(residual);
        } else {
            hessian.product(self.face.step(), &mut self.hd)?;
            space.axpy(&mut self.r, 1.0, &self.hd);
        }
        Ok(())
    }

    /// A step along the scaled projected gradient, from the minimiser along the unbent ray.
    fn gradient_step(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        norm: &Norm,
        radius: f64,
    ) -> Fallible {
        let (space, point) = (context.space, hessian.point());
        let [slope, ..] = self.find_face(context, point, norm, 0.0);
        let room = radius - norm.of(space, &self.s);
        if room <= 0.0 || !slope.is_normal() {
            return Ok(());
        }
        let (free, r) = (&self.face.free, &self.r);
        space.assign(&mut self.d, |i| -free[i] * r[i] / norm.weight(i) / slope);
        hessian.product(&self.d, &mut self.hd)?;
        self.face.plan.charge(3.0);
        let curvature = space.dot(&self.d, &self.hd);
        let length = if curvature > 0.0 {
            room.min(slope / curvature)
        } else {
            room
        };
        self.search(context, hessian, norm, Along::Gradient, length / slope)
    }

    /// Backtracks from `t` along the projection of s + t direction, to a sufficient decrease.
    fn search(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        norm: &Norm,
        along: Along,
        mut t: f64,
    ) -> Fallible {
        let (space, bounds, x) = (context.space, context.bounds, &hessian.point().x);
        for _ in 0..MAX_BACKTRACKS {
            self.face.plan.charge(2.0);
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
            hessian.product(&self.d, &mut self.hd)?;
            let [slope, curvature] = space.dots([(r, &self.d), (&self.d, &self.hd)]);
            let change = slope + 0.5 * curvature;
            if change < 0.0 && change <= ARMIJO * slope {
                // Computed afresh, since s + d might round to just short of a bound.
                space.update(&mut self.s, moved);
                space.axpy(&mut self.r, 1.0, &self.hd);
                self.value += change;
                break;
            }
            let best = -slope / curvature;
            t *= if slope < 0.0 && best > 0.1 {
                best.min(0.5)
            } else {
                0.1
            };
        }
        Ok(())
    }

    /// Solves the model by the primal-dual method, whatever the radius. False if it is not convex.
    fn go_through_interior(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        norm: &Norm,
        accuracy: f64,
        largest_entry: f64,
    ) -> Fallible<bool> {
        let (space, bounds, Point { x, g, .. }) = (context.space, context.bounds, hessian.point());
        let limits = &|i: usize| [bounds.lower(i) - x[i], bounds.upper(i) - x[i]];
        self.interior.start(
            &BoxQuadratic {
                h: hessian.matrix()?,
                g,
                limits,
            },
            &self.s,
        )?;
        while !self
            .interior
            .is_solved((accuracy * accuracy).clamp(1e-12, 1e-4), largest_entry)
        {
            budget.pause()?;
            budget.count_factorisations(1);
            let h = hessian.matrix()?;
            let cholesky = Cholesky::reuse(self.face.cholesky(), h.pattern(), space.workers())?;
            if !self
                .interior
                .advance(&BoxQuadratic { h, g, limits }, cholesky)?
            {
                return Ok(false);
            }
        }
        let h = hessian.matrix()?;
        self.interior
            .finish(&BoxQuadratic { h, g, limits }, &mut self.d);
        h.multiply(&self.d, &mut self.hd);
        let value = kernel::dot(g, &self.d) + 0.5 * kernel::dot(&self.d, &self.hd);
        if value < self.value {
            std::mem::swap(&mut self.s, &mut self.d);
            space.assign(&mut self.r, |i| g[i] + self.hd[i]);
            (self.value, self.length) = (value, norm.of(space, &self.s));
        }
        Ok(true)
    }
}
