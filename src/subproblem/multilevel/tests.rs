use super::*;
use crate::linalg::Symmetric;
use crate::linalg::testing::laplacian;

const SIDE: usize = 70;
const TARGET: Target = Target { norm: 1e-11, largest_entry: 0.0, steps: 1000 };

/// Where the gradient must vanish, and the box: a wave cut off at both bounds, with a fixed row.
fn solution(i: usize) -> (f64, [f64; 2]) {
    let wave = ((i / SIDE) as f64 / 9.0).sin() * ((i % SIDE) as f64 / 13.0).sin();
    let [lower, upper] = if i / SIDE == 40 { [0.0; 2] } else { [-0.3, 0.6] };
    (wave.clamp(lower, upper), [lower, upper])
}

fn minimise(h: &Symmetric, depth: Depth) -> (Ending, Vec<f64>) {
    let (mut s, mut g): (Vec<f64>, _) = ((0..h.n()).map(|i| solution(i).0).collect(), vec![0.0; h.n()]);
    h.multiply(&s, &mut g);
    for (i, g) in g.iter_mut().enumerate() {
        let (s, [lower, upper]) = solution(i);
        *g = 0.01 * (f64::from(s == lower) - f64::from(s == upper)) - *g;
    }
    let (problem, mut solver) = (&BoxQuadratic { h, g: &g, limits: &|i| solution(i).1 }, Multilevel::default());
    solver.set(&Workers::new(1), problem, depth, |_| 0.0).unwrap();
    solver.start_from_coarse().unwrap();
    (solver.minimise(TARGET, &|| Ok(()), &mut s).unwrap(), s)
}

#[test]
fn the_point_that_meets_the_optimality_conditions_is_found_at_either_depth() {
    for depth in [Depth::Single, Depth::Full] {
        let (ending, s) = minimise(&laplacian(SIDE, |k| k), depth);
        assert_eq!(ending, Ending::Solved);
        assert!((0..s.len()).all(|i| (s[i] - solution(i).0).abs() < 1e-8));
    }
}

#[test]
fn a_matrix_that_is_not_definite_is_reported() {
    let mut h = laplacian(SIDE, |k| k);
    (h.values.iter_mut()).for_each(|entry| *entry = entry.min(3.0));
    assert_eq!(minimise(&h, Depth::Full).0, Ending::NotConvex);
}
