//! Defining a problem by its elements, and reading the elements of any problem that has them.

use std::ffi::{c_int, c_void};
use std::sync::Arc;

use super::boundary::{index_base, input, output, size, write_optional};
use super::c_enum::CEnum;
use super::callback::Callback;
use super::element_functions::*;
use super::enums::{trestle_curvature, trestle_error};
use super::evaluation::evaluate;
use super::problem::{Form, State, change, trestle_problem};
use crate::error::{Error, Fallible, error};
use crate::linalg::memory;
use crate::problem::{ElementType, ElementTypes, Elements, Incidence, Supplies, Tools};

/// Refuses to mix one way of giving the objective with another.
fn check_undefined(form: &Form) -> Result<(), Error> {
    let source = match form {
        Form::Whole(supplies, false) if *supplies == Supplies::default() => return Ok(()),
        Form::Whole(..) => "whole functions",
        Form::Residuals(_) => "residuals",
        Form::Sif(_) => "a SIF file",
        Form::Types(_) => "element types",
        Form::Tools(_) => "element tools",
    };
    Err(error!(
        State,
        "the problem's objective already comes from {source}"
    ))
}

/// The 0-based index of a variable that element `element`, counting from 0, names as `index`.
fn variable(index: i64, base: i64, n: usize, element: usize) -> Result<u32, Error> {
    let last = n as i64 - 1 + base;
    if (base..=last).contains(&index) {
        return Ok((index - base) as u32);
    }
    Err(error!(
        Argument,
        "element {} (counting from 1) has the variable {index}, but the variables run from {base} to {last}",
        element + 1
    ))
}

/// The size of a matrix, which must be one that an array can have.
fn area(rows: usize, columns: usize, name: &str) -> Result<usize, Error> {
    size((rows as i64).saturating_mul(columns as i64), name)
}

/// Adds to f the sum of `count` elements that share a function. Each has `arity` variables, which
/// may repeat; `variables` lists them one element after another, counting from `base`, 0 or 1.
/// The function's m arguments are those variables, unless there is a `map`: then they are that
/// `internal` by `arity` matrix, stored by rows, times the variables. `curvature` is a
/// trestle_curvature. Elements are numbered in the order in which they are added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_add_elements(
    problem: *mut trestle_problem,
    count: i64,
    arity: i64,
    variables: *const i64,
    base: c_int,
    internal: i64,
    map: *const f64,
    curvature: c_int,
    function: trestle_batch_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let mut types = match &state.form {
                Form::Types(types) => types.clone(),
                form => check_undefined(form).map(|()| Vec::new())?,
            };
            let (n, base, arity) = (
                state.definition.n,
                index_base(base)?,
                size(arity, "the arity")?,
            );
            let length = area(
                size(count, "the number of elements")?,
                arity,
                "count times arity",
            )?;
            memory::ensure(length, 4, "the element type")?;
            let variables = input(variables, length, "variables")?.iter().enumerate();
            let variables = variables.map(|(k, &index)| variable(index, base, n, k / arity));
            let map = if map.is_null() {
                None
            } else {
                let rows = size(internal, "the number of internal variables")?;
                let length = area(rows, arity, "the size of the map")?;
                memory::ensure(length, 8, "the map")?;
                Some(input(map, length, "map")?.to_vec())
            };
            let curvature = trestle_curvature::from_int(curvature)?.into();
            let added =
                ElementType::new(arity, variables.collect::<Result<_, _>>()?, map, curvature)?;
            state
                .functions
                .elements
                .add_type(Callback { function, user });
            types.push(Arc::new(added));
            state.definition.source = Some(Arc::new(ElementTypes::new(n, types.clone())));
            state.form = Form::Types(types);
            Ok(())
        })
    }
}

/// Declares whether the callbacks of the element types may run on several threads at once, each
/// with a part of the type's elements. It has no effect if any of them is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_thread_safe(
    problem: *mut trestle_problem,
    is_safe: c_int,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            state.functions.elements.set_thread_safe(is_safe != 0);
            Ok(())
        })
    }
}

unsafe fn read_incidence(
    n: usize,
    p: usize,
    starts: *const i64,
    variables: *const i64,
    base: i64,
) -> Result<Incidence, Error> {
    let starts = unsafe { input(starts, p + 1, "starts")? };
    if starts[0] != base || !starts.is_sorted() {
        return Err(error!(
            Argument,
            "the elements' starts must begin at {base} and never fall"
        ));
    }
    let l = size(starts[p] - base, "the number of entries")?;
    memory::ensure(l + 2 * p, 4, "the variable-element matrix")?;
    let given = unsafe { input(variables, l, "variables")? };
    let mut incidence = Incidence {
        starts: starts.iter().map(|start| (start - base) as usize).collect(),
        variables: Vec::with_capacity(l),
    };
    for i in 0..p {
        let own = &given[incidence.range(i)];
        if !own.is_sorted_by(|a, b| a < b) {
            return Err(error!(
                Argument,
                "the variables of element {} (counting from 1) must be in increasing order",
                i + 1
            ));
        }
        for &index in own {
            incidence.variables.push(variable(index, base, n, i)?);
        }
    }
    Ok(incidence)
}

/// Makes f the sum of p elements that the user's own tools evaluate all at once. The
/// variable-element matrix is in compressed columns that count from `base`, 0 or 1: `starts` has
/// p + 1 entries, and each element's `variables` increase. Element gradients and products are
/// laid out like `variables`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_element_tools(
    problem: *mut trestle_problem,
    p: i64,
    starts: *const i64,
    variables: *const i64,
    base: c_int,
    values: trestle_element_values_fn,
    gradients: trestle_element_gradients_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            if !matches!(state.form, Form::Tools(_)) {
                check_undefined(&state.form)?;
            }
            let (n, p) = (state.definition.n, size(p, "the number of elements")?);
            let incidence = read_incidence(n, p, starts, variables, index_base(base)?)?;
            let functions = &mut state.functions.elements;
            functions.values = Callback {
                function: values,
                user,
            };
            functions.gradients = Callback {
                function: gradients,
                user,
            };
            use_tools(state, Tools::new(n, incidence));
            Ok(())
        })
    }
}

/// Adds the third tool, after trestle_problem_set_element_tools. Without it, the elements'
/// Hessians are approximated by partitioned quasi-Newton updates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_set_element_products(
    problem: *mut trestle_problem,
    function: trestle_element_products_fn,
    user: *mut c_void,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            let Form::Tools(tools) = &state.form else {
                return Err(error!(
                    State,
                    "the problem has no element tools; call trestle_problem_set_element_tools first"
                ));
            };
            let tools = tools.with_products();
            state.functions.elements.products = Callback { function, user };
            use_tools(state, tools);
            Ok(())
        })
    }
}

fn use_tools(state: &mut State, tools: Tools) {
    let tools = Arc::new(tools);
    state.form = Form::Tools(Arc::clone(&tools));
    state.definition.source = Some(tools);
}

/// Runs `body` on the problem's elements, their variable-element matrix and n.
unsafe fn with_elements(
    problem: *mut trestle_problem,
    body: impl FnOnce(&mut dyn Elements, &Incidence, usize) -> Fallible,
) -> trestle_error {
    unsafe {
        evaluate(problem, |open| {
            let n = open.n();
            let Some(elements) = open.objective.elements() else {
                return Err(error!(
                    Unsupported,
                    "the problem has no elements: its functions are given whole"
                )
                .into());
            };
            let incidence = elements.incidence()?;
            body(elements, &incidence, n)
        })
    }
}

/// Writes the number of elements p and the number of entries l in the variable-element matrix,
/// as nusetup does. The elements of a SIF problem are its groups. Either pointer may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_count_elements(
    problem: *mut trestle_problem,
    p: *mut i64,
    l: *mut i64,
) -> trestle_error {
    unsafe {
        with_elements(problem, |_, incidence, _| {
            write_optional(p, incidence.count() as i64);
            write_optional(l, incidence.variables.len() as i64);
            Ok(())
        })
    }
}

/// Writes the variable-element matrix in compressed columns that count from `base`, 0 or 1: p + 1
/// starts, and l variables, which increase within each element.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_get_elements(
    problem: *mut trestle_problem,
    starts: *mut i64,
    variables: *mut i64,
    base: c_int,
) -> trestle_error {
    unsafe {
        with_elements(problem, |_, incidence, _| {
            let base = index_base(base)?;
            let starts = output(starts, incidence.starts.len(), "starts")?;
            let variables = output(variables, incidence.variables.len(), "variables")?;
            for (to, &start) in starts.iter_mut().zip(&incidence.starts) {
                *to = start as i64 + base;
            }
            for (to, &j) in variables.iter_mut().zip(&incidence.variables) {
                *to = i64::from(j) + base;
            }
            Ok(())
        })
    }
}

/// Writes the p element values at x, as nufn does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_evaluate_element_values(
    problem: *mut trestle_problem,
    x: *const f64,
    values: *mut f64,
) -> trestle_error {
    unsafe {
        with_elements(problem, |elements, incidence, n| {
            elements.element_values(
                input(x, n, "x")?,
                output(values, incidence.count(), "values")?,
            )
        })
    }
}

/// Writes the l entries of the element gradients at x, as nugr does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_evaluate_element_gradients(
    problem: *mut trestle_problem,
    x: *const f64,
    gradients: *mut f64,
) -> trestle_error {
    unsafe {
        with_elements(problem, |elements, incidence, n| {
            let gradients = output(gradients, incidence.variables.len(), "gradients")?;
            elements.element_gradients(input(x, n, "x")?, gradients)
        })
    }
}

/// Writes the l entries of the element Hessians at x times v, as nuprd does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_evaluate_element_products(
    problem: *mut trestle_problem,
    x: *const f64,
    v: *const f64,
    products: *mut f64,
) -> trestle_error {
    unsafe {
        with_elements(problem, |elements, incidence, n| {
            if let Some(i) = (0..incidence.count()).find(|&i| !elements.has_hessian(i)) {
                return Err(error!(
                    Unsupported,
                    "element {} (counting from 1) has no Hessian",
                    i + 1
                )
                .into());
            }
            let products = output(products, incidence.variables.len(), "products")?;
            elements.element_products(input(x, n, "x")?, input(v, n, "v")?, products)
        })
    }
}
