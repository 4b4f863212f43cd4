use faer::Mat;
use fastrand::Rng;

use super::{Definiteness, Inertia, Ldl};
use crate::linalg::kernel::dot;
use crate::linalg::testing::{eigen, from_fn, random_matrix, random_vector, times, to_dense};
use crate::linalg::{Pattern, Symmetric, Workers};

/// Small, banded, scattered, dense, and a dense core with a crowd of narrow leaves: one for each
/// kind of factor.
fn matrices(rng: &mut Rng, shift: f64) -> [Symmetric; 5] {
    let is_in_crowd =
        |i: usize, j: usize| i / 2 == j / 2 || i >= 120 && (j >= 120 || (i + j / 2) % 3 < 2);
    [
        random_matrix(rng, 5, shift, |_, _, _| true),
        random_matrix(rng, 150, shift, |_, i, j| i - j < 12),
        random_matrix(rng, 200, shift, |rng, _, _| rng.f64() < 0.01),
        random_matrix(rng, 200, shift, |rng, _, _| rng.f64() < 0.2),
        random_matrix(rng, 190, shift, |_, i, j| is_in_crowd(i, j)),
    ]
}

#[test]
fn a_scaled_and_shifted_system_is_solved() {
    let rng = &mut Rng::with_seed(1);
    for h in matrices(rng, 30.0) {
        let n = h.n();
        let (mut scale, b) = (random_vector(rng, n), random_vector(rng, n));
        scale[1] = 0.0;
        let dense = to_dense(&h);
        let a = Mat::from_fn(n, n, |i, j| {
            scale[i] * dense[(i, j)] * scale[j] + f64::from(i == j)
        });
        let mut ldl = Ldl::analyse(h.pattern(), &Default::default()).unwrap();
        assert_eq!(
            ldl.factor(&h, &scale, &vec![1.0; n]).unwrap(),
            Definiteness::Definite
        );
        let mut x = b.clone();
        ldl.solve(&mut x);
        assert!(
            times(&a, &x)
                .iter()
                .zip(&b)
                .all(|(ax, b)| (ax - b).abs() < 1e-12)
        );
        assert!((ldl.inverse_form(&b) - dot(&b, &x)).abs() < 1e-11);
    }
}

#[test]
fn an_indefinite_matrix_gives_negative_curvature() {
    let rng = &mut Rng::with_seed(2);
    for h in matrices(rng, 0.0) {
        let (n, dense) = (h.n(), to_dense(&h));
        assert!(eigen(&dense).0[0] < 0.0);
        let mut ldl = Ldl::analyse(h.pattern(), &Default::default()).unwrap();
        assert_eq!(
            ldl.factor(&h, &vec![1.0; n], &vec![0.0; n]).unwrap(),
            Definiteness::Indefinite
        );
        let (g, mut z) = (random_vector(rng, n), vec![0.0; n]);
        let pivot = ldl.first_negative_curvature(&mut z);
        assert!(pivot < 0.0 && (dot(&z, &times(&dense, &z)) / pivot - 1.0).abs() < 1e-9);
        ldl.negative_curvature(&g, &mut z);
        assert!(dot(&z, &times(&dense, &z)) < 0.0 && dot(&g, &z) < 0.0);
    }
}

#[test]
fn an_indefinite_system_is_solved_and_its_inertia_is_that_of_the_eigenvalues() {
    let rng = &mut Rng::with_seed(3);
    for h in matrices(rng, 0.0) {
        // Dominant diagonal entries of either sign, so that no pivoting is needed.
        let (n, mut dense) = (h.n(), to_dense(&h));
        let shift: Vec<_> = (0..n).map(|_| rng.choice([-30.0, 30.0]).unwrap()).collect();
        (0..n).for_each(|i| dense[(i, i)] += shift[i]);
        let mut ldl = Ldl::analyse(h.pattern(), &Default::default()).unwrap();
        ldl.factor(&h, &vec![1.0; n], &shift).unwrap();
        let negative = eigen(&dense).0.iter().filter(|&&value| value < 0.0).count();
        let positive = n - negative;
        assert_eq!(ldl.inertia(), Inertia { positive, negative });

        let b = random_vector(rng, n);
        let mut x = b.clone();
        ldl.solve(&mut x);
        let image = times(&dense, &x);
        assert!(image.iter().zip(&b).all(|(ax, b)| (ax - b).abs() < 1e-12));
    }
}

#[test]
fn a_zero_pivot_is_a_breakdown() {
    for n in [3, 200] {
        let h = from_fn(Pattern::dense(n).unwrap(), |_, _| 1.0);
        let definiteness = Ldl::analyse(h.pattern(), &Default::default())
            .unwrap()
            .factor(&h, &vec![1.0; n], &vec![0.0; n]);
        assert_eq!(definiteness.unwrap(), Definiteness::Breakdown);
    }
}

#[test]
fn products_match_the_dense_matrix() {
    let rng = &mut Rng::with_seed(3);
    for h in matrices(rng, 0.0) {
        let (v, mut y) = (random_vector(rng, h.n()), vec![f64::NAN; h.n()]);
        h.multiply(&v, &mut y);
        assert!(
            times(&to_dense(&h), &v)
                .iter()
                .zip(&y)
                .all(|(a, b)| (a - b).abs() < 1e-12)
        );
    }
}

/// Two separate cubes of `side`^3 variables, each tied to its neighbours, and a few lone ones.
fn cubes(side: usize, diagonal: f64) -> Symmetric {
    let volume = side.pow(3);
    let ties = (0..2 * volume).flat_map(|i| {
        let strides = [1, side, side * side].into_iter();
        strides
            .filter(move |stride| i / stride % side > 0)
            .map(move |stride| (i, i - stride))
    });
    let pattern = Pattern::from_entries(2 * volume + 5, ties).unwrap();
    from_fn(pattern, |i, j| {
        if i == j {
            diagonal
        } else {
            ((i + 3 * j) as f64).sin()
        }
    })
}

#[test]
fn a_large_system_is_solved_alike_on_any_number_of_threads() {
    let h = cubes(20, 6.0);
    let (n, b) = (h.n(), random_vector(&mut Rng::with_seed(4), h.n()));
    let solutions = [1, 2, 3].map(|threads| {
        let slot = &mut None;
        let ldl = Ldl::reuse(slot, h.pattern(), &Workers::new(threads)).unwrap();
        let (ones, mut x) = (vec![1.0; n], b.clone());
        assert_eq!(
            ldl.factor(&h, &ones, &vec![-6.0; n]).unwrap(),
            Definiteness::Breakdown
        );
        assert_eq!(
            ldl.factor(&h, &ones, &vec![0.0; n]).unwrap(),
            Definiteness::Definite
        );
        ldl.solve(&mut x);
        x
    });
    let mut hx = vec![0.0; n];
    h.multiply(&solutions[0], &mut hx);
    assert!(hx.iter().zip(&b).all(|(hx, b)| (hx - b).abs() < 1e-12));
    assert!(solutions.iter().all(|x| *x == solutions[0]));
}

#[test]
fn a_large_indefinite_matrix_gives_negative_curvature() {
    let h = cubes(20, 3.0);
    let (n, mut ldl) = (
        h.n(),
        Ldl::analyse(h.pattern(), &Default::default()).unwrap(),
    );
    let definiteness = ldl.factor(&h, &vec![1.0; n], &vec![0.0; n]);
    assert_eq!(definiteness.unwrap(), Definiteness::Indefinite);
    let (mut z, mut hz) = (vec![0.0; n], vec![0.0; n]);
    let pivot = ldl.first_negative_curvature(&mut z);
    h.multiply(&z, &mut hz);
    assert!(pivot < 0.0 && (dot(&z, &hz) / pivot - 1.0).abs() < 1e-9);
}
