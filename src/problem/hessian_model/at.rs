//! The Hessian as the methods see it: a matrix, products and a preconditioner at one point.

use std::sync::Arc;

use super::form::Form;
use super::{HessianModel, SMALL, Stored};
use crate::error::{Fallible, error};
use crate::linalg::{Pattern, Symmetric, kernel};
use crate::options::Preconditioning;
use crate::problem::{Context, Evaluator, LimitedMemory, Objective, Point, SumOfSquares};

/// The Hessian at one point. It calls the user's functions as it needs them, and counts the calls.
pub(crate) struct HessianAt<'h, 'a> {
    pub(super) model: &'h mut HessianModel,
    pub(super) evaluator: &'h mut Evaluator<'a>,
    pub(super) point: &'h Point,
}

impl<'h, 'a> HessianAt<'h, 'a> {
    /// The same Hessian, for a structure that holds it for a shorter time.
    pub fn reborrow(&mut self) -> HessianAt<'_, 'a> {
        self.model.at(self.evaluator, self.point)
    }

    pub fn point(&self) -> &'h Point {
        self.point
    }

    pub fn has_matrix(&self) -> bool {
        self.model.has_matrix()
    }

    /// The model behind it, if f is a sum of squares.
    pub fn least_squares(&mut self) -> Option<&mut SumOfSquares<'a>> {
        self.evaluator.least_squares()
    }

    /// For a sum of squares: whether to add the secant term to J'J.
    pub fn use_secant(&mut self, is_used: bool) {
        if self
            .least_squares()
            .is_some_and(|squares| squares.use_secant(is_used))
        {
            self.model.forget_matrix();
        }
    }

    /// Whether it is a quasi-Newton one, which no optimality test may rely on.
    pub fn is_approximate(&self) -> bool {
        match self.model.form {
            Form::LimitedMemory(_) => true,
            Form::Matrix | Form::Products | Form::Columns(_) => {
                self.evaluator.supplies.is_approximate
            }
            Form::MatrixDifferences(_) | Form::ProductDifferences => false,
        }
    }

    /// Whether it is limited-memory BFGS, whose inverse [`HessianAt::precondition`] applies.
    pub fn is_limited_memory(&self) -> bool {
        matches!(self.model.form, Form::LimitedMemory(_))
            && self.has_preconditioner()
            && !self.has_users_preconditioner()
    }

    /// Gives such a model a turn, where that is possible.
    pub fn set_aside(&mut self) {
        if self.least_squares().is_none() {
            self.model.set_aside(self.evaluator);
        }
    }

    /// Suits that model to steps from its inverse. It learns a diagonal, and leaves out the variables
    /// that stay on their bounds.
    pub fn learn_for_steps(&mut self) {
        self.model.gives_steps = true;
    }

    /// Whether the matrix is large, and this point's model will probably do without it.
    pub fn spares_matrix(&self) -> bool {
        let (model, [_, before]) = (&*self.model, self.model.products);
        before > 0 && model.matrix.n() > SMALL && model.can_spare_matrix(self.evaluator.supplies)
    }

    /// The pattern of the matrix, at this point or an earlier one.
    pub fn pattern(&mut self) -> Fallible<&Arc<Pattern>> {
        if self.model.stored == Stored::Nothing {
            self.matrix()?;
        }
        Ok(self.model.matrix.pattern())
    }

    /// Whether a true product costs gradients.
    pub fn has_dear_products(&self) -> bool {
        self.is_approximate() || matches!(self.model.form, Form::ProductDifferences)
    }

    /// Whether [`HessianAt::precondition`] is available and the options allow it.
    pub fn has_preconditioner(&self) -> bool {
        let is_available =
            self.has_users_preconditioner() || matches!(self.model.form, Form::LimitedMemory(_));
        is_available && self.evaluator.context.options.preconditioner == Preconditioning::Auto
    }

    pub fn has_users_preconditioner(&self) -> bool {
        self.evaluator.supplies.preconditioner
    }

    /// The matrix, evaluated on first use. Entries that are not finite, as those of x^1.5 at 0,
    /// are taken as zero: the trust region allows for a wrong model.
    pub fn matrix(&mut self) -> Fallible<&Symmetric> {
        if self.model.stored != Stored::CurrentPoint {
            self.evaluate_matrix()?;
            let values = &mut self.model.matrix.values;
            kernel::vectorised(
                #[inline(always)]
                || values.iter_mut().for_each(|h| *h = finite_or_zero(*h)),
            );
            self.model.stored = Stored::CurrentPoint;
        }
        Ok(&self.model.matrix)
    }

    fn evaluate_matrix(&mut self) -> Fallible {
        let (evaluator, matrix, x) = (&mut *self.evaluator, &mut self.model.matrix, &self.point.x);
        evaluator.budget.count(|counts| counts.h_evaluations += 1);
        match &mut self.model.form {
            Form::Matrix => evaluator.objective.hessian(x, matrix),
            Form::MatrixDifferences(differences) => {
                differences.estimate(evaluator, self.point, matrix)
            }
            Form::Columns(pattern) => matrix.set_by_columns(pattern, |unit, column| {
                evaluator
                    .budget
                    .count(|counts| counts.hessian_products += 1);
                evaluator.objective.product(x, unit, column)
            }),
            _ => {
                let cause = "a method asked for a matrix that the problem does not have";
                Err(error!(Internal, "{cause}").into())
            }
        }
    }

    /// The matrix that [`HessianAt::matrix`] last returned, which may belong to an earlier point.
    pub fn last_matrix(&self) -> Option<&Symmetric> {
        (self.model.stored != Stored::Nothing && self.has_matrix()).then_some(&self.model.matrix)
    }

    /// y = H v, with entries that are not finite taken as zero.
    pub fn product(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        self.unchecked_product(v, y)?;
        if !self.has_matrix() {
            let space = self.evaluator.context.space;
            space.update(y, |_, y| finite_or_zero(y));
        }
        Ok(())
    }

    /// y = H v, for a caller that will notice a NaN itself.
    pub fn unchecked_product(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        let (evaluator, point) = (&mut *self.evaluator, self.point);
        let (space, budget) = (evaluator.context.space, evaluator.budget);
        budget.pause()?;
        budget.count(|counts| counts.hessian_products += 1);
        if let Some(squares) = evaluator.least_squares() {
            return squares.product(&point.x, v, y);
        }
        self.model.products[0] += 1;
        let is_spared = self.model.can_spare_matrix(evaluator.supplies);
        match &mut self.model.form {
            Form::Matrix if is_spared && evaluator.supplies.products => {
                evaluator.objective.product(&point.x, v, y)?;
                space.update(y, |_, y| finite_or_zero(y));
            }
            Form::Matrix if is_spared => self.differenced_product(v, 1.0, y)?,
            Form::Products => space.in_step(|| evaluator.objective.product(&point.x, v, y))?,
            Form::ProductDifferences => {
                let differences = &mut self.model.product_differences;
                differences.estimate(evaluator, point, v, 1.0, y)?
            }
            Form::LimitedMemory(memory) => {
                started(memory, evaluator.context, point).multiply(space, v, y)
            }
            _ => self.matrix()?.multiply(v, y),
        }
        Ok(())
    }

    /// y = H v for f's own Hessian, even if the model's is a quasi-Newton one.
    pub fn true_product(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        if !self.is_approximate() {
            return self.product(v, y);
        }
        self.differenced_product(v, 1.0, y)
    }

    /// y = H v by a difference of gradients, whatever the model has, over a `share` of the usual step.
    pub fn differenced_product(&mut self, v: &[f64], share: f64, y: &mut [f64]) -> Fallible {
        let (space, differences) = (
            self.evaluator.context.space,
            &mut self.model.product_differences,
        );
        differences.estimate(self.evaluator, self.point, v, share, y)?;
        space.update(y, |_, y| finite_or_zero(y));
        Ok(())
    }

    /// z is near (H + diag(shift))^-1 r.
    pub fn precondition(&mut self, shift: &[f64], r: &[f64], z: &mut [f64]) -> Fallible {
        let (evaluator, point) = (&mut *self.evaluator, self.point);
        let context = evaluator.context;
        match &mut self.model.form {
            Form::LimitedMemory(memory) if !evaluator.supplies.preconditioner => {
                started(memory, context, point).solve(context.space, r, z);
                Ok(())
            }
            _ => {
                (context.space).in_step(|| evaluator.objective.precondition(&point.x, shift, r, z))
            }
        }
    }
}

/// The quasi-Newton model, whose first step is as long as x is large, or 1.
fn started<'m>(
    memory: &'m mut Option<LimitedMemory>,
    Context { space, options, .. }: &Context,
    point: &Point,
) -> &'m mut LimitedMemory {
    memory.get_or_insert_with(|| {
        let gamma = space.norm_inf(&point.g) / space.norm_inf(&point.x).max(1.0);
        LimitedMemory::new(
            options.quasi_newton_memory as usize,
            if gamma.is_normal() { gamma } else { 1.0 },
        )
    })
}

/// A number so large that a sum of such would overflow counts as infinite.
#[inline(always)]
pub(in crate::problem) fn finite_or_zero(value: f64) -> f64 {
    if value.abs() < 1e290 { value } else { 0.0 }
}
