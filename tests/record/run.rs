//! Solves one problem within a budget of counted work.

use std::ops::ControlFlow;

use trestle::{Counts, Problem, Solver};

use crate::collection::Entry;
use crate::gradients_only;
use crate::row::Row;

/// The budget, in operations times the problem's size. A solve that spends it all takes a second
/// or two.
const WORK: u64 = 60_000_000;
/// The operations that a Hessian or a factorisation counts as.
const MATRIX: u64 = 10;
/// The bytes of a file that count as much as one variable.
const BYTES: u64 = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    /// All derivatives, and Trestle's own optimality test.
    Defaults,
    /// All derivatives, and the test of the benchmarks.
    Tolerance,
    /// The same without the Hessian.
    GradientsOnly,
}

impl Setting {
    pub fn name(self) -> &'static str {
        match self {
            Self::Defaults => "defaults",
            Self::Tolerance => "tolerance",
            Self::GradientsOnly => "gradients-only",
        }
    }

    pub fn run(self, entry: &Entry) -> Row {
        let (mut problem, start) = Problem::from_sif(&entry.name, &entry.settings()).unwrap();
        if self == Self::GradientsOnly {
            problem = gradients_only::problem(entry);
        }
        let allowed = WORK / (start.len() as u64 + entry.bytes() / BYTES);
        let mut problem = problem.on_progress(move |progress| {
            if operations(&progress.counts) > allowed {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let mut solver = Solver::new();
        solver.set("threads", 1).unwrap();
        if self != Self::Defaults {
            solver.set("gradient_tolerance", 1e-5).unwrap();
        }
        let solution = solver.solve(&mut problem, &start).unwrap();
        let counts = solution.counts;
        Row {
            name: entry.name.clone(),
            status: solution.status.name().to_owned(),
            f: solution.f,
            costs: [
                evaluations(&counts),
                counts.hessian_products,
                counts.factorisations,
            ],
        }
    }
}

fn evaluations(counts: &Counts) -> u64 {
    counts.f_evaluations.max(counts.g_evaluations)
}

fn operations(counts: &Counts) -> u64 {
    let matrices = counts.h_evaluations + counts.factorisations;
    evaluations(counts) + counts.hessian_products + MATRIX * matrices
}
