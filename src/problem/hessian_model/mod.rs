//! One type for every form of Hessian: supplied, differenced or quasi-Newton.
//!
//! A [`HessianModel`] lasts for a solve. Methods use it through a [`HessianAt`] the current point.

mod at;
mod form;

pub(crate) use self::at::HessianAt;
pub(super) use self::at::finite_or_zero;

use std::sync::Arc;

use self::form::Form;
use super::differences::ProductDifferences;
use super::{Context, Definition, Evaluator, Gradient, Point, Supplies};
use crate::error::Error;
use crate::linalg::{Pattern, Symmetric, memory};
use crate::options::{HessianSource, LinearSolver, Preconditioning};

/// A dense Hessian of up to this order is cheap enough to form without being asked.
const SMALL: usize = 200;
/// Accepted steps after which a quasi-Newton model is taken to be too weak for the problem.
const QUASI_NEWTON_PATIENCE: u64 = 300;
/// The same where only differenced products could follow it, which cost a gradient each.
const LARGE_PATIENCE: u64 = 5000;
/// A product by other means is taken to cost as much as this many entries in each row of a matrix.
/// A gradient may cost as much as the whole matrix, so there are never more than a few.
const ENTRIES_PER_PRODUCT: usize = 16;
const MOST_SPARING_PRODUCTS: u64 = 4;

/// Which point the stored matrix belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stored {
    Nothing,
    EarlierPoint,
    CurrentPoint,
}

pub(crate) struct HessianModel {
    form: Form,
    /// The form that waits while a quasi-Newton one has its turn.
    aside: Option<Form>,
    matrix: Symmetric,
    stored: Stored,
    moves: u64,
    /// Whether a quasi-Newton model's inverse gives the steps.
    gives_steps: bool,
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
            aside: None,
            matrix: Symmetric::default(),
            stored: Stored::Nothing,
            moves: 0,
            gives_steps: false,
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
            let bounds = (self.gives_steps && !bounds.is_empty()).then_some(*bounds);
            if self.gives_steps {
                memory.learn_diagonal(space.n());
            }
            memory.update_within(space, from, to, bounds);
            let has_gradient = evaluator.supplies.gradient != Gradient::Absent;
            let patience = match self.aside {
                None if space.total() > SMALL => LARGE_PATIENCE,
                _ => QUASI_NEWTON_PATIENCE,
            };
            if self.moves >= patience && has_gradient {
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
        matches!(self.form, Form::Matrix)
            && self.stored == Stored::EarlierPoint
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

    /// Gives a large problem's quasi-Newton model a turn, if the options and the memory allow. It
    /// ends as any other does, by [`HessianModel::refine`].
    fn set_aside(&mut self, evaluator: &Evaluator) {
        let (Context { space, options, .. }, supplies) = (evaluator.context, evaluator.supplies);
        let is_left_to_us = options.hessian == HessianSource::Auto
            && options.linear_solver == LinearSolver::Auto
            && options.preconditioner == Preconditioning::Auto
            && !supplies.preconditioner;
        let is_supplied = matches!(
            self.form,
            Form::Matrix | Form::Products | Form::MatrixDifferences(_)
        );
        let bytes = 16 * options.quasi_newton_memory as usize;
        // Ranks might disagree about their memory.
        let is_affordable =
            || !space.is_distributed() && memory::ensure(space.n(), bytes, "").is_ok();
        if is_left_to_us
            && is_supplied
            && supplies.gradient != Gradient::Absent
            && space.n() > SMALL
            && is_affordable()
        {
            self.aside = Some(std::mem::replace(&mut self.form, Form::LimitedMemory(None)));
            self.moves = 0;
            self.forget_matrix();
        }
    }

    /// Changes to a dearer and better form of Hessian, if the options leave one.
    pub fn refine(&mut self, context: &Context) -> Result<bool, Error> {
        if let Some(form) = self.aside.take() {
            self.form = form;
            return Ok(true);
        }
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
