//! The Jacobian of all the constraints: one sparse matrix, or products where there is none.

use std::sync::Arc;

use super::calls::Calls;
use super::program::is_finite;
use super::{Program, Site};
use crate::error::{Error, Fallible};
use crate::linalg::rows::Rows;
use crate::linalg::{Matrix, kernel, memory};
use crate::options::{LinearSolver, Options};
use crate::problem::vector::JacobianForm;

/// Products with a Jacobian of up to this many columns are turned into a matrix.
const SMALL: usize = 200;
/// Products with so many vectors of random signs bound |J| v from below.
const PROBES: u64 = 2;

pub(super) struct Assembly {
    /// The nonlinear rows, as they come.
    pub nonlinear: Matrix,
    has_matrix: bool,
    /// The structure of all the rows, and that of the nonlinear ones that it was made from.
    whole: Option<(Arc<Rows>, Option<Arc<Rows>>)>,
}

impl Assembly {
    pub fn new(calls: &Calls, n: usize, options: &Options) -> Self {
        let wants_matrix = match options.linear_solver {
            LinearSolver::Auto => n <= SMALL,
            solver => solver.needs_matrix(),
        };
        Self {
            nonlinear: Matrix::default(),
            has_matrix: wants_matrix || calls.jacobian_form() != Some(JacobianForm::Products),
            whole: None,
        }
    }

    /// Puts the nonlinear rows above the `linear` ones.
    fn stack(&mut self, linear: Option<&Matrix>, whole: &mut Matrix) -> Result<(), Error> {
        let top = &self.nonlinear;
        let (m, n, part) = (top.m(), top.n(), top.structure());
        let is_same =
            |old: &Option<Arc<Rows>>| old.as_ref().map(Arc::as_ptr) == part.map(Arc::as_ptr);
        let structure = match self.whole.take().filter(|(_, old)| is_same(old)) {
            Some(known) => &self.whole.insert(known).0,
            None => &self.whole.insert((stacked(top, linear)?, part.cloned())).0,
        };
        whole.make_sparse(structure, n)?;
        let (upper, lower) = whole.values.split_at_mut(top.values.len());
        match part {
            Some(_) => upper.copy_from_slice(&top.values),
            None => kernel::assign(upper, |k| top.values[k / n + k % n * m]),
        }
        lower.copy_from_slice(linear.map_or(&[], |linear| &linear.values));
        Ok(())
    }
}

fn stacked(top: &Matrix, linear: Option<&Matrix>) -> Result<Arc<Rows>, Error> {
    if let (Some(structure), None) = (top.structure(), linear) {
        return Ok(Arc::clone(structure));
    }
    let count = top.values.len() + linear.map_or(0, |linear| linear.values.len());
    memory::ensure(count, 16, "the Jacobian")?;
    let (mut starts, mut columns) = (vec![0], Vec::with_capacity(count));
    for part in [Some(top), linear].into_iter().flatten() {
        for i in 0..part.m() {
            match part.structure() {
                Some(structure) => columns.extend_from_slice(structure.row(i)),
                None => columns.extend(0..part.n() as u32),
            }
            starts.push(columns.len());
        }
    }
    Ok(Arc::new(Rows::new(starts, columns)))
}

impl Program<'_> {
    /// False if the nonlinear constraints' Jacobian is known only through products.
    pub fn has_jacobian_matrix(&self) -> bool {
        self.assembly.has_matrix
    }

    pub fn has_supplied_jacobian(&self) -> bool {
        self.calls.jacobian_form() > Some(JacobianForm::Absent)
    }

    /// Sets `site.jacobian`, once any differences have been taken. Says whether it is finite.
    pub(super) fn assemble_jacobian(&mut self, site: &mut Site) -> Fallible<bool> {
        let (m, n, form) = (self.calls.m(), self.n(), self.calls.jacobian_form());
        let is_stale = site.serial != self.budget.counts().constraint_evaluations;
        if form == Some(JacobianForm::Matrix) && is_stale {
            // The Jacobian always follows the values, so that the two can share their work.
            self.add_constraints(site)?;
        }
        let part = &mut self.assembly.nonlinear;
        match (&mut self.calls.function, form) {
            (Some(function), Some(JacobianForm::Matrix)) => function.jacobian(&site.x, part)?,
            (Some(function), Some(JacobianForm::Products)) if self.assembly.has_matrix => {
                part.make_dense(m, n)?;
                let mut unit = vec![0.0; n];
                for (j, column) in part.values.chunks_exact_mut(m).enumerate() {
                    kernel::assign(&mut unit, |k| f64::from(k == j));
                    self.budget.count(|counts| counts.jacobian_products += 1);
                    function.product(&site.x, &unit, column)?;
                }
            }
            (_, Some(JacobianForm::Absent)) => {}
            _ if part.n() == n => {}
            _ => part.make_sparse(&Arc::new(Rows::new(vec![0; m + 1], Vec::new())), n)?,
        }
        let linear = self.polytope.linear.map(|linear| &linear.matrix);
        self.assembly.stack(linear, &mut site.jacobian)?;
        if form == Some(JacobianForm::Matrix) {
            self.assembly.nonlinear.release_if_large();
        }
        Ok(is_finite(&site.jacobian.values))
    }

    /// out = J v
    pub fn multiply(&mut self, site: &Site, v: &[f64], out: &mut [f64]) -> Fallible {
        site.jacobian.multiply(v, out);
        let Some(function) = (self.calls.function.as_mut()).filter(|_| !self.assembly.has_matrix)
        else {
            return Ok(());
        };
        self.budget.count(|counts| counts.jacobian_products += 1);
        let m = function.m();
        function.product(&site.x, v, &mut out[..m])
    }

    /// out = J' u
    pub fn multiply_transposed(&mut self, site: &Site, u: &[f64], out: &mut [f64]) -> Fallible {
        let Some(function) = (self.calls.function.as_mut()).filter(|_| !self.assembly.has_matrix)
        else {
            site.jacobian.multiply_transposed(u, out);
            return Ok(());
        };
        self.budget.count(|counts| counts.jacobian_products += 1);
        function.transposed_product(&site.x, &u[..function.m()], out)?;
        (site.jacobian).for_each(|i, j, value| out[j] += value * u[i]);
        Ok(())
    }

    /// out = g + J'y
    pub fn lagrangian_gradient(&mut self, site: &Site, y: &[f64], out: &mut [f64]) -> Fallible {
        self.multiply_transposed(site, y, out)?;
        kernel::axpy(out, 1.0, &site.g);
        Ok(())
    }

    /// out = |J| |v|, or a lower bound on that.
    pub fn multiply_absolute(&mut self, site: &Site, v: &[f64], out: &mut [f64]) -> Fallible {
        site.jacobian.multiply_absolute(v, out);
        self.bound_by_products(v, out, |this, v, out| this.multiply(site, v, out))
    }

    /// out = |J'| |u|, or a lower bound on that.
    pub fn multiply_absolute_transposed(
        &mut self,
        site: &Site,
        u: &[f64],
        out: &mut [f64],
    ) -> Fallible {
        out.fill(0.0);
        (site.jacobian).for_each(|i, j, value| out[j] += (value * u[i]).abs());
        self.bound_by_products(u, out, |this, u, out| {
            this.multiply_transposed(site, u, out)
        })
    }

    fn bound_by_products(
        &mut self,
        v: &[f64],
        out: &mut [f64],
        mut multiply: impl FnMut(&mut Self, &[f64], &mut [f64]) -> Fallible,
    ) -> Fallible {
        if self.assembly.has_matrix {
            return Ok(());
        }
        let (mut signed, mut image) = (v.to_vec(), out.to_vec());
        for stream in 0..PROBES {
            kernel::assign(&mut signed, |k| v[k] * kernel::scatter(k, stream));
            multiply(self, &signed, &mut image)?;
            (out.iter_mut().zip(&image))
                .for_each(|(out, new)| *out = kernel::larger(*out, new.abs()));
        }
        Ok(())
    }
}
