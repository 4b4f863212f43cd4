//! One type for every form of Hessian: supplied, differenced or quasi-Newton.
//!
//! A [`HessianModel`] lasts for a solve. Methods use it through a [`HessianAt`] the current point.

use std::sync::Arc;

use super::differences::{MatrixDifferences, ProductDifferences};
use super::{
    Context, Definition, Evaluator, Gradient, LimitedMemory, Objective, Point, SumOfSquares, Supplies,
};
use crate::error::{Error, Fallible, error};
use crate::linalg::{Pattern, Symmetric, kernel, memory};
use crate::options::{HessianSource, LinearSolver, Preconditioning};

/// A dense Hessian of up to this order is cheap enough to form without being asked.
const SMALL: usize = 200;
/// Accepted steps after which a quasi-Newton model is taken to be too weak for the problem.
const QUASI_NEWTON_PATIENCE: u64 = 300;
/// A matrix that costs more products than this is formed only for a method that needs it.
const DEAR_MATRIX: f64 = 300.0;
/// A product by other means is taken to cost as much as this many entries in each row of a matrix.
/// A gradient may cost as much as the whole matrix, so there are never more than a few.
const ENTRIES_PER_PRODUCT: usize = 16;
const MOST_SPARING_PRODUCTS: u64 = 4;

enum Form {
    /// The user's matrix, which also gives the products.
    Matrix,
    /// The user's products.
    Products,
    /// A small dense matrix, column by column from the user's products.
    Columns(Arc<Pattern>),
    MatrixDifferences(MatrixDifferences),
    ProductDifferences,
    /// Empty until the first gradient gives it a scale.
    LimitedMemory(Option<LimitedMemory>),
}

/// Which point the stored matrix belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stored {
    Nothing,
    EarlierPoint,
    CurrentPoint,
}

pub(crate) struct HessianModel {
    form: Form,
    matrix: Symmetric,
    stored: Stored,
    moves: u64,
    /// Whether a quasi-Newton model leaves out the variables that stay on their bounds.
    learns_on_faces: bool,
    /// The products at this point and at the one before.
    products: [u64; 2],
    product_differences: ProductDifferences,
}

impl HessianModel {
    /// With `needs_matrix`, a Hessian that is not supplied is differenced as a matrix.
    pub fn new(
        evaluator: &Evaluator,
        definition: &Definition,
        needs_matrix: bool,
    ) -> Result<Self, Error> {
        memory::ensure(definition.n, 8 * memory::WORK_VECTORS, "the solve")?;
        Ok(Self {
            form: Form::choose(evaluator, definition, needs_matrix)?,
            matrix: Symmetric::default(),
            stored: Stored::Nothing,
            moves: 0,
            learns_on_faces: false,
            products: [0; 2],
            product_differences: ProductDifferences::default(),
        })
    }

    /// The Hessian at `point`, which must be the one that the model was last moved to.
    pub fn at<'h, 'a>(
        &'h mut self,
        evaluator: &'h mut Evaluator<'a>,
        point: &'h Point,
    ) -> HessianAt<'h, 'a> {
        HessianAt {
            model: self,
            evaluator,
            point,
        }
    }

    pub fn has_matrix(&self) -> bool {
        matches!(
            self.form,
            Form::Matrix | Form::Columns(_) | Form::MatrixDifferences(_)
        )
    }

    /// Follows the iteration to a new point.
    pub fn move_to(
        &mut self,
        evaluator: &mut Evaluator,
        from: &Point,
        to: &Point,
    ) -> Result<(), Error> {
        self.moves += 1;
        self.products = [0, self.products[0]];
        self.forget_matrix();
        evaluator.objective.moved(&to.x);
        if let Form::LimitedMemory(Some(memory)) = &mut self.form {
            let Context { space, bounds, .. } = evaluator.context;
            let bounds = (self.learns_on_faces && !bounds.is_empty()).then_some(*bounds);
            memory.update_within(space, from, to, bounds);
            let has_gradient = evaluator.supplies.gradient != Gradient::Absent;
            if self.moves >= crate::knob("QP", QUASI_NEWTON_PATIENCE as f64).max(crate::knob("QF", 0.0) * space.total() as f64) as u64 && has_gradient {
                self.refine(evaluator.context)?;
            }
        }
        Ok(())
    }

    /// Whether the next product is better had without the user's matrix. That is so while the
    /// matrix has long rows, and the models need only a few products each.
    fn can_spare_matrix(&self, supplies: Supplies) -> bool {
        let (pattern, [now, before]) = (self.matrix.pattern(), self.products);
        let worth = (pattern.len() / (ENTRIES_PER_PRODUCT * pattern.n().max(1))) as u64;
        self.stored == Stored::EarlierPoint
            && supplies.gradient != Gradient::Absent
            && !supplies.is_approximate
            && now.max(before) <= worth.min(MOST_SPARING_PRODUCTS)
    }

    /// For a new point, or a corrected gradient at the same one.
    pub fn forget_matrix(&mut self) {
        if self.stored == Stored::CurrentPoint {
            self.stored = Stored::EarlierPoint;
        }
    }

    /// Changes to a dearer and better form of Hessian, if the options leave one.
    pub fn refine(&mut self, context: &Context) -> Result<bool, Error> {
        let (space, options) = (context.space, context.options);
        let n = space.n();
        let is_small =
            n <= SMALL && !space.is_distributed() && options.linear_solver != LinearSolver::Cg;
        self.form = match self.form {
            _ if options.hessian != HessianSource::Auto => return Ok(false),
            Form::LimitedMemory(_) if is_small => Form::dense_differences(n)?,
            Form::LimitedMemory(_) => Form::ProductDifferences,
            Form::Products if is_small => Form::Columns(Arc::new(Pattern::dense(n)?)),
            _ => return Ok(false),
        };
        self.forget_matrix();
        Ok(true)
    }
}

impl Form {
    fn choose(
        evaluator: &Evaluator,
        definition: &Definition,
        needs_matrix: bool,
    ) -> Result<Self, Error> {
        let (options, supplies) = (evaluator.context.options, evaluator.supplies);
        let is_dear = || {
            let cost = evaluator.objective.matrix_cost();
            cost.is_some_and(|cost| cost > DEAR_MATRIX)
        };
        let prefers_products =
            || supplies.products && !needs_matrix && (definition.is_distributed || is_dear());
        let is_supplied = options.hessian == HessianSource::Auto || supplies.is_approximate;
        let wants_quasi_newton = options.hessian == HessianSource::QuasiNewton;
        Ok(match &definition.pattern {
            _ if is_supplied && supplies.matrix && !prefers_products() => Self::Matrix,
            _ if is_supplied && supplies.products => Self::Products,
            Some(pattern) if !wants_quasi_newton => {
                Self::MatrixDifferences(MatrixDifferences::new(Arc::clone(pattern)))
            }
            None if needs_matrix && !wants_quasi_newton => Self::dense_differences(definition.n)?,
            None if options.hessian == HessianSource::Differences => Self::ProductDifferences,
            _ => {
                // None of these is allocated yet, so they must fit together.
                let vectors = memory::WORK_VECTORS + 2 * options.quasi_newton_memory as usize;
                memory::ensure(definition.n, 8 * vectors, "the quasi-Newton solve")?;
                let (space, capacity) = (evaluator.context.space, options.quasi_newton_memory);
                let pairs = &definition.secant_pairs;
                Self::LimitedMemory(LimitedMemory::from_pairs(space, capacity as usize, pairs))
            }
        })
    }

    fn dense_differences(n: usize) -> Result<Self, Error> {
        let pattern = Arc::new(Pattern::dense(n)?);
        Ok(Self::MatrixDifferences(MatrixDifferences::new(pattern)))
    }
}

/// The Hessian at one point. It calls the user's functions as it needs them, and counts the calls.
pub(crate) struct HessianAt<'h, 'a> {
    model: &'h mut HessianModel,
    evaluator: &'h mut Evaluator<'a>,
    point: &'h Point,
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

    /// Has that model learn only from the variables that do not stay on their bounds.
    pub fn learn_on_faces(&mut self) {
        self.model.learns_on_faces = true;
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
        let is_spared = matches!(self.model.form, Form::Matrix) && self.model.can_spare_matrix(evaluator.supplies);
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
pub(super) fn finite_or_zero(value: f64) -> f64 {
    if value.abs() < 1e290 { value } else { 0.0 }
}
