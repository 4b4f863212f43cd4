//! Builds problems from formulas, and checks their solutions.

use trestle::{Fit, Problem, Solution, Solver, Status};

use crate::dual::Dual;

/// How a problem's Jacobian is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Absent,
    Dense,
    Sparse,
    Products,
}

pub const FORMS: [Form; 4] = [Form::Absent, Form::Dense, Form::Sparse, Form::Products];

/// Residual i at x.
pub type Formula<'a> = &'a dyn Fn(&[Dual], usize) -> Dual;

/// The residuals at x, with their derivatives along `v`.
fn along(m: usize, formula: Formula, x: &[f64], v: impl Fn(usize) -> f64) -> Vec<Dual> {
    let x: Vec<Dual> = x.iter().enumerate().map(|(j, &x)| Dual(x, v(j))).collect();
    (0..m).map(|i| formula(&x, i)).collect()
}

fn dense(m: usize, formula: Formula, x: &[f64]) -> Vec<f64> {
    let columns = (0..x.len()).flat_map(|j| along(m, formula, x, |k| f64::from(k == j)));
    columns.map(|entry| entry.1).collect()
}

pub fn problem(n: usize, m: usize, form: Form, formula: Formula) -> Problem {
    let problem = Problem::least_squares(n, m, move |x, r| {
        (r.iter_mut().zip(along(m, formula, x, |_| 0.0))).for_each(|(r, value)| *r = value.0);
    });
    match form {
        Form::Absent => problem,
        Form::Dense => problem.jacobian(move |x, j| j.set_dense(&dense(m, formula, x))),
        Form::Sparse => problem.jacobian(move |x, j| {
            let entries = dense(m, formula, x).into_iter().enumerate();
            let (rows, (columns, values)): (Vec<_>, (Vec<_>, Vec<_>)) = entries
                .filter(|entry| entry.1 != 0.0)
                .map(|(k, value)| (k % m, (k / m, value)))
                .unzip();
            j.set_sparse(&rows, &columns, &values);
        }),
        Form::Products => problem.jacobian_products(
            move |x, v, y| {
                (y.iter_mut().zip(along(m, formula, x, |j| v[j])))
                    .for_each(|(y, value)| *y = value.1)
            },
            move |x, u, y| {
                for (y, column) in y.iter_mut().zip(dense(m, formula, x).chunks(m)) {
                    *y = column.iter().zip(u).map(|(a, u)| a * u).sum();
                }
            },
        ),
    }
}

pub fn solve(mut problem: Problem, start: &[f64], options: &[(&str, &str)]) -> Solution {
    let mut solver = Solver::new();
    for (name, value) in options {
        solver.set(name, value).unwrap();
    }
    solver.solve(&mut problem, start).unwrap().clone()
}

/// Solves with the default options, and checks that this converges.
#[track_caller]
pub fn converge(problem: Problem, start: &[f64]) -> Solution {
    let solution = solve(problem, start, &[]);
    assert_eq!(solution.status, Status::Converged, "{solution:?}");
    solution
}

pub fn fit(solution: &Solution) -> &Fit {
    solution.fit.as_ref().unwrap()
}

/// Checks each entry to a relative `tolerance`, or an absolute one where 0 is expected.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_close =
        |(a, &b): (&f64, &f64)| (a - b).abs() <= tolerance * if b == 0.0 { 1.0 } else { b.abs() };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_close),
        "{found:?} is not {expected:?}"
    );
}
