//! One function of the user's: how it is called, and what its reply means.

use std::ffi::{c_int, c_void};

use super::enums::{trestle_reduction, trestle_reply};
use super::hessian::trestle_hessian;
use super::jacobian::trestle_jacobian;
use crate::error::{Fallible, Halt, error};
use crate::linalg::Reduction;
use crate::problem::Hessian;
use crate::problem::vector::Jacobian;
use crate::status::Status;

/// A callback with its user pointer. Without a function, the step interface answers.
#[derive(Clone, Copy)]
pub(super) struct Callback<F> {
    pub function: F,
    pub user: *mut c_void,
}

impl<F> Default for Callback<Option<F>> {
    fn default() -> Self {
        Self {
            function: None,
            user: std::ptr::null_mut(),
        }
    }
}

/// `call!(callback, argument, ...)` calls the function with each [`Argument`] and the user pointer.
/// It gives the reply, or `None` if there is no function. Every C callback is called through this,
/// which gives it the host's floating-point environment.
macro_rules! call {
    ($callback:expr, $($argument:expr),+) => {{
        let $crate::capi::callback::Callback { function, user } = $callback;
        function.map(|function| {
            $crate::float_environment::call_host(|| {
                function($($crate::capi::callback::Argument::into_c($argument),)+ user)
            })
        })
    }};
}
pub(super) use call;

/// A field of a request, which a callback takes as the type `C`.
pub(super) trait Argument<C> {
    fn into_c(self) -> C;
}

/// Implements [`Argument`] from rows of `type => C type, conversion;`.
macro_rules! arguments {
    ($($type:ty => $c:ty, |$value:ident| $conversion:expr;)+) => {$(
        impl Argument<$c> for $type {
            fn into_c(self) -> $c {
                let $value = self;
                $conversion
            }
        }
    )+};
}

arguments! {
    usize => i64, |size| size as i64;
    f64 => f64, |number| number;
    &mut &[f64] => *const f64, |input| input.as_ptr();
    &mut &mut [f64] => *mut f64, |output| output.as_mut_ptr();
    &mut &mut f64 => *mut f64, |output| *output;
    &mut &mut Hessian => *mut trestle_hessian, |hessian| trestle_hessian::wrap(hessian);
    &mut &mut Jacobian => *mut trestle_jacobian, |jacobian| trestle_jacobian::wrap(jacobian);
    &mut Reduction => c_int, |reduction| trestle_reduction::from(*reduction).into();
}

impl<T> Argument<*const T> for *const T {
    fn into_c(self) -> Self {
        self
    }
}

impl<T> Argument<*mut T> for *mut T {
    fn into_c(self) -> Self {
        self
    }
}

/// What the reply of the function `name` means for the solve.
pub(super) fn interpret(reply: c_int, name: &str) -> Fallible {
    const CONTINUE: c_int = trestle_reply::TRESTLE_CONTINUE as c_int;
    const STOP: c_int = trestle_reply::TRESTLE_STOP as c_int;
    match reply {
        CONTINUE => Ok(()),
        STOP => Err(Halt::Stop(Status::Stopped)),
        _ => Err(error!(
            Callback,
            "the {name} function failed, with the reply {reply}"
        )
        .into()),
    }
}
