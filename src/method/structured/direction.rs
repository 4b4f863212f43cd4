//! Newton's direction on the free variables, or one of negative curvature.

use super::region::Region;
use crate::error::{ErrorKind, Fallible};
use crate::linalg::{Definiteness, Ldl, Space};
use crate::method::preconditioner::{FaceSystem, Preconditioner};
use crate::options::LinearSolver;
use crate::problem::{Budget, Context, HessianAt};
use crate::subproblem::{ConjugateGradients, Exit, Goal};

const CG_TOLERANCE: f64 = 1e-4;
/// Unless it is asked for, a factorisation may cost as much as this many products.
const DEAREST_FACTOR: f64 = 300.0;

#[derive(Default)]
pub(super) struct Direction {
    pub d: Vec<f64>,
    /// 1 for a free variable and 0 for a held one.
    pub free: Vec<f64>,
    ldl: Option<Ldl>,
    /// Whether a factor has proved too large for memory.
    is_too_large: bool,
    cg: ConjugateGradients,
    preconditioner: Preconditioner,
    work: Vec<f64>,
}

impl Direction {
    /// Frees the variables for which `is_free` holds, and says whether that is all of them.
    pub fn choose_face(&mut self, space: &Space, is_free: impl Fn(usize) -> bool + Sync) -> bool {
        for vector in [&mut self.d, &mut self.free, &mut self.work] {
            vector.resize(space.n(), 0.0);
        }
        space.assign(&mut self.free, |j| f64::from(is_free(j)));
        !self.free.contains(&0.0)
    }

    /// Finds Newton's step for the gradient `r`, and says so, or else a direction of negative
    /// curvature.
    pub fn newton_or_curvature(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        r: &[f64],
    ) -> Fallible<bool> {
        match self.factorise(context, budget, hessian, r)? {
            Definiteness::Breakdown => {
                Ok(self.iterate(context, budget, hessian, r, None)? != Exit::Curvature)
            }
            definiteness => Ok(definiteness == Definiteness::Definite),
        }
    }

    /// Finds Newton's step, and says so, or else follows conjugate gradients out of an ellipsoid
    /// that encloses the region.
    pub fn newton_or_truncated(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        r: &[f64],
        region: &Region,
    ) -> Fallible<bool> {
        if self.factorise(context, budget, hessian, r)? == Definiteness::Definite {
            return Ok(true);
        }
        let free = &self.free;
        context.space.assign(&mut self.work, |j| {
            (free[j] / region.width(j).powi(2)).min(f64::MAX) * free[j]
        });
        let radius = context.space.sum(|j| free[j]).sqrt();
        Ok(self.iterate(context, budget, hessian, r, Some(radius))? == Exit::Solved)
    }

    /// A breakdown also stands for a factorisation that is not to be had.
    fn factorise(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        r: &[f64],
    ) -> Fallible<Definiteness> {
        let (space, solver) = (context.space, context.options.linear_solver);
        let is_automatic = solver == LinearSolver::Auto;
        if solver.is_iterative() || !hessian.has_matrix() || is_automatic && self.is_too_large {
            return Ok(Definiteness::Breakdown);
        }
        budget.pause()?;
        let (h, free) = (hessian.matrix()?, &self.free);
        space.assign(&mut self.work, |j| 1.0 - free[j]);
        let factored = Ldl::reuse(&mut self.ldl, h.pattern(), space.workers()).and_then(|ldl| {
            if is_automatic && ldl.cost().factor > DEAREST_FACTOR * h.values.len() as f64 {
                return Ok(None);
            }
            Ok(Some((ldl.factor(h, free, &self.work)?, ldl)))
        });
        let (definiteness, ldl) = match factored {
            Ok(Some(factored)) => factored,
            Ok(None) => return Ok(Definiteness::Breakdown),
            Err(error) if is_automatic && error.kind() == ErrorKind::Memory => {
                self.is_too_large = true;
                return Ok(Definiteness::Breakdown);
            }
            Err(error) => return Err(error.into()),
        };
        budget.count_factorisations(1);
        space.assign(&mut self.d, |j| -free[j] * r[j]);
        match definiteness {
            Definiteness::Definite => ldl.solve(&mut self.d),
            // Shahabuddin stops at the first negative pivot, which moves one block at a time.
            Definiteness::Indefinite => ldl.negative_curvature(r, &mut self.d),
            Definiteness::Breakdown => {}
        }
        Ok(if space.is_finite(&self.d) {
            definiteness
        } else {
            Definiteness::Breakdown
        })
    }

    /// With a radius, `work` holds the weights of its norm.
    fn iterate(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        r: &[f64],
        radius: Option<f64>,
    ) -> Fallible<Exit> {
        let (space, options) = (context.space, context.options);
        self.preconditioner
            .prepare(context, hessian, &self.free, |_| 0.0)?;
        let mut system =
            FaceSystem::new(context, hessian, &self.free, Some(&mut self.preconditioner));
        let goal = Goal {
            reduction: options.cg_tolerance.unwrap_or(CG_TOLERANCE),
            largest_entry: 0.0,
            steps: options.cg_limit(space.n()),
            region: radius.map(|radius| (radius, &self.work[..])),
        };
        self.cg.start(space, &mut system, r)?;
        let exit = self.cg.run(space, &mut system, goal)?;
        budget.count_cg_steps(self.cg.steps);
        self.d.copy_from_slice(if exit == Exit::Curvature {
            self.cg.direction()
        } else {
            &self.cg.s
        });
        if !space.is_finite(&self.d) {
            self.d.fill(0.0);
        }
        Ok(exit)
    }
}
