//! The forms that a Hessian takes, and which one a problem starts with.

use std::sync::Arc;

use crate::error::Error;
use crate::linalg::{Pattern, memory};
use crate::options::HessianSource;
use crate::problem::differences::MatrixDifferences;
use crate::problem::{Definition, Evaluator, LimitedMemory};

/// A matrix that costs more products than this is formed only for a method that needs it.
const DEAR_MATRIX: f64 = 300.0;

pub(super) enum Form {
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

impl Form {
    pub fn choose(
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

    pub fn dense_differences(n: usize) -> Result<Self, Error> {
        let pattern = Arc::new(Pattern::dense(n)?);
        Ok(Self::MatrixDifferences(MatrixDifferences::new(pattern)))
    }
}
