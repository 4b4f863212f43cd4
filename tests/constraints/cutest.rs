//! The default method's totals on the constrained collection, under a budget of iterations.

use trestle::{Problem, Solver, Status};

use crate::collection::constrained_entries;

/// The larger files are left to the benchmark.
const LARGEST: usize = 300;

#[test]
#[ignore = "needs MASTSIF"]
fn the_collection_is_solved_in_few_iterations() {
    // For the problems with an objective, and for those without.
    let (mut solved, mut logarithms) = ([0; 2], [0.0; 2]);
    for entry in constrained_entries()
        .iter()
        .filter(|entry| entry.counts[0] + entry.counts[1] <= LARGEST)
    {
        let (mut problem, start) = Problem::from_sif(&entry.file, &[]).unwrap();
        let mut solver = Solver::new();
        let solution = solver
            .set("max_iterations", 500)
            .unwrap()
            .solve(&mut problem, &start)
            .unwrap();
        if solution.status == Status::Converged {
            let slope = solution
                .gradient
                .iter()
                .fold(1.0, |largest, g| g.abs().max(largest));
            assert!(
                solution.violation <= 1e-6 && solution.optimality <= 1e-3 * slope,
                "{}",
                entry.name
            );
            solved[usize::from(!entry.has_objective)] += 1;
            logarithms[usize::from(!entry.has_objective)] +=
                (1.0 + solution.counts.iterations as f64).ln();
        }
    }
    let mean = (logarithms[0] / f64::from(solved[0])).exp();
    assert!(
        solved[0] >= 291 && solved[1] >= 57 && mean <= 15.0,
        "{solved:?} solved, in {mean} iterations"
    );
}
