//! `stir`, and the derivative check, on the CUTEst problems that `$MASTSIF/../reference.tsv` lists.

use std::ops::ControlFlow;

use trestle::{Problem, Solver};

use crate::suite::solve;
use crate::table::{Entry, entries};

/// A solve ends once its factorisations and products, times n, pass this. Unlike a limit on time,
/// that gives the same count on every machine.
const WORK: u64 = 4_000_000;
const ITERATIONS: u64 = 2000;
/// A file that is mostly a table of data is dear to evaluate, and gets this over its size instead.
const ITERATION_BYTES: u64 = 10_000_000;

fn load(entry: &Entry) -> (Problem<'static>, Vec<f64>) {
    Problem::from_sif(&entry.name, &entry.settings()).unwrap()
}

fn is_solved(entry: &Entry) -> bool {
    let (problem, start) = load(entry);
    let mut problem = problem.on_progress(|progress| {
        let work = progress.counts.factorisations + progress.counts.hessian_products;
        if work * progress.x.len() as u64 > WORK {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    let iterations = ITERATIONS.min(ITERATION_BYTES / entry.bytes()).to_string();
    let settings = [
        ("method", "stir"),
        ("gradient_tolerance", "1e-5"),
        ("max_iterations", &iterations),
        ("threads", "1"),
    ];
    let solution = solve(&mut problem, &start, &[&settings]);
    println!(
        "{} {:?} {:.2} s",
        entry.name, solution.status, solution.seconds
    );
    solution.optimality <= 1e-5
}

#[test]
#[ignore = "needs MASTSIF"]
fn stir_solves_250_of_the_collection() {
    let solved = entries().into_iter().filter(is_solved).count();
    println!("{solved} solved");
    assert!(solved >= 250);
}

/// In these files the Hessian differs from central differences of the gradient by 0.2% to 8%,
/// whatever the step.
const WRONG_HESSIANS: [&str; 4] = ["ECKERLE4LS", "HIMMELBB", "MAXLIKA", "WATSON"];

#[test]
#[ignore = "needs MASTSIF"]
fn the_derivative_check_objects_to_the_wrong_files_alone() {
    for entry in entries() {
        let (name, (mut problem, start)) = (entry.name.as_str(), load(&entry));
        // The check takes time of order n^2.
        if start.len() <= 1000 {
            let mut solver = Solver::new();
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
