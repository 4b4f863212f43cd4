//! The value and derivatives of a model.
//!
//! With J the Jacobian of the groups' arguments alpha, and c = W' phi' the weight that each
//! element has in f,
//!
//! g = A' phi' + sum_e c_e grad e,   H = sum_e c_e hess e + J' diag(phi'') J.

mod assembly;
mod curvature;
mod jacobian;
mod lagrangian;
mod panel;
mod point;
mod separable;
mod sparsity;
mod structure;
mod vector;

pub(crate) use lagrangian::Lagrangian;
pub(super) use structure::{Structure, once};
pub(crate) use vector::VectorEvaluator;

use std::sync::Arc;

use super::Result;
use super::expression::Stage;
use crate::error::{Fallible, check_length};
use crate::linalg::{Symmetric, Workers};
use crate::problem::{Elements, Gradient, Incidence, Objective, Supplies};
use curvature::{Matrix, Operator};
use point::Point;
use separable::Separable;

pub(crate) struct Evaluator {
    structure: Arc<Structure>,
    point: Point,
    matrix: Matrix,
    operator: Operator,
    separable: Separable,
}

impl Evaluator {
    pub(super) fn new(structure: Arc<Structure>, workers: Workers) -> Self {
        Self {
            point: Point::new(&structure.layout, workers),
            matrix: Matrix::default(),
            operator: Operator::default(),
            separable: Separable::default(),
            structure,
        }
    }

    fn form_hessian(&mut self, x: &[f64], h: &mut Symmetric) -> Result {
        self.matrix.form(&self.structure, &mut self.point, x, h)
    }

    fn check(&self, vectors: &[(&str, &[f64])]) -> Fallible {
        for (name, vector) in vectors {
            check_length(name, vector.len(), "the problem", self.structure.layout.n)?;
        }
        Ok(())
    }
}

impl Objective for Evaluator {
    fn supplies(&self) -> Supplies {
        Supplies {
            gradient: Gradient::Separate,
            matrix: true,
            products: true,
            ..Supplies::default()
        }
    }

    fn value(&mut self, x: &[f64]) -> Fallible<f64> {
        self.check(&[("x", x)])?;
        self.point.reach(&self.structure.layout, x, Stage::Value);
        Ok(self.point.value())
    }

    fn gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible {
        self.check(&[("x", x), ("the gradient", g)])?;
        self.point.reach(&self.structure.layout, x, Stage::Gradient);
        self.point.gradient(&self.structure.layout, g);
        Ok(())
    }

    fn hessian(&mut self, x: &[f64], h: &mut Symmetric) -> Fallible {
        self.check(&[("x", x)])?;
        Ok(self.form_hessian(x, h)?)
    }

    fn product(&mut self, x: &[f64], v: &[f64], y: &mut [f64]) -> Fallible {
        self.check(&[("x", x), ("v", v), ("the product", y)])?;
        Ok(self
            .operator
            .multiply(&self.structure, &mut self.point, x, v, y)?)
    }

    fn matrix_cost(&self) -> Option<f64> {
        Some(self.structure.matrix_cost())
    }

    fn elements(&mut self) -> Option<&mut dyn Elements> {
        Some(self)
    }
}

/// The elements in this sense are the groups, in the order of the file.
impl Elements for Evaluator {
    fn incidence(&mut self) -> Fallible<Arc<Incidence>> {
        Ok(Arc::clone(self.structure.incidence()?))
    }

    fn element_values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible {
        self.check(&[("x", x)])?;
        Ok(separable::values(
            &self.structure,
            &mut self.point,
            x,
            values,
        )?)
    }

    fn element_gradients(&mut self, x: &[f64], gradients: &mut [f64]) -> Fallible {
        self.check(&[("x", x)])?;
        Ok(separable::gradients(
            &self.structure,
            &mut self.point,
            x,
            gradients,
        )?)
    }

    fn element_products(&mut self, x: &[f64], v: &[f64], products: &mut [f64]) -> Fallible {
        self.check(&[("x", x), ("v", v)])?;
        Ok(self
            .separable
            .products(&self.structure, &mut self.point, x, v, products)?)
    }
}
