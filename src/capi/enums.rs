//! The enumerations. Their numbers never change. A function takes one as an `int`, since C lets
//! a caller pass any value.

use std::ffi::c_int;

use crate::error::{Error, error};
use crate::linalg::Reduction;
use crate::problem::Curvature;
use crate::subproblem::Norm;
use crate::{ErrorKind, Part, Status};

/// Why a call failed. The handle's message names the cause.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum trestle_error {
    /// The call succeeded.
    TRESTLE_OK = 0,
    /// An argument is null, of the wrong size or out of range.
    TRESTLE_ERROR_ARGUMENT = 1,
    /// An option is unknown, or its value is out of range.
    TRESTLE_ERROR_OPTION = 2,
    /// The method cannot solve a problem of this form.
    TRESTLE_ERROR_UNSUPPORTED = 3,
    /// A callback reported a failure.
    TRESTLE_ERROR_CALLBACK = 4,
    /// The work does not fit in memory.
    TRESTLE_ERROR_MEMORY = 5,
    /// A file cannot be read, or is malformed.
    TRESTLE_ERROR_FILE = 6,
    /// The call is out of order, or re-enters a handle that is in use.
    TRESTLE_ERROR_STATE = 7,
    /// A fault in Trestle.
    TRESTLE_ERROR_INTERNAL = 8,
}

impl From<ErrorKind> for trestle_error {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::Argument => Self::TRESTLE_ERROR_ARGUMENT,
            ErrorKind::Option => Self::TRESTLE_ERROR_OPTION,
            ErrorKind::Unsupported => Self::TRESTLE_ERROR_UNSUPPORTED,
            ErrorKind::Callback => Self::TRESTLE_ERROR_CALLBACK,
            ErrorKind::Memory => Self::TRESTLE_ERROR_MEMORY,
            ErrorKind::File => Self::TRESTLE_ERROR_FILE,
            ErrorKind::State => Self::TRESTLE_ERROR_STATE,
            ErrorKind::Internal => Self::TRESTLE_ERROR_INTERNAL,
        }
    }
}

/// Why the iteration stopped. Only TRESTLE_STATUS_CONVERGED is a success.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum trestle_status {
    /// No solve has ended.
    TRESTLE_STATUS_NONE = 0,
    /// The optimality test holds at the returned point.
    TRESTLE_STATUS_CONVERGED = 1,
    /// The test does not hold, and the method makes no more progress.
    TRESTLE_STATUS_STALLED = 2,
    /// f appears to have no lower bound.
    TRESTLE_STATUS_UNBOUNDED = 3,
    /// max_iterations was reached.
    TRESTLE_STATUS_ITERATION_LIMIT = 4,
    /// max_evaluations was reached.
    TRESTLE_STATUS_EVALUATION_LIMIT = 5,
    /// max_time was reached.
    TRESTLE_STATUS_TIME_LIMIT = 6,
    /// A callback asked to stop, or failed.
    TRESTLE_STATUS_STOPPED = 7,
    /// f or its gradient is not finite at the start.
    TRESTLE_STATUS_UNDEFINED_START = 8,
}

impl From<Status> for trestle_status {
    fn from(status: Status) -> Self {
        match status {
            Status::Converged => Self::TRESTLE_STATUS_CONVERGED,
            Status::Stalled => Self::TRESTLE_STATUS_STALLED,
            Status::Unbounded => Self::TRESTLE_STATUS_UNBOUNDED,
            Status::IterationLimit => Self::TRESTLE_STATUS_ITERATION_LIMIT,
            Status::EvaluationLimit => Self::TRESTLE_STATUS_EVALUATION_LIMIT,
            Status::TimeLimit => Self::TRESTLE_STATUS_TIME_LIMIT,
            Status::Stopped => Self::TRESTLE_STATUS_STOPPED,
            Status::UndefinedStart => Self::TRESTLE_STATUS_UNDEFINED_START,
        }
    }
}

/// Defines `from_int` for an enum that C passes in.
macro_rules! from_int {
    ($name:ident: $($variant:ident),+) => {
        impl $name {
            pub(super) fn from_int(value: c_int) -> Result<Self, Error> {
                let known = [$(Self::$variant),+].into_iter().find(|&variant| variant as c_int == value);
                known.ok_or_else(|| error!(Argument, "{value} is not a {}", stringify!($name)))
            }
        }
    };
}

/// What a callback returns. Where f is merely undefined, set it to NaN and continue.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_reply {
    /// Carry on.
    TRESTLE_CONTINUE = 0,
    /// End the solve with TRESTLE_STATUS_STOPPED. The outputs of this call are ignored.
    TRESTLE_STOP = 1,
    /// The same, but the solve returns TRESTLE_ERROR_CALLBACK, as it does for any other value.
    TRESTLE_FAIL = -1,
}
from_int!(trestle_reply: TRESTLE_CONTINUE, TRESTLE_STOP, TRESTLE_FAIL);

/// Which entries of a symmetric matrix are given.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_part {
    /// Both triangles, which are averaged. If one is all zero, the other stands for both.
    TRESTLE_PART_FULL = 0,
    /// The diagonal and what is below it.
    TRESTLE_PART_LOWER = 1,
    /// The diagonal and what is above it.
    TRESTLE_PART_UPPER = 2,
}
from_int!(trestle_part: TRESTLE_PART_FULL, TRESTLE_PART_LOWER, TRESTLE_PART_UPPER);

impl From<trestle_part> for Part {
    fn from(part: trestle_part) -> Self {
        match part {
            trestle_part::TRESTLE_PART_FULL => Self::Full,
            trestle_part::TRESTLE_PART_LOWER => Self::Lower,
            trestle_part::TRESTLE_PART_UPPER => Self::Upper,
        }
    }
}

/// How a type of element gives its second derivatives.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_curvature {
    /// Not at all: they are approximated by partitioned quasi-Newton updates.
    TRESTLE_CURVATURE_NONE = 0,
    /// As a dense matrix for each element.
    TRESTLE_CURVATURE_HESSIANS = 1,
    /// As each element's Hessian times a vector.
    TRESTLE_CURVATURE_PRODUCTS = 2,
}
from_int!(trestle_curvature: TRESTLE_CURVATURE_NONE, TRESTLE_CURVATURE_HESSIANS, TRESTLE_CURVATURE_PRODUCTS);

impl From<trestle_curvature> for Curvature {
    fn from(curvature: trestle_curvature) -> Self {
        match curvature {
            trestle_curvature::TRESTLE_CURVATURE_NONE => Self::Absent,
            trestle_curvature::TRESTLE_CURVATURE_HESSIANS => Self::Matrices,
            trestle_curvature::TRESTLE_CURVATURE_PRODUCTS => Self::Products,
        }
    }
}

/// How values are combined across the ranks of a distributed solve.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_reduction {
    /// As by MPI_SUM.
    TRESTLE_REDUCTION_SUM = 0,
    /// As by MPI_MAX.
    TRESTLE_REDUCTION_MAX = 1,
}

impl From<Reduction> for trestle_reduction {
    fn from(reduction: Reduction) -> Self {
        match reduction {
            Reduction::Sum => Self::TRESTLE_REDUCTION_SUM,
            Reduction::Max => Self::TRESTLE_REDUCTION_MAX,
        }
    }
}

/// The numbers in a report. One that is not known is NaN.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_number {
    /// f at x.
    TRESTLE_NUMBER_F = 0,
    /// The largest entry of clip(x - g) - x, in absolute value.
    TRESTLE_NUMBER_OPTIMALITY = 1,
    /// The 2-norm of the last trial step; in the final report, of the last accepted one.
    TRESTLE_NUMBER_STEP_NORM = 2,
    /// The trust radius, in the method's norm.
    TRESTLE_NUMBER_RADIUS = 3,
    /// The actual decrease over the predicted one. Not in the final report.
    TRESTLE_NUMBER_RATIO = 4,
    /// 1 if the trial step was taken, else 0. Not in the final report.
    TRESTLE_NUMBER_ACCEPTED = 5,
    /// The wall time.
    TRESTLE_NUMBER_SECONDS = 6,
    /// How much the last accepted step lowered f. Only in the final report.
    TRESTLE_NUMBER_DECREASE = 7,
}
from_int!(trestle_number: TRESTLE_NUMBER_F, TRESTLE_NUMBER_OPTIMALITY, TRESTLE_NUMBER_STEP_NORM, TRESTLE_NUMBER_RADIUS,
    TRESTLE_NUMBER_RATIO, TRESTLE_NUMBER_ACCEPTED, TRESTLE_NUMBER_SECONDS, TRESTLE_NUMBER_DECREASE);

/// The counts in a report.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_count {
    /// Trial steps, accepted or not.
    TRESTLE_COUNT_ITERATIONS = 0,
    /// Values of f, those for differences included.
    TRESTLE_COUNT_F_EVALUATIONS = 1,
    /// Supplied gradients, those for differences included.
    TRESTLE_COUNT_G_EVALUATIONS = 2,
    /// Hessian matrices, supplied or differenced.
    TRESTLE_COUNT_H_EVALUATIONS = 3,
    /// Products of the Hessian with a vector.
    TRESTLE_COUNT_HESSIAN_PRODUCTS = 4,
    /// Conjugate-gradient or Lanczos steps.
    TRESTLE_COUNT_CG_ITERATIONS = 5,
    /// Matrix factorisations.
    TRESTLE_COUNT_FACTORISATIONS = 6,
}
from_int!(trestle_count: TRESTLE_COUNT_ITERATIONS, TRESTLE_COUNT_F_EVALUATIONS, TRESTLE_COUNT_G_EVALUATIONS,
    TRESTLE_COUNT_H_EVALUATIONS, TRESTLE_COUNT_HESSIAN_PRODUCTS, TRESTLE_COUNT_CG_ITERATIONS, TRESTLE_COUNT_FACTORISATIONS);

/// The vectors in a report.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_vector {
    /// The point.
    TRESTLE_VECTOR_X = 0,
    /// The gradient at x, or NaNs if the solve stopped before it was known.
    TRESTLE_VECTOR_GRADIENT = 1,
    /// The bounds' multipliers: positive for an active lower bound, negative for an active upper
    /// one, and otherwise zero. Only in the final report.
    TRESTLE_VECTOR_MULTIPLIERS = 2,
    /// The radius of each element. Only in the final report of a structured method.
    TRESTLE_VECTOR_ELEMENT_RADII = 3,
}
from_int!(trestle_vector: TRESTLE_VECTOR_X, TRESTLE_VECTOR_GRADIENT, TRESTLE_VECTOR_MULTIPLIERS, TRESTLE_VECTOR_ELEMENT_RADII);

/// What a stepped solve asks for. The names in capitals are those of trestle_array and
/// trestle_detail. Apart from DONE and PAUSE, a request comes only for a function that was set
/// with a null callback.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum trestle_request {
    /// The solve has ended: read trestle_solver_report.
    TRESTLE_REQUEST_DONE = 0,
    /// Write f at X to VALUES.
    TRESTLE_REQUEST_VALUE = 1,
    /// Write the gradient at X to GRADIENTS.
    TRESTLE_REQUEST_GRADIENT = 2,
    /// Both of those.
    TRESTLE_REQUEST_OBJECTIVE = 3,
    /// Set trestle_solver_hessian to the Hessian at X.
    TRESTLE_REQUEST_HESSIAN = 4,
    /// Write the Hessian at X times VECTOR to RESULT.
    TRESTLE_REQUEST_PRODUCT = 5,
    /// Write an approximation of (H + diag(SHIFT))^-1 VECTOR, for H at X, to RESULT.
    TRESTLE_REQUEST_PRECONDITIONER = 6,
    /// Move RESULT to the nearest point of the convex set.
    TRESTLE_REQUEST_PROJECTION = 7,
    /// Evaluate COUNT elements of ELEMENT_TYPE from FIRST, whose internal variables are X. Write
    /// those of VALUES, GRADIENTS, HESSIANS and RESULT (Hessians times VECTOR) that are not null.
    TRESTLE_REQUEST_BATCH = 8,
    /// Write the value of every element at X to VALUES.
    TRESTLE_REQUEST_ELEMENT_VALUES = 9,
    /// Write the gradient of every element at X to GRADIENTS.
    TRESTLE_REQUEST_ELEMENT_GRADIENTS = 10,
    /// Write every element's Hessian at X times VECTOR to RESULT.
    TRESTLE_REQUEST_ELEMENT_PRODUCTS = 11,
    /// Replace RESULT by its REDUCTION over all ranks.
    TRESTLE_REQUEST_REDUCE = 12,
    /// An iteration has ended: trestle_solver_report describes it.
    TRESTLE_REQUEST_PROGRESS = 13,
    /// Show trestle_solver_text.
    TRESTLE_REQUEST_PRINT = 14,
    /// Nothing is needed. A long iteration makes this request about every 100 ms.
    TRESTLE_REQUEST_PAUSE = 15,
}

/// The arrays of a request. The first three must not be written.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_array {
    /// Where to evaluate.
    TRESTLE_ARRAY_X = 0,
    /// What to multiply or precondition.
    TRESTLE_ARRAY_VECTOR = 1,
    /// The preconditioner's diagonal shift.
    TRESTLE_ARRAY_SHIFT = 2,
    /// For f, or for the elements' values.
    TRESTLE_ARRAY_VALUES = 3,
    /// For the gradient, or for the elements' gradients.
    TRESTLE_ARRAY_GRADIENTS = 4,
    /// For the elements' Hessians.
    TRESTLE_ARRAY_HESSIANS = 5,
    /// For a product, a solve, a projection or a reduction.
    TRESTLE_ARRAY_RESULT = 6,
}
from_int!(trestle_array: TRESTLE_ARRAY_X, TRESTLE_ARRAY_VECTOR, TRESTLE_ARRAY_SHIFT, TRESTLE_ARRAY_VALUES,
    TRESTLE_ARRAY_GRADIENTS, TRESTLE_ARRAY_HESSIANS, TRESTLE_ARRAY_RESULT);

/// The integers of a request.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_detail {
    /// A batch's element type, counting from 0 in the order they were added.
    TRESTLE_DETAIL_ELEMENT_TYPE = 0,
    /// A batch's first element within its type, counting from 0.
    TRESTLE_DETAIL_FIRST = 1,
    /// The number of elements in a batch.
    TRESTLE_DETAIL_COUNT = 2,
    /// A trestle_reduction.
    TRESTLE_DETAIL_REDUCTION = 3,
}
from_int!(trestle_detail: TRESTLE_DETAIL_ELEMENT_TYPE, TRESTLE_DETAIL_FIRST, TRESTLE_DETAIL_COUNT, TRESTLE_DETAIL_REDUCTION);

/// The norm of a subproblem's region. The last three factor H once, for all radii.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum trestle_norm {
    /// The 2-norm, solved exactly by Cholesky factorisations (More and Sorensen).
    TRESTLE_NORM_EUCLIDEAN = 0,
    /// The 2-norm, by the Lanczos method, whose vectors serve all radii.
    TRESTLE_NORM_EUCLIDEAN_LANCZOS = 1,
    /// The norm of H + E, from the modified Cholesky factorisation of Schnabel and Eskow.
    TRESTLE_NORM_MODIFIED_CHOLESKY = 2,
    /// The norm of L |B| L', from H = L B L' (Gould and Nocedal).
    TRESTLE_NORM_ABSOLUTE_VALUE = 3,
    /// The norm of |H|, from a dense spectral decomposition.
    TRESTLE_NORM_SPECTRAL = 4,
}
from_int!(trestle_norm: TRESTLE_NORM_EUCLIDEAN, TRESTLE_NORM_EUCLIDEAN_LANCZOS, TRESTLE_NORM_MODIFIED_CHOLESKY,
    TRESTLE_NORM_ABSOLUTE_VALUE, TRESTLE_NORM_SPECTRAL);

impl From<trestle_norm> for Norm {
    fn from(norm: trestle_norm) -> Self {
        match norm {
            trestle_norm::TRESTLE_NORM_EUCLIDEAN => Self::Euclidean,
            trestle_norm::TRESTLE_NORM_EUCLIDEAN_LANCZOS => Self::Lanczos,
            trestle_norm::TRESTLE_NORM_MODIFIED_CHOLESKY => Self::ModifiedCholesky,
            trestle_norm::TRESTLE_NORM_ABSOLUTE_VALUE => Self::AbsoluteValue,
            trestle_norm::TRESTLE_NORM_SPECTRAL => Self::Spectral,
        }
    }
}
