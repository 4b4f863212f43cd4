//! A molecule problem: place atoms in the plane so that neighbours are at given distances.
//! Branch, Coleman and Li (1999) do not state theirs, so only the kind of problem is the same.

use fastrand::Rng;
use trestle::Solution;

use super::Settings;
use super::branch_coleman_li::{CHOLESKY, STOPPING};
use super::sum::{Instance, Sum};

const INSTANCES: u64 = 10;
/// Atoms closer than this, on a jittered grid of spacing 1, are neighbours.
const CUT_OFF: f64 = 1.6;
/// The distance between a coordinate's bounds, which lets atoms start on the wrong side of others.
const RANGE: f64 = 4.0;

/// Each coordinate starts anywhere in a range that holds its true value. With `is_constrained`,
/// about a fifth of the ranges just miss it.
fn molecule(n: usize, is_constrained: bool, seed: u64) -> Instance {
    let (mut rng, atoms) = (Rng::with_seed(seed), n / 2);
    let truth: Vec<[f64; 2]> = (0..atoms)
        .map(|k| [k / atoms.isqrt(), k % atoms.isqrt()].map(|place| place as f64 + 0.4 * rng.f64()))
        .collect();
    let square = |i: usize, j: usize| {
        (truth[i][0] - truth[j][0]).powi(2) + (truth[i][1] - truth[j][1]).powi(2)
    };
    let pairs = (0..atoms).flat_map(|i| (0..i).map(move |j| (i, j)));
    let bonds: Vec<_> = pairs
        .map(|(i, j)| (i, j, square(i, j)))
        .filter(|bond| bond.2 < CUT_OFF * CUT_OFF)
        .collect();
    // Two atoms are tied to their places, so that the molecule cannot slide or turn.
    let anchors = [0, atoms - 1].map(|i| (i, truth[i]));
    let terms = move |sum: &mut Sum| {
        for &(i, j, square) in &bonds {
            sum.add(
                [2 * i + 1, 2 * i + 2, 2 * j + 1, 2 * j + 2],
                |[x, y, u, v]| ((x - u).pow(2) + (y - v).pow(2) - square).pow(2),
            );
        }
        for (i, [u, v]) in anchors {
            sum.add([2 * i + 1, 2 * i + 2], |[x, y]| {
                (x - u).pow(2) + (y - v).pow(2)
            });
        }
    };
    let mut instance = Instance::unbounded(terms, truth.concat());
    for (i, x) in instance.start.iter_mut().enumerate() {
        let misses = rng.f64() < 0.2 && is_constrained;
        instance.lower[i] = *x
            + if misses {
                0.1
            } else {
                -RANGE * (0.05 + 0.9 * rng.f64())
            };
        instance.upper[i] = instance.lower[i] + RANGE;
        *x = instance.lower[i] + RANGE * rng.f64();
    }
    instance
}

pub fn instances(n: usize, is_constrained: bool) -> impl Iterator<Item = Instance> {
    (0..INSTANCES).map(move |seed| molecule(n, is_constrained, seed))
}

/// Solves by `stir`, within the paper's limit of 1000 iterations.
pub fn solve(instance: &Instance, variant: Settings) -> Solution {
    instance.solve(&[CHOLESKY, STOPPING, &[("max_iterations", "1000")], variant])
}

/// The mean number of evaluations over the instances, and whether any reached the limit.
pub fn mean_evaluations(n: usize, is_constrained: bool, variant: Settings) -> (f64, bool) {
    let counts: Vec<_> = instances(n, is_constrained)
        .map(|instance| solve(&instance, variant).counts.f_evaluations)
        .collect();
    (
        counts.iter().sum::<u64>() as f64 / INSTANCES as f64,
        counts.iter().any(|&count| count > 1000),
    )
}
