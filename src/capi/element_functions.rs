//! The user's functions that evaluate elements.

use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::Arc;

use super::callback::{Callback, call, interpret};
use crate::error::Fallible;
use crate::problem::{Batch, ConcurrentBatches};

/// Evaluates `count` elements of one type, from number `first` within the type, counting from 0.
/// Every array holds one element after another: its m arguments in x, its value, its m derivatives,
/// its whole m by m Hessian, and that Hessian times its m entries of v. An output that is not
/// wanted is null, and so is v unless products are wanted.
pub type trestle_batch_fn = Option<
    unsafe extern "C" fn(
        first: i64,
        count: i64,
        x: *const f64,
        v: *const f64,
        values: *mut f64,
        gradients: *mut f64,
        hessians: *mut f64,
        products: *mut f64,
        user: *mut c_void,
    ) -> c_int,
>;
/// Writes the value of every element at x.
pub type trestle_element_values_fn = Option<
    unsafe extern "C" fn(n: i64, x: *const f64, values: *mut f64, user: *mut c_void) -> c_int,
>;
/// Writes the gradient of every element at x.
pub type trestle_element_gradients_fn = Option<
    unsafe extern "C" fn(n: i64, x: *const f64, gradients: *mut f64, user: *mut c_void) -> c_int,
>;
/// Writes every element's Hessian at x times v.
pub type trestle_element_products_fn = Option<
    unsafe extern "C" fn(
        n: i64,
        x: *const f64,
        v: *const f64,
        products: *mut f64,
        user: *mut c_void,
    ) -> c_int,
>;

/// The callback of each element type.
#[derive(Clone, Default)]
struct Types(Vec<Callback<trestle_batch_fn>>);

// SAFETY: the user pointers reach another thread only if the user has declared that to be safe.
unsafe impl Send for Types {}
unsafe impl Sync for Types {}

impl Types {
    fn call(&self, batch: &mut Batch) -> Option<c_int> {
        let wanted = |output: &mut [f64]| match output {
            [] => ptr::null_mut(),
            _ => output.as_mut_ptr(),
        };
        let directions = match batch.directions {
            [] => ptr::null(),
            directions => directions.as_ptr(),
        };
        // SAFETY: the function gets the arrays that its type documents, for the length of the call.
        unsafe {
            call!(
                self.0[batch.element_type],
                batch.first,
                batch.count,
                batch.inputs.as_ptr(),
                directions,
                wanted(batch.values),
                wanted(batch.gradients),
                wanted(batch.hessians),
                wanted(batch.products)
            )
        }
    }
}

type Concurrent = dyn Fn(Batch) -> Fallible + Send + Sync;

#[derive(Clone, Default)]
pub(super) struct ElementFunctions {
    types: Types,
    is_thread_safe: bool,
    concurrent: Option<Arc<Concurrent>>,
    pub values: Callback<trestle_element_values_fn>,
    pub gradients: Callback<trestle_element_gradients_fn>,
    pub products: Callback<trestle_element_products_fn>,
}

impl ElementFunctions {
    pub fn add_type(&mut self, callback: Callback<trestle_batch_fn>) {
        self.types.0.push(callback);
        self.set_thread_safe(self.is_thread_safe);
    }

    pub fn set_thread_safe(&mut self, is_safe: bool) {
        (self.is_thread_safe, self.concurrent) = (is_safe, None);
        // The step interface answers one request at a time.
        if is_safe && self.types.0.iter().all(|of| of.function.is_some()) {
            let types = self.types.clone();
            let answer = move |mut batch: Batch| {
                types
                    .call(&mut batch)
                    .map_or(Ok(()), |reply| interpret(reply, "element"))
            };
            self.concurrent = Some(Arc::new(answer));
        }
    }

    pub fn concurrent_batches(&self) -> Option<ConcurrentBatches<'_>> {
        Some(self.concurrent.as_deref()?)
    }

    /// The reply of the batch's element type, if that has a function.
    pub fn call_batch(&self, batch: &mut Batch) -> Option<c_int> {
        self.types.call(batch)
    }
}
