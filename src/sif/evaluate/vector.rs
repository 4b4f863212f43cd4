//! Groups as the components of a vector function, which constraints and residuals both are.

use std::sync::Arc;

use super::assembly::SecondOrder;
use super::curvature::Workspace;
use super::point::Point;
use super::structure::Structure;
use crate::error::check_length;
use crate::linalg::rows::Rows;
use crate::linalg::{Symmetric, Workers};
use crate::sif::Result;
use crate::sif::expression::Stage;

/// Evaluates c(x) and its derivatives. Only the first call of each kind allocates.
pub(crate) struct VectorEvaluator {
    structure: Arc<Structure>,
    point: Point,
    /// y_i phi_i' and y_i phi_i'', in the order of evaluation.
    slopes: Vec<f64>,
    curvatures: Vec<f64>,
    /// [A W]' times the slopes.
    weights: Vec<f64>,
    workspace: Workspace,
}

impl VectorEvaluator {
    pub(in crate::sif) fn new(structure: Arc<Structure>, workers: Workers) -> Self {
        Self {
            point: Point::new(&structure.layout, workers),
            slopes: Vec::new(),
            curvatures: Vec::new(),
            weights: Vec::new(),
            workspace: Workspace::default(),
            structure,
        }
    }

    /// The number of components.
    pub fn m(&self) -> usize {
        self.structure.layout.places.len()
    }

    /// Where the Jacobian may be nonzero, at any point.
    pub fn pattern(&self) -> Result<&Arc<Rows>> {
        Ok(&self.structure.full_jacobian()?.rows)
    }

    pub fn values(&mut self, x: &[f64], values: &mut [f64]) -> Result {
        check_length("the vector of values", values.len(), "c", self.m())?;
        self.reach(x, Stage::Value)?;
        self.point.group_values(&self.structure.layout, values);
        Ok(())
    }

    /// Writes the Jacobian's entries, in the order of the pattern.
    pub fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Result {
        let count = self.pattern()?.columns.len();
        check_length("the Jacobian", entries.len(), "its pattern", count)?;
        self.reach(x, Stage::Gradient)?;
        let Self {
            structure, point, ..
        } = self;
        point.group_gradients(&structure.layout, structure.full_jacobian()?, entries);
        Ok(())
    }

    /// Overwrites `h` with the Hessian of y'c. Its pattern is the same for every x and y.
    pub(in crate::sif) fn hessian(&mut self, x: &[f64], y: &[f64], h: &mut Symmetric) -> Result {
        check_length("y", y.len(), "c", self.m())?;
        self.reach(x, Stage::Hessian)?;
        self.weigh(y);
        let structure = &self.structure;
        let terms = SecondOrder {
            element_weights: &self.weights[structure.layout.n..],
            curvatures: &self.curvatures,
            ..self.point.second_order(&structure.layout)
        };
        self.workspace
            .assemble(structure, structure.whole_assembly()?, terms, h)
    }

    fn reach(&mut self, x: &[f64], stage: Stage) -> Result {
        let layout = &self.structure.layout;
        check_length("x", x.len(), "the problem", layout.n)?;
        self.point.reach_groups(layout, x, stage);
        Ok(())
    }

    fn weigh(&mut self, y: &[f64]) {
        let (layout, [_, slopes, curvatures]) = (&self.structure.layout, &self.point.phi);
        self.slopes.resize(slopes.len(), 0.0);
        self.curvatures.resize(curvatures.len(), 0.0);
        for (&place, y) in layout.places.iter().zip(y) {
            let place = place as usize;
            self.slopes[place] = y * slopes[place];
            if place < layout.curved {
                self.curvatures[place] = y * curvatures[place];
            }
        }
        self.weights.clear();
        self.weights.resize(layout.columns(), 0.0);
        layout
            .rows
            .add_transposed(&layout.coefficients, &self.slopes, &mut self.weights);
    }
}
