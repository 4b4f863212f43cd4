//! A large sparse problem, with each form of Jacobian, linear solver and method.

use std::cell::RefCell;

use trestle::{Problem, Status};

use crate::dual::Dual;
use crate::support::{Form, assert_close, converge, fit, problem, solve};

const N: usize = 400;

/// Broyden's tridiagonal function, shifted so that this is a root.
fn root(j: usize) -> f64 {
    -0.6 + 0.2 * (j as f64).sin()
}

fn broyden(x: impl Fn(usize) -> f64, i: usize) -> f64 {
    let at = |j: usize| if j < N { x(j) } else { 0.0 };
    (3.0 - 2.0 * at(i)) * at(i) - at(i.wrapping_sub(1)) - 2.0 * at(i + 1)
}

fn entries(x: &[f64]) -> impl Iterator<Item = (usize, usize, f64)> {
    let row = |i: usize| {
        [
            (i, i.wrapping_sub(1), -1.0),
            (i, i, 3.0 - 4.0 * x[i]),
            (i, i + 1, -2.0),
        ]
    };
    (0..N).flat_map(row).filter(|entry| entry.1 < N)
}

fn tridiagonal(form: Form) -> Problem<'static> {
    let problem = Problem::least_squares(N, N, |x, r| {
        (0..N).for_each(|i| r[i] = broyden(|j| x[j], i) - broyden(root, i));
    });
    match form {
        Form::Absent => problem.jacobian_pattern(
            &entries(&[0.0; N])
                .map(|(i, j, _)| (i, j))
                .collect::<Vec<_>>(),
        ),
        Form::Dense => problem.jacobian(|x, jacobian| {
            let mut values = vec![0.0; N * N];
            entries(x).for_each(|(i, j, value)| values[i + j * N] = value);
            jacobian.set_dense(&values);
        }),
        Form::Sparse => problem.jacobian(|x, jacobian| {
            let (rows, (columns, values)): (Vec<_>, (Vec<_>, Vec<_>)) =
                entries(x).map(|(i, j, a)| (i, (j, a))).unzip();
            jacobian.set_sparse(&rows, &columns, &values);
        }),
        Form::Products => problem.jacobian_products(
            |x, v, y| {
                y.fill(0.0);
                entries(x).for_each(|(i, j, value)| y[i] += value * v[j]);
            },
            |x, u, y| {
                y.fill(0.0);
                entries(x).for_each(|(i, j, value)| y[j] += value * u[i]);
            },
        ),
    }
}

const WAYS: [(Form, &str, &str); 9] = [
    (Form::Absent, "method", "auto"),
    (Form::Dense, "method", "auto"),
    (Form::Sparse, "method", "auto"),
    (Form::Products, "method", "auto"),
    (Form::Sparse, "linear_solver", "cg"),
    (Form::Products, "linear_solver", "cholesky"),
    (Form::Absent, "method", "stir"),
    (Form::Sparse, "method", "stir"),
    (Form::Products, "method", "stir"),
];

#[test]
fn every_way_finds_the_root() {
    for (form, name, value) in WAYS {
        let solution = solve(tridiagonal(form), &[-1.0; N], &[(name, value)]);
        assert_eq!(solution.status, Status::Converged, "{form:?} {value}");
        assert_close(&solution.x, &(0..N).map(root).collect::<Vec<_>>(), 1e-9);
        assert!(solution.counts.f_evaluations < 60 && fit(&solution).root_error < 1e-9);
    }
}

#[test]
fn every_way_meets_the_conditions_for_a_minimum_within_bounds() {
    for (form, name, value) in WAYS {
        let bounded = tridiagonal(form).bounds(&[-0.7; N], &[-0.5; N]);
        let solution = solve(bounded, &[-1.0; N], &[(name, value)]);
        assert_eq!(solution.status, Status::Converged, "{form:?} {value}");
        let (x, mut g) = (&solution.x, [0.0; N]);
        entries(x)
            .for_each(|(i, j, value)| g[j] += value * (broyden(|j| x[j], i) - broyden(root, i)));
        let projected: Vec<f64> = (0..N)
            .map(|j| (x[j] - g[j]).clamp(-0.7, -0.5) - x[j])
            .collect();
        assert_close(&projected, &[0.0; N], 1e-5);
        assert!(solution.f > 1.0);
    }
}

#[test]
fn a_sparse_step_takes_about_one_factorisation() {
    let counts = converge(tridiagonal(Form::Sparse), &[-1.0; N]).counts;
    assert!(counts.factorisations <= counts.iterations + 2, "{counts:?}");
}

#[test]
fn a_jacobian_is_asked_for_only_where_the_residuals_last_were() {
    let (last, mut jacobians) = (RefCell::new(Vec::new()), 0);
    let rosenbrock = Problem::least_squares(2, 2, |x, r| {
        r.copy_from_slice(&[1e3 * (x[1] - x[0].powi(3)), 1.0 - x[0]]);
        last.replace(x.to_vec());
    });
    let rosenbrock = rosenbrock.jacobian(|x, jacobian| {
        assert_eq!(*last.borrow(), x);
        jacobian.set_dense(&[-3e3 * x[0] * x[0], -1.0, 1e3, 0.0]);
        jacobians += 1;
    });
    assert_close(&converge(rosenbrock, &[-1.2, 1.0]).x, &[1.0; 2], 1e-9);
    assert!(jacobians > 1);
}

#[test]
fn a_solve_that_is_cut_short_reports_the_residuals_of_its_best_point() {
    let formula = |x: &[Dual], i: usize| [10.0 * (x[1] - x[0].square()), 1.0 - x[0]][i];
    for limit in 1..20 {
        let options = [("max_evaluations", &*limit.to_string())];
        let solution = solve(
            problem(2, 2, Form::Absent, &formula),
            &[-1.2, 1.0],
            &options,
        );
        let x = [0, 1].map(|j| Dual::from(solution.x[j]));
        assert!(solution.counts.f_evaluations <= limit);
        assert_eq!(fit(&solution).residuals, [0, 1].map(|i| formula(&x, i).0));
    }
}

/// Each of the `rows` is a sum of `term(x[j])` over its variables, less a constant.
fn sums<'a>(n: usize, rows: &'a [(Vec<usize>, f64)], term: fn(Dual) -> Dual) -> Problem<'a> {
    let problem = Problem::least_squares(n, rows.len(), move |x, r| {
        for (r, (variables, constant)) in r.iter_mut().zip(rows) {
            *r = variables.iter().map(|&j| term(x[j].into()).0).sum::<f64>() - constant;
        }
    });
    problem.jacobian(move |x, jacobian| {
        let entries = (rows.iter().enumerate()).flat_map(|(i, row)| {
            row.0
                .iter()
                .map(move |&j| (i, (j, term(Dual(x[j], 1.0)).1)))
        });
        let (rows, (columns, values)): (Vec<_>, (Vec<_>, Vec<_>)) = entries.unzip();
        jacobian.set_sparse(&rows, &columns, &values);
    })
}

#[test]
fn a_well_conditioned_jacobian_with_a_full_factor_is_not_factored() {
    // The entries of a 40 by 40 table, and the sums of its rows and columns, all as for a table of ones.
    let lines = (0..40).flat_map(|k| [[40 * k, 1], [k, 40]]);
    let lines = lines.map(|[first, stride]| ((0..40).map(|i| first + stride * i).collect(), 80.0));
    let rows: Vec<_> = (0..1600).map(|j| (vec![j], 2.0)).chain(lines).collect();
    let start: Vec<f64> = (0..1600).map(|j| 2.0 + root(j)).collect();
    let solution = converge(sums(1600, &rows, |x| x + x.square()), &start);
    assert_close(&solution.x, &[1.0; 1600], 1e-9);
    assert_eq!(solution.counts.factorisations, 0);
}

#[test]
fn many_large_residuals_converge_fast() {
    // (x^2 + c)^2 + (x - 1)^2 in each variable has several times the curvature that J'J shows.
    let formula = |x: &[Dual], i: usize| {
        let x = x[i / 2];
        [x.square() + 2.0 + (i as f64).sin(), x - 1.0][i % 2]
    };
    let pattern: Vec<_> = (0..2 * N).map(|i| (i, i / 2)).collect();
    let problem = problem(N, 2 * N, Form::Absent, &formula).jacobian_pattern(&pattern);
    let solution = converge(problem, &[1.0; N]);
    for (j, &x) in solution.x.iter().enumerate() {
        let slope = 2.0 * x * (x * x + 2.0 + (2.0 * j as f64).sin()) + x - 1.0;
        assert!(slope.abs() < 1e-4);
    }
    assert!(solution.counts.iterations < 20, "{:?}", solution.counts);
}

#[test]
fn an_ill_conditioned_linear_fit_within_bounds_takes_few_steps() {
    // A nonnegative deconvolution, whose active set a search from face to face does not find.
    let (m, n) = (150, 60);
    let kernel = |i: usize, j: usize| (-(i as f64 / 150.0 - j as f64 / 60.0).powi(2) / 0.005).exp();
    let entries: Vec<f64> = (0..m * n).map(|k| kernel(k % m, k / m)).collect();
    let problem = Problem::least_squares(n, m, |x, r| {
        for (i, r) in r.iter_mut().enumerate() {
            let misfit = |j: usize| entries[i + j * m] * (x[j] - (j as f64).sin().max(0.0));
            *r = (0..n).map(misfit).sum::<f64>() + 0.1 * (i as f64).powi(2).sin();
        }
    });
    let problem = problem.jacobian(|_, jacobian| jacobian.set_dense(&entries));
    let solution = converge(problem.bounds(&[0.0; 60], &[f64::INFINITY; 60]), &[1.0; 60]);
    assert!(
        solution.optimality < 1e-7 && solution.counts.iterations < 10,
        "{solution:?}"
    );
}

#[test]
fn a_system_too_ill_conditioned_for_the_normal_equations_is_solved() {
    // Bratu's u'' + exp(u) = 0 on a fine grid. The condition number of J is 4e9.
    let n = 100_001;
    let h2 = (n as f64 + 1.0).powi(-2);
    let problem = Problem::least_squares(n, n, |u, r| {
        let at = |j: usize| u.get(j).copied().unwrap_or(0.0);
        (0..n)
            .for_each(|i| r[i] = 2.0 * u[i] - at(i.wrapping_sub(1)) - at(i + 1) - h2 * u[i].exp());
    });
    let problem = problem.jacobian(|u, jacobian| {
        let row = |i: usize| {
            [
                (i.wrapping_sub(1), -1.0),
                (i, 2.0 - h2 * u[i].exp()),
                (i + 1, -1.0),
            ]
        };
        let entries = (0..n).flat_map(|i| row(i).map(|entry| (i, entry)));
        let (rows, (columns, values)): (Vec<_>, (Vec<_>, Vec<_>)) =
            entries.filter(|(_, (j, _))| *j < n).unzip();
        jacobian.set_sparse(&rows, &columns, &values);
    });
    let solution = solve(problem, &vec![0.0; n], &[("max_iterations", "40")]);
    assert_eq!(solution.status, Status::Converged, "{:?}", solution.counts);
    // In closed form it is 2 log cosh(t / 4) at the middle, where t = sqrt(2) cosh(t / 4).
    let t = (0..50).fold(1.0, |t: f64, _| 2f64.sqrt() * (t / 4.0).cosh());
    assert_close(&[solution.x[n / 2]], &[2.0 * (t / 4.0).cosh().ln()], 1e-4);
}
