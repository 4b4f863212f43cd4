//! Reading and evaluating a problem outside a solve.

use std::sync::Arc;

use super::boundary::{call, enter, input, output, query, write_optional};
use super::enums::trestle_error;
use super::open_objective::OpenObjective;
use super::problem::{Form, State, trestle_problem};
use crate::error::{Fallible, Halt, error};
use crate::linalg::{kernel, memory};
use crate::problem::{Definition, Gradient};

/// Runs `body` on the problem's objective.
pub(super) unsafe fn evaluate(
    problem: *mut trestle_problem,
    body: impl FnOnce(&mut OpenObjective) -> Fallible,
) -> trestle_error {
    unsafe {
        call(problem, |problem| {
            let (mut slot, revision) = (
                enter(&problem.objective, "problem")?,
                problem.read(|state| state.revision)?,
            );
            let open = match &mut *slot {
                Some(open) if open.revision == revision => open,
                stale => {
                    let state = problem.read(State::clone)?;
                    stale.insert(OpenObjective::new(
                        state.definition,
                        state.functions,
                        state.revision,
                    )?)
                }
            };
            body(open).map_err(|halt| match halt {
                Halt::Fail(error) => error,
                Halt::Stop(_) => error!(Callback, "a callback asked to stop"),
            })
        })
    }
}

/// The number of variables, or -1 if the handle is invalid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_size(problem: *const trestle_problem) -> i64 {
    unsafe {
        query(problem, -1, |problem| {
            problem.read(|state| state.definition.n as i64)
        })
    }
}

/// Writes the n lower and the n upper bounds. Either pointer may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_get_bounds(
    problem: *const trestle_problem,
    lower: *mut f64,
    upper: *mut f64,
) -> trestle_error {
    unsafe {
        call(problem, |problem| {
            problem.read(
                |State {
                     definition: Definition { n, bounds, .. },
                     ..
                 }| {
                    kernel::assign(output(lower, *n, "lower").unwrap_or_default(), |i| {
                        bounds.lower(i)
                    });
                    kernel::assign(output(upper, *n, "upper").unwrap_or_default(), |i| {
                        bounds.upper(i)
                    });
                },
            )
        })
    }
}

/// Writes the start that a SIF problem's file gives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_get_start(
    problem: *const trestle_problem,
    x: *mut f64,
) -> trestle_error {
    unsafe {
        call(problem, |problem| {
            let Form::Sif(model) = problem.read(|state| state.form.clone())? else {
                return Err(error!(State, "only a SIF problem has a start"));
            };
            output(x, model.n(), "x")?.copy_from_slice(model.start());
            Ok(())
        })
    }
}

/// Writes f and the gradient at x. Either pointer may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_evaluate(
    problem: *mut trestle_problem,
    x: *const f64,
    f: *mut f64,
    g: *mut f64,
) -> trestle_error {
    unsafe {
        evaluate(problem, |open| {
            let (n, objective) = (open.n(), &mut open.objective);
            let x = input(x, n, "x")?;
            let value = match (objective.supplies().gradient, output(g, n, "g").ok()) {
                (Gradient::Absent, Some(_)) => {
                    return Err(error!(Unsupported, "the problem supplies no gradient").into());
                }
                (Gradient::Separate, Some(g)) if f.is_null() => return objective.gradient(x, g),
                (Gradient::Separate, Some(g)) => objective
                    .value(x)
                    .and_then(|f| objective.gradient(x, g).map(|()| f))?,
                (Gradient::WithValue, Some(g)) => objective.value_and_gradient(x, g)?,
                (Gradient::WithValue, None) => {
                    objective.value_and_gradient(x, &mut vec![0.0; n])?
                }
                (_, None) => objective.value(x)?,
            };
            write_optional(f, value);
            Ok(())
        })
    }
}

/// Gives the lower triangle of the Hessian at x, in compressed columns that count from 0, as
/// trestle_hessian_set_columns takes them. The arrays last until the next evaluation of the
/// problem. A SIF problem's pattern never changes. Any of the three pointers may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_evaluate_hessian(
    problem: *mut trestle_problem,
    x: *const f64,
    starts: *mut *const i64,
    rows: *mut *const i64,
    values: *mut *const f64,
) -> trestle_error {
    unsafe {
        evaluate(problem, |open| {
            let x = input(x, open.n(), "x")?;
            let OpenObjective {
                objective,
                matrix,
                columns,
                ..
            } = open;
            if !objective.supplies().matrix {
                return Err(error!(Unsupported, "the problem supplies no Hessian matrix").into());
            }
            objective.hessian(x, matrix)?;
            let pattern = matrix.pattern();
            if columns
                .as_ref()
                .is_none_or(|(known, ..)| !Arc::ptr_eq(known, pattern))
            {
                memory::ensure(pattern.len(), 8, "the Hessian's indices")?;
                let (starts, rows) = pattern.columns();
                *columns = Some((
                    Arc::clone(pattern),
                    starts.iter().map(|&k| k as i64).collect(),
                    rows.iter().map(|&i| i.into()).collect(),
                ));
            }
            if let Some((_, known_starts, known_rows)) = columns {
                write_optional(starts, known_starts.as_ptr());
                write_optional(rows, known_rows.as_ptr());
            }
            write_optional(values, matrix.values.as_ptr());
            Ok(())
        })
    }
}

/// Writes the Hessian at x times v to y.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_evaluate_product(
    problem: *mut trestle_problem,
    x: *const f64,
    v: *const f64,
    y: *mut f64,
) -> trestle_error {
    unsafe {
        evaluate(problem, |open| {
            let n = open.n();
            if !open.objective.supplies().products {
                return Err(error!(Unsupported, "the problem supplies no Hessian products").into());
            }
            open.objective
                .product(input(x, n, "x")?, input(v, n, "v")?, output(y, n, "y")?)
        })
    }
}
