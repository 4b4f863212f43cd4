//! The current point, as the loop lends it out.

use super::{Budget, Context, Evaluator, HessianAt, HessianModel, Point, SumOfSquares};

/// The current point, with the means to learn more about f there and near it. It stands at a
/// boundary, such as that between the loop and a method. Beyond that, a function takes only the
/// parts that it uses.
pub(crate) struct Iterate<'i, 'a> {
    pub context: &'a Context<'a>,
    pub budget: &'a Budget<'a>,
    pub evaluator: &'i mut Evaluator<'a>,
    pub point: &'i Point,
    hessian: &'i mut HessianModel,
}

impl<'i, 'a> Iterate<'i, 'a> {
    pub fn new(
        evaluator: &'i mut Evaluator<'a>,
        hessian: &'i mut HessianModel,
        point: &'i Point,
    ) -> Self {
        Self {
            context: evaluator.context,
            budget: evaluator.budget,
            evaluator,
            point,
            hessian,
        }
    }

    /// For code that only a sum of squares reaches.
    pub fn sum_of_squares(&mut self) -> &mut SumOfSquares<'a> {
        self.evaluator
            .least_squares()
            .expect("f is a sum of squares")
    }

    pub fn hessian(&mut self) -> HessianAt<'_, 'a> {
        self.hessian.at(self.evaluator, self.point)
    }
}
