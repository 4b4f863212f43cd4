//! The objective as a method sees it: values, gradients, and one type for every form of Hessian.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::differences::{MatrixDifferences, ProductDifferences};
use super::{Definition, Evaluator, Gradient, LimitedMemory, Point, Request};
use crate::error::{Error, Fallible, error};
use crate::linalg::{Pattern, Reduction, Symmetric, kernel, memory};
use crate::options::{HessianSource, LinearSolver, Preconditioning};

/// A dense Hessian of up to this order is cheap enough to form without being asked.
const SMALL: usize = 200;
/// Accepted steps after which a quasi-Newton model is taken to be too weak for the problem.
const QUASI_NEWTON_PATIENCE: u64 = 300;
/// A matrix that costs more products than this is formed only for a method that needs it.
const DEAR_MATRIX: f64 = 300.0;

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

pub(crate) struct Model<'a> {
    evaluator: Evaluator<'a>,
    /// Whether the feasible set is given by [`Model::project`] alone.
    pub has_projection: bool,
    /// Whether any rank has a finite bound.
    pub has_bounds: bool,
    form: Form,
    matrix: Symmetric,
    /// Rises whenever the point or the model at it changes.
    version: u64,
    matrix_version: u64,
    product_differences: ProductDifferences,
}

impl<'a> Deref for Model<'a> {
    type Target = Evaluator<'a>;

    fn deref(&self) -> &Self::Target {
        &self.evaluator
    }
}

impl DerefMut for Model<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.evaluator
    }
}

impl<'a> Model<'a> {
    /// With `needs_matrix`, a Hessian that is not supplied is differenced as a matrix.
    pub fn new(
        evaluator: Evaluator<'a>,
        definition: &Definition,
        needs_matrix: bool,
    ) -> Result<Self, Error> {
        // Every rank must take part in this reduction, so it comes before what may fail on one.
        let is_bounded = f64::from(!definition.bounds.is_empty());
        let has_bounds = evaluator.space.combine(Reduction::Max, [is_bounded]) == [1.0];
        memory::ensure(definition.n, 8 * memory::WORK_VECTORS, "the solve")?;
        Ok(Self {
            form: Self::choose_form(&evaluator, definition, needs_matrix)?,
            has_projection: definition.has_projection,
            has_bounds,
            evaluator,
            matrix: Symmetric::default(),
            version: 1,
            matrix_version: 0,
            product_differences: ProductDifferences::default(),
        })
    }

    fn choose_form(
        evaluator: &Evaluator,
        definition: &Definition,
        needs_matrix: bool,
    ) -> Result<Form, Error> {
        let (options, supplies) = (evaluator.options, evaluator.supplies);
        let is_dear = || {
            evaluator
                .objective
                .matrix_cost()
                .is_some_and(|cost| cost > DEAR_MATRIX)
        };
        let prefers_products =
            || supplies.products && !needs_matrix && (definition.is_distributed || is_dear());
        let is_supplied = options.hessian == HessianSource::Auto || supplies.is_approximate;
        let wants_quasi_newton = options.hessian == HessianSource::QuasiNewton;
        Ok(match &definition.pattern {
            _ if is_supplied && supplies.matrix && !prefers_products() => Form::Matrix,
            _ if is_supplied && supplies.products => Form::Products,
            Some(pattern) if !wants_quasi_newton => {
                Form::MatrixDifferences(MatrixDifferences::new(Arc::clone(pattern)))
            }
            None if needs_matrix && !wants_quasi_newton => Self::dense_differences(definition.n)?,
            None if options.hessian == HessianSource::Differences => Form::ProductDifferences,
            _ => {
                // None of these is allocated yet, so they must fit together.
                let vectors = memory::WORK_VECTORS + 2 * options.quasi_newton_memory as usize;
                memory::ensure(definition.n, 8 * vectors, "the quasi-Newton solve")?;
                Form::LimitedMemory(None)
            }
        })
    }

    fn dense_differences(n: usize) -> Result<Form, Error> {
        Ok(Form::MatrixDifferences(MatrixDifferences::new(Arc::new(
            Pattern::dense(n)?,
        ))))
    }

    /// Differs from its last value if what a method derived from the model is out of date.
    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn has_matrix(&self) -> bool {
        matches!(
            self.form,
            Form::Matrix | Form::Columns(_) | Form::MatrixDifferences(_)
        )
    }

    /// Whether f has elements, each with a quadratic model of its own.
    pub fn has_element_models(&mut self) -> bool {
        self.supplies.products && self.objective.elements().is_some()
    }

    /// Whether the Hessian is a quasi-Newton one, which no optimality test may rely on.
    pub fn is_approximate(&self) -> bool {
        match self.form {
            Form::LimitedMemory(_) => true,
            Form::Matrix | Form::Products | Form::Columns(_) => self.supplies.is_approximate,
            Form::MatrixDifferences(_) | Form::ProductDifferences => false,
        }
    }

    /// Whether a true product costs gradients.
    pub fn has_dear_products(&self) -> bool {
        self.is_approximate() || matches!(self.form, Form::ProductDifferences)
    }

    /// Whether [`Model::precondition`] is available and the options allow it.
    pub fn has_preconditioner(&self) -> bool {
        let is_available =
            self.supplies.preconditioner || matches!(self.form, Form::LimitedMemory(_));
        is_available && self.options.preconditioner == Preconditioning::Auto
    }

    /// Tells the model that the iteration has moved.
    pub fn moved(&mut self, from: &Point, to: &Point) -> Result<(), Error> {
        self.version += 1;
        self.evaluator.objective.moved(&to.x);
        if let Form::LimitedMemory(Some(memory)) = &mut self.form {
            memory.update(self.evaluator.space, from, to);
            if self.version > QUASI_NEWTON_PATIENCE && self.supplies.gradient != Gradient::Absent {
                self.sharpen_hessian()?;
            }
        }
        Ok(())
    }

    /// Tells the model that the gradient at the point has been corrected.
    pub fn invalidate(&mut self) {
        self.version += 1;
    }

    /// Changes to a dearer and better form of Hessian, if the options leave one.
    pub fn sharpen_hessian(&mut self) -> Result<bool, Error> {
        let n = self.space.n();
        let is_small = n <= SMALL
            && !self.space.is_distributed()
            && self.options.linear_solver != LinearSolver::Cg;
        self.form = match self.form {
            _ if self.options.hessian != HessianSource::Auto => return Ok(false),
            Form::LimitedMemory(_) if is_small => Self::dense_differences(n)?,
            Form::LimitedMemory(_) => Form::ProductDifferences,
            Form::Products if is_small => Form::Columns(Arc::new(Pattern::dense(n)?)),
            _ => return Ok(false),
        };
        self.version += 1;
        Ok(true)
    }

    /// The Hessian at the current point, evaluated on first use. Entries that are not finite,
    /// as those of x^1.5 at 0, are taken as zero: the trust region allows for a wrong model.
    pub fn matrix(&mut self, point: &Point) -> Fallible<&Symmetric> {
        if self.matrix_version == self.version {
            return Ok(&self.matrix);
        }
        let (evaluator, matrix) = (&mut self.evaluator, &mut self.matrix);
        evaluator.counts.h_evaluations += 1;
        match &mut self.form {
            Form::Matrix => evaluator.objective.hessian(&point.x, matrix)?,
            Form::MatrixDifferences(differences) => {
                differences.estimate(evaluator, point, matrix)?
            }
            Form::Columns(pattern) => {
                matrix.reset(pattern);
                let (mut unit, mut column) = (vec![0.0; pattern.n()], vec![0.0; pattern.n()]);
                for j in 0..pattern.n() {
                    kernel::assign(&mut unit, |i| f64::from(i == j));
                    evaluator.counts.hessian_products += 1;
                    evaluator.objective.product(&point.x, &unit, &mut column)?;
                    matrix.values[pattern.range(j)].copy_from_slice(&column[j..]);
                }
            }
            _ => {
                return Err(error!(
                    Internal,
                    "a method asked for a matrix that the problem does not have"
                )
                .into());
            }
        }
        kernel::vectorised(
            #[inline(always)]
            || {
                matrix
                    .values
                    .iter_mut()
                    .for_each(|value| *value = finite_or_zero(*value))
            },
        );
        self.matrix_version = self.version;
        Ok(&self.matrix)
    }

    /// The matrix that [`Model::matrix`] last returned, which may belong to an earlier point.
    pub fn last_matrix(&self) -> Option<&Symmetric> {
        (self.matrix_version > 0 && self.has_matrix()).then_some(&self.matrix)
    }

    /// y = H v, with entries that are not finite taken as zero.
    pub fn product(&mut self, point: &Point, v: &[f64], y: &mut [f64]) -> Fallible {
        self.unchecked_product(point, v, y)?;
        if !self.has_matrix() {
            self.space.update(y, |_, y| finite_or_zero(y));
        }
        Ok(())
    }

    /// y = H v, for a caller that will notice a NaN itself.
    pub fn unchecked_product(&mut self, point: &Point, v: &[f64], y: &mut [f64]) -> Fallible {
        self.pause()?;
        let (space, evaluator) = (self.evaluator.space, &mut self.evaluator);
        evaluator.counts.hessian_products += 1;
        match &mut self.form {
            Form::Products => space.in_step(|| evaluator.objective.product(&point.x, v, y))?,
            Form::ProductDifferences => self
                .product_differences
                .estimate(evaluator, point, v, 1.0, y)?,
            Form::LimitedMemory(memory) => started(memory, evaluator, point).multiply(space, v, y),
            _ => self.matrix(point)?.multiply(v, y),
        }
        Ok(())
    }

    /// y = H v for f's own Hessian, even if the model's is a quasi-Newton one.
    pub fn true_product(&mut self, point: &Point, v: &[f64], y: &mut [f64]) -> Fallible {
        if !self.is_approximate() {
            return self.product(point, v, y);
        }
        self.differenced_product(point, v, 1.0, y)
    }

    /// y = H v by a difference of gradients, whatever the model has, over a `share` of the usual step.
    pub fn differenced_product(
        &mut self,
        point: &Point,
        v: &[f64],
        share: f64,
        y: &mut [f64],
    ) -> Fallible {
        self.product_differences
            .estimate(&mut self.evaluator, point, v, share, y)?;
        self.space.update(y, |_, y| finite_or_zero(y));
        Ok(())
    }

    /// z is near (H + diag(shift))^-1 r.
    pub fn precondition(
        &mut self,
        point: &Point,
        shift: &[f64],
        r: &[f64],
        z: &mut [f64],
    ) -> Fallible {
        let (space, evaluator) = (self.evaluator.space, &mut self.evaluator);
        match &mut self.form {
            Form::LimitedMemory(memory) if !evaluator.supplies.preconditioner => {
                started(memory, evaluator, point).solve(space, r, z);
                Ok(())
            }
            _ => space.in_step(|| evaluator.objective.precondition(&point.x, shift, r, z)),
        }
    }

    /// Moves a finite `x` to the nearest feasible point.
    pub fn project(&mut self, x: &mut [f64]) -> Fallible {
        let bounds = self.bounds;
        if self.has_projection {
            self.host.answer(Request::Project { x })?;
            if !self.space.is_finite(x) {
                return Err(error!(
                    Callback,
                    "the projection returned a point that is not finite"
                )
                .into());
            }
        } else if !bounds.is_empty() {
            self.space.update(x, |i, x| bounds.clip(i, x));
        }
        Ok(())
    }
}

/// The quasi-Newton model, whose first step is as long as x is large, or 1.
fn started<'m>(
    memory: &'m mut Option<LimitedMemory>,
    evaluator: &Evaluator,
    point: &Point,
) -> &'m mut LimitedMemory {
    memory.get_or_insert_with(|| {
        let gamma =
            evaluator.space.norm_inf(&point.g) / evaluator.space.norm_inf(&point.x).max(1.0);
        LimitedMemory::new(
            evaluator.options.quasi_newton_memory as usize,
            if gamma.is_normal() { gamma } else { 1.0 },
        )
    })
}

/// A number so large that a sum of such would overflow counts as infinite.
#[inline(always)]
fn finite_or_zero(value: f64) -> f64 {
    if value.abs() < 1e290 { value } else { 0.0 }
}
