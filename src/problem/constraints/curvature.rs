//! The Hessian of the Lagrangian, from what the objective and the constraints each supply.

use super::{Program, SecondOrder};
use crate::error::Fallible;
use crate::linalg::{Symmetric, SymmetricSum, kernel};
use crate::options::HessianSource;
use crate::problem::Gradient;
use crate::problem::hessian_model::finite_or_zero;
use crate::problem::vector::JacobianForm;

#[derive(Default)]
pub(super) struct Curvature {
    /// The objective's matrix and the constraints', and whether each is that of the products.
    parts: [Symmetric; 2],
    are_current: [bool; 2],
    sum: SymmetricSum,
    image: Vec<f64>,
}

impl Curvature {
    pub fn forget(&mut self) {
        self.are_current = [false; 2];
    }
}

impl Program<'_> {
    /// The form in which the whole Hessian can be had from the user.
    pub fn second_order(&self) -> SecondOrder {
        let (supplies, options) = (self.calls.supplies, self.context.options);
        let is_differenced = supplies.gradient == Gradient::Absent
            || self.calls.jacobian_form() == Some(JacobianForm::Absent);
        if is_differenced || options.hessian != HessianSource::Auto && !supplies.is_approximate {
            return SecondOrder::Absent;
        }
        match (self.objectives_form(), &self.calls.function) {
            (own, None) => own,
            (SecondOrder::Absent, Some(function)) => function.second_order(),
            (own, Some(function)) => own.min(function.second_order()),
        }
    }

    /// The multipliers of the products are about to change.
    pub fn forget_hessian(&mut self) {
        self.curvature.forget();
    }

    fn objectives_form(&self) -> SecondOrder {
        match (self.calls.supplies.matrix, self.calls.supplies.products) {
            (true, _) => SecondOrder::Matrix,
            (false, true) => SecondOrder::Products,
            (false, false) => SecondOrder::Absent,
        }
    }

    /// What the objective's matrix costs, counted in products, if it has both.
    pub(super) fn matrix_cost(&self) -> f64 {
        self.calls.objective.matrix_cost().unwrap_or(0.0)
    }

    /// Overwrites `h` with the Hessian of f + y'c at the iterate `x`. Entries that are not finite
    /// are taken as zero.
    pub fn hessian(&mut self, x: &[f64], y: &[f64], h: &mut Symmetric) -> Fallible {
        self.budget.count(|counts| counts.h_evaluations += 1);
        let has_own = self.objectives_form() != SecondOrder::Absent;
        let (objective, this) = (&mut self.calls.objective, &mut self.curvature);
        this.forget();
        match &mut self.calls.function {
            None => objective.hessian(x, h)?,
            Some(function) if !has_own => function.hessian(x, 1.0, &y[..function.m()], h)?,
            Some(function) => {
                let [of_objective, of_constraints] = &mut this.parts;
                objective.hessian(x, of_objective)?;
                function.hessian(x, 0.0, &y[..function.m()], of_constraints)?;
                this.sum
                    .add([(1.0, of_objective), (1.0, of_constraints)], h)?;
            }
        }
        h.values.iter_mut().for_each(|h| *h = finite_or_zero(*h));
        Ok(())
    }

    /// out = H v for the same Hessian. `y` must not change until the iterate does.
    pub fn hessian_product(
        &mut self,
        x: &[f64],
        y: &[f64],
        v: &[f64],
        out: &mut [f64],
    ) -> Fallible {
        self.budget.count(|counts| counts.hessian_products += 1);
        let (supplies, this) = (self.calls.supplies, &mut self.curvature);
        if supplies.products {
            self.calls.objective.product(x, v, out)?;
        } else if supplies.matrix {
            if !std::mem::replace(&mut this.are_current[0], true) {
                self.calls.objective.hessian(x, &mut this.parts[0])?;
            }
            this.parts[0].multiply(v, out);
        } else {
            out.fill(0.0);
        }
        let Some(function) = &mut self.calls.function else {
            return Ok(());
        };
        let sigma = f64::from(!supplies.products && !supplies.matrix);
        let y = &y[..function.m()];
        this.image.resize(v.len(), 0.0);
        if function.second_order() == SecondOrder::Products {
            function.hessian_product(x, (sigma, y), v, &mut this.image)?;
        } else {
            if !std::mem::replace(&mut this.are_current[1], true) {
                function.hessian(x, sigma, y, &mut this.parts[1])?;
            }
            this.parts[1].multiply(v, &mut this.image);
        }
        kernel::axpy(out, 1.0, &this.image);
        Ok(())
    }
}
