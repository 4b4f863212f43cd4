//! The whole objective, from its elements.

use std::sync::Arc;

use super::assembly::Structure;
use super::{Elements, Incidence, Stamp};
use crate::error::{Error, Fallible};
use crate::linalg::{Symmetric, kernel, memory};
use crate::problem::{Gradient, Objective, Supplies};

/// Elements that a [`Sum`] can add up.
pub(super) trait Terms: Elements {
    /// Whether every element has a Hessian.
    fn has_hessians(&self) -> bool;

    fn is_approximate(&self) -> bool {
        false
    }

    /// Whether [`Elements::add_hessians`] leaves the blocks to be found from products.
    fn has_only_products(&self) -> bool {
        false
    }

    /// The iteration has moved to `x`, where the elements have these gradients.
    fn moved(&mut self, _x: &[f64], _gradients: &[f64]) {}
}

/// Keeps the latest values and gradients, so that a method can read those of the elements
/// without a second evaluation.
pub(super) struct Sum<T> {
    terms: T,
    structure: Arc<Structure>,
    values: Vec<f64>,
    values_at: Stamp,
    gradients: Vec<f64>,
    gradients_at: Stamp,
    products: Vec<f64>,
    blocks: Vec<f64>,
}

impl<T: Terms> Sum<T> {
    pub fn new(terms: T, structure: Arc<Structure>) -> Result<Self, Error> {
        let (p, l) = (
            structure.incidence.count(),
            structure.incidence.variables.len(),
        );
        memory::ensure(p + 2 * l, 8, "the evaluation of the elements")?;
        Ok(Self {
            terms,
            structure,
            values: vec![0.0; p],
            values_at: Stamp::default(),
            gradients: vec![0.0; l],
            gradients_at: Stamp::default(),
            products: Vec::new(),
            blocks: Vec::new(),
        })
    }

    fn values(&mut self, x: &[f64]) -> Fallible<&[f64]> {
        self.values_at
            .refresh(x, || self.terms.element_values(x, &mut self.values))?;
        Ok(&self.values)
    }

    fn refresh_gradients(&mut self, x: &[f64]) -> Fallible {
        self.gradients_at
            .refresh(x, || self.terms.element_gradients(x, &mut self.gradients))
    }
}

impl<T: Terms> Objective for Sum<T> {
    fn supplies(&self) -> Supplies {
        let products = self.terms.has_hessians();
        Supplies {
            gradient: Gradient::Separate,
            matrix: products && self.structure.affords_matrix(),
            products,
            is_approximate: self.terms.is_approximate(),
            ..Supplies::default()
        }
    }

    fn value(&mut self, x: &[f64]) -> Fallible<f64> {
        Ok(kernel::sum_over([self.values(x)?], |[value]| value))
    }

    fn gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible {
        self.refresh_gradients(x)?;
        self.structure.incidence.sum_rows(&self.gradients, g);
        Ok(())
    }

    fn hessian(&mut self, x: &[f64], h: &mut Symmetric) -> Fallible {
        let work = [&mut self.blocks, &mut self.products];
        self.structure.assemble(&mut self.terms, x, work, h)
    }

    fn product(&mut self, x: &[f64], v: &[f64], y: &mut [f64]) -> Fallible {
        self.products.resize(self.gradients.len(), 0.0);
        self.terms.element_products(x, v, &mut self.products)?;
        self.structure.incidence.sum_rows(&self.products, y);
        Ok(())
    }

    fn matrix_cost(&self) -> Option<f64> {
        Some(if !self.structure.affords_matrix() {
            f64::INFINITY
        } else if self.terms.has_only_products() {
            self.structure.probes().map_or(f64::INFINITY, f64::from)
        } else {
            self.structure.entries as f64 / (self.structure.n + self.gradients.len()) as f64
        })
    }

    fn moved(&mut self, x: &[f64]) {
        if self.terms.is_approximate() && self.gradients_at.0 == x {
            self.terms.moved(x, &self.gradients);
        }
    }

    fn elements(&mut self) -> Option<&mut dyn Elements> {
        Some(self)
    }
}

impl<T: Terms> Elements for Sum<T> {
    fn incidence(&mut self) -> Fallible<Arc<Incidence>> {
        Ok(Arc::clone(&self.structure.incidence))
    }

    fn element_values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible {
        values.copy_from_slice(self.values(x)?);
        Ok(())
    }

    fn element_gradients(&mut self, x: &[f64], gradients: &mut [f64]) -> Fallible {
        self.refresh_gradients(x)?;
        gradients.copy_from_slice(&self.gradients);
        Ok(())
    }

    fn element_products(&mut self, x: &[f64], v: &[f64], products: &mut [f64]) -> Fallible {
        self.terms.element_products(x, v, products)
    }

    fn has_hessian(&self, i: usize) -> bool {
        self.terms.has_hessian(i)
    }

    fn add_hessians(&mut self, x: &[f64], blocks: &mut [f64]) -> Fallible<bool> {
        self.terms.add_hessians(x, blocks)
    }
}
