//! The solvers that find the global minimiser in the 2-norm.

use faer::Mat;
use fastrand::Rng;

use super::models::{Kind, Oracle, RADII, models};
use crate::linalg::Pattern;
use crate::linalg::kernel::norm;
use crate::linalg::testing::{from_fn, random_matrix, random_vector, to_dense};
use crate::subproblem::{MoreSorensen, Norm, Scaled, Standalone, solve_diagonal, solve_plane};

#[test]
fn the_diagonal_solver_finds_the_global_minimum() {
    for model in models(&[1, 2, 5, 30], false) {
        let (oracle, mut s) = (Oracle::of(&model), model.g.clone());
        let d: Vec<_> = (0..s.len()).map(|j| model.h.diagonal(j)).collect();
        for radius in RADII {
            let outcome = solve_diagonal(&d, &model.g, radius, &mut s);
            oracle.assert_solved(radius, &s, outcome, 1e-13);
        }
    }
}

#[test]
fn the_solver_in_the_plane_finds_the_global_minimum() {
    for model in models(&[2; 10], true) {
        let (oracle, h) = (Oracle::of(&model), to_dense(&model.h));
        for radius in RADII {
            let (s, outcome) = solve_plane(
                [h[(0, 0)], h[(1, 0)], h[(1, 1)]],
                [model.g[0], model.g[1]],
                radius,
            );
            oracle.assert_solved(radius, &s, outcome, 1e-13);
        }
    }
}

fn assert_global(norm: Norm) {
    for model in models(&[1, 2, 3, 10, 40], true) {
        let (oracle, mut s) = (Oracle::of(&model), model.g.clone());
        let mut solver = Standalone::new(norm, model.h, model.g).unwrap();
        for radius in RADII {
            let outcome = solver.solve(radius, &mut s).unwrap();
            oracle.assert_solved(radius, &s, outcome, 1e-10);
        }
    }
}

#[test]
fn more_sorensen_finds_the_global_minimum() {
    assert_global(Norm::Euclidean);
}

#[test]
fn lanczos_finds_the_global_minimum() {
    assert_global(Norm::Lanczos);
}

/// The model value would allow a step with half as many digits.
#[test]
fn the_step_itself_has_twelve_digits() {
    let rng = &mut Rng::with_seed(3);
    for case in 0..400 {
        // The problem is built from its answer: (H + multiplier I) step = -g. A spread of zero
        // gives a multiple of the identity.
        let (n, spread) = (1 + case % 7, [0.0, 1e-9, 0.1, 1.0][case % 4]);
        let (centre, step) = ([1.0, -3.0, 0.0][case % 3], random_vector(rng, n));
        let noise = to_dense(&random_matrix(rng, n, 0.0, |_, _, _| true));
        let entry = |i: usize, j: usize| centre * f64::from(i == j) + spread * noise[(i, j)];
        let multiplier = (spread * n as f64 - centre).max(0.0) + 10f64.powf(3.0 * rng.f64() - 0.3);
        let (h, mut g) = (from_fn(Pattern::dense(n).unwrap(), entry), step.clone());
        h.multiply(&step, &mut g);
        (0..n).for_each(|i| g[i] = -g[i] - multiplier * step[i]);
        for method in [Norm::Euclidean, Norm::Lanczos] {
            let mut solver = Standalone::new(method, h.clone(), g.clone()).unwrap();
            let mut found = step.clone();
            // The search starts from the multiplier of the last radius.
            for radius in [norm(&step), 0.3 * norm(&step), norm(&step)] {
                let outcome = solver.solve(radius, &mut found).unwrap();
                let error = (0..n)
                    .map(|i| (found[i] - step[i]).abs())
                    .fold(0.0, f64::max);
                let error = (error / radius).max((outcome.multiplier / multiplier - 1.0).abs());
                assert!(
                    radius < norm(&step) || error <= 1e-12,
                    "{method:?} {case}: {error:e}"
                );
            }
        }
    }
}

#[test]
fn more_sorensen_meets_a_loose_tolerance_in_few_factorisations() {
    let (mut solves, mut total, mut most) = (0, 0, 0);
    for model in models(&[3, 10, 40], true) {
        let (oracle, mut s) = (Oracle::of(&model), model.g.clone());
        let a = Scaled {
            h: &model.h,
            scale: &vec![1.0; s.len()],
            diagonal: None,
        };
        let mut solver = MoreSorensen::default();
        for radius in RADII {
            solver.restart();
            let outcome = solver.solve(a, &model.g, radius, 0.1, &mut s).unwrap();
            oracle.assert_consistent(radius, &s, outcome, 1e-10);
            oracle.assert_decrease(radius, &s, 0.1);
            let count = solver.take_factorisations();
            (solves, total, most) = (solves + 1, total + count, most.max(count));
        }
    }
    assert!(
        total <= 3 * solves && most <= 15,
        "{total} in {solves}, and at most {most}"
    );
}

#[test]
fn more_sorensen_scales_the_matrix_and_leaves_variables_out() {
    let rng = &mut Rng::with_seed(2);
    for model in models(&[8], true)
        .into_iter()
        .filter(|model| model.kind == Kind::Indefinite)
    {
        let (mut scale, mut g, h) = (vec![0.0; 8], model.g.clone(), to_dense(&model.h));
        (1..8).for_each(|j| scale[j] = rng.f64());
        g[0] = 0.0;
        let c = random_vector(rng, 8);
        let entry = |i: usize, j: usize| scale[i] * h[(i, j)] * scale[j] + f64::from(i == j) * c[i];
        let oracle = Oracle::new(
            model.kind,
            Mat::from_fn(7, 7, |i, j| entry(i + 1, j + 1)),
            g[1..].to_vec(),
        );
        let a = Scaled {
            h: &model.h,
            scale: &scale,
            diagonal: Some(&c),
        };
        let (mut solver, mut s) = (MoreSorensen::default(), [f64::NAN; 8]);
        solver.restart();
        for radius in RADII {
            let outcome = solver.solve(a, &g, radius, 1e-12, &mut s).unwrap();
            assert_eq!(s[0], 0.0);
            oracle.assert_solved(radius, &s[1..], outcome, 1e-10);
        }
    }
}
