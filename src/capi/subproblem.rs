//! The trust-region subproblem on its own.

use std::ffi::{c_char, c_int};
use std::sync::Mutex;

use super::boundary::{
    Handle, Message, call, enter, guard, input, message, output, query, size, write_optional,
};
use super::c_enum::CEnum;
use super::enums::{trestle_error, trestle_norm};
use super::hessian::trestle_hessian;
use crate::error::{Error, error};
use crate::problem::{Definition, Hessian};
use crate::subproblem::Standalone;

/// The model g's + s'Hs/2, to be minimised over a region for any number of radii.
pub struct trestle_subproblem {
    message: Message,
    /// An error if the size was invalid.
    state: Mutex<Result<State, Error>>,
}

struct State {
    hessian: Hessian,
    solver: Option<Standalone>,
}

impl Handle for trestle_subproblem {
    fn message(&self) -> &Message {
        &self.message
    }
}

impl trestle_subproblem {
    fn with<T>(&self, body: impl FnOnce(&mut State) -> Result<T, Error>) -> Result<T, Error> {
        body(
            enter(&self.state, "subproblem")?
                .as_mut()
                .map_err(|error| error.clone())?,
        )
    }
}

/// A subproblem in n variables. It is never null: if n is invalid, every call on it fails.
#[unsafe(no_mangle)]
pub extern "C" fn trestle_subproblem_new(n: i64) -> *mut trestle_subproblem {
    let state = guard(|| Definition::new(size(n, "n")?)).map(|definition| State {
        hessian: Hessian::of_order(definition.n),
        solver: None,
    });
    trestle_subproblem {
        message: Message::default(),
        state: Mutex::new(state),
    }
    .into_handle()
}

/// Frees a subproblem. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_subproblem_free(subproblem: *mut trestle_subproblem) {
    unsafe { Handle::free(subproblem) }
}

/// The message of the last call on the subproblem that failed. It lasts until the next one fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_subproblem_message(
    subproblem: *const trestle_subproblem,
) -> *const c_char {
    unsafe { message(subproblem) }
}

/// H, to be set before trestle_subproblem_prepare, which reports any error in it. It lasts as long
/// as the subproblem.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_subproblem_hessian(
    subproblem: *mut trestle_subproblem,
) -> *mut trestle_hessian {
    unsafe {
        query(subproblem, std::ptr::null_mut(), |subproblem| {
            subproblem.with(|state| Ok(trestle_hessian::wrap(&mut state.hessian)))
        })
    }
}

/// Takes H as it now is and the n entries of g, and factors H if the trestle_norm needs that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_subproblem_prepare(
    subproblem: *mut trestle_subproblem,
    g: *const f64,
    norm: c_int,
) -> trestle_error {
    unsafe {
        call(subproblem, |subproblem| {
            subproblem.with(|State { hessian, solver }| {
                *solver = None;
                let (norm, h) = (trestle_norm::from_int(norm)?, hessian.contents()?.clone());
                let g = input(g, h.n(), "g")?.to_vec();
                *solver = Some(Standalone::new(norm.into(), h, g)?);
                Ok(())
            })
        })
    }
}

/// Writes the n entries of the minimiser within `radius`, and through each pointer that is not null
/// its multiplier, the model's value there and its length in the region's norm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_subproblem_solve(
    subproblem: *mut trestle_subproblem,
    radius: f64,
    step: *mut f64,
    multiplier: *mut f64,
    model_value: *mut f64,
    step_norm: *mut f64,
) -> trestle_error {
    unsafe {
        call(subproblem, |subproblem| {
            subproblem.with(|State { hessian, solver }| {
                let solver = solver.as_mut().ok_or_else(|| {
                    error!(
                        State,
                        "the subproblem has no model yet; call trestle_subproblem_prepare first"
                    )
                })?;
                let outcome = solver.solve(radius, output(step, hessian.n(), "step")?)?;
                write_optional(multiplier, outcome.multiplier);
                write_optional(model_value, outcome.model_value);
                write_optional(step_norm, outcome.norm);
                Ok(())
            })
        })
    }
}

/// The number of factorisations since trestle_subproblem_prepare, its own included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_subproblem_factorisations(
    subproblem: *const trestle_subproblem,
) -> i64 {
    let count =
        |state: &mut State| Ok(state.solver.as_ref().map_or(0, Standalone::factorisations) as i64);
    unsafe { query(subproblem, -1, |subproblem| subproblem.with(count)) }
}
