use super::*;
use crate::linalg::Symmetric;
use crate::linalg::testing::laplacian;

const SIDE: usize = 70;
const TARGET: Target = Target {
    norm: 1e-11,
    largest_entry: 0.0,
    steps: 1000,
};

/// Where the gradient must vanish, and the box: a wave cut off at both bounds, with a fixed row.
fn solution(i: usize) -> (f64, [f64; 2]) {
    let wave = ((i / SIDE) as f64 / 9.0).sin() * ((i % SIDE) as f64 / 13.0).sin();
    let [lower, upper] = if i / SIDE == 40 {
        [0.0; 2]
    } else {
        [-0.3, 0.6]
    };
    (wave.clamp(lower, upper), [lower, upper])
}

fn minimise(h: &Symmetric, depth: Depth) -> (Ending, Vec<f64>) {
    let (mut s, mut g): (Vec<f64>, _) = (
        (0..h.n()).map(|i| solution(i).0).collect(),
        vec![0.0; h.n()],
    );
    h.multiply(&s, &mut g);
    for (i, g) in g.iter_mut().enumerate() {
        let (s, [lower, upper]) = solution(i);
        *g = 0.01 * (f64::from(s == lower) - f64::from(s == upper)) - *g;
    }
    let (problem, mut solver) = (
        &BoxQuadratic {
            h,
            g: &g,
            limits: &|i| solution(i).1,
        },
        Multilevel::default(),
    );
    solver
        .set(&Workers::new(1), problem, depth, |_| 0.0)
        .unwrap();
    solver.correct_from_coarse().unwrap();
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

#[test]
fn an_active_set_that_is_far_too_large_does_not_retreat_layer_by_layer() {
    // The membrane starts on a ceiling that it touches only near the middle, 80 layers in.
    const WIDE: usize = 200;
    let h = &laplacian(WIDE, |k| k);
    let g = &vec![-16.0 / (WIDE * WIDE) as f64; h.n()];
    let (mut solver, mut s, mut hs) = (Multilevel::default(), g.clone(), g.clone());
    let problem = &BoxQuadratic {
        h,
        g,
        limits: &|_| [f64::NEG_INFINITY, 1.0],
    };
    solver
        .set(&Workers::new(1), problem, Depth::Full, |_| 1.0)
        .unwrap();
    let target = Target {
        steps: 25,
        ..TARGET
    };
    assert_eq!(
        solver.minimise(target, &|| Ok(()), &mut s).unwrap(),
        Ending::Solved
    );
    h.multiply(&s, &mut hs);
    assert!(s.contains(&1.0));
    assert!((0..h.n()).all(|i| ((s[i] - hs[i] - g[i]).min(1.0) - s[i]).abs() < 1e-10));
}
