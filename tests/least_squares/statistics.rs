//! Losses and covariances, against formulas.

use trestle::{Problem, Status};

use crate::dual::Dual;
use crate::support::{FORMS, Form, assert_close, converge, fit, problem, solve};

const DATA: [f64; 8] = [1.1, 2.8, 5.2, 7.1, 8.7, 11.3, 40.0, 14.9];

fn line(p: &[Dual], i: usize) -> Dual {
    p[0] + p[1] * i as f64 - DATA[i]
}

#[test]
fn a_line_has_the_textbook_covariance() {
    // The abscissae 0 to 7 have the mean 3.5, and their squared deviations add up to 42.
    for form in FORMS {
        let solution = converge(problem(2, 8, form, &line), &[0.0; 2]);
        let variance = 2.0 * solution.f / 6.0;
        let expected = [
            1.0 / 8.0 + 3.5 * 3.5 / 42.0,
            -3.5 / 42.0,
            -3.5 / 42.0,
            1.0 / 42.0,
        ];
        assert_close(
            &fit(&solution).covariance,
            &expected.map(|entry| variance * entry),
            1e-7,
        );
        assert_eq!((fit(&solution).rank, &*solution.warning), (Some(2), ""));
    }
}

#[test]
fn a_fixed_variable_has_no_variance_and_a_bound_gets_a_warning() {
    let within = |upper: f64| {
        converge(
            problem(2, 8, Form::Absent, &line).bounds(&[1.0, 0.0], &[1.0, upper]),
            &[1.0; 2],
        )
    };
    let solution = within(9.0);
    assert_close(
        &solution.standard_errors,
        &[0.0, (2.0 * solution.f / 7.0 / 140.0).sqrt()],
        1e-7,
    );
    assert_eq!(solution.warning, "");
    assert!(
        within(2.0)
            .warning
            .starts_with("Variable 2 (counting from 1) is on a bound")
    );
}

#[test]
fn each_loss_is_minimised_and_resists_the_outlier() {
    type Rho = fn(f64) -> f64;
    let losses: [(&str, Rho); 4] = [
        ("huber", |z| if z <= 1.0 { z } else { 2.0 * z.sqrt() - 1.0 }),
        ("soft-l1", |z| 2.0 * ((1.0 + z).sqrt() - 1.0)),
        ("cauchy", f64::ln_1p),
        ("arctan", f64::atan),
    ];
    for ((loss, rho), form) in losses
        .into_iter()
        .flat_map(|loss| FORMS.map(|form| (loss, form)))
    {
        let residual = |p: [f64; 2], i: usize| line(&p.map(Dual::from), i).0;
        let f = |p: [f64; 2]| {
            (0..8)
                .map(|i| 0.125 * rho(4.0 * residual(p, i).powi(2)))
                .sum::<f64>()
        };
        let solution = solve(
            problem(2, 8, form, &line),
            &[1.0, 1.9],
            &[("loss", loss), ("loss_scale", "0.5")],
        );
        let [a, b] = [solution.x[0], solution.x[1]];
        assert_eq!(solution.status, Status::Converged);
        assert_close(&[solution.f], &[f([a, b])], 1e-13);
        for [da, db] in [[1e-5, 0.0], [-1e-5, 0.0], [0.0, 1e-5], [0.0, -1e-5]] {
            assert!(f([a + da, b + db]) > solution.f, "{loss}");
        }
        assert!(
            (b - 2.0).abs() < 0.1 && solution.standard_errors[1] < 0.1,
            "{solution:?}"
        );
        assert_close(
            &fit(&solution).residuals[6..7],
            &[residual([a, b], 6)],
            1e-14,
        );
        let last = fit(&solution)
            .jacobian()
            .unwrap()
            .into_iter()
            .find(|entry| (entry.0, entry.1) == (6, 1));
        assert_close(&[last.unwrap().2], &[6.0], 1e-7);
    }
}

#[test]
fn hubers_estimate_of_location_has_his_standard_error() {
    let data = [-0.5, 0.0, 0.5, 30.0, -20.0];
    let formula = |p: &[Dual], i: usize| p[0] - data[i];
    let solution = solve(
        problem(1, 5, Form::Dense, &formula),
        &[3.0],
        &[("loss", "huber")],
    );
    // psi is (0.5, 0, -0.5, -1, 1), and psi' has the mean 0.6 and the variance 0.24.
    let correction = 1.0 + 0.24 / 0.36 / 5.0;
    assert_close(
        &solution.standard_errors,
        &[correction / 0.6 * (2.5f64 / 4.0 / 5.0).sqrt()],
        1e-7,
    );
}

/// Heights along a path, from two measurements of each rise, and two of the first height if the
/// path `is_anchored`. Each pair of measurements differs by 2.
fn levelling(n: usize, is_anchored: bool) -> Problem<'static> {
    let first = 2 * usize::from(!is_anchored);
    let residual = |x: &[f64], i: usize| {
        x[i / 2] - (i / 2).checked_sub(1).map_or(0.0, |j| x[j]) - [0.0, 2.0][i % 2]
    };
    Problem::least_squares(n, 2 * n - first, move |x, r| {
        r.iter_mut()
            .zip(first..)
            .for_each(|(r, i)| *r = residual(x, i));
    })
    .jacobian(move |_, jacobian| {
        let ahead = (first..2 * n).map(|i| (i - first, (i / 2, 1.0)));
        let behind = (2..2 * n).map(|i| (i - first, (i / 2 - 1, -1.0)));
        let (rows, (columns, values)): (Vec<_>, (Vec<_>, Vec<_>)) = ahead.chain(behind).unzip();
        jacobian.set_sparse(&rows, &columns, &values);
    })
}

#[test]
fn a_large_sparse_problem_gives_standard_errors_on_request() {
    let n = 3000;
    assert!(
        converge(levelling(n, true), &vec![0.0; n])
            .standard_errors
            .is_empty()
    );
    // A measurement's variance is estimated as 2, so each rise adds 1 to that of the height.
    let solution = solve(
        levelling(n, true),
        &vec![0.0; n],
        &[("covariance", "diagonal")],
    );
    let expected: Vec<f64> = (1..=n).map(|j| (j as f64).sqrt()).collect();
    assert_close(&solution.standard_errors, &expected, 1e-6);
    assert_eq!(
        (fit(&solution).rank, fit(&solution).covariance.len()),
        (Some(n), 0)
    );

    let solution = solve(
        levelling(n, false),
        &vec![0.0; n],
        &[("covariance", "diagonal")],
    );
    assert_eq!(
        (solution.status, fit(&solution).rank),
        (Status::Converged, Some(n - 1))
    );
    assert!(
        solution
            .standard_errors
            .iter()
            .all(|error| error.is_infinite())
    );
}
