//! The only way to f and its gradient. It spends the budget and remembers the best point, so that
//! no method has to.

use super::differences::GradientDifferences;
use super::{
    AnyObjective, Budget, Context, Definition, Elements, Frame, Gradient, Point, SumOfSquares,
    Supplies,
};
use crate::error::Fallible;
use crate::linalg::Reduction;

pub(crate) struct Evaluator<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) budget: &'a Budget<'a>,
    pub(super) objective: AnyObjective<'a>,
    pub supplies: Supplies,
    /// The point with the lowest finite f so far, or else the start.
    pub best: Point,
    pub(super) differences: GradientDifferences,
    /// Takes the place of `differences` for a small problem that is given by f alone.
    frame: Option<Box<Frame>>,
    given_sizes: &'a [f64],
}

impl<'a> Evaluator<'a> {
    pub fn new(
        context: &'a Context<'a>,
        budget: &'a Budget<'a>,
        definition: &'a Definition,
        objective: AnyObjective<'a>,
        start: &[f64],
    ) -> Self {
        let supplies = objective.supplies();
        Self {
            context,
            budget,
            objective,
            supplies,
            frame: None,
            given_sizes: &definition.typical,
            best: Point::at(start.to_vec()),
            differences: GradientDifferences::new(definition, context.options, supplies, start),
        }
    }

    /// From now on, a [`Frame`] differences the gradient.
    pub fn start_frame(&mut self) {
        self.frame = Some(self.take_frame());
    }

    /// The solve's frame, or else a new one.
    pub fn take_frame(&mut self) -> Box<Frame> {
        let new = || Box::new(Frame::new(self.context, self.given_sizes));
        self.frame.take().unwrap_or_else(new)
    }

    pub fn has_frame(&self) -> bool {
        self.frame.is_some()
    }

    pub fn frame(&self) -> &Frame {
        self.frame.as_ref().expect("the frame has been started")
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        self.frame.as_mut().expect("the frame has been started")
    }

    /// Makes the next differenced gradient a better one. False if there is none.
    pub fn refine_gradient(&mut self) -> bool {
        match (&mut self.frame, &mut self.objective) {
            (Some(frame), _) => frame.refine(),
            (None, AnyObjective::Squares(squares)) => squares.refine(),
            (None, AnyObjective::General(_)) => self.refine_differences(),
        }
    }

    /// The residuals and their model, if f is a sum of squares.
    pub fn least_squares(&mut self) -> Option<&mut SumOfSquares<'a>> {
        self.objective.least_squares()
    }

    /// The terms of f, if it is partially separable.
    pub fn elements(&mut self) -> Option<&mut dyn Elements> {
        self.objective.elements()
    }

    /// Whether f has elements, each with a quadratic model of its own.
    pub fn has_element_models(&mut self) -> bool {
        self.supplies.products && self.elements().is_some()
    }

    /// Sets f at a feasible `point.x`, and the gradient if it comes free.
    pub fn evaluate(&mut self, point: &mut Point) -> Fallible {
        point.forget();
        if self.supplies.gradient == Gradient::WithValue {
            point.f = self.value_and_gradient(&point.x, &mut point.g)?;
            point.has_gradient = true;
        } else {
            point.f = self.value(&point.x)?;
        }
        point.serial = self.budget.counts().f_evaluations;
        if point.f.is_finite() && (self.best.f.is_nan() || point.f < self.best.f) {
            self.best.copy_value_from(point);
            if let Some(squares) = self.least_squares() {
                squares.keep_as_best();
            }
            self.keep_gradient_if_best(point);
        }
        Ok(())
    }

    /// Adds the gradient to an evaluated point, and says whether it is finite.
    pub fn complete(&mut self, point: &mut Point) -> Fallible<bool> {
        let (space, is_new) = (self.context.space, !point.has_gradient);
        if let Some(mut frame) = self.frame.take_if(|_| is_new) {
            let outcome = frame.gradient(self, &point.x, point.f, &mut point.g);
            self.frame = Some(frame);
            outcome?;
        } else if is_new {
            self.gradient(&point.x, Some(point.f), &mut point.g)?;
        }
        let is_finite = space.is_finite(&point.g);
        space.check()?;
        point.has_gradient = true;
        if is_new {
            self.keep_gradient_if_best(point);
        }
        Ok(is_finite)
    }

    fn keep_gradient_if_best(&mut self, point: &Point) {
        if point.has_gradient && point.serial == self.best.serial {
            self.best.g.copy_from_slice(&point.g);
            self.best.has_gradient = true;
        }
    }

    /// The gradient at any feasible `x`, where the value is `f` if that is known.
    pub fn gradient(&mut self, x: &[f64], f: Option<f64>, g: &mut [f64]) -> Fallible {
        match self.supplies.gradient {
            Gradient::Absent => self.difference_gradient(x, f, g),
            Gradient::WithValue => self.value_and_gradient(x, g).map(drop),
            Gradient::Separate => {
                self.budget.count(|counts| counts.g_evaluations += 1);
                self.context.space.in_step(|| self.objective.gradient(x, g))
            }
        }
    }

    /// f at any feasible `x`, for an objective that can give it alone.
    pub(super) fn value(&mut self, x: &[f64]) -> Fallible<f64> {
        self.budget.spend_evaluation()?;
        let f = self.context.space.in_step(|| self.objective.value(x))?;
        self.total(f)
    }

    /// The same for any objective. It does not count as a candidate for the best point.
    pub fn value_alone(&mut self, x: &[f64]) -> Fallible<f64> {
        match self.supplies.gradient {
            Gradient::WithValue => self.value_and_gradient(x, &mut vec![0.0; x.len()]),
            _ => self.value(x),
        }
    }

    fn value_and_gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible<f64> {
        self.budget.spend_evaluation()?;
        self.budget.count(|counts| counts.g_evaluations += 1);
        let space = self.context.space;
        let f = space.in_step(|| self.objective.value_and_gradient(x, g))?;
        self.total(f)
    }

    /// Each rank computes its own terms of f.
    fn total(&self, f: f64) -> Fallible<f64> {
        let space = self.context.space;
        let [f] = space.combine(Reduction::Sum, [f]);
        space.check().map(|()| f)
    }
}
