//! Each solver against answers that are known by construction.

use super::*;
use crate::linalg::kernel;
use crate::linalg::testing::{dense_matrix, random_vector, sparse_matrix};
use crate::problem::testing::Setting;

const SOLVERS: [LinearSolver; 3] = [LinearSolver::Auto, LinearSolver::Cholesky, LinearSolver::Cg];

impl LinearMap for &Matrix {
    fn m(&self) -> usize {
        Matrix::m(self)
    }

    fn matrix(&self) -> Option<&Matrix> {
        Some(self)
    }

    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        Matrix::multiply(self, v, y);
        Ok(())
    }

    fn multiply_transposed(&mut self, u: &[f64], y: &mut [f64]) -> Fallible {
        Matrix::multiply_transposed(self, u, y);
        Ok(())
    }
}

/// The step towards `target`, which makes the residual zero, and how far it lowers half the
/// residual's square. Every variable has the same `scale`.
fn step(
    mut a: &Matrix,
    target: &[f64],
    scale: f64,
    radius: f64,
    solver: LinearSolver,
) -> (Vec<f64>, f64) {
    let (n, mut setting) = (a.n(), Setting::free(a.n()));
    setting.options.linear_solver = solver;
    let (mut b, mut g, mut s) = (vec![0.0; a.m()], vec![0.0; n], vec![0.0; n]);
    Matrix::multiply(a, target, &mut b);
    kernel::scale(&mut b, -1.0);
    Matrix::multiply_transposed(a, &b, &mut g);
    let system = &mut System {
        space: &setting.space(),
        options: &setting.options,
        jacobian: &mut a,
        scale: &vec![scale; n],
        errors: &vec![f64::EPSILON; n],
    };
    let outcome = GaussNewton::default().solve(system, [&b, &g], radius, 1e-12, &mut s);
    let (outcome, mut residual) = (outcome.unwrap(), b.clone());
    a.for_each(|i, j, value| residual[i] += value * s[j]);
    let gain = 0.5 * (kernel::dot(&b, &b) - kernel::dot(&residual, &residual));
    assert!(
        (outcome.model_value + gain).abs() <= 1e-6 * gain,
        "{solver:?}"
    );
    assert!((outcome.norm - kernel::norm(&s) / scale).abs() <= 1e-9 * outcome.norm);
    (s, gain)
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    kernel::sum_pairs(a, b, |a, b| (a - b) * (a - b)).sqrt()
}

#[test]
fn a_singular_system_gets_its_shortest_solution() {
    // The first two columns are equal.
    let a = dense_matrix(4, 3, |i, j| 0.1 * (1.0 + i as f64).powi(j as i32 / 2));
    for solver in SOLVERS {
        let (s, _) = step(&a, &[2.0, 0.0, 3.0], 1.0, f64::INFINITY, solver);
        assert!(distance(&s, &[1.0, 1.0, 3.0]) < 1e-5, "{solver:?}: {s:?}");
    }
}

#[test]
fn a_step_to_the_boundary_gains_half_of_the_best() {
    let rng = &mut fastrand::Rng::with_seed(4);
    let (values, target) = (random_vector(rng, 30 * 12), random_vector(rng, 12));
    let a = dense_matrix(30, 12, |i, j| {
        0.2 * values[i + 30 * j] * 0.5f64.powi(j as i32)
    });
    for radius in [1e-6, 0.01, 0.3, 1.0] {
        let steps = SOLVERS.map(|solver| step(&a, &target, 1.0, radius, solver));
        assert!((kernel::norm(&steps[0].0) / radius - 1.0).abs() < 1e-12);
        for (s, gain) in &steps {
            assert!(kernel::norm(s) <= radius * (1.0 + 1e-12));
            assert!(*gain >= 0.5 * steps[0].1 && *gain <= steps[0].1 * (1.0 + 1e-8));
        }
    }
}

#[test]
fn a_condition_number_of_a_billion_leaves_six_digits() {
    // Läuchli's matrix, whose A'A rounds to a singular one.
    let a = dense_matrix(4, 3, |i, j| {
        f64::from(i == 0) + 1e-9 * f64::from(i == j + 1)
    });
    let (s, _) = step(&a, &[1.0, 2.0, 3.0], 1.0, f64::INFINITY, LinearSolver::Auto);
    assert!(distance(&s, &[1.0, 2.0, 3.0]) < 1e-6, "{s:?}");
}

#[test]
fn refinement_recovers_what_the_shift_hides() {
    // Second differences, whose least singular value is about 1e-6.
    let n = 2000;
    let a = sparse_matrix(n, n, |i, j| [2.0, -1.0].get(i.abs_diff(j)).copied());
    let wave = |j: usize| (std::f64::consts::PI * (j + 1) as f64 / (n + 1) as f64).sin();
    let target: Vec<f64> = (0..n).map(wave).collect();
    let (s, _) = step(&a, &target, 0.4, f64::INFINITY, LinearSolver::Auto);
    assert!(distance(&s, &target) < 1e-3 * kernel::norm(&target));
}

#[test]
fn a_full_row_is_left_out_of_the_factor_but_not_of_the_step() {
    let n = 500;
    let a = sparse_matrix(n + 1, n, |i, j| match i {
        _ if i == n => Some(1.0),
        _ => (i == j).then_some(1e-2),
    });
    let target: Vec<f64> = (0..n).map(|j| (j as f64).sin()).collect();
    let (s, _) = step(&a, &target, 1.0, f64::INFINITY, LinearSolver::Auto);
    assert!(distance(&s, &target) < 1e-6);
    let (s, _) = step(&a, &target, 1.0, 1.0, LinearSolver::Auto);
    assert!((0.5..1.0 + 1e-12).contains(&kernel::norm(&s)));
}
