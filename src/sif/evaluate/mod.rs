//! The value and derivatives of a model.
//!
//! With J the Jacobian of the groups' arguments alpha, and c = W' phi' the weight that each
//! element has in f,
//!
//! g = A' phi' + sum_e c_e grad e,   H = sum_e c_e hess e + J' diag(phi'') J.

mod assembly;
mod curvature;
mod jacobian;
mod panel;
mod plans;
mod point;
mod separable;
mod sparsity;

pub(super) use plans::Plans;

use std::sync::Arc;

use super::Model;
use super::expression::Stage;
use crate::error::{Fallible, check_length};
use crate::linalg::{Symmetric, Workers};
use crate::problem::{Elements, Gradient, Incidence, Objective, Supplies};
use curvature::{Matrix, Operator};
use point::Point;
use separable::Separable;

pub(crate) struct Evaluator {
    model: Arc<Model>,
    point: Point,
    matrix: Matrix,
    operator: Operator,
    separable: Separable,
}

impl Evaluator {
    pub fn new(model: Arc<Model>, workers: Workers) -> Self {
        Self {
            point: Point::new(&model.layout, workers),
            matrix: Matrix::default(),
            operator: Operator::default(),
            separable: Separable::default(),
            model,
        }
    }

    fn check(&self, vectors: &[(&str, &[f64])]) -> Fallible {
        for (name, vector) in vectors {
            check_length(name, vector.len(), "the problem", self.model.n())?;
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
        self.point.reach(&self.model.layout, x, Stage::Value);
        Ok(self.point.value())
    }

    fn gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible {
        self.check(&[("x", x), ("the gradient", g)])?;
        self.point.reach(&self.model.layout, x, Stage::Gradient);
        self.point.gradient(&self.model.layout, g);
        Ok(())
    }

    fn hessian(&mut self, x: &[f64], h: &mut Symmetric) -> Fallible {
        self.check(&[("x", x)])?;
        Ok(self.matrix.form(&self.model, &mut self.point, x, h)?)
    }

    fn product(&mut self, x: &[f64], v: &[f64], y: &mut [f64]) -> Fallible {
        self.check(&[("x", x), ("v", v), ("the product", y)])?;
        Ok(self
            .operator
            .multiply(&self.model, &mut self.point, x, v, y)?)
    }

    fn matrix_cost(&self) -> Option<f64> {
        Some(self.model.matrix_cost())
    }

    fn elements(&mut self) -> Option<&mut dyn Elements> {
        Some(self)
    }
}

/// The elements in this sense are the groups, in the order of the file.
impl Elements for Evaluator {
    fn incidence(&mut self) -> Fallible<Arc<Incidence>> {
        Ok(Arc::clone(self.model.incidence()?))
    }

    fn element_values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible {
        self.check(&[("x", x)])?;
        Ok(separable::values(&self.model, &mut self.point, x, values)?)
    }

    fn element_gradients(&mut self, x: &[f64], gradients: &mut [f64]) -> Fallible {
        self.check(&[("x", x)])?;
        Ok(separable::gradients(
            &self.model,
            &mut self.point,
            x,
            gradients,
        )?)
    }

    fn element_products(&mut self, x: &[f64], v: &[f64], products: &mut [f64]) -> Fallible {
        self.check(&[("x", x), ("v", v)])?;
        Ok(self
            .separable
            .products(&self.model, &mut self.point, x, v, products)?)
    }
}
