//! `stir`, and the derivative check, on the CUTEst problems that `$MASTSIF/../reference.tsv` lists.

use std::ops::ControlFlow;
use std::path::PathBuf;

use trestle::{Problem, Solver};

use crate::suite::{has_collection, solve};

/// A solve ends once its factorisations and products, times n, pass this. Unlike a limit on time,
/// that gives the same count on every machine.
const WORK: u64 = 4_000_000;
const ITERATIONS: u64 = 2000;
/// A file that is mostly a table of data is dear to evaluate, and gets this over its size instead.
const ITERATION_BYTES: u64 = 10_000_000;

/// The rows of the table, or none without the collection.
fn rows() -> Vec<String> {
    let Some(folder) = std::env::var_os("MASTSIF").map(PathBuf::from) else {
        return Vec::new();
    };
    let table = std::fs::read_to_string(folder.join("../reference.tsv")).unwrap();
    table.lines().skip(1).map(String::from).collect()
}

fn load(row: &str) -> (&str, Problem<'static>, Vec<f64>) {
    let cells: Vec<_> = row.split('\t').collect();
    let settings = cells[1]
        .split(',')
        .filter_map(|setting| setting.split_once('='));
    let parameters: Vec<_> = settings
        .map(|(name, value)| (name, value.parse().unwrap()))
        .collect();
    let (problem, start) = Problem::from_sif(cells[0], &parameters).unwrap();
    (cells[0], problem, start)
}

fn is_solved(row: &str) -> bool {
    let (name, problem, start) = load(row);
    let mut problem = problem.on_progress(|progress| {
        let work = progress.counts.factorisations + progress.counts.hessian_products;
        if work * progress.x.len() as u64 > WORK {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    let bytes = PathBuf::from(std::env::var_os("MASTSIF").unwrap())
        .join(format!("{name}.SIF"))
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
    println!("{} {:?} {:.2} s", name, solution.status, solution.seconds);
    solution.optimality <= 1e-5
}

#[test]
fn stir_solves_250_of_the_collection() {
    let solved = rows().iter().filter(|row| is_solved(row)).count();
    println!("{solved} solved");
    assert!(solved >= 250 || !has_collection());
}

/// In these files the Hessian differs from central differences of the gradient by 0.2% to 8%,
/// whatever the step.
const WRONG_HESSIANS: [&str; 4] = ["ECKERLE4LS", "HIMMELBB", "MAXLIKA", "WATSON"];

#[test]
fn the_derivative_check_objects_to_the_wrong_files_alone() {
    for row in rows() {
        let ((name, mut problem, start), mut solver) = (load(&row), Solver::new());
        // The check takes time of order n^2.
        if start.len() <= 1000 {
            solver.set("check_derivatives", "true").unwrap();
            solver.set("max_iterations", "0").unwrap();
            let objection = solver.solve(&mut problem, &start).err();
            assert_eq!(
                objection.is_some(),
                WRONG_HESSIANS.contains(&name),
                "{name}: {objection:?}"
            );
        }
    }
}
