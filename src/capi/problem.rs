//! Defining a problem.

use std::ffi::{c_char, c_int, c_void};
use std::sync::{Arc, Mutex};

use super::boundary::{
    Handle, Message, call, guard, index_base, input, message, size, text, wait_for,
};
use super::callback::Callback;
use super::enums::trestle_error;
use super::functions::*;
use super::open_objective::OpenObjective;
use super::sif::OpenModel;
use super::sparse::triplets;
use crate::error::{Error, error};
use crate::linalg::Pattern;
use crate::problem::{self, Definition, Gradient, Part, Supplies, check_entries};
use crate::sif;

/// A function to minimise, with its feasible set and whatever derivatives are known. A solve takes
/// a snapshot, so several may share a problem, and it may be changed or freed meanwhile.
pub struct trestle_problem {
    message: Message,
    /// An error if the size was invalid.
    state: Mutex<Result<State, Error>>,
    pub(super) objective: Mutex<Option<OpenObjective>>,
    pub(super) model: Mutex<Option<OpenModel>>,
}

#[derive(Clone)]
pub(super) struct State {
    pub definition: Definition,
    pub functions: Functions,
    pub form: Form,
    /// Rises with every change.
    pub revision: u64,
}

/// Where the objective comes from.
#[derive(Clone)]
pub(super) enum Form {
    /// The user's whole functions, and whether a value is among them yet.
    Whole(Supplies, bool),
    Residuals(problem::vector::Hosted),
    Sif(Arc<sif::Model>),
    Types(Vec<Arc<problem::ElementType>>),
    Tools(Arc<problem::Tools>),
}

impl Handle for trestle_problem {
    fn message(&self) -> &Message {
        &self.message
    }
}

impl trestle_problem {
    pub(super) fn read<T>(&self, body: impl FnOnce(&State) -> T) -> Result<T, Error> {
        wait_for(&self.state)
            .as_ref()
            .map(body)
            .map_err(Error::clone)
    }
}

/// Changes a problem. `body` must leave it as it was if it fails.
pub(super) unsafe fn change(
    problem: *mut trestle_problem,
    body: impl FnOnce(&mut State) -> Result<(), Error>,
) -> trestle_error {
    unsafe {
        call(problem, |problem| {
            let mut state = wait_for(&problem.state);
            let state = state.as_mut().map_err(|error| error.clone())?;
            state.revision += 1;
            body(state)
        })
    }
}

/// Adds one of the user's whole functions. `body` says whether it gives the value.
unsafe fn supply(
    problem: *mut trestle_problem,
    body: impl FnOnce(&mut Functions, &mut Supplies) -> bool,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let Form::Whole(supplies, has_value) = &mut state.form else {
                return Err(error!(
                    State,
                    "the problem's functions come from its SIF file, its elements or its residuals"
                ));
            };
            *has_value |= body(&mut state.functions, supplies);
            if *has_value {
                state.definition.source = Some(Arc::new(problem::Functions::new(*supplies)));
            }
            Ok(())
        })
    }
}

/// A problem in n variables, with no bounds and no objective yet. It is never null: if n is
/// invalid, every call on the handle fails and says so.
#[unsafe(no_mangle)]
pub extern "C" fn trestle_problem_new(n: i64) -> *mut trestle_problem {
    let state = guard(|| Definition::new(size(n, "n")?)).map(|definition| State {
        definition,
        functions: Functions::default(),
        form: Form::Whole(Supplies::default(), false),
        revision: 0,
    });
    trestle_problem {
        message: Message::default(),
        state: Mutex::new(state),
        objective: Mutex::default(),
        model: Mutex::default(),
    }
    .into_handle()
}

/// Frees a problem. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_free(problem: *mut trestle_problem) {
    unsafe { Handle::free(problem) }
}

/// The message of the last call on the problem that failed. It lasts until the next one fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_message(problem: *const trestle_problem) -> *const c_char {
    unsafe { message(problem) }
}

/// Replaces the whole problem, its size included, by that of a SIF file. A bare name is looked up
/// in the directory $MASTSIF. `count` names and values replace those on $-PARAMETER cards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_read_sif(
    problem: *mut trestle_problem,
    file: *const c_char,
    count: i64,
    names: *const *const c_char,
    values: *const f64,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let count = size(count, "the number of parameters")?;
            let pairs = input(names, count, "names")?
                .iter()
                .zip(input(values, count, "values")?);
            let parameters = pairs
                .map(|(&name, &value)| Ok((text(name, "a parameter's name")?.to_owned(), value)));
            let parameters = parameters.collect::<Result<Vec<_>, Error>>()?;
            let model = Arc::new(sif::Model::load(
                text(file, "the file's name")?.as_ref(),
                &parameters,
            )?);
            *state = State {
                definition: model.define()?,
                functions: Functions::default(),
                form: Form::Sif(model),
                ..*state
            };
            Ok(())
        })
    }
}

/// Copies n lower and n upper bounds, which may be infinite or equal. Null means none on that side.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_bounds(
    problem: *mut trestle_problem,
    lower: *const f64,
    upper: *const f64,
) -> trestle_error {
    unsafe {
        change(problem, |State { definition, .. }| {
            let n = definition.n;
            definition.set_bounds(input(lower, n, "lower").ok(), input(upper, n, "upper").ok())
        })
    }
}

/// Supplies f alone. In this and every function that takes a callback, `user` is passed on to it,
/// and a null callback means that the step interface will be asked instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_value(
    problem: *mut trestle_problem,
    function: trestle_value_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        supply(problem, |functions, supplies| {
            functions.value = Callback { function, user };
            if supplies.gradient == Gradient::WithValue {
                supplies.gradient = Gradient::Absent;
            }
            true
        })
    }
}

/// Supplies the gradient alone, beside trestle_problem_set_value. It is asked for only where needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_gradient(
    problem: *mut trestle_problem,
    function: trestle_gradient_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        supply(problem, |functions, supplies| {
            (functions.gradient, supplies.gradient) =
                (Callback { function, user }, Gradient::Separate);
            false
        })
    }
}

/// Supplies f and the gradient by one function, in place of the two above.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_objective(
    problem: *mut trestle_problem,
    function: trestle_objective_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        supply(problem, |functions, supplies| {
            (functions.objective, supplies.gradient) =
                (Callback { function, user }, Gradient::WithValue);
            true
        })
    }
}

/// Supplies the Hessian as a dense or sparse matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_hessian(
    problem: *mut trestle_problem,
    function: trestle_hessian_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        supply(problem, |functions, supplies| {
            (functions.hessian, supplies.matrix) = (Callback { function, user }, true);
            false
        })
    }
}

/// Supplies products with the Hessian. They are used if there is no matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_product(
    problem: *mut trestle_problem,
    function: trestle_product_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        supply(problem, |functions, supplies| {
            (functions.product, supplies.products) = (Callback { function, user }, true);
            false
        })
    }
}

/// Supplies a preconditioner for conjugate gradients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_preconditioner(
    problem: *mut trestle_problem,
    function: trestle_preconditioner_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        supply(problem, |functions, supplies| {
            (functions.preconditioner, supplies.preconditioner) =
                (Callback { function, user }, true);
            false
        })
    }
}

/// Says where a Hessian that is not supplied may be nonzero, so that a few gradients give it. The
/// `count` positions count from `base`, 0 or 1, and may lie in either triangle or in both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_hessian_pattern(
    problem: *mut trestle_problem,
    count: i64,
    rows: *const i64,
    columns: *const i64,
    base: c_int,
) -> trestle_error {
    unsafe {
        change(problem, |State { definition, .. }| {
            let (entries, base) = (
                triplets(size(count, "the number of entries")?, rows, columns)?,
                index_base(base)?,
            );
            check_entries(entries.clone(), base, definition.n, Part::Full)?;
            let positions = entries.map(|(i, j)| ((i - base) as usize, (j - base) as usize));
            definition.pattern = Some(Arc::new(Pattern::from_entries(definition.n, positions)?));
            Ok(())
        })
    }
}

/// Copies the n sizes that differences assume for variables near zero. Without them, the start tells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_typical_sizes(
    problem: *mut trestle_problem,
    sizes: *const f64,
) -> trestle_error {
    unsafe {
        change(problem, |State { definition, .. }| {
            definition.set_typical(input(sizes, definition.n, "sizes")?)
        })
    }
}

/// Makes the feasible set a closed convex set, given by its projection, in place of bounds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_projection(
    problem: *mut trestle_problem,
    function: trestle_projection_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            (state.functions.projection, state.definition.has_projection) =
                (Callback { function, user }, true);
            Ok(())
        })
    }
}

/// Makes this problem one rank's slice of a distributed one, where n may be 0. Every vector holds
/// the rank's own variables, and f is the rank's share of a sum. All ranks need the same options
/// and the same kinds of function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_all_reduce(
    problem: *mut trestle_problem,
    function: trestle_reduce_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            (state.functions.reduce, state.definition.is_distributed) =
                (Callback { function, user }, true);
            Ok(())
        })
    }
}
