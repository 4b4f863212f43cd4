//! The methods whose norm comes from a factorisation of each Hessian.

use super::Forcing;
use super::radius::{Radius, Step};
use crate::contract;
use crate::error::Fallible;
use crate::linalg::Congruence;
use crate::method::{Agreement, Method, Proposal};
use crate::options::RadiusRule;
use crate::problem::{Budget, Context, HessianAt, Iterate, Point};
use crate::subproblem::{Ellipsoid, Outcome, Units};

/// How much longer than the last region allowed a step may be, in the 2-norm.
const REACH: f64 = 2.0;
/// The excess over the reach that is let pass.
const SLACK: f64 = 1.5;
/// The most that one cut divides the radius by. The step turns as the radius falls, and its
/// 2-norm can collapse much faster.
const DEEPEST_CUT: f64 = 4.0;
const MAX_CUTS: usize = 30;

/// Where the radius in the next norm comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// It waits for the first norm.
    Unset,
    /// From the last solve.
    Inherited,
    LastStep,
}

pub(in crate::method) struct Factored {
    ellipsoid: Ellipsoid,
    forcing: Forcing,
    radius: Radius,
    s: Vec<f64>,
    origin: Origin,
    /// The 2-norm to which the step is held. One small pivot, or growth in L's inverse, can
    /// stretch a new region enormously in a direction that the last step says nothing about.
    reach: f64,
}

impl Factored {
    pub fn create<C: Congruence + Default + 'static>() -> Box<dyn Method> {
        Box::new(Self {
            ellipsoid: Ellipsoid::new::<C>(),
            forcing: Forcing::default(),
            radius: Radius::default(),
            s: Vec::new(),
            origin: Origin::Unset,
            reach: 0.0,
        })
    }

    /// Factors the new Hessian, and sets the radius in its norm.
    fn change_norm(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
    ) -> Fallible {
        let (space, options, point) = (context.space, context.options, hessian.point());
        let is_adaptive = options.radius_rule == RadiusRule::Adaptive;
        let units = if is_adaptive {
            Units::Equilibrated
        } else {
            Units::Given
        };
        budget.count_factorisations(1);
        self.ellipsoid
            .prepare(space, hessian.matrix()?, &point.g, units)?;
        self.reach = f64::INFINITY;
        let origin = std::mem::replace(&mut self.origin, Origin::LastStep);
        match (origin, options.initial_radius) {
            (Origin::Unset, Some(radius)) => self.radius.set(radius),
            (Origin::Unset, None) if is_adaptive => {
                self.radius.set(self.ellipsoid.newton_length());
                self.reach = space.norm(&point.x).max(1.0);
            }
            (Origin::Unset, None) => self.radius.set(self.ellipsoid.largest_row_sum()),
            (Origin::LastStep, _) if is_adaptive => {
                // The new region reaches as far along the last step as the old one would have.
                let room = self.radius.get() / self.radius.step.length;
                self.radius.set(room * self.ellipsoid.length(&self.s));
                self.reach = REACH * room * space.norm(&self.s);
            }
            _ => {}
        }
        Ok(())
    }

    /// Cuts the radius until the step is within reach, which costs solves but no evaluations.
    fn solve_within_reach(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
    ) -> Fallible<Outcome> {
        let mut outcome = self.solve(context, budget, hessian)?;
        for _ in 0..MAX_CUTS {
            let excess = context.space.norm(&self.s) / self.reach;
            if excess <= SLACK {
                break;
            }
            self.radius.set(outcome.norm / excess.min(DEEPEST_CUT));
            outcome = self.solve(context, budget, hessian)?;
        }
        Ok(outcome)
    }

    fn solve(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
    ) -> Fallible<Outcome> {
        let (space, accuracy) = (
            context.space,
            self.forcing.accuracy(context, hessian.point()),
        );
        let outcome = self.ellipsoid.solve(
            space,
            hessian.matrix()?,
            self.radius.get(),
            accuracy,
            &mut self.s,
        );
        budget.count_cg_steps(self.ellipsoid.take_steps());
        outcome
    }
}

impl Method for Factored {
    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        let (space, point) = (iterate.context.space, iterate.point);

        self.s.resize(point.x.len(), 0.0);
        self.origin = if warm && self.origin != Origin::Unset {
            Origin::Inherited
        } else {
            Origin::Unset
        };
        self.forcing.begin(space, point);
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        let Iterate {
            context, budget, ..
        } = *iterate;
        self.change_norm(context, budget, &mut iterate.hessian())
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let (context, budget, point) = (iterate.context, iterate.budget, iterate.point);
        let hessian = &mut iterate.hessian();

        let space = context.space;

        let outcome = self.solve_within_reach(context, budget, hessian)?;
        let s = &self.s;
        contract::within_radius(outcome.norm, self.radius.get());
        self.radius.step = Step {
            length: outcome.norm,
            slope: space.dot(&point.g, s),
        };
        space.assign(&mut trial.x, |i| point.x[i] + s[i]);
        Ok(Proposal::decrease(-outcome.model_value))
    }

    fn review(&mut self, context: &Context, _: &Point, _: &Point, agreement: Agreement) -> bool {
        self.radius.review(context.options.radius_rule, agreement)
    }

    fn radius(&self) -> f64 {
        self.radius.get()
    }
}
