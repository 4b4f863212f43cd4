//! A SIF problem as the solver takes it.

use std::sync::Arc;

use super::Result;
use super::evaluate::VectorEvaluator;
use super::model::Model;
use crate::error::Fallible;
use crate::linalg::{Matrix, Symmetric, Workers};
use crate::problem::constraints::{
    ConstraintFunction, ConstraintSource, Nonlinear, SecondOrder, Sides,
};
use crate::problem::vector::{JacobianForm, VectorFunction, VectorSource};
use crate::problem::{Definition, Host, Objective, Source};

struct Shared(Arc<Model>);

impl Source for Shared {
    fn open<'a>(&'a self, _: &'a dyn Host, workers: &Workers) -> Result<Box<dyn Objective + 'a>> {
        Ok(Box::new(self.0.evaluator(workers.clone())))
    }
}

impl VectorSource for Shared {
    fn open<'a>(
        &'a self,
        _: &'a dyn Host,
        workers: &Workers,
    ) -> Result<Box<dyn VectorFunction + 'a>> {
        Ok(Box::new(Groups(
            self.0.residual_evaluator(workers.clone())?,
        )))
    }
}

impl ConstraintSource for Shared {
    fn open<'a>(
        &'a self,
        _: &'a dyn Host,
        workers: &Workers,
    ) -> Result<Box<dyn ConstraintFunction + 'a>> {
        Ok(Box::new(Groups(
            self.0.constraints().evaluator(workers.clone()),
        )))
    }
}

/// Residuals or constraints.
struct Groups(VectorEvaluator);

impl ConstraintFunction for Groups {
    fn second_order(&self) -> SecondOrder {
        SecondOrder::Matrix
    }

    /// The objective has its own, so sigma is 0.
    fn hessian(&mut self, x: &[f64], _: f64, y: &[f64], h: &mut Symmetric) -> Fallible {
        Ok(self.0.hessian(x, y, h)?)
    }
}

impl VectorFunction for Groups {
    fn m(&self) -> usize {
        self.0.m()
    }

    fn jacobian_form(&self) -> JacobianForm {
        JacobianForm::Matrix
    }

    fn values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible {
        Ok(self.0.values(x, values)?)
    }

    fn jacobian(&mut self, x: &[f64], jacobian: &mut Matrix) -> Fallible {
        jacobian.make_sparse(self.0.pattern()?, x.len())?;
        Ok(self.0.jacobian(x, &mut jacobian.values)?)
    }
}

impl Model {
    /// The problem with the file's bounds and constraints.
    pub fn define(self: &Arc<Self>) -> Result<Definition> {
        let mut definition = Definition::new(self.n())?;
        definition.set_bounds(Some(self.lower()), Some(self.upper()))?;
        definition.source = Some(Arc::new(Shared(Arc::clone(self))));
        let given = self.constraints();
        if given.count() > 0 {
            let sides = [Some(&given.lower[..]), Some(&given.upper[..])];
            definition.constraints.nonlinear = Some(Nonlinear {
                source: Arc::new(Shared(Arc::clone(self))),
                sides: Arc::new(Sides::new("constraint", given.count(), sides)?),
                pattern: None,
            });
        }
        Ok(definition)
    }

    /// Makes this model's `definition` a least-squares problem, if the model has residuals.
    pub fn use_residuals(self: &Arc<Self>, definition: &mut Definition) -> Result {
        self.residual_structure()?;
        if self.is_system_of_equations() {
            definition.constraints.nonlinear = None;
        }
        definition.residuals = Some(Arc::new(Shared(Arc::clone(self))));
        Ok(())
    }
}
