//! `stir` on the CUTEst problems that `$MASTSIF/../reference.tsv` lists.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use trestle::Problem;

use crate::suite::solve;

/// A solve ends once its factorisations and products, times n, pass this. Unlike a limit on time,
/// that gives the same count on every machine.
const WORK: u64 = 4_000_000;
const ITERATIONS: u64 = 2000;
/// A file that is mostly a table of data is dear to evaluate, and gets this over its size instead.
const ITERATION_BYTES: u64 = 10_000_000;

fn is_solved(folder: &Path, row: &str) -> bool {
    let cells: Vec<_> = row.split('\t').collect();
    let settings = cells[1]
        .split(',')
        .filter_map(|setting| setting.split_once('='));
    let parameters: Vec<_> = settings
        .map(|(name, value)| (name, value.parse().unwrap()))
        .collect();
    let (problem, start) = Problem::from_sif(cells[0], &parameters).unwrap();
    let mut problem = problem.on_progress(|progress| {
        let work = progress.counts.factorisations + progress.counts.hessian_products;
        if work * progress.x.len() as u64 > WORK {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    let bytes = folder
        .join(format!("{}.SIF", cells[0]))
        .metadata()
        .unwrap()
        .len();
    let iterations = ITERATIONS.min(ITERATION_BYTES / bytes).to_string();
    let settings = [
        ("method", "stir"),
        ("gradient_tolerance", "1e-5"),
        ("max_iterations", &iterations),
        ("threads", "1"),
    ];
    let solution = solve(&mut problem, &start, &[&settings]);
    println!(
        "{} {:?} {:.2} s",
        cells[0], solution.status, solution.seconds
    );
    solution.optimality <= 1e-5
}

#[test]
fn stir_solves_250_of_the_collection() {
    let Some(folder) = std::env::var_os("MASTSIF").map(PathBuf::from) else {
        return;
    };
    let table = std::fs::read_to_string(folder.join("../reference.tsv")).unwrap();
    let solved = table
        .lines()
        .skip(1)
        .filter(|row| is_solved(&folder, row))
        .count();
    println!("{solved} solved");
    assert!(solved >= 250);
}
