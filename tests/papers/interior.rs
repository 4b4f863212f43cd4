//! `stir`, `tir` and `tir-double`.

use trestle::Status;

use crate::suite::branch_coleman_li::{
    BIGGSB2_MINIMUM, BY_SIZE, BY_START, CG, CHOLESKY, MINIMA, SIZES, SOLVERS, STARTS, STOPPING,
    solve, starting_at,
};
use crate::suite::problems::{biggsb2, instance};
use crate::suite::{Settings, agrees, coleman_li, molecule};

const PLAIN_STOPPING: Settings = &[("gradient_tolerance", "1e-6")];

fn assert_within(factor: f64, counts: impl Iterator<Item = [u64; 2]>) {
    let [ours, paper] = counts.fold([0, 0], |sum, count| [sum[0] + count[0], sum[1] + count[1]]);
    println!("{ours} evaluations, and {paper} in the paper");
    assert!(ours as f64 <= factor * paper as f64);
}

#[test]
fn stir_reaches_the_listed_minima() {
    for (label, minima) in MINIMA {
        let instance = instance(label, 100);
        for solver in SOLVERS {
            let solution = instance.solve(&[solver]);
            let (f, status) = (solution.f, solution.status);
            assert!(
                minima.iter().any(|&listed| agrees(f, listed)),
                "{label} {solver:?}: {f}"
            );
            assert_eq!(status, Status::Converged, "{label} {solver:?}");
        }
    }
}

fn assert_table_total(solver: usize, size: usize, stopping: Settings) {
    let counts = BY_SIZE.iter().map(|(label, paper)| {
        let solution = solve(&instance(label, SIZES[size]), solver, stopping);
        [solution.counts.f_evaluations, paper[solver][size]]
    });
    assert_within(1.25, counts);
}

#[test]
fn stir_keeps_to_the_counts_of_tables_3_and_4_at_n_100() {
    for stopping in [STOPPING, PLAIN_STOPPING] {
        (0..2).for_each(|solver| assert_table_total(solver, 0, stopping));
    }
}

#[test]
fn stir_keeps_to_the_counts_of_table_3_at_n_10000() {
    assert_table_total(0, 4, STOPPING);
}

#[test]
fn stir_keeps_to_the_counts_of_table_4_at_n_10000() {
    assert_table_total(1, 4, STOPPING);
}

#[test]
fn stir_solves_biggsb2_in_25_iterations() {
    for solver in [CHOLESKY, CG] {
        let solution = biggsb2().solve(&[solver, &[("max_iterations", "25")]]);
        assert_eq!(solution.status, Status::Converged);
        assert!((solution.f - BIGGSB2_MINIMUM).abs() < 1e-12);
    }
}

#[test]
fn stir_ends_within_the_papers_limit_from_every_start() {
    for (label, _) in BY_START {
        let instance = instance(label, 100);
        for (start, solver) in STARTS
            .iter()
            .flat_map(|start| SOLVERS.map(|solver| (start, solver)))
        {
            let solution = starting_at(&instance, start).solve(&[
                solver,
                PLAIN_STOPPING,
                &[("max_iterations", "600")],
            ]);
            // There BROWN3 has the term 1.21^10001.
            let overflows = *label == "BROWN3 C" && ["upper", "up-low"].contains(start);
            assert_eq!(
                solution.status,
                if overflows {
                    Status::UndefinedStart
                } else {
                    Status::Converged
                },
                "{label} from {start}, {solver:?}"
            );
        }
    }
}

fn evaluations_from_every_start(variant: Settings) -> u64 {
    let instances = BY_START.iter().map(|(label, _)| instance(label, 100));
    instances
        .flat_map(|instance| STARTS.map(|start| starting_at(&instance, start)))
        .map(|instance| {
            instance
                .solve(&[CHOLESKY, STOPPING, variant])
                .counts
                .f_evaluations
        })
        .sum()
}

#[test]
fn reflection_saves_evaluations_from_the_starts_of_table_5() {
    let [with, without] =
        ["true", "false"].map(|choice| evaluations_from_every_start(&[("reflection", choice)]));
    println!("{with} evaluations with reflection, and {without} without");
    assert!(with < without);
}

#[test]
fn the_coleman_li_scaling_beats_dikins_where_bounds_are_active() {
    let mut totals = [0; 2];
    for (seed, instance) in molecule::instances(100, true).enumerate() {
        let [ours, dikin] = ["coleman-li", "dikin"]
            .map(|choice| molecule::solve(&instance, &[("scaling", choice)]));
        let (_, optimality) = instance.value_and_optimality(&ours.x);
        let active = ours.multipliers.iter().filter(|&&z| z != 0.0).count();
        let counts = [ours, dikin].map(|solution| solution.counts.f_evaluations);
        println!("{seed}: {active} active bounds, optimality {optimality:e}, {counts:?}");
        assert!(active > 0 && optimality <= 1e-5 && counts[0] < counts[1]);
        totals = [totals[0] + counts[0], totals[1] + counts[1]];
    }
    // Table 2 has 36.6 against more than 517.4.
    assert!(14 * totals[0] <= totals[1], "{totals:?}");
}

#[test]
fn tir_keeps_to_the_counts_of_table_1() {
    for stopping in [coleman_li::STOPPING, PLAIN_STOPPING] {
        let counts = coleman_li::TABLE_1.iter().map(|&(label, n, paper, _)| {
            [
                instance(label, n)
                    .solve(&[&[("method", "tir")], stopping])
                    .counts
                    .f_evaluations,
                paper,
            ]
        });
        assert_within(1.1, counts);
    }
}

#[test]
fn tir_and_tir_double_reach_the_listed_minima() {
    for &(label, n, _, listed) in coleman_li::TABLE_1 {
        let instance = instance(label, n);
        for method in ["tir", "tir-double"] {
            let [by_paper, by_default] = [coleman_li::STOPPING, &[]]
                .map(|stopping| instance.solve(&[&[("method", method)], stopping]));
            assert_eq!(by_default.status, Status::Converged, "{label} by {method}");
            for solution in [by_paper, by_default] {
                let (f, optimality) = instance.value_and_optimality(&solution.x);
                println!("{label} by {method}: f is {f}, optimality {optimality:e}");
                assert!(f == solution.f && agrees(f, listed) && optimality <= 1e-5);
            }
        }
    }
}
