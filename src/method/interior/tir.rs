//! The full-space interior method of Coleman and Li (1996): the one they implemented (`tir`), and
//! the paper's Algorithm 1 (`tir-double`), whose radius also answers for feasibility.

use super::affine::{Affine, Ray, move_inside};
use super::{ETA, MU, shrunk};
use crate::contract;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::method::{Agreement, LARGEST_RADIUS, Method, Proposal};
use crate::options::MethodName;
use crate::problem::{Bounds, Budget, Context, HessianAt, Iterate, Point};
use crate::subproblem::{MoreSorensen, Scaled};

/// The least share of the scaled gradient step's decrease that the subproblem's step must give.
const BETA: f64 = 0.1;
const SUBPROBLEM_TOLERANCE: f64 = 1e-8;

#[derive(Default)]
pub(in crate::method) struct Tir {
    affine: Affine,
    subproblem: MoreSorensen,
    descent: Ray,
    p: Vec<f64>,
    mp: Vec<f64>,
    radius: f64,
    length: f64,
    /// The paper's rho_c: the decrease along p over that along the scaled gradient.
    feasibility: f64,
}

impl Tir {
    /// Solves the subproblem. Returns the multiples of p and of -g to step by, with their model values.
    fn candidates(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
    ) -> Fallible<[(f64, f64); 2]> {
        let (space, point, affine) = (context.space, hessian.point(), &mut self.affine);
        let a = Scaled {
            h: hessian.matrix()?,
            scale: &affine.d,
            diagonal: Some(&affine.c),
        };
        let outcome =
            self.subproblem
                .solve(a, &affine.g, self.radius, SUBPROBLEM_TOLERANCE, &mut self.p)?;
        budget.count_factorisations(self.subproblem.take_factorisations());
        affine.multiply(space, hessian, &self.p, &mut self.mp)?;
        let theta = (1.0 - outcome.norm).clamp(0.95, 1.0 - 1e-10);
        let steps = [
            affine.ray(context, point, 1.0, &self.p, &self.mp),
            self.descent,
        ]
        .map(|ray| {
            let t = ray.best(self.radius, theta);
            (t, ray.value(t))
        });
        self.feasibility = if steps[1].1 < 0.0 {
            steps[0].1 / steps[1].1
        } else {
            1.0
        };
        Ok(steps)
    }
}

impl Method for Tir {
    fn relocate(&self, bounds: &Bounds, i: usize, x: f64) -> f64 {
        move_inside(bounds, i, x)
    }

    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        let Iterate { context, point, .. } = *iterate;

        self.subproblem.workers.clone_from(context.space.workers());
        self.p.resize(point.x.len(), 0.0);
        self.mp.resize(point.x.len(), 0.0);
        if !warm {
            self.subproblem.restart();
            self.radius = context.options.initial_radius.unwrap_or(1.0);
        }
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        let Iterate { context, point, .. } = *iterate;
        let (space, hessian) = (context.space, &mut iterate.hessian());

        self.affine.update(context, point);
        self.subproblem.forget_matrix();
        self.p.copy_from_slice(&self.affine.g);
        self.affine
            .multiply(space, hessian, &self.p, &mut self.mp)?;
        self.descent = self.affine.ray(context, point, -1.0, &self.p, &self.mp);
        Ok(())
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let (context, budget, point) = (iterate.context, iterate.budget, iterate.point);
        let hessian = &mut iterate.hessian();

        let [mut along_p, mut along_g] = self.candidates(context, budget, hessian)?;
        if context.options.method == MethodName::TirDouble {
            // Algorithm 1 rejects such a step whatever f does there, so f need not be evaluated.
            while self.feasibility <= BETA && kernel::norm(&self.p) > 1e-100 {
                budget.pause()?;
                self.radius = 0.5 * self.radius.min(kernel::norm(&self.p));
                [along_p, along_g] = self.candidates(context, budget, hessian)?;
            }
        }
        let (t, value) = if self.feasibility > BETA {
            along_p
        } else {
            along_g
        };
        if self.feasibility > BETA {
            kernel::scale(&mut self.p, t);
        } else {
            kernel::assign(&mut self.p, |i| -t * self.affine.g[i]);
        }
        self.length = kernel::norm(&self.p);
        contract::within_radius(self.length, self.radius);
        Ok(self
            .affine
            .take(context.space, context.bounds, point, &self.p, value, trial))
    }

    fn review(
        &mut self,
        context: &Context,
        _: &Point,
        _: &Point,
        Agreement { ratio, .. }: Agreement,
    ) -> bool {
        let may_shrink = self.radius > 1.0 || context.options.method == MethodName::TirDouble;
        if ratio <= MU {
            self.radius = shrunk(self.radius, self.length, ratio);
        } else if ratio >= ETA && self.feasibility >= ETA {
            self.radius = self.radius.max(2.0 * self.length).min(LARGEST_RADIUS);
        } else if ratio >= ETA && self.feasibility <= MU && may_shrink {
            self.radius = (0.5 * self.radius).max(self.length);
        }
        ratio > MU
    }

    fn radius(&self) -> f64 {
        self.radius
    }
}
