//! Defining a least-squares problem.

use std::ffi::{c_int, c_void};
use std::sync::Arc;

use super::boundary::{index_base, size};
use super::callback::Callback;
use super::enums::trestle_error;
use super::jacobian::trestle_jacobian;
use super::problem::{Form, State, change, trestle_problem};
use super::sparse::triplets;
use crate::error::{Error, error};
use crate::problem::vector::{Hosted, JacobianForm, checked_structure};

/// Writes the m residuals or constraints at x to r. Where one is undefined, write NaN.
pub type trestle_residual_fn = Option<
    unsafe extern "C" fn(n: i64, x: *const f64, m: i64, r: *mut f64, user: *mut c_void) -> c_int,
>;
/// Sets `jacobian` to the residuals' Jacobian at x, with one of the trestle_jacobian_set functions.
/// x is always the point at which the residuals were last asked for.
pub type trestle_jacobian_fn = Option<
    unsafe extern "C" fn(
        n: i64,
        x: *const f64,
        m: i64,
        jacobian: *mut trestle_jacobian,
        user: *mut c_void,
    ) -> c_int,
>;
/// Writes the Jacobian at x, or its transpose, times v to y. For the Jacobian v has n entries and
/// y has m; for its transpose, the reverse.
pub type trestle_jacobian_product_fn = Option<
    unsafe extern "C" fn(
        n: i64,
        x: *const f64,
        m: i64,
        v: *const f64,
        y: *mut f64,
        user: *mut c_void,
    ) -> c_int,
>;

/// The functions of residuals, or of constraints.
#[derive(Clone, Default)]
pub(super) struct ResidualFunctions {
    pub values: Callback<trestle_residual_fn>,
    pub jacobian: Callback<trestle_jacobian_fn>,
    pub product: Callback<trestle_jacobian_product_fn>,
    pub transposed_product: Callback<trestle_jacobian_product_fn>,
}

impl State {
    fn residuals(&self) -> Result<Hosted, Error> {
        match self.form {
            Form::Residuals(residuals) => Ok(residuals),
            _ => Err(error!(
                State,
                "the problem has no residuals; call trestle_problem_set_residuals first"
            )),
        }
    }

    fn set_residuals(&mut self, residuals: Hosted) {
        self.form = Form::Residuals(residuals);
        self.definition.residuals = Some(Arc::new(residuals));
    }

    /// A matrix is preferred to products.
    fn offer_jacobian(&mut self, form: JacobianForm) -> Result<(), Error> {
        let residuals = self.residuals()?;
        let form = form.max(residuals.form);
        self.set_residuals(Hosted { form, ..residuals });
        Ok(())
    }
}

/// Makes the objective half the sum of the squares of m residuals, or of their losses. It comes
/// before the three functions below, and in place of any other objective. In a distributed problem
/// these are the rank's own residuals, and m may be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_residuals(
    problem: *mut trestle_problem,
    m: i64,
    function: trestle_residual_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let form = match state.form {
                Form::Whole(supplies, false) if supplies == Default::default() => {
                    JacobianForm::Absent
                }
                Form::Residuals(old) => old.form,
                _ => {
                    return Err(error!(
                        State,
                        "the problem already has an objective, so it cannot have residuals"
                    ));
                }
            };
            let residuals = Hosted::new(size(m, "m")?, form)?;
            (state.definition.jacobian_pattern).take_if(|pattern| pattern.count() != residuals.m);
            state.functions.residuals.values = Callback { function, user };
            state.set_residuals(residuals);
            Ok(())
        })
    }
}

/// Supplies the residuals' Jacobian as a dense or sparse matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_jacobian(
    problem: *mut trestle_problem,
    function: trestle_jacobian_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            state.offer_jacobian(JacobianForm::Matrix)?;
            state.functions.residuals.jacobian = Callback { function, user };
            Ok(())
        })
    }
}

/// Supplies products with the Jacobian and with its transpose. They are used if there is no matrix,
/// and a distributed problem needs them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_jacobian_products(
    problem: *mut trestle_problem,
    product: trestle_jacobian_product_fn,
    transposed_product: trestle_jacobian_product_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            state.offer_jacobian(JacobianForm::Products)?;
            let functions = &mut state.functions.residuals;
            [functions.product, functions.transposed_product] =
                [product, transposed_product].map(|function| Callback { function, user });
            Ok(())
        })
    }
}

/// Says where a Jacobian that is not supplied may be nonzero, so that a few differences give it.
/// The `count` positions count from `base`, 0 or 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_jacobian_pattern(
    problem: *mut trestle_problem,
    count: i64,
    rows: *const i64,
    columns: *const i64,
    base: c_int,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let shape = [state.residuals()?.m, state.definition.n];
            let entries = triplets(size(count, "the number of entries")?, rows, columns)?;
            let pattern = checked_structure(shape, entries, index_base(base)?)?;
            state.definition.jacobian_pattern = Some(Arc::new(pattern));
            Ok(())
        })
    }
}
