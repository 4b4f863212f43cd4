//! Bad input gets an error that names the cause.

use trestle::{ErrorKind, Problem, Solver, Status};

use crate::support::solve;

fn circle() -> Problem<'static> {
    Problem::least_squares(2, 3, |x, r| {
        r.copy_from_slice(&[x[0] * x[0] + x[1] * x[1] - 4.0, x[0] - 1.0, x[1]])
    })
}

#[track_caller]
fn assert_fails(mut problem: Problem, option: (&str, &str), kind: ErrorKind, words: &str) {
    let mut solver = Solver::new();
    let error = solver
        .set(option.0, option.1)
        .unwrap()
        .solve(&mut problem, &[1.0, 2.0])
        .unwrap_err();
    assert!(
        error.kind() == kind && error.to_string().contains(words),
        "{error:?}"
    );
}

const DEFAULT: (&str, &str) = ("method", "auto");
const CHECK: (&str, &str) = ("check_derivatives", "true");

#[test]
fn a_jacobian_of_the_wrong_shape_is_refused() {
    let short = circle().jacobian(|_, j| j.set_dense(&[0.0; 4]));
    assert_fails(
        short,
        DEFAULT,
        ErrorKind::Argument,
        "has 4 entries, but an m by n matrix has 6",
    );
    let transposed = circle().jacobian(|_, j| j.set_sparse(&[1], &[2], &[1.0]));
    assert_fails(
        transposed,
        DEFAULT,
        ErrorKind::Argument,
        "(1, 2), counting from 0, but must be 3 by 2",
    );
    assert_fails(
        circle().jacobian_pattern(&[(3, 0)]),
        DEFAULT,
        ErrorKind::Argument,
        "(3, 0)",
    );
    assert_fails(
        circle().jacobian(|_, _| ()),
        DEFAULT,
        ErrorKind::Callback,
        "without setting the matrix",
    );
}

#[test]
fn what_belongs_to_another_kind_of_problem_is_refused() {
    assert_fails(
        circle().gradient(|_, _| ()),
        DEFAULT,
        ErrorKind::State,
        "not a gradient",
    );
    assert_fails(
        Problem::new(2, |x| x[0]).jacobian(|_, _| ()),
        DEFAULT,
        ErrorKind::State,
        "only a least-squares",
    );
    assert_fails(
        Problem::least_squares(2, 0, |_, _| ()),
        DEFAULT,
        ErrorKind::Argument,
        "no residuals",
    );
    assert_fails(
        circle(),
        ("hessian", "quasi-newton"),
        ErrorKind::Unsupported,
        "its own Hessian",
    );
    assert_fails(
        circle(),
        ("final_hessian", "true"),
        ErrorKind::Unsupported,
        "covariance",
    );
}

#[test]
fn the_derivative_check_names_a_wrong_entry() {
    let with = |entry: f64| {
        circle().jacobian(move |x, j| j.set_dense(&[2.0 * x[0], 1.0, 0.0, 2.0 * x[1], entry, 1.0]))
    };
    assert_fails(
        with(0.01),
        CHECK,
        ErrorKind::Argument,
        "entry (2, 2) of the Jacobian",
    );
    assert_eq!(
        solve(with(0.0), &[1.0, 2.0], &[CHECK]).status,
        Status::Converged
    );
}

#[test]
fn the_derivative_check_finds_a_wrong_transpose() {
    let products = circle().jacobian_products(
        |x, v, y| y.copy_from_slice(&[2.0 * (x[0] * v[0] + x[1] * v[1]), v[0], v[1]]),
        |x, u, y| y.copy_from_slice(&[2.0 * x[0] * u[0] + u[1], 2.0 * x[1] * u[0]]),
    );
    assert_fails(products, CHECK, ErrorKind::Argument, "not transposes");
}

#[test]
fn a_wrong_jacobian_stalls_and_an_undefined_one_is_named() {
    let negated =
        circle().jacobian(|x, j| j.set_dense(&[-2.0 * x[0], -1.0, 0.0, -2.0 * x[1], 0.0, -1.0]));
    let solution = solve(negated, &[1.0, 2.0], &[]);
    assert!(solution.status == Status::Stalled && solution.message.contains("check_derivatives"));
    let undefined = circle().jacobian(|_, j| j.set_sparse(&[2], &[1], &[f64::NAN]));
    let solution = solve(undefined, &[1.0, 2.0], &[]);
    assert!(
        solution.status == Status::UndefinedStart && solution.message.starts_with("Entry (3, 2)")
    );
}
