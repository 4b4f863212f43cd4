//! General constraints defined by matrices and closures.

use std::sync::Arc;

use super::Problem;
use crate::error::{Error, error};
use crate::float_environment::enter;
use crate::problem::constraints::{HostedConstraints, Linear, SecondOrder, Sides};
use crate::problem::vector::{Jacobian, JacobianForm, checked_structure};
use crate::problem::{Definition, Hessian, Request};

type ValuesFn<'a> = Box<dyn FnMut(&[f64], &mut [f64]) + 'a>;
type JacobianFn<'a> = Box<dyn FnMut(&[f64], &mut Jacobian) + 'a>;
type ProductFn<'a> = Box<dyn FnMut(&[f64], &[f64], &mut [f64]) + 'a>;
type HessianFn<'a> = Box<dyn FnMut(&[f64], f64, &[f64], &mut Hessian) + 'a>;
type HessianProductFn<'a> = Box<dyn FnMut(&[f64], f64, &[f64], &[f64], &mut [f64]) + 'a>;

pub(super) struct Nonlinear<'a> {
    offer: HostedConstraints,
    values: ValuesFn<'a>,
    jacobian: Option<JacobianFn<'a>>,
    /// With the Jacobian, and with its transpose.
    products: Option<[ProductFn<'a>; 2]>,
    hessian: Option<HessianFn<'a>>,
    hessian_product: Option<HessianProductFn<'a>>,
}

impl Nonlinear<'_> {
    pub fn answer(&mut self, request: &mut Request) -> Option<()> {
        match request {
            Request::Constraints { x, c } => (self.values)(x, c),
            Request::ConstraintJacobian { x, jacobian } => self.jacobian.as_mut()?(x, jacobian),
            Request::ConstraintProduct { x, v, y } => self.products.as_mut()?[0](x, v, y),
            Request::ConstraintTransposedProduct { x, u, y } => self.products.as_mut()?[1](x, u, y),
            Request::LagrangianHessian { x, sigma, y, h } => {
                self.hessian.as_mut()?(x, *sigma, y, h)
            }
            Request::LagrangianProduct {
                x,
                sigma,
                y,
                v,
                out,
            } => self.hessian_product.as_mut()?(x, *sigma, y, v, out),
            _ => return None,
        }
        Some(())
    }
}

impl<'a> Problem<'a> {
    /// Sets the linear constraints `lower` <= A x <= `upper`, from each (row, column, value) of A,
    /// counting from 0. A side may be infinite, and equal sides make an equation. Invalid input
    /// makes the solve fail.
    #[must_use]
    pub fn linear_constraints(
        self,
        entries: &[(usize, usize, f64)],
        lower: &[f64],
        upper: &[f64],
    ) -> Self {
        self.defining(|definition| {
            let values: Vec<_> = entries.iter().map(|&(_, _, value)| value).collect();
            let positions = entries.iter().map(|&(i, j, _)| (i as i64, j as i64));
            let shape = [lower.len(), definition.n];
            let linear = Linear::new(shape, (positions, 0), &values, [Some(lower), Some(upper)])?;
            definition.constraints.linear = Some(Arc::new(linear));
            Ok(())
        })
    }

    /// Sets the nonlinear constraints `lower` <= c(x) <= `upper`. `values(x, c)` writes them to c.
    ///
    /// ```
    /// use trestle::{Problem, Solver};
    ///
    /// let mut problem = Problem::new(2, |x| x[0] + 2.0 * x[1])
    ///     .constraints(&[5.0], &[5.0], |x, c| c[0] = x[0] * x[0] + x[1] * x[1]);
    /// let mut solver = Solver::new();
    /// let solution = solver.solve(&mut problem, &[0.0, 0.0])?;
    /// assert!((solution.x[1] + 2.0).abs() < 1e-5);
    /// assert!((solution.constraint_multipliers[0] - 0.5).abs() < 1e-5);
    /// # Ok::<(), trestle::Error>(())
    /// ```
    #[must_use]
    pub fn constraints(
        mut self,
        lower: &[f64],
        upper: &[f64],
        values: impl FnMut(&[f64], &mut [f64]) + 'a,
    ) -> Self {
        let offer = HostedConstraints {
            m: lower.len(),
            ..HostedConstraints::default()
        };
        let was_set = self.closures.get_mut().constraints.replace(Nonlinear {
            offer,
            values: Box::new(values),
            jacobian: None,
            products: None,
            hessian: None,
            hessian_product: None,
        });
        self.defining(|definition| {
            if was_set.is_none() && definition.constraints.nonlinear.is_some() {
                return Err(error!(
                    State,
                    "the problem's nonlinear constraints come from its SIF file"
                ));
            }
            let sides = Sides::new("constraint", offer.m, [Some(lower), Some(upper)])?;
            definition.constraints.set_offer(offer, Some(sides));
            Ok(())
        })
    }

    /// Supplies `jacobian(x, j)`, which sets j to the constraints' Jacobian. x is always the point
    /// at which the constraints were last asked for.
    #[must_use]
    pub fn constraint_jacobian(self, jacobian: impl FnMut(&[f64], &mut Jacobian) + 'a) -> Self {
        self.offering(JacobianForm::Matrix, SecondOrder::Absent, |constraints| {
            constraints.jacobian = Some(Box::new(jacobian));
        })
    }

    /// Supplies `product(x, v, y)`, which writes that Jacobian times v to y, and the same for its
    /// transpose. They are used if there is no matrix.
    #[must_use]
    pub fn constraint_products(
        self,
        product: impl FnMut(&[f64], &[f64], &mut [f64]) + 'a,
        transposed_product: impl FnMut(&[f64], &[f64], &mut [f64]) + 'a,
    ) -> Self {
        self.offering(JacobianForm::Products, SecondOrder::Absent, |constraints| {
            constraints.products = Some([Box::new(product), Box::new(transposed_product)]);
        })
    }

    /// Gives each (row, column), from 0, where that Jacobian may be nonzero if it is not supplied.
    #[must_use]
    pub fn constraint_pattern(self, entries: &[(usize, usize)]) -> Self {
        let problem = self.offering(JacobianForm::Absent, SecondOrder::Absent, |_| ());
        problem.defining(|definition| {
            let shape = [definition.constraints.nonlinear_count(), definition.n];
            let entries = entries.iter().map(|&(i, j)| (i as i64, j as i64));
            definition
                .constraints
                .set_pattern(checked_structure(shape, entries, 0)?);
            Ok(())
        })
    }

    /// Supplies `hessian(x, sigma, y, h)`, which sets h to the Hessian of sigma f + y'c for the
    /// nonlinear constraints. Sigma is 0 if f has second derivatives of its own, and otherwise 1.
    #[must_use]
    pub fn lagrangian_hessian(
        self,
        hessian: impl FnMut(&[f64], f64, &[f64], &mut Hessian) + 'a,
    ) -> Self {
        self.offering(JacobianForm::Absent, SecondOrder::Matrix, |constraints| {
            constraints.hessian = Some(Box::new(hessian));
        })
    }

    /// Supplies `product(x, sigma, y, v, out)`, which writes that Hessian times v to out.
    #[must_use]
    pub fn lagrangian_product(
        self,
        product: impl FnMut(&[f64], f64, &[f64], &[f64], &mut [f64]) + 'a,
    ) -> Self {
        self.offering(JacobianForm::Absent, SecondOrder::Products, |constraints| {
            constraints.hessian_product = Some(Box::new(product));
        })
    }

    /// Gives a start for the multipliers of all the constraints, the nonlinear ones first. A solve
    /// then takes its start to be near a solution.
    #[must_use]
    pub fn constraint_multipliers(self, multipliers: &[f64]) -> Self {
        self.defining(|definition| definition.constraints.set_multipliers(multipliers))
    }

    fn offering(
        mut self,
        jacobian: JacobianForm,
        second_order: SecondOrder,
        supply: impl FnOnce(&mut Nonlinear<'a>),
    ) -> Self {
        let offer = self
            .closures
            .get_mut()
            .constraints
            .as_mut()
            .map(|constraints| {
                supply(constraints);
                constraints.offer = constraints.offer.with(jacobian, second_order);
                constraints.offer
            });
        self.defining(|definition| {
            let offer = offer.ok_or_else(|| {
                error!(
                    State,
                    "the constraints must be set before their derivatives"
                )
            })?;
            definition.constraints.set_offer(offer, None);
            Ok(())
        })
    }

    fn defining(mut self, change: impl FnOnce(&mut Definition) -> Result<(), Error>) -> Self {
        self.definition = (self.definition)
            .and_then(|mut definition| enter(|| change(&mut definition)).map(|()| definition));
        self
    }
}
