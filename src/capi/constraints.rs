//! Defining general constraints.

use std::ffi::{c_int, c_void};
use std::sync::Arc;

use super::boundary::{index_base, input, size};
use super::callback::Callback;
use super::enums::trestle_error;
use super::hessian::trestle_hessian;
use super::problem::{State, change, trestle_problem};
use super::residuals::{
    ResidualFunctions, trestle_jacobian_fn, trestle_jacobian_product_fn, trestle_residual_fn,
};
use super::sparse::triplets;
use crate::error::{Error, error};
use crate::problem::constraints::{HostedConstraints, Linear, SecondOrder, Sides};
use crate::problem::vector::{JacobianForm, checked_structure};

/// Sets h to the Hessian of sigma f + y'c at x, for the m nonlinear constraints c. Sigma is 0 if
/// the objective has second derivatives of its own, and otherwise 1.
pub type trestle_lagrangian_hessian_fn = Option<
    unsafe extern "C" fn(
        n: i64,
        x: *const f64,
        sigma: f64,
        m: i64,
        y: *const f64,
        h: *mut trestle_hessian,
        user: *mut c_void,
    ) -> c_int,
>;
/// Writes that Hessian times v to `product`.
pub type trestle_lagrangian_product_fn = Option<
    unsafe extern "C" fn(
        n: i64,
        x: *const f64,
        sigma: f64,
        m: i64,
        y: *const f64,
        v: *const f64,
        product: *mut f64,
        user: *mut c_void,
    ) -> c_int,
>;

/// The functions of the nonlinear constraints.
#[derive(Clone, Default)]
pub(super) struct ConstraintFunctions {
    /// Absent until their values are set.
    offer: Option<HostedConstraints>,
    pub first_order: ResidualFunctions,
    pub hessian: Callback<trestle_lagrangian_hessian_fn>,
    pub product: Callback<trestle_lagrangian_product_fn>,
}

impl State {
    fn offer(&self) -> Result<HostedConstraints, Error> {
        self.functions.constraints.offer.ok_or_else(|| {
            error!(
                State,
                "the problem has no nonlinear constraints of yours; call trestle_problem_set_constraints first"
            )
        })
    }

    /// Adds to what the constraints offer. A matrix is preferred to products.
    fn extend_offer(
        &mut self,
        jacobian: JacobianForm,
        second_order: SecondOrder,
    ) -> Result<&mut ConstraintFunctions, Error> {
        let offer = self.offer()?.with(jacobian, second_order);
        self.definition.constraints.set_offer(offer, None);
        self.functions.constraints.offer = Some(offer);
        Ok(&mut self.functions.constraints)
    }
}

/// Either side may be null.
unsafe fn sides<'s>(m: usize, lower: *const f64, upper: *const f64) -> [Option<&'s [f64]>; 2] {
    [lower, upper].map(|side| unsafe { input(side, m, "").ok() })
}

/// Sets m linear constraints lower <= A x <= upper, from the m * n entries of A by columns. A side
/// may be infinite, or null for none, and equal sides make an equation. All three are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_linear_constraints(
    problem: *mut trestle_problem,
    m: i64,
    matrix: *const f64,
    lower: *const f64,
    upper: *const f64,
) -> trestle_error {
    unsafe {
        change(problem, |State { definition, .. }| {
            let shape = [size(m, "m")?, definition.n];
            let count = size(
                m.saturating_mul(definition.n as i64),
                "the size of the matrix",
            )?;
            let linear = Linear::dense(
                shape,
                input(matrix, count, "matrix")?,
                sides(shape[0], lower, upper),
            )?;
            definition.constraints.linear = Some(Arc::new(linear));
            Ok(())
        })
    }
}

/// The same from `count` entries of A in any order, whose indices count from `base`, 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_sparse_linear_constraints(
    problem: *mut trestle_problem,
    m: i64,
    count: i64,
    rows: *const i64,
    columns: *const i64,
    values: *const f64,
    base: c_int,
    lower: *const f64,
    upper: *const f64,
) -> trestle_error {
    unsafe {
        change(problem, |State { definition, .. }| {
            let (shape, count) = (
                [size(m, "m")?, definition.n],
                size(count, "the number of entries")?,
            );
            let entries = (triplets(count, rows, columns)?, index_base(base)?);
            let linear = Linear::new(
                shape,
                entries,
                input(values, count, "values")?,
                sides(shape[0], lower, upper),
            )?;
            definition.constraints.linear = Some(Arc::new(linear));
            Ok(())
        })
    }
}

/// Sets m nonlinear constraints lower <= c(x) <= upper, whose values `function` writes. The sides
/// are as for linear constraints. It comes before the five functions below.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_constraints(
    problem: *mut trestle_problem,
    m: i64,
    lower: *const f64,
    upper: *const f64,
    function: trestle_residual_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let (m, functions) = (size(m, "m")?, &mut state.functions.constraints);
            if functions.offer.is_none() && state.definition.constraints.nonlinear.is_some() {
                return Err(error!(
                    State,
                    "the problem's nonlinear constraints come from its SIF file"
                ));
            }
            let sides = Sides::new("constraint", m, sides(m, lower, upper))?;
            let offer = HostedConstraints {
                m,
                ..functions.offer.unwrap_or_default()
            };
            state.definition.constraints.set_offer(offer, Some(sides));
            (functions.offer, functions.first_order.values) =
                (Some(offer), Callback { function, user });
            Ok(())
        })
    }
}

/// Supplies the constraints' Jacobian as a dense or sparse matrix, with a row for each. It is always
/// asked for where the constraints last were.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_constraint_jacobian(
    problem: *mut trestle_problem,
    function: trestle_jacobian_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let functions = state.extend_offer(JacobianForm::Matrix, SecondOrder::Absent)?;
            functions.first_order.jacobian = Callback { function, user };
            Ok(())
        })
    }
}

/// Supplies products with that Jacobian and with its transpose. They are used if there is no matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_constraint_products(
    problem: *mut trestle_problem,
    product: trestle_jacobian_product_fn,
    transposed_product: trestle_jacobian_product_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let functions = state.extend_offer(JacobianForm::Products, SecondOrder::Absent)?;
            let functions = &mut functions.first_order;
            [functions.product, functions.transposed_product] =
                [product, transposed_product].map(|function| Callback { function, user });
            Ok(())
        })
    }
}

/// Says where that Jacobian may be nonzero if it is not supplied, so that a few differences give it.
/// The `count` positions count from `base`, 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_constraint_pattern(
    problem: *mut trestle_problem,
    count: i64,
    rows: *const i64,
    columns: *const i64,
    base: c_int,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let shape = [state.offer()?.m, state.definition.n];
            let entries = triplets(size(count, "the number of entries")?, rows, columns)?;
            let pattern = checked_structure(shape, entries, index_base(base)?)?;
            state.definition.constraints.set_pattern(pattern);
            Ok(())
        })
    }
}

/// Supplies the Hessian of the Lagrangian as a dense or sparse matrix. With linear constraints alone,
/// that is the objective's own, and this is not needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_lagrangian_hessian(
    problem: *mut trestle_problem,
    function: trestle_lagrangian_hessian_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let functions = state.extend_offer(JacobianForm::Absent, SecondOrder::Matrix)?;
            functions.hessian = Callback { function, user };
            Ok(())
        })
    }
}

/// Supplies products with that Hessian. They are used if there is no matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_lagrangian_product(
    problem: *mut trestle_problem,
    function: trestle_lagrangian_product_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let functions = state.extend_offer(JacobianForm::Absent, SecondOrder::Products)?;
            functions.product = Callback { function, user };
            Ok(())
        })
    }
}

/// Copies a start for the multipliers of all `count` constraints, the nonlinear ones first. Solves
/// then take their start to be near a solution. A count of 0 removes them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_constraint_multipliers(
    problem: *mut trestle_problem,
    count: i64,
    multipliers: *const f64,
) -> trestle_error {
    unsafe {
        change(problem, |State { definition, .. }| {
            let count = size(count, "the number of multipliers")?;
            (definition.constraints).set_multipliers(input(multipliers, count, "multipliers")?)
        })
    }
}
