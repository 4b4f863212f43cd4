//! Minimises the model q(s) = g's + s'Hs/2 over the box, without evaluating f.
//!
//! Each round solves on the present face and searches along the projection of that step. If a bound
//! was in the way, a projected gradient step follows, which changes many bounds at once and
//! guarantees the Cauchy decrease (after Moré and Toraldo 1991). Where the face keeps changing and
//! each round costs a factorisation, an interior method takes over. `r` is q's gradient at `s`.

use std::f64::consts::SQRT_2;

use super::face::{Face, FaceSolvers, Reached};
use super::forcing::{Forcing, Search};
use super::levels::Levels;
use super::norm::Norm;
use super::quasi_newton;
use crate::contract;
use crate::options::LinearSolver;
use crate::error::Fallible;
use crate::linalg::{Ldl, Space, kernel};
use crate::problem::{Budget, Context, HessianAt, Point};
use crate::subproblem::{BoxQuadratic, Goal, PrimalDual, step_to_sphere};

const ARMIJO: f64 = 0.01;
const MAX_BACKTRACKS: usize = 30;
/// Each backtrack keeps a share of the step within these.
const BACKTRACK: [f64; 2] = [0.1, 0.5];
/// The rounds of a thorough search for the active set, and of a brief one.
const THOROUGH_ROUNDS: u32 = 200;
const BRIEF_ROUNDS: u32 = 4;
/// Rounds after which the active set counts as slow to settle.
const SLOW_ROUNDS: u32 = 3;
/// The models that pass before the interior method is tried again, if it worked and if not.
const INTERIOR_DELAY: u32 = 1;
const FAILED_INTERIOR_DELAY: u32 = 4;
/// It reduces the duality gap by the square of the forcing term, but within these.
const GAP_REDUCTION: [f64; 2] = [1e-12, 1e-4];
/// The model's gradient need not fall below this share of the user's tolerance on f's.
const SHARE_OF_TOLERANCE: f64 = 0.7;
/// A later round reduces its own residual by at least this factor.
const LEAST_REDUCTION: f64 = 0.5;
/// A step that has used this share of the radius is not continued.
const NEARLY_AT_BOUNDARY: f64 = 0.95;
/// What a product with its vector work costs, in conjugate-gradient steps, and the same with a
/// pass to find the face.
const PRODUCT_STEPS: f64 = 2.0;
const GRADIENT_STEPS: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
enum Along {
    Face,
    Gradient,
}

/// The projected gradient of the model.
struct Residual {
    /// In the dual of the region's norm.
    norm: f64,
    /// Whether no entry is above the goal's largest.
    is_negligible: bool,
    /// Whether a bound holds any variable that is not fixed.
    has_held: bool,
}

#[derive(Default)]
pub(super) struct Descent {
    /// What the step achieves.
    pub reached: Reached,
    solvers: FaceSolvers,
    interior: PrimalDual,
    /// Models to pass over before the interior method is tried again.
    interior_delay: u32,
    levels: Levels,
    /// Whether the step is `s`, and not that of a single face.
    is_in_rounds: bool,
    /// 1 for a free variable and 0 for a held one.
    free: Vec<f64>,
    s: Vec<f64>,
    r: Vec<f64>,
    /// A change to `s`, and H times it.
    d: Vec<f64>,
    hd: Vec<f64>,
}

impl Descent {
    pub fn begin(&mut self, context: &Context, warm: bool) {
        let n = context.space.n();
        (self.is_in_rounds, self.interior_delay) = (context.has_bounds, 0);
        self.levels.begin(warm);
        self.solvers.begin(context.space, warm);
        self.free.clear();
        self.free.resize(n, 1.0);
        self.s.resize(if context.has_bounds { n } else { 0 }, 0.0);
    }

    pub fn forget_model(&mut self) {
        self.solvers.forget_model();
        self.levels.forget_model();
        self.interior_delay = self.interior_delay.saturating_sub(1);
    }

    /// Takes note that the step was accepted.
    pub fn accept(&mut self) {
        let step = self.is_in_rounds.then_some(&self.s[..]);
        self.solvers.accept(step, self.reached.is_on_boundary);
    }

    pub fn step(&self) -> &[f64] {
        if self.is_in_rounds {
            &self.s
        } else {
            self.solvers.step()
        }
    }

    pub fn minimise(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        norm: &Norm,
        radius: f64,
        forcing: Forcing,
    ) -> Fallible {
        if !norm.is_euclidean() {
            self.solvers.plan.favour_factorisations();
        }
        let options = context.options;
        let whole = Face {
            free: &[],
            origin: None,
            g: &hessian.point().g,
            norm,
            radius,
            goal: Goal {
                reduction: forcing.reduction,
                largest_entry: SHARE_OF_TOLERANCE * options.gradient_tolerance.unwrap_or(0.0),
                steps: options.cg_limit(context.space.total()),
                region: None,
            },
            negative_curvature: forcing.negative_curvature,
            is_feasible: &|_| true,
        };
        if hessian.is_limited_memory() && options.linear_solver == LinearSolver::Auto && crate::knob("QN", 0.0) <= context.space.total() as f64 {
            budget.pause()?;
            hessian.learn_on_faces();
            self.s.resize(whole.g.len(), 0.0);
            if let Some(reached) = quasi_newton::step(context, hessian, radius, &mut self.d, &mut self.s)? {
                (self.reached, self.is_in_rounds) = (reached, true);
                return Ok(());
            }
        }
        self.levels.review(context, hessian)?;
        self.is_in_rounds = context.has_bounds || self.levels.patience().is_some();
        if self.is_in_rounds {
            self.change_faces(context, budget, hessian, whole, forcing.search)?;
            // Each round sizes its region as if its step were at right angles to the earlier ones.
            contract::within_radius(self.reached.length, SQRT_2 * radius);
            return Ok(());
        }
        let free = &self.free;
        self.reached = (self.solvers).solve(context, budget, hessian, Face { free, ..whole })?;
        Ok(())
    }

    /// `whole` is the problem without its bounds.
    fn change_faces(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        whole: Face,
        search: Search,
    ) -> Fallible {
        let Face { norm, goal, .. } = whole;
        for vector in [&mut self.s, &mut self.r, &mut self.d, &mut self.hd] {
            vector.resize(whole.g.len(), 0.0);
        }
        self.s.fill(0.0);
        self.r.copy_from_slice(whole.g);
        self.reached = Reached::default();
        let (rounds, interior_from) = match search {
            Search::Thorough => (THOROUGH_ROUNDS, SLOW_ROUNDS),
            Search::Brief => (BRIEF_ROUNDS, BRIEF_ROUNDS),
        };
        let (mut target, mut gradient) = (0.0, 0.0);
        for round in 0..rounds {
            let residual = self.find_face(context, hessian.point(), norm, goal.largest_entry);
            if round == 0 {
                target = goal.reduction * residual.norm;
                if self.levels.patience().is_some() {
                    gradient = context.space.sum(|i| self.free[i] * self.r[i] * self.r[i]).sqrt();
                }
            } else if residual.norm <= target || residual.is_negligible {
                break;
            }
            self.solvers.revise_plan(context, hessian)?;
            if self.reached.length > NEARLY_AT_BOUNDARY * whole.radius {
                self.reached.is_on_boundary = true;
                break;
            }
            let steps_left = (self.levels.patience())
                .map(|steps| steps.saturating_sub(self.solvers.plan.model_steps()));
            if steps_left == Some(0) {
                if round == 0 {
                    self.gradient_step(context, hessian, norm, whole.radius)?;
                    self.reached.length = norm.of(context.space, &self.s);
                }
                self.d.copy_from_slice(&self.s);
                let accuracy = [goal.reduction * gradient, goal.largest_entry];
                if (self.levels).minimise(context, budget, hessian, accuracy, &mut self.d)? {
                    self.move_towards_minimiser(context.space, hessian, whole)?;
                }
                if self.levels.patience().is_some() {
                    break;
                }
                continue;
            }
            if round >= interior_from && self.solvers.is_direct() && self.interior_delay == 0 {
                let outcome = self.go_through_interior(context, budget, hessian, whole);
                self.interior_delay =
                    match self.solvers.unless_too_large(context.options, outcome)? {
                        Some(true) => INTERIOR_DELAY,
                        _ => FAILED_INTERIOR_DELAY,
                    };
                continue;
            }
            let reduction = (target / residual.norm).min(goal.reduction.max(LEAST_REDUCTION));
            let whole = Face {
                goal: Goal { reduction, steps: steps_left.map_or(goal.steps, |left| left.min(goal.steps)), ..goal },
                ..whole
            };
            let may_be_cut_short = residual.has_held || steps_left.is_some();
            if !self.round(context, budget, hessian, whole, may_be_cut_short)? {
                break;
            }
        }
        Ok(())
    }

    /// Solves on the present face and moves `s`. Says whether another round may gain more.
    fn round(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        whole: Face,
        may_be_cut_short: bool,
    ) -> Fallible<bool> {
        let (space, bounds, x) = (context.space, context.bounds, &hessian.point().x);
        let (Face { norm, radius, .. }, before, s) = (whole, self.reached, &self.s);
        let is_feasible =
            |d: &[f64]| !space.any(|i| bounds.clip_step(i, x[i], s[i] + d[i]) != s[i] + d[i]);
        let face = Face {
            free: &self.free,
            origin: (before.length > 0.0).then_some(s),
            g: &self.r,
            radius: radius * (1.0 - (before.length / radius).powi(2)).sqrt(),
            is_feasible: &is_feasible,
            ..whole
        };
        let reached = self.solvers.solve(context, budget, hessian, face)?;
        if is_feasible(self.solvers.step()) {
            self.take_face_step(space, norm, reached);
            if reached.is_on_boundary || !may_be_cut_short {
                return Ok(false);
            }
            self.follow_face_step(space, hessian)?;
        } else {
            self.search(context, hessian, norm, Along::Face, 1.0)?;
            self.gradient_step(context, hessian, norm, radius)?;
            self.reached.length = norm.of(space, &self.s);
        }
        Ok(self.reached.model_value < before.model_value)
    }

    /// Frees the variables that no bound holds.
    fn find_face(
        &mut self,
        context: &Context,
        point: &Point,
        norm: &Norm,
        largest: f64,
    ) -> Residual {
        let (bounds, x, s, r) = (context.bounds, &point.x, &self.s, &self.r);
        let [squares, too_large, held] = context.space.sweep(
            [&mut self.free],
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
        Residual {
            norm: squares.sqrt(),
            is_negligible: too_large == 0.0,
            has_held: held > 0.0,
        }
    }

    fn take_face_step(&mut self, space: &Space, norm: &Norm, reached: Reached) {
        space.axpy(&mut self.s, 1.0, self.solvers.step());
        self.reached.model_value += reached.model_value;
        (self.reached.length, self.reached.is_on_boundary) =
            (norm.of(space, &self.s), reached.is_on_boundary);
    }

    /// Brings `r` up to date with the face's step.
    fn follow_face_step(&mut self, space: &Space, hessian: &mut HessianAt) -> Fallible {
        self.solvers.plan.charge(PRODUCT_STEPS);
        if let Some(residual) = self.solvers.residual() {
            self.r.copy_from_slice(residual);
        } else {
            hessian.product(self.solvers.step(), &mut self.hd)?;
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
        let slope = self.find_face(context, point, norm, 0.0).norm;
        let room = radius - norm.of(space, &self.s);
        if room <= 0.0 || !slope.is_normal() {
            return Ok(());
        }
        let (free, r) = (&self.free, &self.r);
        space.assign(&mut self.d, |i| -free[i] * r[i] / norm.weight(i) / slope);
        hessian.product(&self.d, &mut self.hd)?;
        self.solvers.plan.charge(GRADIENT_STEPS);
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
            self.solvers.plan.charge(PRODUCT_STEPS);
            let (s, r, step) = (&self.s, &self.r, self.solvers.step());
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
                self.reached.model_value += change;
                break;
            }
            let best = -slope / curvature;
            t *= if slope < 0.0 && best > BACKTRACK[0] {
                best.min(BACKTRACK[1])
            } else {
                BACKTRACK[0]
            };
        }
        Ok(())
    }

    /// Moves `s` towards the primal-dual method's minimiser of the model, as far as the radius
    /// allows. False if the model is not convex.
    fn go_through_interior(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        whole: Face,
    ) -> Fallible<bool> {
        let goal = whole.goal;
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
        let gap = (goal.reduction * goal.reduction).clamp(GAP_REDUCTION[0], GAP_REDUCTION[1]);
        while !self.interior.is_solved(gap, goal.largest_entry) {
            budget.pause()?;
            budget.count_factorisations(1);
            let h = hessian.matrix()?;
            let ldl = Ldl::reuse(self.solvers.factorisation(), h.pattern(), space.workers())?;
            if !self.interior.advance(&BoxQuadratic { h, g, limits }, ldl)? {
                return Ok(false);
            }
        }
        let h = hessian.matrix()?;
        self.interior
            .finish(&BoxQuadratic { h, g, limits }, &mut self.d);
        self.move_towards_minimiser(space, hessian, whole)?;
        Ok(true)
    }

    /// Moves `s` towards the step `d`, as far as the radius allows, if that lowers the model.
    fn move_towards_minimiser(
        &mut self,
        space: &Space,
        hessian: &mut HessianAt,
        Face { g, norm, radius, .. }: Face,
    ) -> Fallible {
        let is_cut = self.cut_to_radius(space, norm, radius);
        hessian.matrix()?.multiply(&self.d, &mut self.hd);
        let value = kernel::dot(g, &self.d) + 0.5 * kernel::dot(&self.d, &self.hd);
        if value < self.reached.model_value {
            std::mem::swap(&mut self.s, &mut self.d);
            space.assign(&mut self.r, |i| g[i] + self.hd[i]);
            self.reached = Reached {
                model_value: value,
                length: norm.of(space, &self.s),
                is_on_boundary: is_cut,
            };
        }
        Ok(())
    }

    /// Moves a step `d` that leaves the region back along its segment from `s`, which keeps it
    /// within the bounds. Says whether it had to.
    fn cut_to_radius(&mut self, space: &Space, norm: &Norm, radius: f64) -> bool {
        let (s, d) = (&self.s, &mut self.d);
        if norm.of(space, d) <= radius {
            return false;
        }
        space.axpy(d, -1.0, s);
        let [ss, sd, dd] = [(s, s), (s, d), (d, d)].map(|(a, b)| norm.dot(space, a, b));
        let t = step_to_sphere(ss, sd, dd, radius).clamp(0.0, 1.0);
        space.update(d, |i, d| s[i] + t * d);
        true
    }
}
