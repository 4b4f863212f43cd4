//! The sum of squares as an [`Objective`]. It keeps the residuals and the Jacobian behind each
//! value and gradient, and its Hessian is that of the model.

use super::accuracy::Accuracy;
use super::linearisation::{Linearisation, Sample};
use super::loss::Loss;
use super::scaling::Scaling;
use super::secant::Secant;
use crate::error::{Error, Fallible, error};
use crate::linalg::{Gram, Symmetric, kernel, memory};
use crate::options::{HessianSource, LinearSolver};
use crate::problem::vector::{JacobianForm, VectorEvaluator, VectorFunction};
use crate::problem::{Budget, Context, Definition, Gradient, Objective, Supplies};
use crate::subproblem::{GaussNewton, LinearMap};

/// The vectors of length m that a solve may need.
const WORK_VECTORS: usize = 24;

pub(crate) struct SumOfSquares<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) budget: &'a Budget<'a>,
    pub(super) function: VectorEvaluator<'a>,
    pub(super) loss: Loss,
    /// The last point that was evaluated, and the lowest.
    pub(super) last: Sample,
    pub(super) best: Sample,
    /// At the iteration's point.
    pub(super) current: Linearisation,
    /// At a trial point, or else at the point before.
    pub(super) other: Linearisation,
    /// What is derived from `current`, each on first use.
    pub(super) scaling: Scaling,
    pub(super) is_scaled: bool,
    pub(super) accuracy: Accuracy,
    pub(super) solver: GaussNewton,
    pub(super) secant: Option<Secant>,
    /// The steps that have been refused for losing a variable.
    pub(super) refusals: u32,
    gram: Gram,
    /// Scratch with an entry for each residual, and for each variable.
    pub(super) image: Vec<f64>,
    pub(super) face_scale: Vec<f64>,
}

impl<'a> SumOfSquares<'a> {
    pub fn new(
        context: &'a Context<'a>,
        budget: &'a Budget<'a>,
        definition: &Definition,
        function: Box<dyn VectorFunction + 'a>,
    ) -> Result<Self, Error> {
        let (options, m, n) = (context.options, function.m(), definition.n);
        check(context, definition, function.as_ref())?;
        memory::ensure(m, 8 * WORK_VECTORS, "the solve")?;
        let wants_matrix = match options.linear_solver {
            _ if definition.is_distributed => false,
            LinearSolver::Auto => GaussNewton::is_small(n, n),
            solver => solver.needs_matrix(),
        };
        let function = VectorEvaluator::new(context, budget, definition, function, wants_matrix);
        let has_secant = function.has_matrix() && !options.linear_solver.is_iterative();
        Ok(Self {
            context,
            budget,
            function,
            loss: Loss::new(options),
            last: Sample::default(),
            best: Sample::default(),
            current: Linearisation::default(),
            other: Linearisation::default(),
            scaling: Scaling::default(),
            is_scaled: false,
            accuracy: Accuracy::new(m, n),
            solver: GaussNewton::default(),
            secant: has_secant.then(|| Secant::new(n)).transpose()?,
            refusals: 0,
            gram: Gram::default(),
            image: vec![0.0; m],
            face_scale: vec![0.0; n],
        })
    }

    /// The last point that was evaluated is the lowest so far.
    pub fn keep_as_best(&mut self) {
        self.best.copy_from(&self.last);
    }

    /// Whether another Jacobian at the same point could be more accurate.
    pub fn can_refine(&self) -> bool {
        self.function.can_refine()
    }

    /// Makes later Jacobians more accurate, if it can.
    pub fn refine(&mut self) -> bool {
        self.function.refine()
    }

    /// The calls that a Jacobian takes, if it is differenced.
    pub fn difference_cost(&self) -> Option<usize> {
        self.function.difference_cost()
    }

    /// Puts the residuals at `x` in `other`. A supplied Jacobian always follows the call for its
    /// residuals, so that the user's two functions can share their work.
    fn recall(&mut self, x: &[f64]) -> Fallible {
        let (space, is_differenced) = (self.context.space, self.difference_cost().is_some());
        let known = [&self.last, &self.best, &self.current.sample];
        let usable = &known[..if is_differenced { 3 } else { 1 }];
        if let Some(sample) = usable.iter().find(|sample| sample.is_at(space, x)) {
            self.other.sample.copy_from(sample);
        } else {
            self.budget.spend_evaluation()?;
            self.value(x)?;
            self.other.sample.copy_from(&self.last);
        }
        Ok(())
    }

    fn advance(&mut self) {
        std::mem::swap(&mut self.current, &mut self.other);
        self.is_scaled = false;
        self.accuracy.move_to(&self.current.sample);
        self.solver.forget_matrix();
    }
}

fn check(
    context: &Context,
    definition: &Definition,
    function: &dyn VectorFunction,
) -> Result<(), Error> {
    if function.m() == 0 && !definition.is_distributed {
        return Err(error!(Argument, "the problem has no residuals"));
    }
    let refusal = if definition.is_distributed && function.jacobian_form() != JacobianForm::Products
    {
        "a distributed least-squares problem needs products with its Jacobian, and no matrix"
    } else if definition.has_projection {
        "a least-squares problem takes bounds, but no projection"
    } else if context.options.hessian != HessianSource::Auto {
        "a least-squares problem makes its own Hessian; leave the option hessian at 'auto'"
    } else if context.options.final_hessian {
        "a least-squares problem has the option covariance in place of final_hessian"
    } else {
        return Ok(());
    };
    Err(error!(Unsupported, "{refusal}"))
}

impl Objective for SumOfSquares<'_> {
    fn supplies(&self) -> Supplies {
        Supplies {
            gradient: Gradient::Separate,
            matrix: self.function.has_matrix(),
            products: true,
            ..Supplies::default()
        }
    }

    fn value(&mut self, x: &[f64]) -> Fallible<f64> {
        let (mut kept, residuals) = (
            self.last.x.take().unwrap_or_default(),
            &mut self.last.residuals,
        );
        residuals.resize(self.function.m(), 0.0);
        self.function.values(x, residuals)?;
        x.clone_into(&mut kept);
        self.last.x = Some(kept);
        Ok(0.5 * kernel::sum_over([residuals], |[r]| self.loss.root(r).powi(2)))
    }

    fn gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible {
        let space = self.context.space;
        let is_first = self.current.sample.x.is_none();
        self.recall(x)?;
        if let Err(halt) = self
            .other
            .complete(&mut self.function, self.budget, self.loss)
        {
            self.other.sample.x = None;
            return Err(halt);
        }
        g.copy_from_slice(&self.other.g);
        // No step leads to the start, nor to a better Jacobian at the same point.
        let is_finite = space.is_finite(g);
        let is_current = self.current.sample.is_at(space, x) || is_first;
        if is_current && is_finite {
            self.advance();
        }
        if is_current || !is_finite {
            self.other.sample.x = None;
        }
        Ok(())
    }

    fn moved(&mut self, x: &[f64]) {
        if !self.other.sample.is_at(self.context.space, x) {
            return;
        }
        if let Some(secant) = self.secant.as_mut().filter(|_| self.is_scaled) {
            // Beside a large problem, S is of use only through a factorisation.
            if secant.is_diagonal() && !self.solver.has_factored_normal_equations() {
                secant.forget();
            } else {
                secant.update(&self.current, &self.other, &self.scaling.scales);
            }
        }
        self.advance();
    }

    fn hessian(&mut self, _: &[f64], h: &mut Symmetric) -> Fallible {
        let jacobian = &self.current.matrix;
        self.gram.assemble(jacobian, jacobian.n())?;
        let product = &self.gram.product;
        let secant = self.secant.as_ref().filter(|secant| secant.is_used);
        // The fuller of the two patterns holds the other.
        let (whole, part) = match secant {
            Some(secant) if !secant.is_diagonal() => (&secant.matrix, Some(product)),
            _ => (product, secant.map(|secant| &secant.matrix)),
        };
        let pattern = whole.pattern();
        h.reset(pattern);
        h.values.copy_from_slice(&whole.values);
        if let Some(part) = part {
            for ((i, j), value) in part.pattern().entries().zip(&part.values) {
                h.values[pattern.range(j).start + i - j] += value;
            }
        }
        Ok(())
    }

    fn product(&mut self, _: &[f64], v: &[f64], y: &mut [f64]) -> Fallible {
        let mut jacobian = self.current.map(&mut self.function, self.budget);
        jacobian.multiply(v, &mut self.image)?;
        jacobian.multiply_transposed(&self.image, y)?;
        if let Some(secant) = self.secant.as_mut().filter(|secant| secant.is_used) {
            kernel::axpy(y, 1.0, secant.times(v));
        }
        Ok(())
    }
}
