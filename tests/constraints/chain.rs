//! Every method and form of derivative, on a problem of any size whose solution is known.
//!
//! The nearest point to (3, 4, 3, 4, ...) that has each pair within the unit circle, and its first
//! entry at least as large as its second. Every pair is then at 45 degrees.

use trestle::{Part, Problem, Solution, Solver, Status};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Values,
    Patterns,
    Gradients,
    Matrices,
    /// The objective has its own Hessian, so the Lagrangian's is asked for without it.
    SeparateMatrices,
    Products,
}

fn chain(pairs: usize, form: Form) -> Problem<'static> {
    let (n, target) = (2 * pairs, |j: usize| [3.0, 4.0][j % 2]);
    let (variables, rows): (Vec<_>, Vec<_>) = (0..n).map(|j| (j, j / 2)).unzip();
    let differences: Vec<_> = (0..n).map(|j| (j / 2, j, [1.0, -1.0][j % 2])).collect();
    let problem = Problem::new(n, move |x| {
        (0..n).map(|j| 0.5 * (x[j] - target(j)).powi(2)).sum()
    })
    .linear_constraints(&differences, &vec![0.0; pairs], &vec![f64::INFINITY; pairs])
    .constraints(
        &vec![f64::NEG_INFINITY; pairs],
        &vec![1.0; pairs],
        |x, c| {
            (c.iter_mut().zip(x.chunks(2)))
                .for_each(|(c, pair)| *c = pair[0] * pair[0] + pair[1] * pair[1]);
        },
    );
    if form == Form::Values {
        return problem;
    }
    let problem = problem.gradient(move |x, g| (0..n).for_each(|j| g[j] = x[j] - target(j)));
    if form == Form::Patterns {
        return problem.constraint_pattern(&rows.into_iter().zip(variables).collect::<Vec<_>>());
    } else if form == Form::Products {
        return problem
            .constraint_products(
                |x, v, y| {
                    (0..y.len()).for_each(|i| {
                        y[i] = 2.0 * (x[2 * i] * v[2 * i] + x[2 * i + 1] * v[2 * i + 1])
                    })
                },
                |x, u, y| (0..y.len()).for_each(|j| y[j] = 2.0 * x[j] * u[j / 2]),
            )
            .lagrangian_product(|_, sigma, y, v, out| {
                (0..v.len()).for_each(|j| out[j] = (sigma + 2.0 * y[j / 2]) * v[j])
            });
    }
    let (columns, diagonal) = (variables.clone(), variables.clone());
    let problem = problem.constraint_jacobian(move |x, jacobian| {
        jacobian.set_sparse(
            &rows,
            &columns,
            &x.iter().map(|x| 2.0 * x).collect::<Vec<_>>(),
        );
    });
    if form == Form::Gradients {
        return problem;
    }
    let problem = problem.lagrangian_hessian(move |_, sigma, y, h| {
        assert_eq!(sigma, f64::from(form == Form::Matrices));
        let entries: Vec<_> = (0..n).map(|j| sigma + 2.0 * y[j / 2]).collect();
        h.set_sparse(&diagonal, &diagonal, &entries, Part::Lower);
    });
    match form {
        Form::Matrices => problem,
        _ => problem
            .hessian(move |_, h| h.set_sparse(&variables, &variables, &vec![1.0; n], Part::Lower)),
    }
}

fn start(pairs: usize) -> Vec<f64> {
    (0..2 * pairs).map(|j| (j as f64).sin()).collect()
}

fn check(solution: &Solution, context: &str) {
    let (pairs, root) = (solution.x.len() / 2, 0.5f64.sqrt());
    assert_eq!(
        solution.status,
        Status::Converged,
        "{context}: {}",
        solution.message
    );
    assert!(
        solution.x.iter().all(|x| (x - root).abs() < 1e-5),
        "{context}: {:?}",
        &solution.x[..2]
    );
    let expected = |i: usize| [(3.5 - root) / (2.0 * root), -0.5][i / pairs];
    let mut multipliers = solution.constraint_multipliers.iter().enumerate();
    assert!(
        multipliers.all(|(i, y)| (y - expected(i)).abs() < 1e-4),
        "{context}"
    );
    assert!(solution.feasible && solution.violation <= 1e-6, "{context}");
}

#[test]
fn every_method_takes_every_form_of_derivative() {
    use Form::*;
    for method in ["auto", "barrier", "augmented-lagrangian", "stir"] {
        for form in [
            Values,
            Patterns,
            Gradients,
            Matrices,
            SeparateMatrices,
            Products,
        ] {
            // `stir` takes minutes over the larger one, as docs/constraints.md warns.
            let sizes = if method == "stir" {
                &[2][..]
            } else {
                &[2, 150]
            };
            for &pairs in sizes {
                let (mut solver, context) =
                    (Solver::new(), format!("{method}, {form:?}, {pairs} pairs"));
                solver.set("method", method).unwrap();
                solver.set("check_derivatives", pairs == 2).unwrap();
                match solver.solve(&mut chain(pairs, form), &start(pairs)) {
                    Ok(solution) => check(solution, &context),
                    Err(error) => {
                        assert_eq!((method, form, pairs), ("barrier", Products, 150), "{error}");
                        assert!(error.to_string().contains("augmented-lagrangian"));
                    }
                }
            }
        }
    }
}

#[test]
fn the_iterations_do_not_grow_with_the_size() {
    let mut solver = Solver::new();
    let solution = solver
        .solve(&mut chain(10_000, Form::Matrices), &start(10_000))
        .unwrap();
    check(solution, "10,000 pairs");
    assert!(solution.counts.iterations <= 30, "{:?}", solution.counts);
}

#[test]
fn multipliers_make_a_start_near_the_solution_quicker() {
    for method in ["barrier", "augmented-lagrangian"] {
        let mut solver = Solver::new();
        solver.set("method", method).unwrap();
        let first = solver
            .solve(&mut chain(150, Form::Matrices), &start(150))
            .unwrap()
            .clone();
        let near: Vec<_> = (0..300)
            .map(|j| first.x[j] - 1e-4 * (1 + j % 2) as f64)
            .collect();
        let cold = solver
            .solve(&mut chain(150, Form::Matrices), &near)
            .unwrap()
            .counts;
        let mut problem =
            chain(150, Form::Matrices).constraint_multipliers(&first.constraint_multipliers);
        let warm = solver.solve(&mut problem, &near).unwrap();
        check(warm, method);
        assert!(
            warm.counts.iterations < cold.iterations,
            "{method}: {:?} against {cold:?}",
            warm.counts
        );
    }
}
