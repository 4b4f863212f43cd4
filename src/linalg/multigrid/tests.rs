use fastrand::Rng;

use super::*;
use crate::linalg::Pattern;
use crate::linalg::kernel;
use crate::linalg::testing::{from_fn, laplacian, random_vector};

fn unshifted(h: &Symmetric) -> Shifted<'_> {
    Shifted { h, shift: &|_| 0.0 }
}

fn hierarchy(h: &Symmetric, depth: Depth, threads: usize) -> Multigrid {
    let mut multigrid = Multigrid::default();
    multigrid
        .set(&Workers::new(threads), unshifted(h), depth)
        .unwrap();
    multigrid
}

fn cycled(multigrid: &mut Multigrid, b: &[f64]) -> Vec<f64> {
    let mut x = vec![0.0; b.len()];
    multigrid.cycle(0, b, &mut x);
    x
}

/// The factor by which each of ten cycles shrinks the error of S H S + diag(c).
fn rate(h: &Symmetric, scale: &[f64], c: &[f64]) -> f64 {
    let (n, mut cycle) = (h.n(), ScaledCycle::default());
    assert!(cycle.prepare(&Workers::new(1), h, scale, |i| c[i]).unwrap());
    let (mut error, mut r) = (vec![1.0; n], vec![0.0; n]);
    let mut lengths = Vec::new();
    for _ in 0..=10 {
        let unscaled: Vec<f64> = (0..n).map(|i| scale[i] * error[i]).collect();
        h.multiply(&unscaled, &mut r);
        (0..n).for_each(|i| r[i] = scale[i] * r[i] + c[i] * error[i]);
        lengths.push(kernel::dot(&r, &error).sqrt());
        cycle.apply(&mut r);
        kernel::axpy(&mut error, -1.0, &r);
    }
    (lengths[10] / lengths[0]).powf(0.1)
}

#[test]
fn the_rate_depends_on_neither_the_size_nor_the_order_of_a_grid() {
    for side in [20, 160] {
        let n = side * side;
        let mut numbers: Vec<usize> = (0..n).collect();
        for _ in 0..2 {
            let rate = rate(
                &laplacian(side, |k| numbers[k]),
                &vec![1.0; n],
                &vec![0.0; n],
            );
            assert!(rate < 0.5, "{side}: {rate}");
            Rng::with_seed(1).shuffle(&mut numbers);
        }
    }
}

#[test]
fn scales_and_shifts_of_any_size_leave_the_rate_good() {
    let (h, rng) = (laplacian(60, |k| k), &mut Rng::with_seed(2));
    let mut draw = |i: usize| {
        if i.is_multiple_of(97) {
            0.0
        } else {
            1e8_f64.powf(rng.f64() - 0.5)
        }
    };
    let scale: Vec<f64> = (0..h.n()).map(&mut draw).collect();
    let c: Vec<f64> = (0..h.n())
        .map(|i| if i < 900 { draw(i) } else { 0.0 })
        .collect();
    let rate = rate(&h, &scale, &c);
    assert!(rate < 0.5, "{rate}");
}

#[test]
fn a_cycle_is_symmetric_and_definite_and_leaves_held_variables_alone() {
    let (h, rng) = (laplacian(30, |k| k), &mut Rng::with_seed(3));
    let is_held = |i: usize| i < 200 || i.is_multiple_of(7);
    for depth in [Depth::Single, Depth::Full] {
        let multigrid = &mut hierarchy(&h, depth, 1);
        multigrid.hold(0, is_held);
        let [u, v] = [(); 2].map(|()| random_vector(rng, h.n()));
        let [mu, mv] = [&u, &v].map(|b| cycled(multigrid, b));
        assert!((kernel::dot(&u, &mv) - kernel::dot(&v, &mu)).abs() < 1e-10);
        assert!(kernel::dot(&u, &mu) > 0.0);
        assert!((0..h.n()).all(|i| is_held(i) == (mu[i] == 0.0)));
    }
}

#[test]
fn levels_that_have_followed_other_faces_are_those_of_the_last() {
    let h = laplacian(30, |k| k);
    let [mut followed, mut fresh] = [(); 2].map(|()| hierarchy(&h, Depth::Full, 1));
    for edge in [700, 100, 400] {
        followed.hold(0, |i| i < edge);
    }
    fresh.hold(0, |i| i < 400);
    let b = random_vector(&mut Rng::with_seed(4), h.n());
    let (found, expected) = (cycled(&mut followed, &b), cycled(&mut fresh, &b));
    assert!((0..h.n()).all(|i| (found[i] - expected[i]).abs() < 1e-10));
}

#[test]
fn threads_change_no_bit() {
    let h = laplacian(270, |k| k);
    let b = random_vector(&mut Rng::with_seed(5), h.n());
    let [one, three] = [1, 3].map(|threads| {
        let mut multigrid = hierarchy(&h, Depth::Full, threads);
        multigrid.hold(0, |i| i % 270 < 90);
        cycled(&mut multigrid, &b)
    });
    assert!(one == three);
}

#[test]
fn the_incomplete_factors_of_a_tridiagonal_matrix_are_exact() {
    let pattern = Pattern::from_entries(50, (1..50).map(|i| (i, i - 1))).unwrap();
    let h = from_fn(pattern, |i, j| if i == j { 2.0 } else { -1.0 });
    let (x, mut b) = (random_vector(&mut Rng::with_seed(6), 50), vec![0.0; 50]);
    h.multiply(&x, &mut b);
    let found = cycled(&mut hierarchy(&h, Depth::Single, 1), &b);
    assert!((0..50).all(|i| (found[i] - x[i]).abs() < 1e-11));
}

#[test]
fn a_membrane_is_a_diffusion_and_a_beam_is_not() {
    let width = unshifted(&laplacian(40, |k| k))
        .as_diffusion()
        .unwrap()
        .width;
    assert!((width - 40.0).abs() < 1e-9);
    let band = (2..99).flat_map(|i| [(i, i - 1), (i, i - 2)]);
    let beam = from_fn(Pattern::from_entries(99, band).unwrap(), |i, j| {
        [6.0, -4.0, 1.0][i - j]
    });
    assert!(unshifted(&beam).as_diffusion().is_none());
}
