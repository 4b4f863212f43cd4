//! The structured methods and partitioned updates on the collection.

mod cases;
#[path = "../support/collection.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod table;

use cases::{CHANGED, METHODS, TABLE_3_1, collection, solve_row};
use trestle::Status;

#[test]
#[ignore = "needs MASTSIF"]
fn shahabuddins_table_3_1_is_reproduced() {
    let (mut ours, mut papers) = ([0; 4], [0; 4]);
    for (name, n, paper) in TABLE_3_1 {
        let solutions = solve_row(name, n);
        for (solution, method) in solutions.iter().zip(METHODS) {
            assert_eq!(solution.status, Status::Converged, "{name} {n} {method}");
        }
        for k in (0..4).filter(|_| name != CHANGED) {
            ours[k] += solutions[k].counts.iterations;
            papers[k] += paper[k];
        }
    }
    assert!(
        (0..4).all(|k| 100 * ours[k] <= 115 * papers[k]),
        "{ours:?} {papers:?}"
    );
    assert!(ours[2] < ours[0], "{ours:?}");
}

#[test]
#[ignore = "needs MASTSIF"]
fn partitioned_updates_take_fewer_evaluations_than_l_bfgs_b_on_large_problems() {
    let mut logarithms = Vec::new();
    for (case, _, peer) in collection().into_iter().filter(|(_, n, _)| *n >= 1000) {
        // The longer runs are left to the tables. A run that does not converge counts at its limit.
        if let Some(peer @ ..200) = peer {
            let solution = case.solve("hessian=quasi-newton max_evaluations=400");
            let ours = if solution.status == Status::Converged {
                solution.counts.f_evaluations
            } else {
                400
            };
            logarithms.push((ours as f64 / peer as f64).ln());
        }
    }
    assert!(logarithms.iter().sum::<f64>() < 0.0, "{logarithms:?}");
}
