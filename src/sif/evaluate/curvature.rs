//! The Hessian, as a matrix and as an operator.

use super::assembly::{Assembly, SecondOrder};
use super::point::{Point, identical, keep};
use super::structure::Structure;
use crate::linalg::{Symmetric, kernel, rows};
use crate::sif::Result;
use crate::sif::expression::Stage;

/// The memory that an assembly works in.
#[derive(Default)]
pub(super) struct Workspace {
    jacobian: Vec<f64>,
    scratch: Vec<f64>,
}

impl Workspace {
    pub fn assemble(
        &mut self,
        structure: &Structure,
        assembly: &Assembly,
        terms: SecondOrder,
        h: &mut Symmetric,
    ) -> Result {
        let jacobian = structure.curved_jacobian()?;
        jacobian.update(terms.element_gradients, &mut self.jacobian);
        let jacobian = (&*jacobian.rows, &self.jacobian[..]);
        assembly.assemble(&structure.layout, terms, jacobian, &mut self.scratch, h);
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Matrix {
    workspace: Workspace,
    /// The Hessian of a quadratic.
    constant: Option<Symmetric>,
}

impl Matrix {
    pub fn form(
        &mut self,
        structure: &Structure,
        point: &mut Point,
        x: &[f64],
        h: &mut Symmetric,
    ) -> Result {
        if let Some(constant) = &self.constant {
            h.reset(constant.pattern());
            h.values.copy_from_slice(&constant.values);
            return Ok(());
        }
        let (layout, assembly) = (&structure.layout, structure.whole_assembly()?);
        point.reach(layout, x, Stage::Hessian);
        self.workspace
            .assemble(structure, assembly, point.second_order(layout), h)?;
        self.constant = structure.is_quadratic().then(|| h.clone());
        Ok(())
    }
}

/// H = S + J' D J, where J and D cover only the wide groups and S is everything else, assembled.
///
/// It holds its own copy of all that it needs, so values at other points leave it as it is.
#[derive(Default)]
pub(super) struct Operator {
    /// The point that it belongs to, which is empty at first.
    x: Vec<f64>,
    narrow: Symmetric,
    curvatures: Vec<f64>,
    workspace: Workspace,
}

impl Operator {
    pub fn multiply(
        &mut self,
        structure: &Structure,
        point: &mut Point,
        x: &[f64],
        v: &[f64],
        y: &mut [f64],
    ) -> Result {
        let (assembly, rows) = (
            structure.narrow_assembly()?,
            &structure.curved_jacobian()?.rows,
        );
        let is_constant = !self.x.is_empty() && structure.is_quadratic();
        if !is_constant && !identical(&self.x, x) {
            point.reach(&structure.layout, x, Stage::Hessian);
            let terms = point.second_order(&structure.layout);
            self.workspace
                .assemble(structure, assembly, terms, &mut self.narrow)?;
            self.curvatures.clear();
            self.curvatures.extend(
                assembly
                    .omitted
                    .iter()
                    .map(|&group| terms.curvatures[group as usize]),
            );
            keep(&mut self.x, x);
        }
        self.narrow.multiply(v, y);
        kernel::vectorised(
            #[inline(always)]
            || {
                for (&group, curvature) in assembly.omitted.iter().zip(&self.curvatures) {
                    let variables = rows.row(group as usize);
                    let row = &self.workspace.jacobian[rows.range(group as usize)];
                    rows::add_scaled(variables, row, curvature * rows::dot(variables, row, v), y);
                }
            },
        );
        Ok(())
    }
}
