//! The one table of requests: how each [`Request`] reaches C, by a step or by a callback.

use std::ffi::c_int;
use std::ptr::from_ref;
use std::slice::from_mut;

use super::boundary::c_string;
use super::c_enum::c_enum;
use super::callback::call;
use super::enums::trestle_reduction;
use super::enums::trestle_reply::TRESTLE_CONTINUE;
use super::functions::{Functions, Observers};
use super::pending::Arguments;
use super::pending::trestle_array::{
    TRESTLE_ARRAY_GRADIENTS as GRADIENTS, TRESTLE_ARRAY_HESSIANS as HESSIANS,
    TRESTLE_ARRAY_MULTIPLIERS as MULTIPLIERS, TRESTLE_ARRAY_RESULT as RESULT,
    TRESTLE_ARRAY_SHIFT as SHIFT, TRESTLE_ARRAY_VALUES as VALUES, TRESTLE_ARRAY_VECTOR as VECTOR,
    TRESTLE_ARRAY_X as X,
};
use super::pending::trestle_detail::{
    TRESTLE_DETAIL_COUNT as COUNT, TRESTLE_DETAIL_ELEMENT_TYPE as ELEMENT_TYPE,
    TRESTLE_DETAIL_FIRST as FIRST, TRESTLE_DETAIL_REDUCTION as REDUCTION,
    TRESTLE_DETAIL_SIGMA as SIGMA,
};
use super::report::trestle_report;
use crate::problem::Request;

/// Defines `trestle_request`, and the functions that depend on the kind of a request. Each row has
///
/// - the constant, its number, and what messages call the user's function;
/// - the pattern of the [`Request`], so that one without a row does not compile;
/// - `step`: the methods of [`Arguments`] that show it to the step interface;
/// - `callback`: the reply of the user's function, or `None` if that is null.
macro_rules! requests {
    (|$functions:ident, $observers:ident| $(
        $(#[doc = $doc:literal])+
        $constant:ident = $number:literal, $name:literal,
        $pattern:pat => {
            step: $($show:ident($($argument:expr),+)),*;
            callback: $reply:expr;
        }
    )+) => {
        c_enum! {
            /// What a stepped solve asks for. The names in capitals are those of trestle_array and
            /// trestle_detail. Apart from DONE and PAUSE, a request comes only for a function that was set
            /// with a null callback.
            enum trestle_request {
                /// The solve has ended: read trestle_solver_report.
                TRESTLE_REQUEST_DONE = 0,
                $($(#[doc = $doc])+ $constant = $number,)+
            }
        }

        /// What messages call the function that answers the request.
        #[allow(unused_variables, reason = "the patterns bind what the other columns use")]
        pub(super) fn function_name(request: &Request) -> &'static str {
            match request { $($pattern => $name),+ }
        }

        /// The request as the step interface shows it.
        pub(super) fn expose(request: &mut Request) -> (trestle_request, Arguments) {
            let mut arguments = Arguments::NONE;
            let constant = match request {$(
                $pattern => {
                    $(arguments.$show($($argument),+);)*
                    trestle_request::$constant
                }
            )+};
            (constant, arguments)
        }

        /// Calls the user's function and gives its reply, if there is a function.
        pub(super) fn call_back(
            request: &mut Request,
            $functions: &Functions,
            $observers: &Observers,
        ) -> Option<c_int> {
            // SAFETY: each function gets the arrays that its type documents, for the length of the call.
            unsafe { match request { $($pattern => $reply),+ } }
        }
    };
}

requests! {
    |functions, observers|

    /// Write f at X to VALUES.
    TRESTLE_REQUEST_VALUE = 1, "value",
    Request::Value { x, f } => {
        step: input(X, x), output(VALUES, from_mut(f));
        callback: call!(functions.value, x.len(), x, f);
    }

    /// Write the gradient at X to GRADIENTS.
    TRESTLE_REQUEST_GRADIENT = 2, "gradient",
    Request::Gradient { x, g } => {
        step: input(X, x), output(GRADIENTS, g);
        callback: call!(functions.gradient, x.len(), x, g);
    }

    /// Both of those.
    TRESTLE_REQUEST_OBJECTIVE = 3, "objective",
    Request::ValueAndGradient { x, f, g } => {
        step: input(X, x), output(VALUES, from_mut(f)), output(GRADIENTS, g);
        callback: call!(functions.objective, x.len(), x, f, g);
    }

    /// Set trestle_solver_hessian to the Hessian at X.
    TRESTLE_REQUEST_HESSIAN = 4, "Hessian",
    Request::Hessian { x, h } => {
        step: input(X, x), hessian(h);
        callback: call!(functions.hessian, x.len(), x, h);
    }

    /// Write the Hessian at X times VECTOR to RESULT.
    TRESTLE_REQUEST_PRODUCT = 5, "Hessian product",
    Request::Product { x, v, y } => {
        step: input(X, x), input(VECTOR, v), output(RESULT, y);
        callback: call!(functions.product, x.len(), x, v, y);
    }

    /// Write an approximation of (H + diag(SHIFT))^-1 VECTOR, for H at X, to RESULT.
    TRESTLE_REQUEST_PRECONDITIONER = 6, "preconditioner",
    Request::Precondition { x, shift, r, z } => {
        step: input(X, x), input(SHIFT, shift), input(VECTOR, r), output(RESULT, z);
        callback: call!(functions.preconditioner, x.len(), x, shift, r, z);
    }

    /// Move RESULT to the nearest point of the convex set.
    TRESTLE_REQUEST_PROJECTION = 7, "projection",
    Request::Project { x } => {
        step: output(RESULT, x);
        callback: call!(functions.projection, x.len(), x);
    }

    /// Evaluate COUNT elements of ELEMENT_TYPE from FIRST, whose internal variables are X. Write
    /// those of VALUES, GRADIENTS, HESSIANS and RESULT (Hessians times VECTOR) that are not null.
    TRESTLE_REQUEST_BATCH = 8, "element",
    Request::Batch(batch) => {
        step: detail(ELEMENT_TYPE, batch.element_type),
            detail(FIRST, batch.first), detail(COUNT, batch.count),
            input(X, batch.inputs), input(VECTOR, batch.directions),
            output(VALUES, batch.values), output(GRADIENTS, batch.gradients),
            output(HESSIANS, batch.hessians), output(RESULT, batch.products);
        callback: functions.elements.call_batch(batch);
    }

    /// Write the value of every element at X to VALUES.
    TRESTLE_REQUEST_ELEMENT_VALUES = 9, "element values",
    Request::ElementValues { x, values } => {
        step: input(X, x), output(VALUES, values);
        callback: call!(functions.elements.values, x.len(), x, values);
    }

    /// Write the gradient of every element at X to GRADIENTS.
    TRESTLE_REQUEST_ELEMENT_GRADIENTS = 10, "element gradients",
    Request::ElementGradients { x, gradients } => {
        step: input(X, x), output(GRADIENTS, gradients);
        callback: call!(functions.elements.gradients, x.len(), x, gradients);
    }

    /// Write every element's Hessian at X times VECTOR to RESULT.
    TRESTLE_REQUEST_ELEMENT_PRODUCTS = 11, "element products",
    Request::ElementProducts { x, v, products } => {
        step: input(X, x), input(VECTOR, v), output(RESULT, products);
        callback: call!(functions.elements.products, x.len(), x, v, products);
    }

    /// Replace RESULT by its REDUCTION over all ranks.
    TRESTLE_REQUEST_REDUCE = 12, "all-reduce",
    Request::Reduce { values, reduction } => {
        step: output(RESULT, values), detail(REDUCTION, trestle_reduction::from(*reduction) as usize);
        callback: call!(functions.reduce, values.len(), values, reduction);
    }

    /// An iteration has ended: trestle_solver_report describes it.
    TRESTLE_REQUEST_PROGRESS = 13, "progress",
    Request::Progress(progress) => {
        step: report(progress);
        callback: observers.progress.map_or(Some(TRESTLE_CONTINUE as c_int), |observer| {
            let report = trestle_report::of_progress(progress);
            call!(observer, from_ref(&report))
        });
    }

    /// Show trestle_solver_text.
    TRESTLE_REQUEST_PRINT = 14, "print",
    Request::Print(lines) => {
        step: text(lines);
        callback: call!(observers.print, c_string(lines).as_ptr());
    }

    /// Nothing is needed. A long iteration makes this request about every 100 ms.
    TRESTLE_REQUEST_PAUSE = 15, "progress",
    Request::Pause => {
        step:;
        callback: None;
    }

    /// Write the residuals at X to VALUES.
    TRESTLE_REQUEST_RESIDUALS = 16, "residual",
    Request::Residuals { x, r } => {
        step: input(X, x), output(VALUES, r);
        callback: call!(functions.residuals.values, x.len(), x, r.len(), r);
    }

    /// Set trestle_solver_jacobian to the Jacobian at X, where the residuals were last asked for.
    TRESTLE_REQUEST_JACOBIAN = 17, "Jacobian",
    Request::Jacobian { x, jacobian } => {
        step: input(X, x), jacobian(jacobian);
        callback: call!(functions.residuals.jacobian, x.len(), x, jacobian.shape()[0], jacobian);
    }

    /// Write the Jacobian at X times VECTOR to RESULT.
    TRESTLE_REQUEST_JACOBIAN_PRODUCT = 18, "Jacobian product",
    Request::JacobianProduct { x, v, y } => {
        step: input(X, x), input(VECTOR, v), output(RESULT, y);
        callback: call!(functions.residuals.product, x.len(), x, y.len(), v, y);
    }

    /// Write the transpose of the Jacobian at X times VECTOR to RESULT.
    TRESTLE_REQUEST_TRANSPOSED_PRODUCT = 19, "transposed product",
    Request::TransposedProduct { x, u, y } => {
        step: input(X, x), input(VECTOR, u), output(RESULT, y);
        callback: call!(functions.residuals.transposed_product, x.len(), x, u.len(), u, y);
    }

    /// Write the nonlinear constraints at X to VALUES.
    TRESTLE_REQUEST_CONSTRAINTS = 20, "constraint",
    Request::Constraints { x, c } => {
        step: input(X, x), output(VALUES, c);
        callback: call!(functions.constraints.first_order.values, x.len(), x, c.len(), c);
    }

    /// Set trestle_solver_jacobian to their Jacobian at X, where they were last asked for.
    TRESTLE_REQUEST_CONSTRAINT_JACOBIAN = 21, "constraint Jacobian",
    Request::ConstraintJacobian { x, jacobian } => {
        step: input(X, x), jacobian(jacobian);
        callback: call!(functions.constraints.first_order.jacobian, x.len(), x, jacobian.shape()[0], jacobian);
    }

    /// Write that Jacobian at X times VECTOR to RESULT.
    TRESTLE_REQUEST_CONSTRAINT_PRODUCT = 22, "constraint product",
    Request::ConstraintProduct { x, v, y } => {
        step: input(X, x), input(VECTOR, v), output(RESULT, y);
        callback: call!(functions.constraints.first_order.product, x.len(), x, y.len(), v, y);
    }

    /// Write its transpose times VECTOR to RESULT.
    TRESTLE_REQUEST_CONSTRAINT_TRANSPOSED_PRODUCT = 23, "transposed constraint product",
    Request::ConstraintTransposedProduct { x, u, y } => {
        step: input(X, x), input(VECTOR, u), output(RESULT, y);
        callback: call!(functions.constraints.first_order.transposed_product, x.len(), x, u.len(), u, y);
    }

    /// Set trestle_solver_hessian to the Hessian of SIGMA f + MULTIPLIERS'c at X.
    TRESTLE_REQUEST_LAGRANGIAN_HESSIAN = 24, "Lagrangian Hessian",
    Request::LagrangianHessian { x, sigma, y, h } => {
        step: input(X, x), detail(SIGMA, *sigma as usize), input(MULTIPLIERS, y), hessian(h);
        callback: call!(functions.constraints.hessian, x.len(), x, *sigma, y.len(), y, h);
    }

    /// Write that Hessian times VECTOR to RESULT.
    TRESTLE_REQUEST_LAGRANGIAN_PRODUCT = 25, "Lagrangian product",
    Request::LagrangianProduct { x, sigma, y, v, out } => {
        step: input(X, x), detail(SIGMA, *sigma as usize), input(MULTIPLIERS, y),
            input(VECTOR, v), output(RESULT, out);
        callback: call!(functions.constraints.product, x.len(), x, *sigma, y.len(), y, v, out);
    }
}
