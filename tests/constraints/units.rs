//! No unit of f, of x or of a constraint changes the answer, and nor does noise or a constant in f.

use trestle::{Problem, Solver, Status};

/// Hock and Schittkowski's problem 71 in other units, with `distort` applied to f.
fn check(units: [f64; 4], weights: [f64; 2], distort: impl Fn(f64) -> f64, tolerance: f64) {
    const SOLUTION: [f64; 4] = [1.0, 4.742_999_6, 3.821_150_0, 1.379_408_3];
    let natural = |x: &[f64]| std::array::from_fn::<_, 4, _>(|j| x[j] / units[j]);
    let mut problem = Problem::new(4, |x| {
        let [a, b, c, d] = natural(x);
        distort(a * d * (a + b + c) + c)
    })
    .bounds(&units, &units.map(|unit| 5.0 * unit))
    .constraints(&[0.0; 2], &[f64::INFINITY, 0.0], |x, c| {
        c[0] = weights[0] * (natural(x).iter().product::<f64>() - 25.0);
        c[1] = weights[1] * (natural(x).iter().map(|x| x * x).sum::<f64>() - 40.0);
    });
    let start: Vec<_> = (0..4).map(|j| units[j] * [1.0, 5.0, 5.0, 1.0][j]).collect();
    let mut solver = Solver::new();
    let solution = solver.solve(&mut problem, &start).unwrap();
    let (found, calls) = (natural(&solution.x), solution.counts.f_evaluations);
    let context = format!(
        "{units:?}, {weights:?}: {found:?} in {calls} calls. {}",
        solution.message
    );
    assert!(
        solution.status == Status::Converged && calls <= 600,
        "{context}"
    );
    assert!(
        (0..4).all(|j| (found[j] - SOLUTION[j]).abs() <= tolerance),
        "{context}"
    );
}

#[test]
fn random_units_need_no_option() {
    let rng = &mut fastrand::Rng::with_seed(2);
    for _ in 0..60 {
        let mut unit = || 10f64.powf(16.0 * rng.f64() - 8.0);
        let (units, weights, factor) = ([(); 4].map(|()| unit()), [(); 2].map(|()| unit()), unit());
        check(units, weights, |f| factor * f, 1e-4);
    }
}

#[test]
fn a_large_constant_in_f_costs_little_accuracy() {
    check([1.0; 4], [1.0; 2], |f| f + 1e7, 1e-3);
}

#[test]
fn an_objective_in_single_precision_converges() {
    check([1.0; 4], [1.0; 2], |f| f64::from(f as f32), 1e-2);
}

#[test]
fn a_start_at_zero_says_nothing_of_the_unit() {
    for unit in [1e-8, 1e-4, 1e4, 1e8] {
        let mut problem = Problem::new(2, |x| (x[0] / unit - 3.0).powi(2) + (x[1] - 4.0).powi(2))
            .constraints(&[f64::NEG_INFINITY], &[1.0], |x, c| {
                c[0] = (x[0] / unit).powi(2) + x[1] * x[1]
            });
        let mut solver = Solver::new();
        let solution = solver.solve(&mut problem, &[0.0; 2]).unwrap();
        assert_eq!(solution.status, Status::Converged, "{unit}");
        assert!(
            (solution.x[0] / unit - 0.6).hypot(solution.x[1] - 0.8) < 1e-4,
            "{unit}: {:?}",
            solution.x
        );
    }
}
