//! The violation of the constraints, as the residuals of a bounded least-squares problem.

use super::{Linear, Program, Site, Slacks};
use crate::error::Fallible;
use crate::linalg::Matrix;
use crate::problem::vector::{JacobianForm, VectorFunction};

pub(crate) struct Violation<'v, 'a> {
    pub program: &'v mut Program<'a>,
    pub slacks: Slacks,
    /// The last point that was evaluated.
    pub site: Site,
}

impl Violation<'_, '_> {
    /// Products need the point and the linear rows.
    fn prepare_product(&mut self, v: &[f64]) -> Fallible {
        self.site.x.copy_from_slice(&v[..self.slacks.n()]);
        if self.site.jacobian.m() == 0 {
            self.program.linearise_constraints(&mut self.site)?;
        }
        Ok(())
    }
}

impl VectorFunction for Violation<'_, '_> {
    fn m(&self) -> usize {
        self.program.m()
    }

    fn jacobian_form(&self) -> JacobianForm {
        match self.program.has_jacobian_matrix() {
            true => JacobianForm::Matrix,
            false => JacobianForm::Products,
        }
    }

    fn values(&mut self, v: &[f64], r: &mut [f64]) -> Fallible {
        self.site.x.copy_from_slice(&v[..self.slacks.n()]);
        self.program.evaluate_constraints(&mut self.site)?;
        self.slacks.residuals(v, &self.site.c, r);
        Ok(())
    }

    fn jacobian(&mut self, _: &[f64], jacobian: &mut Matrix) -> Fallible {
        self.program.linearise_constraints(&mut self.site)?;
        Ok(self.slacks.jacobian(&self.site.jacobian, jacobian)?)
    }

    fn product(&mut self, at: &[f64], v: &[f64], out: &mut [f64]) -> Fallible {
        self.prepare_product(at)?;
        (self.program).multiply(&self.site, &v[..self.slacks.n()], out)?;
        self.slacks.complete_product(v, out);
        Ok(())
    }

    fn transposed_product(&mut self, at: &[f64], u: &[f64], out: &mut [f64]) -> Fallible {
        self.prepare_product(at)?;
        let mut u = u.to_vec();
        self.slacks.begin_transposed_product(&mut u, out);
        (self.program).multiply_transposed(&self.site, &u, &mut out[..self.slacks.n()])
    }
}

/// That of the linear constraints alone, which takes no call of the user's.
pub(crate) struct LinearViolation<'v> {
    pub linear: &'v Linear,
    pub slacks: Slacks,
}

impl VectorFunction for LinearViolation<'_> {
    fn m(&self) -> usize {
        self.linear.sides.count()
    }

    fn jacobian_form(&self) -> JacobianForm {
        JacobianForm::Matrix
    }

    fn values(&mut self, v: &[f64], r: &mut [f64]) -> Fallible {
        let mut c = vec![0.0; r.len()];
        self.linear.matrix.multiply(&v[..self.slacks.n()], &mut c);
        self.slacks.residuals(v, &c, r);
        Ok(())
    }

    fn jacobian(&mut self, _: &[f64], jacobian: &mut Matrix) -> Fallible {
        Ok(self.slacks.jacobian(&self.linear.matrix, jacobian)?)
    }
}
