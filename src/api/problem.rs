//! A problem defined by closures.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::constraints::Nonlinear;
use super::least_squares::Residuals;
use crate::error::{Error, Fallible, Halt, error};
use crate::float_environment::{call_host, enter};
use crate::problem::{Definition, Functions, Gradient, Hessian, Host, Request, Supplies};
use crate::report::Progress;
use crate::status::Status;

type ValueFn<'a> = Box<dyn FnMut(&[f64]) -> f64 + 'a>;
type GradientFn<'a> = Box<dyn FnMut(&[f64], &mut [f64]) + 'a>;
type HessianFn<'a> = Box<dyn FnMut(&[f64], &mut Hessian) + 'a>;
type ProductFn<'a> = Box<dyn FnMut(&[f64], &[f64], &mut [f64]) + 'a>;
type ProgressFn<'a> = Box<dyn FnMut(&Progress) -> ControlFlow<()> + 'a>;

#[derive(Default)]
pub(super) struct Closures<'a> {
    pub residuals: Option<Residuals<'a>>,
    pub constraints: Option<Nonlinear<'a>>,
    value: Option<ValueFn<'a>>,
    gradient: Option<GradientFn<'a>>,
    hessian: Option<HessianFn<'a>>,
    product: Option<ProductFn<'a>>,
    progress: Option<ProgressFn<'a>>,
}

/// A function to minimise, with its bounds and whatever derivatives are known.
///
/// The functions are called only at finite points within the bounds. Where f is undefined, return
/// NaN, and the solver takes a shorter step.
pub struct Problem<'a> {
    pub(super) definition: Result<Definition, Error>,
    supplies: Supplies,
    pub(super) closures: RefCell<Closures<'a>>,
}

impl<'a> Problem<'a> {
    /// The problem of minimising `f` over `n` variables.
    pub fn new(n: usize, f: impl FnMut(&[f64]) -> f64 + 'a) -> Self {
        let mut problem = Self::undefined(n);
        problem.closures.get_mut().value = Some(Box::new(f));
        problem.supplying(|_| ())
    }

    pub(super) fn undefined(n: usize) -> Self {
        Self {
            definition: enter(|| Definition::new(n)),
            supplies: Supplies::default(),
            closures: RefCell::default(),
        }
    }

    /// Supplies `gradient(x, g)`, which writes the gradient at x to g.
    #[must_use]
    pub fn gradient(mut self, gradient: impl FnMut(&[f64], &mut [f64]) + 'a) -> Self {
        self.closures.get_mut().gradient = Some(Box::new(gradient));
        self.supplying(|supplies| supplies.gradient = Gradient::Separate)
    }

    /// Supplies `hessian(x, h)`, which sets h to the Hessian at x.
    #[must_use]
    pub fn hessian(mut self, hessian: impl FnMut(&[f64], &mut Hessian) + 'a) -> Self {
        self.closures.get_mut().hessian = Some(Box::new(hessian));
        self.supplying(|supplies| supplies.matrix = true)
    }

    /// Supplies `product(x, v, y)`, which writes the Hessian at x times v to y.
    #[must_use]
    pub fn hessian_product(mut self, product: impl FnMut(&[f64], &[f64], &mut [f64]) + 'a) -> Self {
        self.closures.get_mut().product = Some(Box::new(product));
        self.supplying(|supplies| supplies.products = true)
    }

    /// Calls `progress` at the start and after each iteration. It stops the solve by breaking.
    #[must_use]
    pub fn on_progress(mut self, progress: impl FnMut(&Progress) -> ControlFlow<()> + 'a) -> Self {
        self.closures.get_mut().progress = Some(Box::new(progress));
        self
    }

    /// Sets the bounds, which may be infinite or equal. Invalid ones make the solve fail.
    #[must_use]
    pub fn bounds(mut self, lower: &[f64], upper: &[f64]) -> Self {
        self.definition = self.definition.and_then(|mut definition| {
            enter(|| definition.set_bounds(Some(lower), Some(upper))).map(|()| definition)
        });
        self
    }

    fn supplying(mut self, change: impl FnOnce(&mut Supplies)) -> Self {
        change(&mut self.supplies);
        if self.closures.get_mut().residuals.is_some() {
            let cause = "a least-squares problem takes a Jacobian, not a gradient or a Hessian";
            self.definition = Err(error!(State, "{cause}"));
        }
        if let (Ok(definition), Some(_)) = (&mut self.definition, &self.closures.get_mut().value) {
            definition.source = Some(Arc::new(Functions::new(self.supplies)));
        }
        self
    }

    pub(super) fn parts(&self) -> Result<(&Definition, &dyn Host), Error> {
        Ok((
            self.definition.as_ref().map_err(Error::clone)?,
            &self.closures,
        ))
    }
}

impl Host for RefCell<Closures<'_>> {
    fn answer(&self, request: Request) -> Fallible {
        call_host(|| self.borrow_mut().answer(request))
    }
}

impl Closures<'_> {
    fn answer(&mut self, request: Request) -> Fallible {
        let answered = match request {
            Request::Value { x, f } => self.value.as_mut().map(|value| *f = value(x)),
            Request::Gradient { x, g } => self.gradient.as_mut().map(|gradient| gradient(x, g)),
            Request::Hessian { x, h } => self.hessian.as_mut().map(|hessian| hessian(x, h)),
            Request::Product { x, v, y } => self.product.as_mut().map(|product| product(x, v, y)),
            Request::Progress(progress) => {
                match self.progress.as_mut().map(|observe| observe(progress)) {
                    Some(ControlFlow::Break(())) => return Err(Halt::Stop(Status::Stopped)),
                    _ => Some(()),
                }
            }
            Request::Print(text) => {
                print!("{text}");
                Some(())
            }
            Request::Pause => Some(()),
            mut request => (self.constraints.as_mut())
                .and_then(|constraints| constraints.answer(&mut request))
                .or_else(|| self.residuals.as_mut()?.answer(request)),
        };
        answered.ok_or_else(|| {
            error!(
                Internal,
                "the solver asked for a function that the problem does not have"
            )
            .into()
        })
    }
}
