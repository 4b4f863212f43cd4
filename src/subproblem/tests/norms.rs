//! The solvers in norms that come from a factorisation.

use faer::Mat;

use super::models::{Kind, Model, Oracle, RADII, models};
use crate::error::ErrorKind;
use crate::linalg::testing::{eigen, times, to_dense};
use crate::linalg::{Eigen, Indefinite, ModifiedCholesky, Space, Workers};
use crate::subproblem::{Accuracy, Ellipsoid, Norm, Standalone, Units};

/// A function of a symmetric matrix.
fn function_of(a: &Mat<f64>, function: impl Fn(f64) -> f64) -> Mat<f64> {
    let ((values, u), n) = (eigen(a), a.nrows());
    Mat::from_fn(n, n, |i, j| u[(i, j)] * function(values[j])) * u.transpose()
}

/// Prepares the solver, and returns the matrix M of its norm.
fn prepare(ellipsoid: &mut Ellipsoid, space: &Space, model: &Model, units: Units) -> Mat<f64> {
    ellipsoid.prepare(space, &model.h, &model.g, units).unwrap();
    let mut m = Mat::identity(space.n(), space.n());
    (0..space.n()).for_each(|j| ellipsoid.multiply(m.col_as_slice_mut(j)));
    m
}

/// In the variables M^(1/2) s, the step must solve a subproblem in the 2-norm.
fn assert_global(mut ellipsoid: Ellipsoid) {
    let workers = Workers::new(1);
    let accuracy = Accuracy {
        reduction: 1e-12,
        steps: 1000,
        is_thorough: true,
    };
    for model in models(&[1, 2, 3, 10, 30], true) {
        let (space, mut s) = (Space::new(model.g.len(), &workers, None), model.g.clone());
        for units in [Units::Given, Units::Equilibrated] {
            let m = prepare(&mut ellipsoid, &space, &model, units);
            let (root, inverse) = (
                function_of(&m, f64::sqrt),
                function_of(&m, |x| 1.0 / x.sqrt()),
            );
            // Forming M costs the oracle as many digits as M is ill-conditioned.
            let error = 100.0 * f64::EPSILON * m.norm_l2() * inverse.norm_l2().powi(2);
            if model.h.values.iter().any(|value| value.abs() > 1e3)
                && units == Units::Given
                && matches!(model.kind, Kind::Singular | Kind::Consistent)
            {
                // Beside such entries the paper's delta is lost in rounding, and M with it.
                continue;
            }
            assert!(error < 1e-2, "{:?} {error:e}", model.kind);
            let h = &inverse * to_dense(&model.h) * &inverse;
            let mut oracle = Oracle::new(model.kind, h, times(&inverse, &model.g));
            oracle.noise += error;
            for radius in RADII {
                let outcome = ellipsoid
                    .solve(&space, &model.h, radius, accuracy, &mut s)
                    .unwrap();
                oracle.assert_solved(radius, &times(&root, &s), outcome, 1e-10 + error);
                assert!((ellipsoid.length(&s) - outcome.norm).abs() <= 1e-9 * outcome.norm);
            }
        }
    }
}

#[test]
fn the_absolute_value_solver_finds_the_global_minimum() {
    assert_global(Ellipsoid::new::<Indefinite>());
}

#[test]
fn the_spectral_solver_finds_the_global_minimum() {
    assert_global(Ellipsoid::new::<Eigen>());
}

#[test]
fn the_modified_cholesky_solver_finds_the_global_minimum() {
    assert_global(Ellipsoid::new::<ModifiedCholesky>());
}

#[test]
fn the_norms_are_those_of_the_paper() {
    let workers = Workers::new(1);
    let space = Space::new(12, &workers, None);
    for model in models(&[12], true) {
        let h = to_dense(&model.h);
        let m = prepare(&mut Ellipsoid::new::<Eigen>(), &space, &model, Units::Given);
        let absolute = function_of(&h, |x| x.abs().max(f64::EPSILON.sqrt()));
        assert!((&m - absolute).norm_l2() < 1e-12 * m.norm_l2());
        if matches!(model.kind, Kind::Definite | Kind::Indefinite) {
            // M^-1 H has the eigenvalues 1 and -1, so H M^-1 H = M.
            let m = prepare(
                &mut Ellipsoid::new::<Indefinite>(),
                &space,
                &model,
                Units::Given,
            );
            assert!((&h * function_of(&m, f64::recip) * &h - &m).norm_l2() < 1e-9 * m.norm_l2());
        }
    }
}

#[test]
fn the_largest_row_sum_is_estimated_closely_from_below() {
    let (workers, mut ellipsoid) = (Workers::new(1), Ellipsoid::new::<Indefinite>());
    for model in models(&[12], true) {
        let m = prepare(
            &mut ellipsoid,
            &Space::new(12, &workers, None),
            &model,
            Units::Given,
        );
        let largest = m.row_iter().map(|row| row.norm_l1()).fold(0.0, f64::max);
        assert!((0.5..1.0 + 1e-12).contains(&(ellipsoid.largest_row_sum() / largest)));
    }
}

#[test]
fn a_new_radius_costs_no_factorisation() {
    let model = models(&[10], true).pop().unwrap();
    for (norm, count) in [
        (Norm::AbsoluteValue, 1),
        (Norm::Spectral, 1),
        (Norm::ModifiedCholesky, 1),
        (Norm::Lanczos, 0),
    ] {
        let mut solver = Standalone::new(norm, model.h.clone(), model.g.clone()).unwrap();
        for radius in RADII {
            assert!(solver.solve(radius, &mut [0.0; 10]).unwrap().model_value < 0.0);
        }
        assert_eq!(solver.factorisations(), count);
    }
}

#[test]
fn bad_input_is_refused() {
    let Model { mut h, g, .. } = models(&[2], true).swap_remove(0);
    let refusal = |h, g| {
        Standalone::new(Norm::Spectral, h, g)
            .err()
            .unwrap()
            .to_string()
    };
    assert!(refusal(h.clone(), vec![1.0]).starts_with("the gradient has 1 entries"));
    assert!(refusal(h.clone(), vec![1.0, f64::NAN]).starts_with("entry 2 "));
    let mut solver = Standalone::new(Norm::Spectral, h.clone(), g.clone()).unwrap();
    for (radius, n) in [(0.0, 2), (f64::NAN, 2), (f64::INFINITY, 2), (1.0, 3)] {
        let error = solver.solve(radius, &mut vec![0.0; n]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Argument);
    }
    h.values[1] = f64::INFINITY;
    assert!(refusal(h, g).starts_with("entry (2, 1) "));
}
