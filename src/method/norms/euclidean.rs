//! The method in the 2-norm, which needs only products.

use super::Forcing;
use super::radius::{Radius, Step};
use crate::contract;
use crate::error::Fallible;
use crate::linalg::Space;
use crate::method::{Agreement, Method, Proposal};
use crate::options::RadiusRule;
use crate::problem::{Context, HessianAt, Iterate, Point};
use crate::subproblem::Lanczos;

#[derive(Default)]
pub(in crate::method) struct Euclidean {
    lanczos: Lanczos,
    forcing: Forcing,
    radius: Radius,
    s: Vec<f64>,
}

impl Euclidean {
    /// The distance along the gradient over which the model's gradient changes by its own size.
    fn natural_radius(&mut self, space: &Space, hessian: &mut HessianAt) -> Fallible<f64> {
        let g = &hessian.point().g;
        let slope = space.norm(g);
        hessian.product(g, &mut self.s)?;
        Ok(slope * (slope / space.norm(&self.s)))
    }
}

impl Method for Euclidean {
    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        let Iterate { context, point, .. } = *iterate;
        let space = context.space;

        self.s.resize(point.x.len(), 0.0);
        self.forcing.begin(space, point);
        if !warm {
            let first = match (context.options.initial_radius, context.options.radius_rule) {
                (Some(radius), _) => radius,
                (None, RadiusRule::Paper) => 1.0,
                (None, RadiusRule::Adaptive) => {
                    self.natural_radius(space, &mut iterate.hessian())?
                }
            };
            self.radius.set(first);
        }
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        self.lanczos.start(iterate.context.space, &iterate.point.g);
        Ok(())
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let (context, budget, point) = (iterate.context, iterate.budget, iterate.point);
        let hessian = &mut iterate.hessian();

        let (space, s, accuracy) = (
            context.space,
            &mut self.s,
            self.forcing.accuracy(context, point),
        );

        let multiply = &mut |v: &[f64], y: &mut [f64]| hessian.product(v, y);
        let outcome =
            self.lanczos
                .solve(space, multiply, &point.g, self.radius.get(), accuracy, s)?;
        budget.count_cg_steps(self.lanczos.take_steps());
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
