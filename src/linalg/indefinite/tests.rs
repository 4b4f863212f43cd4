use faer::Mat;
use fastrand::Rng;

use super::threshold::BOUND;
use super::{Indefinite, ModifiedCholesky};
use crate::linalg::testing::{eigen, from_fn, random_matrix, random_vector, to_dense};
use crate::linalg::{Congruence, Eigen, Map, Pattern, Symmetric};

/// Tiny, dense, banded, scattered, arrow-shaped and saddle-point patterns.
fn matrices(rng: &mut Rng, shift: f64) -> [Symmetric; 9] {
    [
        random_matrix(rng, 1, shift, |_, _, _| true),
        random_matrix(rng, 2, shift, |_, _, _| true),
        random_matrix(rng, 7, shift, |_, _, _| true),
        random_matrix(rng, 90, shift, |_, _, _| true),
        random_matrix(rng, 61, shift, |_, i, j| i - j == 1),
        random_matrix(rng, 100, shift, |_, i, j| i - j < 9),
        random_matrix(rng, 150, shift, |rng, _, _| rng.f64() < 0.02),
        random_matrix(rng, 120, shift, |_, _, j| j < 2),
        random_matrix(rng, 130, shift, |rng, i, j| {
            i >= 65 && j < 65 && rng.f64() < 0.1
        }),
    ]
}

/// Each matrix as it is, with a zero and a tiny diagonal, and with entries of very mixed sizes.
fn hostile_matrices(rng: &mut Rng) -> Vec<Symmetric> {
    let changes: [fn(&mut Rng, bool) -> f64; 4] = [
        |_, _| 1.0,
        |_, is_diagonal| f64::from(!is_diagonal),
        |_, is_diagonal| if is_diagonal { 1e-9 } else { 1.0 },
        |rng, _| 10f64.powi(rng.i32(-6..=0)),
    ];
    let mut all = Vec::new();
    for change in changes {
        for mut h in matrices(rng, 0.0) {
            let pattern = h.pattern().clone();
            for ((i, j), value) in pattern.entries().zip(&mut h.values) {
                *value *= change(rng, i == j);
            }
            all.push(h);
        }
    }
    all
}

/// W diag(theta) W' v
fn reconstruct(factors: &mut impl Congruence, v: &mut [f64]) {
    factors.apply(Map::Transposed, v);
    v.iter_mut()
        .zip(factors.theta())
        .for_each(|(v, theta)| *v *= theta);
    factors.apply(Map::Direct, v);
}

/// Factors `h` and returns E.
fn residual(factors: &mut impl Congruence, h: &Symmetric) -> Mat<f64> {
    let n = h.n();
    factors.factor(h, &vec![1.0; n]).unwrap();
    let mut product = Mat::<f64>::identity(n, n);
    for j in 0..n {
        reconstruct(factors, product.col_as_slice_mut(j));
    }
    product - to_dense(h)
}

fn largest(values: &[f64]) -> f64 {
    assert!(values.iter().all(|value| value.is_finite()));
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

#[test]
fn the_factors_give_back_the_matrix_with_l_bounded() {
    // One factorisation for all, so that it must notice each new pattern.
    let mut factors = Indefinite::default();
    for seed in 0..3 {
        for h in hostile_matrices(&mut Rng::with_seed(seed)) {
            assert!(residual(&mut factors, &h).norm_l2() <= 1e-12 * to_dense(&h).norm_l2());
            assert!(largest(&factors.factors.lower.values) <= BOUND * (1.0 + 1e-14));
        }
    }
}

#[test]
fn the_pivots_have_the_inertia_of_the_matrix() {
    for h in hostile_matrices(&mut Rng::with_seed(3)) {
        let mut factors = Indefinite::default();
        factors.factor(&h, &vec![1.0; h.n()]).unwrap();
        let eigenvalues = eigen(&to_dense(&h)).0;
        // An eigenvalue at the level of rounding may count for either sign.
        for sign in [-1.0, 1.0] {
            let above = |values: &[f64], level| {
                values.iter().filter(|&&value| sign * value > level).count()
            };
            let allowed = above(&eigenvalues, 1e-12)..=above(&eigenvalues, -1e-12);
            assert!(allowed.contains(&above(factors.theta(), 0.0)));
        }
    }
}

#[test]
fn each_inverse_map_undoes_its_map() {
    let rng = &mut Rng::with_seed(4);
    let all: [&mut dyn Congruence; 3] = [
        &mut Indefinite::default(),
        &mut ModifiedCholesky::default(),
        &mut Eigen::default(),
    ];
    for factors in all {
        for h in matrices(rng, 0.0) {
            factors.factor(&h, &random_vector(rng, h.n())).unwrap();
            for maps in [
                [Map::Direct, Map::Inverse],
                [Map::Transposed, Map::InverseTransposed],
            ] {
                let v = random_vector(rng, h.n());
                let mut image = v.clone();
                maps.into_iter()
                    .for_each(|map| factors.apply(map, &mut image));
                assert!(v.iter().zip(&image).all(|(a, b)| (a - b).abs() < 1e-9));
            }
        }
    }
}

#[test]
fn a_band_of_a_million_rows_with_a_zero_diagonal_keeps_a_sparse_factor() {
    let (n, width, rng) = (1_000_000, 3, &mut Rng::with_seed(5));
    let band = (0..n).flat_map(|j| (j..n.min(j + width + 1)).map(move |i| (i, j)));
    let pattern = Pattern::from_entries(n, band).unwrap();
    let h = from_fn(pattern, |i, j| f64::from(i != j) * (2.0 * rng.f64() - 1.0));
    let mut factors = Indefinite::default();
    factors.factor(&h, &vec![1.0; n]).unwrap();
    let l = &factors.factors.lower.values;
    assert!(l.len() < 2 * width * n && largest(l) <= BOUND * (1.0 + 1e-14));
    let (mut v, mut product) = (random_vector(rng, n), vec![0.0; n]);
    h.multiply(&v, &mut product);
    reconstruct(&mut factors, &mut v);
    assert!(v.iter().zip(&product).all(|(a, b)| (a - b).abs() < 1e-10));
}

#[test]
fn the_modification_is_diagonal_and_within_gershgorins_bound() {
    let mut factors = ModifiedCholesky::default();
    for h in hostile_matrices(&mut Rng::with_seed(6)) {
        let (n, e) = (h.n(), residual(&mut factors, &h));
        assert!(factors.theta().iter().all(|&pivot| pivot > 0.0));
        let mut row_sums = vec![0.0; n];
        h.multiply_absolute(&vec![1.0; n], &mut row_sums);
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            let most = if i == j {
                2.0 * largest(&row_sums) + 1e-10
            } else {
                0.0
            };
            assert!((-1e-12..=most + 1e-12).contains(&e[(i, j)]));
        }
    }
}

#[test]
fn a_definite_matrix_is_not_modified_however_it_is_scaled() {
    let rng = &mut Rng::with_seed(7);
    for h in matrices(rng, 20.0) {
        let mut factors = ModifiedCholesky::default();
        assert!(residual(&mut factors, &h).norm_l2() < 1e-12);
        let scale: Vec<_> = (0..h.n()).map(|_| 10f64.powi(rng.i32(-8..8))).collect();
        factors.factor(&h, &scale).unwrap();
        assert!(factors.is_exact());
    }
}
