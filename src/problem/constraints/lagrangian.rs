//! The Lagrangian for fixed multipliers, as an objective. Whatever differences or checks the
//! derivatives of an objective then serves it too.

use super::{Program, SecondOrder, Site};
use crate::error::Fallible;
use crate::linalg::{Symmetric, kernel};
use crate::problem::{Gradient, Objective, Supplies};

pub(crate) struct Lagrangian<'l, 'a> {
    program: &'l mut Program<'a>,
    site: Site,
    /// Whether to offer the user's second derivatives.
    has_hessian: bool,
}

impl<'l, 'a> Lagrangian<'l, 'a> {
    pub fn new(program: &'l mut Program<'a>, y: &[f64], has_hessian: bool) -> Self {
        let mut site = Site::at(vec![f64::NAN; program.n()], program.m());
        site.y.copy_from_slice(y);
        Self {
            program,
            site,
            has_hessian,
        }
    }
}

impl Objective for Lagrangian<'_, '_> {
    fn supplies(&self) -> Supplies {
        let form = self.program.second_order();
        Supplies {
            gradient: Gradient::Separate,
            matrix: self.has_hessian && form == SecondOrder::Matrix,
            products: self.has_hessian && form == SecondOrder::Products,
            is_approximate: self.has_hessian && self.program.supplies().is_approximate,
            ..Supplies::default()
        }
    }

    fn value(&mut self, x: &[f64]) -> Fallible<f64> {
        self.site.x.copy_from_slice(x);
        self.program.probe(&mut self.site)?;
        Ok(self.site.f + kernel::dot(&self.site.y, &self.site.c))
    }

    fn gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible {
        if self.site.x != x {
            self.value(x)?;
        }
        if self.site.is_defined() && self.program.linearise(&mut self.site)? {
            return (self.program).lagrangian_gradient(&self.site, &self.site.y, g);
        }
        g.fill(f64::NAN);
        Ok(())
    }

    fn hessian(&mut self, x: &[f64], h: &mut Symmetric) -> Fallible {
        self.program.hessian(x, &self.site.y, h)
    }

    fn product(&mut self, x: &[f64], v: &[f64], out: &mut [f64]) -> Fallible {
        self.program.hessian_product(x, &self.site.y, v, out)
    }
}
