//! Minimises the model q(s) = g's + s'Hs/2 over the box, without evaluating f.
//!
//! Each round solves on the present face and searches along the projection of that step. If a bound
//! was in the way, a projected gradient step follows, which changes many bounds at once and
//! guarantees the Cauchy decrease (after Moré and Toraldo 1991). Where the rounds are slow, a
//! method for the whole box takes over (`whole_box`). `r` is q's gradient at `s`.

mod search;
mod whole_box;

use std::f64::consts::SQRT_2;

use self::search::Along;
use super::face::{Face, FaceSolvers, Reached};
use super::forcing::{Forcing, Search};
use super::levels::Levels;
use super::norm::Norm;
use super::quasi_newton;
use crate::contract;
use crate::error::Fallible;
use crate::linalg::Space;
use crate::options::LinearSolver;
use crate::problem::{Budget, Context, HessianAt, Point};
use crate::subproblem::{Goal, PrimalDual};

/// The rounds of a thorough search for the active set, and of a brief one.
const THOROUGH_ROUNDS: u32 = 200;
const BRIEF_ROUNDS: u32 = 4;
/// Rounds after which the active set counts as slow to settle.
const SLOW_ROUNDS: u32 = 3;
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

    /// What the present model has cost in conjugate-gradient steps, if nothing else has worked on it.
    pub fn iterative_work(&self) -> Option<u64> {
        let is_iterative = !self.solvers.is_direct() && !self.levels.is_taken();
        is_iterative.then(|| self.solvers.plan.model_steps())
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
        if hessian.is_limited_memory() && options.linear_solver == LinearSolver::Auto {
            budget.pause()?;
            hessian.learn_for_steps();
            self.s.resize(whole.g.len(), 0.0);
            if let Some(reached) =
                quasi_newton::step(context, hessian, radius, &mut self.d, &mut self.s)?
            {
                (self.reached, self.is_in_rounds) = (reached, true);
                return Ok(());
            }
        }
        self.levels.review(context, hessian)?;
        self.is_in_rounds = context.has_bounds || self.levels.is_in_view();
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
        // What is left of the gradient at the end: in the dual of the norm, and in the 2-norm.
        let (mut target, mut accuracy) = (0.0, 0.0);
        for round in 0..rounds {
            let residual = self.find_face(context, hessian.point(), norm, goal.largest_entry);
            if round == 0 {
                target = goal.reduction * residual.norm;
                if self.levels.is_in_view() {
                    let squares = context.space.sum(|i| self.free[i] * self.r[i] * self.r[i]);
                    accuracy = self.levels.reduction(goal.reduction) * squares.sqrt();
                }
            } else if residual.norm <= target || residual.is_negligible {
                break;
            }
            self.solvers.revise_plan(context, hessian)?;
            if self.reached.length > NEARLY_AT_BOUNDARY * whole.radius {
                self.reached.is_on_boundary = true;
                break;
            }
            let steps_left =
                (self.levels).steps_left(self.solvers.plan.model_steps(), goal.reduction);
            if steps_left == Some(0) {
                self.go_through_levels(context, budget, hessian, whole, accuracy)?;
                if self.levels.is_in_view() {
                    break;
                }
                continue;
            }
            if round >= interior_from && self.solvers.is_direct() && self.interior_delay == 0 {
                self.go_through_interior(context, budget, hessian, whole)?;
                continue;
            }
            let reduction = (target / residual.norm).min(goal.reduction.max(LEAST_REDUCTION));
            let whole = Face {
                goal: Goal {
                    reduction,
                    steps: steps_left.map_or(goal.steps, |left| left.min(goal.steps)),
                    ..goal
                },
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
}
