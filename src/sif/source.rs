//! A SIF problem as the solver takes it.

use std::sync::Arc;

use super::Result;
use super::evaluate::VectorEvaluator;
use super::model::Model;
use crate::error::Fallible;
use crate::linalg::{Matrix, Workers};
use crate::problem::vector::{JacobianForm, VectorFunction, VectorSource};
use crate::problem::{Definition, Host, Objective, Source};

struct Shared(Arc<Model>);

impl Source for Shared {
    fn open<'a>(&'a self, _: &'a dyn Host, workers: &Workers) -> Result<Box<dyn Objective + 'a>> {
        Ok(Box::new(self.0.evaluator(workers.clone())))
    }

    fn constraint_count(&self) -> usize {
        self.0.constraints().count()
    }
}

impl VectorSource for Shared {
    fn open<'a>(
        &'a self,
        _: &'a dyn Host,
        workers: &Workers,
    ) -> Result<Box<dyn VectorFunction + 'a>> {
        Ok(Box::new(Residuals(
            self.0.residual_evaluator(workers.clone())?,
        )))
    }
}

struct Residuals(VectorEvaluator);

impl VectorFunction for Residuals {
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
    /// The problem with the file's bounds. A system of equations is a least-squares problem.
    pub fn define(self: &Arc<Self>) -> Result<Definition> {
        let mut definition = Definition::new(self.n())?;
        definition.set_bounds(Some(self.lower()), Some(self.upper()))?;
        definition.source = Some(Arc::new(Shared(Arc::clone(self))));
        if self.is_system_of_equations() {
            self.use_residuals(&mut definition)?;
        }
        Ok(definition)
    }

    /// Makes this model's `definition` a least-squares problem, if the model has residuals.
    pub fn use_residuals(self: &Arc<Self>, definition: &mut Definition) -> Result {
        self.residual_structure()?;
        definition.residuals = Some(Arc::new(Shared(Arc::clone(self))));
        Ok(())
    }
}
