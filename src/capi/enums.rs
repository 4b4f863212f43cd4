//! The enumerations other than the statuses, the requests and the keys of a report.

use super::c_enum::c_enum;
use crate::error::ErrorKind;
use crate::linalg::Reduction;
use crate::problem::{Curvature, Part};
use crate::subproblem::Norm;

c_enum! {
    /// Why a call failed. The handle's message names the cause.
    enum trestle_error {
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

c_enum! {
    /// What a callback returns. Where f is merely undefined, set it to NaN and continue.
    enum trestle_reply {
        /// Carry on.
        TRESTLE_CONTINUE = 0,
        /// End the solve with TRESTLE_STATUS_STOPPED. The outputs of this call are ignored.
        TRESTLE_STOP = 1,
        /// The same, but the solve returns TRESTLE_ERROR_CALLBACK, as it does for any other value.
        TRESTLE_FAIL = -1,
    }
}

c_enum! {
    /// Which entries of a symmetric matrix are given.
    enum trestle_part {
        /// Both triangles, which are averaged. If one is all zero, the other stands for both.
        TRESTLE_PART_FULL = 0,
        /// The diagonal and what is below it.
        TRESTLE_PART_LOWER = 1,
        /// The diagonal and what is above it.
        TRESTLE_PART_UPPER = 2,
    }
}

impl From<trestle_part> for Part {
    fn from(part: trestle_part) -> Self {
        match part {
            trestle_part::TRESTLE_PART_FULL => Self::Full,
            trestle_part::TRESTLE_PART_LOWER => Self::Lower,
            trestle_part::TRESTLE_PART_UPPER => Self::Upper,
        }
    }
}

c_enum! {
    /// How a type of element gives its second derivatives.
    enum trestle_curvature {
        /// Not at all: they are approximated by partitioned quasi-Newton updates.
        TRESTLE_CURVATURE_NONE = 0,
        /// As a dense matrix for each element.
        TRESTLE_CURVATURE_HESSIANS = 1,
        /// As each element's Hessian times a vector.
        TRESTLE_CURVATURE_PRODUCTS = 2,
    }
}

impl From<trestle_curvature> for Curvature {
    fn from(curvature: trestle_curvature) -> Self {
        match curvature {
            trestle_curvature::TRESTLE_CURVATURE_NONE => Self::Absent,
            trestle_curvature::TRESTLE_CURVATURE_HESSIANS => Self::Matrices,
            trestle_curvature::TRESTLE_CURVATURE_PRODUCTS => Self::Products,
        }
    }
}

c_enum! {
    /// How values are combined across the ranks of a distributed solve.
    enum trestle_reduction {
        /// As by MPI_SUM.
        TRESTLE_REDUCTION_SUM = 0,
        /// As by MPI_MAX.
        TRESTLE_REDUCTION_MAX = 1,
    }
}

impl From<Reduction> for trestle_reduction {
    fn from(reduction: Reduction) -> Self {
        match reduction {
            Reduction::Sum => Self::TRESTLE_REDUCTION_SUM,
            Reduction::Max => Self::TRESTLE_REDUCTION_MAX,
        }
    }
}

c_enum! {
    /// The norm of a subproblem's region. The last three factor H once, for all radii.
    enum trestle_norm {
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
}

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
