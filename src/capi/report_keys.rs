//! The one table of a report's keys. The C enums, the values behind them and the fields of the
//! MEX gateway's structs come from it.

use super::c_enum::{CEnum, c_enum};
use crate::report::{Progress, Solution};

/// Defines the enums and [`Values`]. Each enum names its field of `Values`, the type of a value,
/// and the value of a key that a report lacks. Each row has
///
/// - the constant and its number;
/// - the [`Form`] of its field in Octave, whose name is the constant's last part in lower case;
/// - its value after an iteration, at the end of a solve, or both.
macro_rules! report_keys {
    (|$p:ident, $s:ident| $(
        $(#[doc = $doc:literal])+
        enum $name:ident in $field:ident: $type:ty = $absent:expr => {$(
            $(#[doc = $row:literal])+
            $key:ident = $number:literal, $form:ident
            $(, progress: $progress:expr)? $(, solution: $solution:expr)?;
        )+}
    )+) => {
        c_enum! {$(
            $(#[doc = $doc])+
            enum $name { $($(#[doc = $row])+ $key = $number,)+ }
        )+}

        /// The value of every key, indexed by its number.
        pub(super) struct Values { $(pub $field: [$type; $name::ALL.len()]),+ }

        impl Values {
            const ABSENT: Self = Self { $($field: [$absent; $name::ALL.len()]),+ };

            pub fn of_progress($p: &Progress) -> Self {
                let mut values = Self::ABSENT;
                $($($(values.$field[$number] = $progress;)?)+)+
                values
            }

            pub fn of_solution($s: &Solution) -> Self {
                let mut values = Self::ABSENT;
                $($($(values.$field[$number] = $solution;)?)+)+
                values
            }
        }

        #[cfg(test)]
        pub(super) const KEYS: &[Key] = &[$($(Key {
            constant: stringify!($key),
            form: Form::$form,
            is_in_progress: !stringify!($($progress)?).is_empty(),
            is_in_solution: !stringify!($($solution)?).is_empty(),
        },)+)+];
    };
}

report_keys! {
    |p, s|

    /// The numbers in a report. One that is not known is NaN.
    enum trestle_number in numbers: f64 = f64::NAN => {
        /// f at x.
        TRESTLE_NUMBER_F = 0, Scalar, progress: p.f, solution: s.f;
        /// The largest entry of clip(x - g) - x, in absolute value.
        TRESTLE_NUMBER_OPTIMALITY = 1, Scalar, progress: p.optimality, solution: s.optimality;
        /// The 2-norm of the last trial step; in the final report, of the last accepted one.
        TRESTLE_NUMBER_STEP_NORM = 2, Scalar, progress: p.step_norm, solution: s.step_norm;
        /// The trust radius, in the method's norm.
        TRESTLE_NUMBER_RADIUS = 3, Scalar, progress: p.radius, solution: s.radius;
        /// The actual decrease over the predicted one. Not in the final report.
        TRESTLE_NUMBER_RATIO = 4, Scalar, progress: p.ratio;
        /// 1 if the trial step was taken, else 0. Not in the final report.
        TRESTLE_NUMBER_ACCEPTED = 5, Logical, progress: f64::from(p.accepted);
        /// The wall time.
        TRESTLE_NUMBER_SECONDS = 6, Scalar, progress: p.seconds, solution: s.seconds;
        /// How much the last accepted step lowered f. Only in the final report.
        TRESTLE_NUMBER_DECREASE = 7, Scalar, solution: s.decrease;
        /// How far x is from a root, in any units: the relative change in x that would account for
        /// every residual, beyond its noise. Only in the final report of a least-squares solve.
        TRESTLE_NUMBER_ROOT_ERROR = 8, Optional,
            solution: s.fit.as_ref().map_or(f64::NAN, |fit| fit.root_error);
        /// The rank of the Jacobian. Only in such a report, if it has standard errors.
        TRESTLE_NUMBER_RANK = 9, Optional,
            solution: s.fit.as_ref().and_then(|fit| fit.rank).map_or(f64::NAN, |rank| rank as f64);
        /// The largest violation of a general constraint.
        TRESTLE_NUMBER_VIOLATION = 10, Scalar, progress: p.violation, solution: s.violation;
        /// 1 if x counts as meeting the general constraints, else 0. Only in the final report.
        TRESTLE_NUMBER_FEASIBLE = 11, Logical, solution: f64::from(s.feasible);
    }

    /// The counts in a report.
    enum trestle_count in counts: u64 = 0 => {
        /// Trial steps, accepted or not.
        TRESTLE_COUNT_ITERATIONS = 0, Count,
            progress: p.counts.iterations, solution: s.counts.iterations;
        /// Values of f, those for differences included.
        TRESTLE_COUNT_F_EVALUATIONS = 1, Count,
            progress: p.counts.f_evaluations, solution: s.counts.f_evaluations;
        /// Supplied gradients, those for differences included; for least squares, all Jacobians.
        TRESTLE_COUNT_G_EVALUATIONS = 2, Count,
            progress: p.counts.g_evaluations, solution: s.counts.g_evaluations;
        /// Hessian matrices, supplied or differenced.
        TRESTLE_COUNT_H_EVALUATIONS = 3, Count,
            progress: p.counts.h_evaluations, solution: s.counts.h_evaluations;
        /// Products of the Hessian with a vector.
        TRESTLE_COUNT_HESSIAN_PRODUCTS = 4, Count,
            progress: p.counts.hessian_products, solution: s.counts.hessian_products;
        /// Conjugate-gradient or Lanczos steps.
        TRESTLE_COUNT_CG_ITERATIONS = 5, Count,
            progress: p.counts.cg_iterations, solution: s.counts.cg_iterations;
        /// Matrix factorisations.
        TRESTLE_COUNT_FACTORISATIONS = 6, Count,
            progress: p.counts.factorisations, solution: s.counts.factorisations;
        /// Calls of the functions that multiply by a Jacobian or by its transpose.
        TRESTLE_COUNT_JACOBIAN_PRODUCTS = 7, Count,
            progress: p.counts.jacobian_products, solution: s.counts.jacobian_products;
        /// Values of the nonlinear constraints, those for differences included.
        TRESTLE_COUNT_CONSTRAINT_EVALUATIONS = 8, Count,
            progress: p.counts.constraint_evaluations, solution: s.counts.constraint_evaluations;
    }

    /// The vectors in a report.
    enum trestle_vector in vectors: *const [f64] = &[] => {
        /// The point.
        TRESTLE_VECTOR_X = 0, Omitted, progress: p.x, solution: &*s.x;
        /// The gradient at x, or NaNs if the solve stopped before it was known.
        TRESTLE_VECTOR_GRADIENT = 1, LikeX, progress: p.gradient, solution: &*s.gradient;
        /// The bounds' multipliers: positive for an active lower bound, negative for an active upper
        /// one, and otherwise zero. Only in the final report.
        TRESTLE_VECTOR_MULTIPLIERS = 2, LikeX, solution: &*s.multipliers;
        /// The radius of each element. Only in the final report of a structured method.
        TRESTLE_VECTOR_ELEMENT_RADII = 3, Column, solution: &*s.element_radii;
        /// The Hessian at x, as n * n entries. Only in the final report, with the option
        /// final_hessian.
        TRESTLE_VECTOR_HESSIAN = 4, Square, solution: &*s.hessian;
        /// The standard errors, each NaN where there is none. Only in the final report, with the
        /// option final_hessian or for least squares. See trestle_report_warning.
        TRESTLE_VECTOR_STANDARD_ERRORS = 5, Column, solution: &*s.standard_errors;
        /// The residuals at x, before any loss. Only for least squares.
        TRESTLE_VECTOR_RESIDUALS = 6, Column,
            progress: p.residuals, solution: s.fit.as_ref().map_or(&[][..], |fit| &*fit.residuals);
        /// The covariance of x, as n * n entries; see the option covariance. A variable that the
        /// data do not determine has an infinite variance, and NaNs in the rest of its row and
        /// column. Only in the final report of a least-squares solve.
        TRESTLE_VECTOR_COVARIANCE = 7, Square,
            solution: s.fit.as_ref().map_or(&[][..], |fit| &*fit.covariance);
        /// The general constraints at x: the nonlinear ones, and then A x. Only in the final report.
        TRESTLE_VECTOR_CONSTRAINTS = 8, Column, solution: &*s.constraints;
        /// Their multipliers y, with g + J'y equal to the bounds' multipliers: positive at an upper
        /// side, and negative at a lower one. Only in the final report.
        TRESTLE_VECTOR_CONSTRAINT_MULTIPLIERS = 9, Column, solution: &*s.constraint_multipliers;
    }
}

/// A row of the table, as the generator of the gateway's fields reads it.
#[cfg(test)]
pub(super) struct Key {
    pub constant: &'static str,
    pub form: Form,
    pub is_in_progress: bool,
    pub is_in_solution: bool,
}

/// What a key becomes in the structs of Octave and MATLAB.
#[cfg(test)]
#[derive(Clone, Copy)]
pub(super) enum Form {
    Scalar,
    /// A scalar that is empty where it is not known.
    Optional,
    Logical,
    Count,
    /// An array with the shape of the user's x.
    LikeX,
    Column,
    /// A matrix with as many rows as columns.
    Square,
    /// No field: the gateway returns it beside the struct.
    Omitted,
}
