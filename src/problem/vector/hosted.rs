//! A vector function that the host computes.

use super::{Jacobian, JacobianForm, VectorFunction, VectorSource};
use crate::error::{Error, Fallible, error};
use crate::linalg::{Matrix, Workers};
use crate::problem::{Host, Request};

/// Rows are indexed with 32 bits.
const MAX_VALUES: usize = i32::MAX as usize;

#[derive(Clone, Copy)]
pub(crate) struct Hosted {
    pub m: usize,
    pub form: JacobianForm,
}

impl Hosted {
    pub fn new(m: usize, form: JacobianForm) -> Result<Self, Error> {
        if m > MAX_VALUES {
            return Err(error!(Argument, "m is {m}, but the limit is {MAX_VALUES}"));
        }
        Ok(Self { m, form })
    }
}

impl VectorSource for Hosted {
    fn open<'a>(
        &'a self,
        host: &'a dyn Host,
        _: &Workers,
    ) -> Result<Box<dyn VectorFunction + 'a>, Error> {
        let (shape, receiver) = (*self, Jacobian::new());
        Ok(Box::new(Calls {
            host,
            shape,
            receiver,
        }))
    }
}

struct Calls<'a> {
    host: &'a dyn Host,
    shape: Hosted,
    receiver: Jacobian,
}

impl VectorFunction for Calls<'_> {
    fn m(&self) -> usize {
        self.shape.m
    }

    fn jacobian_form(&self) -> JacobianForm {
        self.shape.form
    }

    fn values(&mut self, x: &[f64], r: &mut [f64]) -> Fallible {
        // So that an entry which the user forgets is noticed.
        r.fill(f64::NAN);
        self.host.answer(Request::Residuals { x, r })
    }

    fn jacobian(&mut self, x: &[f64], matrix: &mut Matrix) -> Fallible {
        self.receiver
            .receive([self.shape.m, x.len()], matrix, |jacobian| {
                self.host.answer(Request::Jacobian { x, jacobian })
            })
    }

    fn product(&mut self, x: &[f64], v: &[f64], y: &mut [f64]) -> Fallible {
        self.host.answer(Request::JacobianProduct { x, v, y })
    }

    fn transposed_product(&mut self, x: &[f64], u: &[f64], y: &mut [f64]) -> Fallible {
        self.host.answer(Request::TransposedProduct { x, u, y })
    }
}
