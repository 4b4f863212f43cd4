//! What the step interface shows of a request while the solve waits for its answer.

use std::ffi::CString;
use std::ptr;

use super::boundary::c_string;
use super::c_enum::{CEnum, c_enum};
use super::hessian::trestle_hessian;
use super::jacobian::trestle_jacobian;
use super::report::trestle_report;
use crate::problem::Hessian;
use crate::problem::vector::Jacobian;
use crate::report::Progress;

c_enum! {
    /// The arrays of a request. The first three and the last must not be written.
    enum trestle_array {
        /// Where to evaluate.
        TRESTLE_ARRAY_X = 0,
        /// What to multiply or precondition.
        TRESTLE_ARRAY_VECTOR = 1,
        /// The preconditioner's diagonal shift.
        TRESTLE_ARRAY_SHIFT = 2,
        /// For f, the elements' values, the residuals or the constraints.
        TRESTLE_ARRAY_VALUES = 3,
        /// For the gradient, or for the elements' gradients.
        TRESTLE_ARRAY_GRADIENTS = 4,
        /// For the elements' Hessians.
        TRESTLE_ARRAY_HESSIANS = 5,
        /// For a product, a solve, a projection or a reduction.
        TRESTLE_ARRAY_RESULT = 6,
        /// The multipliers of the nonlinear constraints.
        TRESTLE_ARRAY_MULTIPLIERS = 7,
    }
}

c_enum! {
    /// The integers of a request.
    enum trestle_detail {
        /// A batch's element type, counting from 0 in the order they were added.
        TRESTLE_DETAIL_ELEMENT_TYPE = 0,
        /// A batch's first element within its type, counting from 0.
        TRESTLE_DETAIL_FIRST = 1,
        /// The number of elements in a batch.
        TRESTLE_DETAIL_COUNT = 2,
        /// A trestle_reduction.
        TRESTLE_DETAIL_REDUCTION = 3,
        /// The factor on f in the Lagrangian, 0 or 1.
        TRESTLE_DETAIL_SIGMA = 4,
    }
}

/// The arguments of a pending request. The pointers reach into the suspended solve.
pub(super) struct Arguments {
    /// Indexed by trestle_array.
    pub arrays: [*mut [f64]; trestle_array::ALL.len()],
    /// Indexed by trestle_detail.
    pub details: [i64; trestle_detail::ALL.len()],
    pub hessian: *mut trestle_hessian,
    pub jacobian: *mut trestle_jacobian,
    pub report: Option<trestle_report>,
    pub text: Option<CString>,
}

impl Arguments {
    pub const NONE: Self = Self {
        arrays: [ptr::slice_from_raw_parts_mut(ptr::null_mut(), 0); trestle_array::ALL.len()],
        details: [-1; trestle_detail::ALL.len()],
        hessian: ptr::null_mut(),
        jacobian: ptr::null_mut(),
        report: None,
        text: None,
    };

    pub fn input(&mut self, name: trestle_array, array: &[f64]) {
        self.arrays[name as usize] = ptr::from_ref(array).cast_mut();
    }

    pub fn output(&mut self, name: trestle_array, array: &mut [f64]) {
        self.arrays[name as usize] = array;
    }

    pub fn detail(&mut self, name: trestle_detail, value: usize) {
        self.details[name as usize] = value as i64;
    }

    pub fn hessian(&mut self, hessian: &mut Hessian) {
        self.hessian = trestle_hessian::wrap(hessian);
    }

    pub fn jacobian(&mut self, jacobian: &mut Jacobian) {
        self.jacobian = trestle_jacobian::wrap(jacobian);
    }

    pub fn report(&mut self, progress: &Progress) {
        self.report = Some(trestle_report::of_progress(progress));
    }

    pub fn text(&mut self, text: &str) {
        self.text = Some(c_string(text));
    }
}
