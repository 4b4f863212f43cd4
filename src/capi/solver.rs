//! The solver: options, observers and the solve by callbacks.

use std::ffi::{CString, c_char, c_void};
use std::sync::Mutex;

use super::boundary::{
    Handle, Message, c_string, call, enter, input, message, null, output, query, text,
};
use super::callback::Callback;
use super::callback_host::CallbackHost;
use super::enums::trestle_error;
use super::functions::{Observers, trestle_print_fn, trestle_progress_fn};
use super::problem::trestle_problem;
use super::report::trestle_report;
use super::stepper::Stepper;
use crate::driver::Driver;
use crate::error::{Error, error};
use crate::linalg::memory;
use crate::options::Value;
use crate::problem::Definition;

/// Options, the last result, and the memory and analysis that a second solve reuses. It runs one
/// solve at a time: a nested or concurrent solve needs a solver of its own.
pub struct trestle_solver {
    message: Message,
    state: Mutex<State>,
}

#[derive(Default)]
pub(super) struct State {
    /// Lent to the stepper while there is one.
    pub driver: Driver,
    pub stepper: Option<Stepper>,
    observers: Observers,
    /// Points into the driver's solution.
    report: Option<trestle_report>,
    option_text: CString,
}

impl Handle for trestle_solver {
    fn message(&self) -> &Message {
        &self.message
    }
}

impl trestle_solver {
    pub(super) fn enter(&self) -> Result<std::sync::MutexGuard<'_, State>, Error> {
        enter(&self.state, "solver")
    }
}

impl State {
    /// Takes what a solve needs from the caller's arguments.
    pub unsafe fn prepare(
        &mut self,
        problem: *const trestle_problem,
        x: *const f64,
    ) -> Result<(Definition, CallbackHost, Vec<f64>), Error> {
        (self.report, self.driver.solution) = (None, None);
        let problem = unsafe { problem.as_ref() }.ok_or_else(|| null("the problem"))?;
        let (definition, functions) =
            problem.read(|state| (state.definition.clone(), state.functions.clone()))?;
        memory::ensure(definition.n, 8 * memory::WORK_VECTORS, "the solve")?;
        let start = unsafe { input(x, definition.n, "x") }?.to_vec();
        Ok((
            definition,
            CallbackHost {
                functions,
                observers: self.observers,
            },
            start,
        ))
    }

    /// Makes the report of a solve that has ended.
    pub fn publish(&mut self) {
        self.report = self
            .driver
            .solution
            .as_ref()
            .map(trestle_report::of_solution);
    }
}

/// Runs `body` on a solver that is not in the middle of a stepped solve.
pub(super) unsafe fn when_idle(
    solver: *mut trestle_solver,
    body: impl FnOnce(&mut State) -> Result<(), Error>,
) -> trestle_error {
    unsafe {
        call(solver, |solver| match &mut *solver.enter()? {
            State {
                stepper: Some(_), ..
            } => Err(error!(
                State,
                "a stepped solve is under way; step it to its end or call trestle_solver_stop"
            )),
            state => body(state),
        })
    }
}

/// A solver with the default options. It is never null.
#[unsafe(no_mangle)]
pub extern "C" fn trestle_solver_new() -> *mut trestle_solver {
    trestle_solver {
        message: Message::default(),
        state: Mutex::default(),
    }
    .into_handle()
}

/// Frees a solver, even in the middle of a stepped solve. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_free(solver: *mut trestle_solver) {
    unsafe { Handle::free(solver) }
}

/// The message of the last call on the solver that failed. It lasts until the next one fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_message(solver: *const trestle_solver) -> *const c_char {
    unsafe { message(solver) }
}

/// Sets an option to a number. For an option that is on or off, give 1 or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_set_number(
    solver: *mut trestle_solver,
    name: *const c_char,
    value: f64,
) -> trestle_error {
    unsafe {
        when_idle(solver, |state| {
            state
                .driver
                .options
                .set(text(name, "the option's name")?, Value::Number(value))
        })
    }
}

/// Sets an option to a word, or to a number written as text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_set_text(
    solver: *mut trestle_solver,
    name: *const c_char,
    value: *const c_char,
) -> trestle_error {
    unsafe {
        when_idle(solver, |state| {
            state.driver.options.set(
                text(name, "the option's name")?,
                Value::Text(text(value, "the option's value")?),
            )
        })
    }
}

/// Points `value` at an option's value as text, which lasts until the next call of this function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_get_text(
    solver: *mut trestle_solver,
    name: *const c_char,
    value: *mut *const c_char,
) -> trestle_error {
    unsafe {
        when_idle(solver, |state| {
            state.option_text =
                c_string(&state.driver.options.get(text(name, "the option's name")?)?);
            output(value, 1, "value")?[0] = state.option_text.as_ptr();
            Ok(())
        })
    }
}

/// Sets a function that sees each iteration, and can stop the solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_set_progress(
    solver: *mut trestle_solver,
    function: trestle_progress_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        when_idle(solver, |state| {
            state.observers.progress = Some(Callback { function, user });
            Ok(())
        })
    }
}

/// Sends what the option "display" asks for to a function, and not to the standard output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_set_print(
    solver: *mut trestle_solver,
    function: trestle_print_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        when_idle(solver, |state| {
            state.observers.print = Callback { function, user };
            Ok(())
        })
    }
}

/// Minimises from the n entries of x, and overwrites them with the result. TRESTLE_OK does not
/// mean success: read the report's status. If the solve fails after it has begun, x and the
/// report still hold the best point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_solve(
    solver: *mut trestle_solver,
    problem: *const trestle_problem,
    x: *mut f64,
) -> trestle_error {
    unsafe {
        when_idle(solver, |state| {
            let (definition, callbacks, start) = state.prepare(problem, x)?;
            let outcome = state.driver.solve(&definition, &callbacks, start);
            state.publish();
            if let Some(solution) = &state.driver.solution {
                output(x, definition.n, "x")?.copy_from_slice(&solution.x);
            }
            outcome
        })
    }
}

/// The report of the last solve, which lasts until the next begins, or that of a pending
/// TRESTLE_REQUEST_PROGRESS, which lasts until the next step. Null if there is neither.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_solver_report(
    solver: *const trestle_solver,
) -> *const trestle_report {
    unsafe {
        query(solver, std::ptr::null(), |solver| {
            let state = solver.enter()?;
            let report = state
                .stepper
                .as_ref()
                .map_or(&state.report, |stepper| &stepper.arguments.report);
            Ok(report.as_ref().map_or(std::ptr::null(), std::ptr::from_ref))
        })
    }
}
