//! The groups one by one, as the terms of a partially separable function.

use super::point::{Point, identical, keep};
use super::structure::Structure;
use crate::error::check_length;
use crate::linalg::{kernel, memory, rows};
use crate::sif::Result;
use crate::sif::expression::Stage;
use crate::sif::family::Family;

const INCIDENCE: &str = "the variable-element matrix";

pub(super) fn values(
    structure: &Structure,
    point: &mut Point,
    x: &[f64],
    values: &mut [f64],
) -> Result {
    let places = &structure.layout.places;
    check_length(
        "the vector of element values",
        values.len(),
        "the problem",
        places.len(),
    )?;
    point.reach(&structure.layout, x, Stage::Value);
    point.group_values(&structure.layout, values);
    Ok(())
}

pub(super) fn gradients(
    structure: &Structure,
    point: &mut Point,
    x: &[f64],
    gradients: &mut [f64],
) -> Result {
    let jacobian = structure.full_jacobian()?;
    let entries = jacobian.rows.columns.len();
    check_length(
        "the vector of element gradients",
        gradients.len(),
        INCIDENCE,
        entries,
    )?;
    point.reach_groups(&structure.layout, x, Stage::Gradient);
    point.group_gradients(&structure.layout, jacobian, gradients);
    Ok(())
}

/// The second derivatives at one point, which values at other points leave as they are.
#[derive(Default)]
pub(super) struct Separable {
    x: Vec<f64>,
    jacobian: Vec<f64>,
    slopes: Vec<f64>,
    curvatures: Vec<f64>,
    element_hessians: Vec<f64>,
    element_products: Vec<f64>,
}

impl Separable {
    /// For each group, phi' sum_e w_e (hess e) v + phi'' (grad alpha . v) grad alpha.
    pub fn products(
        &mut self,
        structure: &Structure,
        point: &mut Point,
        x: &[f64],
        v: &[f64],
        products: &mut [f64],
    ) -> Result {
        let (layout, jacobian) = (&structure.layout, structure.full_jacobian()?);
        let entries = jacobian.rows.columns.len();
        check_length(
            "the vector of element products",
            products.len(),
            INCIDENCE,
            entries,
        )?;
        if self.x.is_empty() {
            let reals = entries + layout.elements.footprint() + layout.groups.footprint();
            memory::ensure(reals, size_of::<f64>(), "the element products")?;
        }
        if !identical(&self.x, x) {
            point.reach(layout, x, Stage::Hessian);
            jacobian.update(&point.element_gradients, &mut self.jacobian);
            keep(&mut self.slopes, &point.phi[Stage::Gradient as usize]);
            keep(&mut self.curvatures, &point.phi[Stage::Hessian as usize]);
            keep(&mut self.element_hessians, &point.element_hessians);
            keep(&mut self.x, x);
        }
        self.multiply_elements(&layout.elements, v);
        products.fill(0.0);
        jacobian.add_elements(&self.element_products, products);
        for (group, &place) in layout.places.iter().enumerate() {
            let range = jacobian.rows.range(group);
            let (product, row) = (&mut products[range.clone()], &self.jacobian[range]);
            kernel::scale(product, self.slopes[place as usize]);
            if let Some(curvature) = self.curvatures.get(place as usize) {
                kernel::axpy(
                    product,
                    curvature * rows::dot(jacobian.rows.row(group), row, v),
                    row,
                );
            }
        }
        Ok(())
    }

    fn multiply_elements(&mut self, elements: &Family, v: &[f64]) {
        self.element_products.clear();
        self.element_products
            .resize(elements.len(Stage::Gradient), 0.0);
        for block in &elements.blocks {
            for (entry, &(a, b)) in elements.function(block).entries.iter().enumerate() {
                let derivatives = &self.element_hessians[block.column(Stage::Hessian, entry)];
                for &(to, from) in &[(a, b), (b, a)][..1 + usize::from(a != b)] {
                    let products = &mut self.element_products[block.column(Stage::Gradient, to)];
                    let terms = derivatives.iter().zip(elements.slot(block, from));
                    for (product, (derivative, &j)) in products.iter_mut().zip(terms) {
                        *product += derivative * v[j as usize];
                    }
                }
            }
        }
    }
}
