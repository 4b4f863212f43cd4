//! The method in the 2-norm, which needs only products.

use super::Forcing;
use super::radius::{Radius, Step};
use crate::error::Fallible;
use crate::method::{Agreement, Method, Proposal};
use crate::options::RadiusRule;
use crate::problem::{Model, Point};
use crate::subproblem::Lanczos;

#[derive(Default)]
pub(in crate::method) struct Euclidean {
    lanczos: Lanczos,
    forcing: Forcing,
    radius: Radius,
    s: Vec<f64>,
    version: u64,
}

impl Euclidean {
    /// The distance along the gradient over which the model's gradient changes by its own size.
    fn natural_radius(&mut self, model: &mut Model, point: &Point) -> Fallible<f64> {
        let (space, slope) = (model.space, model.space.norm(&point.g));
        model.product(point, &point.g, &mut self.s)?;
        Ok(slope * (slope / space.norm(&self.s)))
    }
}

impl Method for Euclidean {
    fn begin(&mut self, model: &mut Model, point: &Point, warm: bool) -> Fallible {
        self.s.resize(point.x.len(), 0.0);
        self.version = 0;
        self.forcing.begin(model, point);
        if !warm {
            let first = match (model.options.initial_radius, model.options.radius_rule) {
                (Some(radius), _) => radius,
                (None, RadiusRule::Paper) => 1.0,
                (None, RadiusRule::Adaptive) => self.natural_radius(model, point)?,
            };
            self.radius.set(first);
        }
        Ok(())
    }

    fn propose(
        &mut self,
        model: &mut Model,
        point: &Point,
        trial: &mut Point,
    ) -> Fallible<Proposal> {
        let (space, s, accuracy) = (
            model.space,
            &mut self.s,
            self.forcing.accuracy(model, point),
        );
        if self.version != model.version() {
            self.lanczos.start(space, &point.g);
            self.version = model.version();
        }
        let multiply = &mut |v: &[f64], y: &mut [f64]| model.product(point, v, y);
        let outcome =
            self.lanczos
                .solve(space, multiply, &point.g, self.radius.get(), accuracy, s)?;
        model.counts.cg_iterations += self.lanczos.take_steps();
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
