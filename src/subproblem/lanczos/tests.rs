use std::sync::{Barrier, Mutex};

use fastrand::Rng;

use super::{Accuracy, Lanczos};
use crate::linalg::testing::random_vector;
use crate::linalg::{Reduction, Space, Workers};

const ACCURACY: Accuracy = Accuracy {
    reduction: 1e-10,
    steps: 1000,
    is_thorough: false,
};

/// The step for the Hessian diag(d).
fn step(lanczos: &mut Lanczos, space: &Space, d: &[f64], g: &[f64], radius: f64) -> Vec<f64> {
    let mut s = vec![0.0; g.len()];
    let multiply = &mut |v: &[f64], y: &mut [f64]| {
        space.assign(y, |i| d[i] * v[i]);
        Ok(())
    };
    lanczos
        .solve(space, multiply, g, radius, ACCURACY, &mut s)
        .unwrap();
    s
}

fn model() -> [Vec<f64>; 2] {
    let rng = &mut Rng::with_seed(1);
    [random_vector(rng, 300), random_vector(rng, 300)]
}

#[test]
fn vectors_that_are_not_kept_are_regenerated_exactly() {
    let ([d, g], workers) = (model(), Workers::new(1));
    let space = Space::new(g.len(), &workers, None);
    let [all, few] = [None, Some(3)].map(|capacity| {
        let mut lanczos = Lanczos::default();
        lanczos.krylov.capacity = capacity;
        lanczos.start(&space, &g);
        let steps = [1.0, 100.0, 10.0].map(|radius| step(&mut lanczos, &space, &d, &g, radius));
        assert!(lanczos.take_steps() > 20);
        steps
    });
    assert_eq!(all, few);
}

#[test]
fn a_smaller_radius_needs_no_more_steps() {
    let ([d, g], workers) = (model(), Workers::new(1));
    let (space, mut lanczos) = (Space::new(g.len(), &workers, None), Lanczos::default());
    lanczos.start(&space, &g);
    let steps = [100.0, 10.0].map(|radius| {
        step(&mut lanczos, &space, &d, &g, radius);
        lanczos.take_steps()
    });
    assert!(steps[0] > 0 && steps[1] == 0);
}

#[test]
fn two_ranks_find_the_step_that_one_does() {
    let [d, g] = &model();
    let (barrier, posted) = (Barrier::new(2), [0, 1].map(|_| Mutex::new(Vec::new())));
    let solve = |rank: Option<usize>, d: &[f64], g: &[f64]| {
        let all_reduce = |values: &mut [f64], reduction| {
            let rank = rank.unwrap();
            *posted[rank].lock().unwrap() = values.to_vec();
            barrier.wait();
            for (value, other) in values.iter_mut().zip(&*posted[1 - rank].lock().unwrap()) {
                *value = if reduction == Reduction::Sum {
                    *value + other
                } else {
                    value.max(*other)
                };
            }
            barrier.wait();
            Ok(())
        };
        let (workers, mut lanczos) = (Workers::new(1), Lanczos::default());
        let space = Space::new(g.len(), &workers, rank.map(|_| &all_reduce as _));
        lanczos.start(&space, g);
        step(&mut lanczos, &space, d, g, 20.0)
    };
    let shared = std::thread::scope(|scope| {
        let second = scope.spawn(|| solve(Some(1), &d[100..], &g[100..]));
        [solve(Some(0), &d[..100], &g[..100]), second.join().unwrap()].concat()
    });
    assert!(
        solve(None, d, g)
            .iter()
            .zip(&shared)
            .all(|(a, b)| (a - b).abs() < 1e-9)
    );
}
