//! The step interface: the solve returns what it needs, and the caller resumes it.

use std::ffi::{c_char, c_int};
use std::ptr;

use super::boundary::{call, output, query, write_optional};
use super::c_enum::CEnum;
use super::enums::trestle_error;
use super::hessian::trestle_hessian;
use super::jacobian::trestle_jacobian;
use super::pending::{Arguments, trestle_array, trestle_detail};
use super::problem::trestle_problem;
use super::requests::trestle_request;
use super::solver::{State, trestle_solver, when_idle};
use super::stepper::{Ended, Stepper};
use crate::error::{Error, error};

fn not_started() -> Error {
    error!(
        State,
        "no stepped solve is under way; call trestle_solver_start first"
    )
}

/// Takes the driver back if the solve has ended.
fn finish_if_ended(state: &mut State, ended: Option<Ended>) -> Result<(), Error> {
    let Some((driver, outcome)) = ended else {
        return Ok(());
    };
    (state.driver, state.stepper) = (driver, None);
    state.publish();
    outcome
}

/// Reads the arguments of the pending request.
unsafe fn read_pending<T>(
    solver: *const trestle_solver,
    fallback: T,
    body: impl FnOnce(&Arguments) -> Result<T, Error>,
) -> T {
    unsafe {
        query(solver, fallback, |solver| {
            body(
                &solver
                    .enter()?
                    .stepper
                    .as_ref()
                    .ok_or_else(not_started)?
                    .arguments,
            )
        })
    }
}

/// Begins a solve from a copy of the n entries of x, to be run by trestle_solver_step on this thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_start(
    solver: *mut trestle_solver,
    problem: *const trestle_problem,
    x: *const f64,
) -> trestle_error {
    unsafe {
        when_idle(solver, |state| {
            let (definition, callbacks, start) = state.prepare(problem, x)?;
            state.stepper = Some(Stepper::new(
                &mut state.driver,
                definition,
                callbacks,
                start,
            )?);
            Ok(())
        })
    }
}

/// Runs the solve to its next request. `reply` is the trestle_reply to the previous one, or
/// TRESTLE_CONTINUE at first. After an error the request is TRESTLE_REQUEST_DONE. On any thread but
/// the one that started the solve, it does nothing and gives TRESTLE_ERROR_STATE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_step(
    solver: *mut trestle_solver,
    reply: c_int,
    request: *mut trestle_request,
) -> trestle_error {
    unsafe {
        write_optional(request, trestle_request::TRESTLE_REQUEST_DONE);
        call(solver, |solver| {
            let (request, mut state) = (output(request, 1, "request")?, solver.enter()?);
            let stepper = state.stepper.as_mut().ok_or_else(not_started)?;
            stepper.check_thread()?;
            let ended = stepper.step(reply);
            if ended.is_none() {
                request[0] = stepper.request;
            }
            finish_if_ended(&mut state, ended)
        })
    }
}

/// Ends a stepped solve at once, with no further request or callback. The report then has the best
/// point so far. It does nothing if no solve is under way. One rank of a distributed solve should
/// reply TRESTLE_STOP and keep stepping instead, so that the others hear of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_stop(solver: *mut trestle_solver) -> trestle_error {
    unsafe {
        call(solver, |solver| {
            let mut state = solver.enter()?;
            let ended = state.stepper.as_mut().and_then(Stepper::abandon);
            finish_if_ended(&mut state, ended)
        })
    }
}

/// A trestle_array of the pending request, which lasts until the next step, or null if the request
/// has none such or it is empty. Its length is written to `length` unless that is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_array(
    solver: *mut trestle_solver,
    array: c_int,
    length: *mut i64,
) -> *mut f64 {
    unsafe {
        write_optional(length, 0);
        read_pending(solver, ptr::null_mut(), |arguments| {
            let array = arguments.arrays[trestle_array::from_int(array)? as usize];
            write_optional(length, array.len() as i64);
            Ok(if array.is_empty() {
                ptr::null_mut()
            } else {
                array.cast()
            })
        })
    }
}

/// A trestle_detail of the pending request, or -1 if it has none such.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_detail(
    solver: *const trestle_solver,
    detail: c_int,
) -> i64 {
    unsafe {
        read_pending(solver, -1, |arguments| {
            Ok(arguments.details[trestle_detail::from_int(detail)? as usize])
        })
    }
}

/// The matrix that a pending TRESTLE_REQUEST_HESSIAN asks for, or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_hessian(
    solver: *mut trestle_solver,
) -> *mut trestle_hessian {
    unsafe { read_pending(solver, ptr::null_mut(), |arguments| Ok(arguments.hessian)) }
}

/// The matrix that a pending TRESTLE_REQUEST_JACOBIAN asks for, or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_jacobian(
    solver: *mut trestle_solver,
) -> *mut trestle_jacobian {
    unsafe { read_pending(solver, ptr::null_mut(), |arguments| Ok(arguments.jacobian)) }
}

/// The text of a pending TRESTLE_REQUEST_PRINT, or an empty one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_text(solver: *const trestle_solver) -> *const c_char {
    unsafe {
        read_pending(solver, c"".as_ptr(), |arguments| {
            Ok(arguments.text.as_deref().unwrap_or(c"").as_ptr())
        })
    }
}
