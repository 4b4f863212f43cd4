//! A least-squares problem defined by closures.

use std::sync::Arc;

use super::Problem;
use crate::error::error;
use crate::float_environment::enter;
use crate::problem::Request;
use crate::problem::vector::{Hosted, Jacobian, JacobianForm, checked_structure};

type ValuesFn<'a> = Box<dyn FnMut(&[f64], &mut [f64]) + 'a>;
type JacobianFn<'a> = Box<dyn FnMut(&[f64], &mut Jacobian) + 'a>;
type ProductFn<'a> = Box<dyn FnMut(&[f64], &[f64], &mut [f64]) + 'a>;

pub(super) struct Residuals<'a> {
    m: usize,
    values: ValuesFn<'a>,
    jacobian: Option<JacobianFn<'a>>,
    /// With the Jacobian, and with its transpose.
    products: Option<[ProductFn<'a>; 2]>,
}

impl Residuals<'_> {
    pub fn answer(&mut self, request: Request) -> Option<()> {
        match request {
            Request::Residuals { x, r } => (self.values)(x, r),
            Request::Jacobian { x, jacobian } => self.jacobian.as_mut()?(x, jacobian),
            Request::JacobianProduct { x, v, y } => self.products.as_mut()?[0](x, v, y),
            Request::TransposedProduct { x, u, y } => self.products.as_mut()?[1](x, u, y),
            _ => return None,
        }
        Some(())
    }

    fn form(&self) -> JacobianForm {
        match (&self.jacobian, &self.products) {
            (Some(_), _) => JacobianForm::Matrix,
            (None, Some(_)) => JacobianForm::Products,
            (None, None) => JacobianForm::Absent,
        }
    }
}

impl<'a> Problem<'a> {
    /// The problem of minimising half the sum of the squares of `m` residuals, over `n` variables.
    /// `residuals(x, r)` writes them to r. The solution then has a [`Fit`](crate::Fit).
    ///
    /// ```
    /// use trestle::{Problem, Solver};
    ///
    /// let data = [(0.0, 3.0), (1.0, 1.9), (2.0, 1.4), (3.0, 0.9)];
    /// let mut problem = Problem::least_squares(2, data.len(), |p, r| {
    ///     for (r, (t, y)) in r.iter_mut().zip(data) {
    ///         *r = p[0] * (-p[1] * t).exp() - y;
    ///     }
    /// });
    /// let mut solver = Solver::new();
    /// let solution = solver.solve(&mut problem, &[1.0, 0.0])?;
    /// assert!((solution.x[1] - 0.4).abs() < solution.standard_errors[1]);
    /// # Ok::<(), trestle::Error>(())
    /// ```
    pub fn least_squares(
        n: usize,
        m: usize,
        residuals: impl FnMut(&[f64], &mut [f64]) + 'a,
    ) -> Self {
        let mut problem = Self::undefined(n);
        problem.closures.get_mut().residuals = Some(Residuals {
            m,
            values: Box::new(residuals),
            jacobian: None,
            products: None,
        });
        problem.with_residuals(|_| ())
    }

    /// Supplies `jacobian(x, j)`, which sets j to the residuals' Jacobian. x is always the point at
    /// which the residuals were last asked for.
    #[must_use]
    pub fn jacobian(self, jacobian: impl FnMut(&[f64], &mut Jacobian) + 'a) -> Self {
        self.with_residuals(|residuals| residuals.jacobian = Some(Box::new(jacobian)))
    }

    /// Supplies `product(x, v, y)`, which writes the Jacobian at x times v to y, and the same for
    /// its transpose. They are used if there is no matrix.
    #[must_use]
    pub fn jacobian_products(
        self,
        product: impl FnMut(&[f64], &[f64], &mut [f64]) + 'a,
        transposed_product: impl FnMut(&[f64], &[f64], &mut [f64]) + 'a,
    ) -> Self {
        let products: [ProductFn; 2] = [Box::new(product), Box::new(transposed_product)];
        self.with_residuals(|residuals| residuals.products = Some(products))
    }

    /// Gives each (row, column), from 0, where a Jacobian that is not supplied may be nonzero. A
    /// few differences then give it. An entry outside the matrix makes the solve fail.
    #[must_use]
    pub fn jacobian_pattern(self, entries: &[(usize, usize)]) -> Self {
        let mut m = 0;
        let mut problem = self.with_residuals(|residuals| m = residuals.m);
        problem.definition = problem.definition.and_then(|mut definition| {
            let entries = entries.iter().map(|&(i, j)| (i as i64, j as i64));
            let pattern = enter(|| checked_structure([m, definition.n], entries, 0))?;
            definition.jacobian_pattern = Some(Arc::new(pattern));
            Ok(definition)
        });
        problem
    }

    fn with_residuals(mut self, change: impl FnOnce(&mut Residuals<'a>)) -> Self {
        let residuals = self.closures.get_mut().residuals.as_mut();
        self.definition = self.definition.and_then(|mut definition| {
            let residuals = residuals
                .ok_or_else(|| error!(State, "only a least-squares problem has a Jacobian"))?;
            change(residuals);
            definition.residuals = Some(Arc::new(Hosted::new(residuals.m, residuals.form())?));
            Ok(definition)
        });
        self
    }
}
