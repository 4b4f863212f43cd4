//! Realistic fits and equations that trip up other solvers. Each is solved in every form.

use trestle::{Problem, Solution, Status};

use crate::dual::Dual;
use crate::support::{FORMS, Form, Formula, assert_close, converge, fit, problem, solve};

fn in_every_form(m: usize, formula: Formula, start: &[f64]) -> [Solution; 4] {
    FORMS.map(|form| converge(problem(start.len(), m, form, formula), start))
}

fn decay_data(t: f64) -> f64 {
    3.0 * (-0.4 * t).exp() + 0.01 * (5.0 * t).sin()
}

#[test]
fn redundant_parameters_are_reported_as_undetermined() {
    let formula =
        |p: &[Dual], i: usize| p[0] * (p[1] * i as f64 + p[2]).exp() - decay_data(i as f64);
    for solution in in_every_form(10, &formula, &[1.0, -1.0, 0.0]) {
        let (p, errors) = (&solution.x, &solution.standard_errors);
        assert_close(
            &[p[0] * p[2].exp(), p[1], 2.0 * solution.f],
            &[2.995797, -0.399602, 4.70101e-4],
            2e-6,
        );
        assert!(p[0].abs() < 5.0 && p[2].abs() < 2.0, "{p:?} has drifted");
        assert_eq!(fit(&solution).rank, Some(2));
        assert_eq!([errors[0], errors[2]], [f64::INFINITY; 2]);
        assert!(solution.warning.contains("do not determine variable 1"));
        // The rate is as well determined as in the model without the third parameter.
        let plain = |p: &[Dual], i: usize| formula(&[p[0], p[1], 0.0.into()], i);
        let plain = converge(problem(2, 10, Form::Dense, &plain), &[1.0, -1.0]);
        assert_close(&errors[1..2], &plain.standard_errors[1..], 1e-5);
    }
}

#[test]
fn fewer_residuals_than_parameters_reach_zero() {
    let formula =
        |p: &[Dual], i: usize| p[0] * (-p[1] * (i + 1) as f64).exp() + p[2] - (3 - i) as f64;
    for (form, lower) in FORMS
        .into_iter()
        .flat_map(|form| [(form, f64::NEG_INFINITY), (form, 0.0)])
    {
        let bounded = problem(3, 2, form, &formula).bounds(&[lower; 3], &[f64::INFINITY; 3]);
        let solution = converge(bounded, &[1.0; 3]);
        assert_close(&fit(&solution).residuals, &[0.0; 2], 1e-9);
        assert_eq!(solution.standard_errors, [f64::INFINITY; 3]);
    }
}

#[test]
fn an_impedance_is_fitted_by_its_real_and_imaginary_parts() {
    let impedance = |p: &[Dual], i: usize| {
        let phase = 10f64.powf((i / 2) as f64 / 4.0) * p[1] * p[2];
        let real = p[1] / (1.0 + phase.square());
        [p[0] + real, -real * phase][i % 2]
    };
    let truth = [10.0, 200.0, 1e-5];
    let formula = |p: &[Dual], i: usize| impedance(p, i) - impedance(&truth.map(Dual::from), i);
    for form in FORMS {
        let bounded = problem(3, 50, form, &formula).bounds(&[0.0; 3], &[f64::INFINITY; 3]);
        assert_close(&converge(bounded, &[5.0, 100.0, 1e-6]).x, &truth, 1e-9);
    }
}

#[test]
fn a_nan_in_the_data_is_named() {
    let formula = |p: &[Dual], i: usize| p[0] - if i == 3 { f64::NAN } else { 1.0 };
    let solution = solve(problem(1, 10, Form::Absent, &formula), &[0.0], &[]);
    assert_eq!(solution.status, Status::UndefinedStart);
    assert!(
        solution
            .message
            .starts_with("Residual 4 (counting from 1) is not finite")
    );
}

#[test]
fn an_exponential_over_calendar_years_is_fitted_unless_it_overflows() {
    let formula = |p: &[Dual], i: usize| {
        let t = 2000.0 + i as f64;
        (p[0] + p[1] * t).exp() - 100.0 * (0.06 * i as f64).exp() * (1.0 + 0.02 * t.sin())
    };
    for solution in in_every_form(21, &formula, &[0.0; 2]) {
        assert_close(&solution.x, &[-116.350176, 0.06047549], 2e-7);
        assert_close(&[2.0 * solution.f], &[157.98694], 1e-7);
    }
    let solution = solve(problem(2, 21, Form::Absent, &formula), &[1.0; 2], &[]);
    assert_eq!(solution.status, Status::UndefinedStart);
    assert!(solution.message.contains("Residual 1 ") && solution.message.contains("inf"));
}

#[test]
fn a_parameter_that_is_exactly_zero_has_its_standard_error() {
    let formula = |p: &[Dual], i: usize| {
        let t = 0.2 * i as f64 - 2.0;
        p[0] + p[1] * t * t - (3.0 + 0.01 * t) * t * t
    };
    for start in [[1.0, 1.0], [0.0, 0.0], [1e-17, 3.0]] {
        for solution in in_every_form(21, &formula, &start) {
            assert_close(&solution.x, &[0.0, 3.0], 1e-7);
            assert_close(&solution.standard_errors, &[0.011973, 0.006094], 1e-4);
        }
    }
}

#[test]
fn equations_are_solved_from_a_singular_or_zero_jacobian() {
    let systems: [(usize, Formula, &[f64]); 7] = [
        (1, &|x, _| x[0].square() - 6.0 * x[0] + 5.0, &[3.0]),
        (
            2,
            &|x, i| [x[0].square() + x[1].square() - 2.0, x[0] - x[1]][i],
            &[0.0; 2],
        ),
        (1, &|x, _| x[0] * x[1] + 4.0, &[0.0; 2]),
        (1, &|x, _| x[0] * x[1] * x[2] + 8.0, &[0.0; 3]),
        (2, &|x, i| [x[0] - 1.0, x[1].square() - 1.0][i], &[0.0; 2]),
        (1, &|x, _| (1e-8 * x[0]).square() - 1.0, &[0.0]),
        (1, &|x, _| (1e8 * x[0]).square() - 1.0, &[0.0]),
    ];
    for (m, formula, start) in systems {
        for solution in in_every_form(m, formula, start) {
            assert_close(&fit(&solution).residuals, &vec![0.0; m], 1e-8);
            assert!(fit(&solution).root_error < 1e-9);
        }
    }
}

#[test]
fn a_minimum_that_is_no_root_converges_and_says_so() {
    let freudenstein_roth = |x: &[Dual], i: usize| match i {
        0 => x[0] - 13.0 + ((5.0 - x[1]) * x[1] - 2.0) * x[1],
        _ => x[0] - 29.0 + ((x[1] + 1.0) * x[1] - 14.0) * x[1],
    };
    let systems: [(usize, Formula, &[f64], f64); 3] = [
        (1, &|x, _| x[0].square() + 1.0, &[3.0], 1.0),
        (1, &|x, _| 1e-12 * (x[0].sin() + 2.0), &[1.0], 1e-24),
        (2, &freudenstein_roth, &[15.0, -1.0], 48.9842537),
    ];
    for (m, formula, start, least) in systems {
        for solution in in_every_form(m, formula, start) {
            assert_close(&[2.0 * solution.f], &[least], 1e-8);
            assert!(fit(&solution).root_error > 1e-2);
        }
    }
}

#[test]
fn a_singular_root_is_found() {
    let powell = |x: &[Dual], i: usize| {
        [
            x[0] + 10.0 * x[1],
            x[2] - x[3],
            (x[1] - 2.0 * x[2]).square(),
            (x[0] - x[3]).square(),
        ][i]
    };
    for solution in in_every_form(4, &powell, &[3.0, -1.0, 0.0, 1.0]) {
        assert_close(&solution.x, &[0.0; 4], 1e-6);
        // Plain Gauss-Newton steps halve x, and take nearly 50.
        assert!(solution.counts.iterations < 25, "{solution:?}");
        assert!(fit(&solution).root_error < 2e-10);
    }
}

#[test]
fn large_residuals_converge_fast() {
    // Brown and Dennis's function, on which Gauss-Newton steps alone take hundreds of iterations.
    let formula = |x: &[Dual], i: usize| {
        let t = (i + 1) as f64 / 5.0;
        (x[0] + t * x[1] - t.exp()).square() + (x[2] + t.sin() * x[3] - t.cos()).square()
    };
    for solution in in_every_form(20, &formula, &[25.0, 5.0, -5.0, -1.0]) {
        assert_close(&[2.0 * solution.f], &[85822.2016], 1e-9);
        assert!(solution.counts.iterations < 60, "{solution:?}");
    }
}

#[test]
fn a_start_on_a_plateau_is_no_success() {
    let peak =
        |p: &[Dual], i: usize| p[0] * (-0.5 * ((480.0 + i as f64 - p[1]) / p[2]).square()).exp();
    let formula = |p: &[Dual], i: usize| peak(p, i) - peak(&[3.0, 532.0, 2.0].map(Dual::from), i);
    for form in FORMS {
        let solution = solve(problem(3, 81, form, &formula), &[1.0; 3], &[]);
        assert_eq!(solution.status, Status::Stalled);
        assert!(solution.message.contains("flat"));
    }
}

type Model<'a> = &'a dyn Fn(&[f64], f64) -> f64;

/// The second of two compartments, in closed form.
fn concentration(k: &[f64], t: f64) -> f64 {
    10.0 * k[0] / (k[0] - k[1]) * ((-k[1] * t).exp() - (-k[0] * t).exp())
}

/// The same by the midpoint rule, with steps that adapt to a tolerance.
fn integrated(k: &[f64], end: f64) -> f64 {
    let slope = |[u, v]: [f64; 2]| [-k[0] * u, k[0] * u - k[1] * v];
    let advance = |y: [f64; 2], h: f64, by: [f64; 2]| [y[0] + h * by[0], y[1] + h * by[1]];
    let (mut t, mut h, mut y) = (0.0, 0.1f64, [10.0, 0.0]);
    while t < end {
        h = h.min(end - t);
        let (euler, midpoint) = (
            advance(y, h, slope(y)),
            advance(y, h, slope(advance(y, 0.5 * h, slope(y)))),
        );
        let error = (euler[0] - midpoint[0]).hypot(euler[1] - midpoint[1]);
        if error <= 1e-3 {
            (t, y) = (t + h, midpoint);
        }
        h *= if error <= 1e-3 { 1.5 } else { 0.5 };
    }
    y[1]
}

#[test]
fn noisy_residuals_need_no_option() {
    let jitter = |k: &[f64], t: f64| (1e9 * (k[0] + 3.0 * k[1]) + 1e3 * t).sin();
    let models: [Model; 4] = [
        &integrated,
        &|k, t| f64::from(concentration(k, t) as f32),
        &|k, t| concentration(&[k[0], k[1]].map(|k| f64::from(k as f32)), t),
        &|k, t| concentration(k, t) + 1e-5 * jitter(k, t),
    ];
    for (model, scatter) in models
        .into_iter()
        .flat_map(|model| [(model, 0.0), (model, 0.1)])
    {
        let fit_by = |model: Model| {
            let problem = Problem::least_squares(2, 17, |k, r| {
                for (i, r) in r.iter_mut().enumerate() {
                    let t = 0.5 * i as f64;
                    *r = model(k, t) - concentration(&[1.3, 0.35], t) - scatter * (7.0 * t).sin();
                }
            });
            converge(problem, &[1.0, 0.2])
        };
        let (noisy, smooth) = (fit_by(model), fit_by(&concentration));
        assert_close(&noisy.x, &smooth.x, 1e-3);
        assert!(noisy.counts.f_evaluations < 400, "{noisy:?}");
        if scatter > 0.0 {
            assert_close(&noisy.standard_errors, &smooth.standard_errors, 1e-2);
        }
    }
}
