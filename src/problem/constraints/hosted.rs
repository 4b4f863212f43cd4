//! Nonlinear constraints that the host computes.

use super::{ConstraintFunction, ConstraintSource, SecondOrder};
use crate::error::{Error, Fallible};
use crate::linalg::{Matrix, Symmetric, Workers};
use crate::problem::vector::{Jacobian, JacobianForm, VectorFunction};
use crate::problem::{Hessian, Host, Request};

/// What the host has to offer.
#[derive(Clone, Copy, Default)]
pub(crate) struct HostedConstraints {
    pub m: usize,
    pub jacobian: JacobianForm,
    pub second_order: SecondOrder,
}

impl HostedConstraints {
    /// With these forms too. A matrix is preferred to products.
    pub fn with(self, jacobian: JacobianForm, second_order: SecondOrder) -> Self {
        Self {
            m: self.m,
            jacobian: jacobian.max(self.jacobian),
            second_order: second_order.max(self.second_order),
        }
    }
}

impl ConstraintSource for HostedConstraints {
    fn open<'a>(
        &'a self,
        host: &'a dyn Host,
        _: &Workers,
    ) -> Result<Box<dyn ConstraintFunction + 'a>, Error> {
        Ok(Box::new(Requests {
            host,
            offer: *self,
            jacobian: Jacobian::new(),
            hessian: Hessian::default(),
        }))
    }
}

struct Requests<'a> {
    host: &'a dyn Host,
    offer: HostedConstraints,
    jacobian: Jacobian,
    hessian: Hessian,
}

impl VectorFunction for Requests<'_> {
    fn m(&self) -> usize {
        self.offer.m
    }

    fn jacobian_form(&self) -> JacobianForm {
        self.offer.jacobian
    }

    fn values(&mut self, x: &[f64], c: &mut [f64]) -> Fallible {
        // So that an entry which the user forgets is noticed.
        c.fill(f64::NAN);
        self.host.answer(Request::Constraints { x, c })
    }

    fn jacobian(&mut self, x: &[f64], matrix: &mut Matrix) -> Fallible {
        (self.jacobian).receive([self.offer.m, x.len()], matrix, |jacobian| {
            (self.host).answer(Request::ConstraintJacobian { x, jacobian })
        })
    }

    fn product(&mut self, x: &[f64], v: &[f64], y: &mut [f64]) -> Fallible {
        self.host.answer(Request::ConstraintProduct { x, v, y })
    }

    fn transposed_product(&mut self, x: &[f64], u: &[f64], y: &mut [f64]) -> Fallible {
        (self.host).answer(Request::ConstraintTransposedProduct { x, u, y })
    }
}

impl ConstraintFunction for Requests<'_> {
    fn second_order(&self) -> SecondOrder {
        self.offer.second_order
    }

    fn hessian(&mut self, x: &[f64], sigma: f64, y: &[f64], matrix: &mut Symmetric) -> Fallible {
        self.hessian.receive(x.len(), matrix, |h| {
            (self.host).answer(Request::LagrangianHessian { x, sigma, y, h })
        })
    }

    fn hessian_product(
        &mut self,
        x: &[f64],
        (sigma, y): (f64, &[f64]),
        v: &[f64],
        out: &mut [f64],
    ) -> Fallible {
        self.host.answer(Request::LagrangianProduct {
            x,
            sigma,
            y,
            v,
            out,
        })
    }
}
