//! The user's functions, behind the budget that they spend.

use super::ConstraintFunction;
use crate::error::Fallible;
use crate::problem::vector::JacobianForm;
use crate::problem::{AnyObjective, Budget, Gradient, Supplies};

pub(super) struct Calls<'a> {
    pub budget: &'a Budget<'a>,
    pub objective: AnyObjective<'a>,
    pub supplies: Supplies,
    pub function: Option<Box<dyn ConstraintFunction + 'a>>,
}

impl Calls<'_> {
    /// The number of nonlinear constraints.
    pub fn m(&self) -> usize {
        self.function.as_ref().map_or(0, |function| function.m())
    }

    /// `None` if there are no nonlinear constraints.
    pub fn jacobian_form(&self) -> Option<JacobianForm> {
        (self.function.as_ref()).map(|function| function.jacobian_form())
    }

    /// f, and in `g` the gradient if that comes with it.
    pub fn value(&mut self, x: &[f64], g: &mut [f64]) -> Fallible<f64> {
        self.budget.spend_evaluation()?;
        if self.supplies.gradient != Gradient::WithValue {
            return self.objective.value(x);
        }
        self.budget.count(|counts| counts.g_evaluations += 1);
        self.objective.value_and_gradient(x, g)
    }

    /// The nonlinear constraints.
    pub fn constraints(&mut self, x: &[f64], c: &mut [f64]) -> Fallible {
        let Some(function) = &mut self.function else {
            return Ok(());
        };
        self.budget.spend_constraint_evaluation()?;
        function.values(x, c)
    }
}
