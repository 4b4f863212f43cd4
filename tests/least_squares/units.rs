//! No unit of a variable or of the residuals changes the answer, or what is said of it.

use crate::dual::Dual;
use crate::support::{FORMS, Form, assert_close, converge, fit, problem};

fn decay(p: &[Dual], i: usize) -> Dual {
    let t = 0.3 * i as f64;
    p[0] * (-p[1] * t).exp() + p[2] - (2.0 * (-0.7 * t).exp() + 0.5 + 0.01 * (9.0 * t).sin())
}

#[test]
fn a_fit_does_not_depend_on_units_even_from_zero() {
    let reference = converge(problem(3, 20, Form::Dense, &decay), &[1.0; 3]);
    for units in [
        [1e-8, 1e8, 1.0, 1.0],
        [1e8, 1e-8, 1e-8, 1e12],
        [1e-8, 1e-8, 1e8, 1e-12],
    ] {
        let formula =
            |p: &[Dual], i: usize| units[3] * decay(&[0, 1, 2].map(|j| p[j] / units[j]), i);
        for (form, start) in FORMS
            .into_iter()
            .flat_map(|form| [(form, [1.0; 3]), (form, [0.0, 1.0, 0.0])])
        {
            let solution = converge(
                problem(3, 20, form, &formula),
                &[0, 1, 2].map(|j| start[j] * units[j]),
            );
            let in_units = |v: &[f64]| [0, 1, 2].map(|j| v[j] / units[j]);
            assert_close(&in_units(&solution.x), &reference.x, 1e-6);
            assert_close(
                &in_units(&solution.standard_errors),
                &reference.standard_errors,
                1e-5,
            );
            assert!(solution.counts.iterations < 30, "{solution:?}");
        }
    }
}

#[test]
fn a_narrow_peak_far_from_zero_is_differenced_on_its_own_scale() {
    let peak = |p: &[Dual], t: f64| p[0] * (-((t - p[1]) / p[2]).square()).exp();
    let fit_at = |origin: f64| {
        let formula = |p: &[Dual], i: usize| {
            let t = 0.25 * i as f64 - 4.0;
            peak(p, origin + t) - 3.0 * (-t * t).exp() - 0.01 * (5.0 * t).sin()
        };
        let mut solution = converge(
            problem(3, 33, Form::Absent, &formula),
            &[2.0, origin + 0.5, 1.5],
        );
        solution.x[1] += 1.0 - origin;
        solution
    };
    let (near, far) = (fit_at(0.0), fit_at(1e8));
    assert_close(&far.x, &near.x, 1e-5);
    assert_close(&far.standard_errors, &near.standard_errors, 1e-3);
}

#[test]
fn a_root_is_told_from_a_near_miss_in_any_units() {
    for (form, unit) in FORMS
        .into_iter()
        .flat_map(|form| [(form, 1e-12), (form, 1e12)])
    {
        let error_with = |gap: f64| {
            let formula =
                |x: &[Dual], i: usize| unit * [x[0].square() - 2.0, x[0] - 2f64.sqrt() - gap][i];
            fit(&converge(problem(1, 2, form, &formula), &[1.0])).root_error
        };
        assert!(error_with(0.0) < 1e-9 && error_with(1e-5) > 1e-6);
    }
}

#[test]
fn equations_in_very_different_units_are_all_solved() {
    for (form, unit) in FORMS
        .into_iter()
        .flat_map(|form| [(form, 1e3), (form, 1e9), (form, 1e-9)])
    {
        let formula = |x: &[Dual], i: usize| {
            [
                unit * (x[0].square() + x[1].square() - 5.0),
                (x[0] - 1.0) / unit,
            ][i]
        };
        let solution = converge(problem(2, 2, form, &formula), &[3.0, 3.0]);
        assert_close(&[solution.x[0], solution.x[1].abs()], &[1.0, 2.0], 1e-9);
        assert!(
            fit(&solution).root_error < 1e-9 && solution.counts.iterations < 100,
            "{solution:?}"
        );
    }
}

#[test]
fn a_start_that_is_orders_of_magnitude_too_large_costs_no_accuracy() {
    // A diode's saturation current, and a root from far away.
    let diode = |p: &[Dual], i: usize| (p[0] - 1e-13) * (25.0 + i as f64).exp() + [0.01, -0.01][i];
    let share = 1f64.exp();
    let current = 1e-13 + 0.01 * (share - 1.0) / (1.0 + share * share) / 25f64.exp();
    for form in FORMS {
        assert_close(
            &converge(problem(1, 2, form, &diode), &[1.0]).x,
            &[current],
            1e-6,
        );
        let root = converge(problem(1, 1, form, &|x, _| x[0].square() - 2.0), &[1e10]);
        assert_close(&[root.x[0].abs()], &[2f64.sqrt()], 1e-8);
    }
}
