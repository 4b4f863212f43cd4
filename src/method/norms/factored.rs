//! The methods whose norm comes from a factorisation of each Hessian.

use super::Forcing;
use super::radius::{Radius, Step};
use crate::error::Fallible;
use crate::linalg::Congruence;
use crate::method::{Agreement, Method, Proposal};
use crate::options::RadiusRule;
use crate::problem::{Model, Point};
use crate::subproblem::{Ellipsoid, Outcome, Units};

/// How much longer than the last region allowed a step may be, in the 2-norm.
const REACH: f64 = 2.0;
/// The excess over the reach that is let pass.
const SLACK: f64 = 1.5;
/// The most that one cut divides the radius by. The step turns as the radius falls, and its
/// 2-norm can collapse much faster.
const DEEPEST_CUT: f64 = 4.0;
const MAX_CUTS: usize = 30;

pub(in crate::method) struct Factored {
    ellipsoid: Ellipsoid,
    forcing: Forcing,
    radius: Radius,
    s: Vec<f64>,
    version: u64,
    /// Whether the radius waits for the first norm.
    is_unset: bool,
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
            version: 0,
            is_unset: true,
            reach: 0.0,
        })
    }

    /// Factors the new Hessian, and sets the radius in its norm.
    fn change_norm(&mut self, model: &mut Model, point: &Point) -> Fallible {
        let (space, options) = (model.space, model.options);
        let is_adaptive = options.radius_rule == RadiusRule::Adaptive;
        let units = if is_adaptive {
            Units::Equilibrated
        } else {
            Units::Given
        };
        model.counts.factorisations += 1;
        self.ellipsoid
            .prepare(space, model.matrix(point)?, &point.g, units)?;
        self.reach = f64::INFINITY;
        match (std::mem::take(&mut self.is_unset), options.initial_radius) {
            (true, Some(radius)) => self.radius.set(radius),
            (true, None) if is_adaptive => {
                self.radius.set(self.ellipsoid.newton_length());
                self.reach = space.norm(&point.x).max(1.0);
            }
            (true, None) => self.radius.set(self.ellipsoid.largest_row_sum()),
            (false, _) if is_adaptive && self.version != 0 => {
                // The new region reaches as far along the last step as the old one would have.
                let room = self.radius.get() / self.radius.step.length;
                self.radius.set(room * self.ellipsoid.length(&self.s));
                self.reach = REACH * room * space.norm(&self.s);
            }
            (false, _) => {}
        }
        self.version = model.version();
        Ok(())
    }

    /// Cuts the radius until the step is within reach, which costs solves but no evaluations.
    fn solve_within_reach(&mut self, model: &mut Model, point: &Point) -> Fallible<Outcome> {
        let mut outcome = self.solve(model, point)?;
        for _ in 0..MAX_CUTS {
            let excess = model.space.norm(&self.s) / self.reach;
            if excess <= SLACK {
                break;
            }
            self.radius.set(outcome.norm / excess.min(DEEPEST_CUT));
            outcome = self.solve(model, point)?;
        }
        Ok(outcome)
    }

    fn solve(&mut self, model: &mut Model, point: &Point) -> Fallible<Outcome> {
        let (space, accuracy) = (model.space, self.forcing.accuracy(model, point));
        let outcome = self.ellipsoid.solve(
            space,
            model.matrix(point)?,
            self.radius.get(),
            accuracy,
            &mut self.s,
        );
        model.counts.cg_iterations += self.ellipsoid.take_steps();
        outcome
    }
}

impl Method for Factored {
    fn begin(&mut self, model: &mut Model, point: &Point, warm: bool) -> Fallible {
        self.s.resize(point.x.len(), 0.0);
        self.version = 0;
        self.is_unset |= !warm;
        self.forcing.begin(model, point);
        Ok(())
    }

    fn propose(
        &mut self,
        model: &mut Model,
        point: &Point,
        trial: &mut Point,
    ) -> Fallible<Proposal> {
        let space = model.space;
        if self.version != model.version() {
            self.change_norm(model, point)?;
        }
        let outcome = self.solve_within_reach(model, point)?;
        let s = &self.s;
        self.radius.step = Step {
            length: outcome.norm,
            slope: space.dot(&point.g, s),
        };
        space.assign(&mut trial.x, |i| point.x[i] + s[i]);
        Ok(Proposal::decrease(-outcome.model_value))
    }

    fn review(
        &mut self,
        model: &mut Model,
        _: &Point,
        _: &Point,
        agreement: Agreement,
    ) -> Fallible<bool> {
        Ok(self.radius.review(model.options.radius_rule, agreement))
    }

    fn radius(&self) -> f64 {
        self.radius.get()
    }
}
