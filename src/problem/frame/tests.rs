use std::f64::consts::FRAC_1_SQRT_2;

use crate::api::{Problem, Solver};
use crate::report::Solution;
use crate::status::Status;

const UNITS: [[f64; 2]; 4] = [[1.0, 1.0], [1e-8, 1e8], [1e8, 1e-8], [3e-5, -7e-6]];

fn solve(mut problem: Problem, start: &[f64], options: &[(&str, f64)]) -> Solution {
    let mut solver = Solver::new();
    for (name, value) in options {
        solver.set(name, value).unwrap();
    }
    solver.solve(&mut problem, start).unwrap().clone()
}

/// Minimises `f` of x / `unit`, and returns the result in f's own variables.
fn solve_in(unit: [f64; 2], f: impl Fn([f64; 2]) -> f64, start: [f64; 2]) -> Solution {
    let problem = Problem::new(2, |x| f([x[0] / unit[0], x[1] / unit[1]]));
    let start = [start[0] * unit[0], start[1] * unit[1]];
    let mut solution = solve(problem, &start, &[("final_hessian", 1.0)]);
    for (i, unit) in unit.iter().enumerate() {
        solution.x[i] /= unit;
        solution.standard_errors[i] /= unit.abs();
    }
    solution
}

fn assert_converged(solution: &Solution, x: &[f64], tolerance: f64) {
    assert_eq!(solution.status, Status::Converged, "{solution:?}");
    let is_near = solution
        .x
        .iter()
        .zip(x)
        .all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{solution:?}");
}

/// Counts of 100 in the year 2000 and 400 in 2001, which a log-linear trend fits exactly.
fn trend([a, b]: [f64; 2]) -> f64 {
    let term = |t: f64, y: f64| (a + b * t).exp() - y * (a + b * t);
    term(2000.0, 100.0) + term(2001.0, 400.0)
}

#[test]
fn a_trend_and_its_standard_error_come_out_in_any_units_and_from_its_own_answer() {
    let slope = 4f64.ln();
    let answer = [100f64.ln() - 2000.0 * slope, slope];
    for (unit, start) in UNITS
        .iter()
        .flat_map(|&unit| [(unit, [0.0; 2]), (unit, answer)])
    {
        let solution = solve_in(unit, trend, start);
        assert_converged(&solution, &answer, 1e-2);
        assert!((solution.x[1] - slope).abs() < 1e-5 && solution.counts.f_evaluations < 400);
        let expected = (1.0 / 100.0 + 1.0 / 400f64).sqrt();
        assert!(
            (solution.standard_errors[1] / expected - 1.0).abs() < 2e-3,
            "{solution:?}"
        );
        assert_eq!(solution.warning, "");
    }
}

#[test]
fn a_saddle_point_is_left_in_any_units() {
    let f = |[u, v]: [f64; 2]| 1.0 + u * v + 0.5 * (u.powi(4) + v.powi(4));
    for unit in UNITS {
        let solution = solve_in(unit, f, [0.0; 2]);
        let u = FRAC_1_SQRT_2.copysign(solution.x[0]);
        assert_converged(&solution, &[u, -u], 1e-6);
    }
}

#[test]
fn unknown_noise_is_found_and_allowed_for() {
    for level in [1e-11, 1e-8, 1e-5] {
        let f = |[u, v]: [f64; 2]| {
            let noise = level * (1e12 * u + 3e12 * v).sin();
            1.0 + (u - 2.0).powi(2) + 25.0 * (v - u * u).powi(2) + noise
        };
        let solution = solve_in([1.0; 2], f, [-1.0, 2.0]);
        assert_converged(&solution, &[2.0, 4.0], 20.0 * level.sqrt());
        assert!(solution.counts.f_evaluations < 1000, "{solution:?}");
    }
}

#[test]
fn a_kink_ends_the_solve_promptly_and_passes_for_no_minimum() {
    let f = |[u, v]: [f64; 2]| 1.0 + 10.0 * (v - u * u).abs() + (u - 1.0).abs();
    for start in [[-1.0, 2.0], [0.0, 0.0], [3.0, 1.0]] {
        let solution = solve_in([1.0; 2], f, start);
        assert!(solution.counts.f_evaluations < 5000, "{solution:?}");
        assert!(
            solution.status == Status::Stalled || solution.f < 1.0 + 1e-6,
            "{solution:?}"
        );
    }
}

#[test]
fn a_variable_without_effect_is_named_and_has_no_standard_error() {
    let solution = solve_in([1.0; 2], |[u, _]| 1.0 + (u - 3.0).powi(2), [1.0; 2]);
    assert_eq!(solution.status, Status::Stalled);
    assert!(solution.message.contains("flat") && solution.message.contains("variable 2"));
    assert!((solution.x[0] - 3.0).abs() < 1e-6 && solution.standard_errors[1].is_nan());
}

#[test]
fn a_plateau_between_zero_and_a_wall_is_called_flat() {
    let wall = |v: f64| {
        if v > 0.0 {
            20.0 * (-120.0 / v).exp()
        } else {
            f64::NAN
        }
    };
    for start in [20.0, 50.0, 100.0, 300.0, 1000.0] {
        let solution = solve_in(
            [1.0; 2],
            |[u, v]| 60.0 + (u - 3.0).powi(2) + wall(v),
            [1.0, start],
        );
        assert_eq!(solution.status, Status::Stalled, "{solution:?}");
        assert!(solution.message.contains("variable 2"), "{solution:?}");
    }
}

#[test]
fn redundant_variables_converge_but_get_a_warning() {
    let solution = solve_in([1.0; 2], |[u, v]| 1.0 + (u + v - 3.0).cosh(), [1.0, 0.5]);
    assert_eq!(solution.status, Status::Converged);
    assert!((solution.x[0] + solution.x[1] - 3.0).abs() < 1e-6);
    assert!(solution.warning.contains("combination"), "{solution:?}");
}

#[test]
fn a_curved_valley_of_minima_converges() {
    for (unit, start) in UNITS
        .iter()
        .flat_map(|&unit| [(unit, [1.0, 0.0]), (unit, [0.3, 2.0])])
    {
        let solution = solve_in(unit, |[a, c]| 10.0 + (a * c.exp() - 3.0).powi(2), start);
        assert_eq!(solution.status, Status::Converged, "{solution:?}");
        assert!(
            solution.f < 10.0 + 1e-12 && !solution.warning.is_empty(),
            "{solution:?}"
        );
    }
}

#[test]
fn a_variable_on_its_bound_has_no_standard_error() {
    let f = |x: &[f64]| (x[0] + 1.0).powi(2) + 2.0 * (x[1] - x[0] - 1.0).powi(2);
    let problem = Problem::new(2, f).bounds(&[0.0; 2], &[5.0; 2]);
    let solution = solve(problem, &[2.0; 2], &[("final_hessian", 1.0)]);
    assert_converged(&solution, &[0.0, 1.0], 1e-6);
    let expected = [6.0, -4.0, -4.0, 4.0];
    assert!(
        solution
            .hessian
            .iter()
            .zip(expected)
            .all(|(h, e)| (h - e).abs() < 1e-4)
    );
    assert!(solution.standard_errors[0].is_nan() && solution.warning.is_empty());
    assert!((solution.standard_errors[1] - 0.5).abs() < 1e-5);
}

#[test]
fn an_absolute_tolerance_on_the_gradient_is_met_or_reported_as_missed() {
    let f = |x: &[f64]| 100.0 + x[0].exp() - 2.0 * x[0] + 50.0 * (x[1] - x[0]).powi(2);
    let run = |tolerance| {
        solve(
            Problem::new(2, f),
            &[3.0, -1.0],
            &[("gradient_tolerance", tolerance)],
        )
    };
    let (solution, [u, v]) = (run(1e-6), [0, 1]);
    let x = &solution.x;
    let gradient = [
        x[u].exp() - 2.0 - 100.0 * (x[v] - x[u]),
        100.0 * (x[v] - x[u]),
    ];
    assert!(solution.status == Status::Converged && gradient.iter().all(|g| g.abs() <= 1e-6));
    assert_eq!(run(1e-13).status, Status::Stalled);
}
