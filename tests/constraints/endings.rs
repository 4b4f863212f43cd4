//! What each status other than success promises.

use std::cell::RefCell;
use std::ops::ControlFlow;

use trestle::{Problem, Solver, Status};

const INF: f64 = f64::INFINITY;
const METHODS: [&str; 3] = ["auto", "barrier", "augmented-lagrangian"];

fn solver(method: &str) -> Solver {
    let mut solver = Solver::new();
    solver.set("method", method).unwrap();
    solver
}

#[test]
fn two_discs_apart_end_midway_between_them() {
    let starts = (0..49).map(|k| [f64::from(k % 7) * 1.5 - 4.0, f64::from(k / 7) * 1.5 - 4.5]);
    for (method, start) in starts.flat_map(|start| METHODS.map(|method| (method, start))) {
        let mut problem = Problem::new(2, |x| x[1]).constraints(&[-INF; 2], &[1.0; 2], |x, c| {
            (c[0], c[1]) = (
                x[0] * x[0] + x[1] * x[1],
                (x[0] - 4.0).powi(2) + x[1] * x[1],
            );
        });
        let mut solver = solver(method);
        let solution = solver.solve(&mut problem, &start).unwrap();
        assert_eq!(solution.status, Status::Infeasible, "{method} {start:?}");
        assert!(
            (solution.x[0] - 2.0).hypot(solution.x[1]) < 1e-3,
            "{method}: {:?}",
            solution.x
        );
        assert!(!solution.feasible && (solution.violation - 3.0).abs() < 1e-4);
    }
}

#[test]
fn equations_without_a_root_end_at_their_least_squares_point() {
    let mut problem =
        Problem::new(1, |_| 0.0).constraints(&[1.0, 2.0, 60.0], &[1.0, 2.0, 60.0], |x, c| {
            c.copy_from_slice(&[x[0], x[0], 10.0 * x[0]]);
        });
    let mut solver = Solver::new();
    let solution = solver.solve(&mut problem, &[0.0]).unwrap();
    assert_eq!(solution.status, Status::Infeasible);
    assert!((solution.x[0] - 603.0 / 102.0).abs() < 1e-6);
}

#[test]
fn more_equations_than_variables_are_solved_if_they_agree() {
    for method in METHODS {
        let mut problem =
            Problem::new(2, |x| x[0]).constraints(&[5.0, 2.0, 1.0], &[5.0, 2.0, 1.0], |x, c| {
                c.copy_from_slice(&[x[0] * x[0] + x[1] * x[1], x[0] * x[1], x[1] - x[0]]);
            });
        let mut solver = solver(method);
        let solution = solver.solve(&mut problem, &[3.0, 3.0]).unwrap();
        assert_eq!(solution.status, Status::Converged, "{method}");
        assert!((solution.x[0] - 1.0).hypot(solution.x[1] - 2.0) < 1e-7);
    }
}

#[test]
fn a_ray_of_feasible_points_is_unbounded() {
    let mut problem = Problem::new(2, |x| -x[0] - x[1])
        .gradient(|_, g| g.fill(-1.0))
        .linear_constraints(&[(0, 0, 1.0), (0, 1, -1.0)], &[-1.0], &[1.0]);
    for method in METHODS {
        let mut solver = solver(method);
        let solution = solver.solve(&mut problem, &[0.0; 2]).unwrap();
        assert!(
            solution.status == Status::Unbounded && solution.feasible,
            "{method}: {}",
            solution.message
        );
    }
}

#[test]
fn a_solve_that_is_cut_short_returns_the_best_feasible_call() {
    let f = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
    for (method, iterations) in METHODS
        .into_iter()
        .flat_map(|method| [1, 3, 6].map(|count| (method, count)))
    {
        let lowest = RefCell::new(INF);
        let mut problem = Problem::new(2, f)
            .gradient(|x, g| {
                g[1] = 200.0 * (x[1] - x[0] * x[0]);
                g[0] = -2.0 * x[0] * g[1] - 2.0 * (1.0 - x[0]);
            })
            .constraints(&[-INF], &[1.0], |x, c| c[0] = x[0] * x[0] + x[1] * x[1])
            .on_progress(|progress| {
                if progress.violation == 0.0 {
                    lowest.replace_with(|lowest| lowest.min(progress.f));
                }
                match progress.counts.iterations >= iterations {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                }
            });
        let mut solver = solver(method);
        let solution = solver.solve(&mut problem, &[-0.6, 0.7]).unwrap();
        assert_eq!(solution.status, Status::Stopped);
        assert!(solution.x[0].hypot(solution.x[1]) <= 1.0 + 1e-6, "{method}");
        assert!(
            solution.f == f(&solution.x) && solution.f <= *lowest.borrow(),
            "{method}"
        );
    }
}

#[test]
fn no_call_is_beyond_the_linear_inequalities_even_from_a_start_beyond_them() {
    for (method, start) in METHODS
        .into_iter()
        .flat_map(|method| [[0.1; 2], [5.0, -3.0], [0.5; 2]].map(|x| (method, x)))
    {
        let mut problem = Problem::new(2, |x| {
            assert!(x[0] + x[1] <= 1.0 + 1e-13, "{method} called f at {x:?}");
            -x[0].ln() - 2.0 * x[1].ln() - 0.01 * (1.0 - x[0] - x[1]).ln()
        })
        .bounds(&[0.0; 2], &[INF; 2])
        .linear_constraints(&[(0, 0, 1.0), (0, 1, 1.0)], &[-INF], &[1.0]);
        let mut solver = solver(method);
        let solution = solver.solve(&mut problem, &start).unwrap();
        assert_eq!(
            solution.status,
            Status::Converged,
            "{method} from {start:?}"
        );
        assert!((solution.x[0] - 1.0 / 3.01).hypot(solution.x[1] - 2.0 / 3.01) < 1e-4);
    }
}
