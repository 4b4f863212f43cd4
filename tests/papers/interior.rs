//! `stir`, `tir` and `tir-double`.

use trestle::{Part, Problem, Status};

use crate::suite::branch_coleman_li::{
    BIGGSB2_MINIMUM, BY_SIZE, BY_START, CG, CHOLESKY, COMPARISON_STOPPING, MINIMA, SIZES, SOLVERS,
    STARTS, STOPPING, TABLE_8, solve, starting_at,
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

/// Each column of Table 5, or of Table 6, against the paper's.
fn assert_totals_by_start(solver: usize) {
    let mut counts = STARTS.map(|_| Vec::new());
    for (label, paper) in BY_START {
        let instance = instance(label, 1000);
        for ((start, paper), counts) in STARTS.iter().zip(paper[solver]).zip(&mut counts) {
            let solution = solve(&starting_at(&instance, start), solver, STOPPING);
            if paper > 0 && solution.status != Status::UndefinedStart {
                counts.push([solution.counts.f_evaluations, paper]);
            }
        }
    }
    for counts in counts {
        assert_within(2.0, counts.into_iter());
    }
}

#[test]
fn stir_keeps_within_twice_the_counts_of_table_5() {
    assert_totals_by_start(0);
}

#[test]
fn stir_keeps_within_twice_the_counts_of_table_6() {
    assert_totals_by_start(1);
}

#[test]
fn stir_keeps_to_the_counts_of_table_8_at_n_1000() {
    let counts = TABLE_8.iter().map(|(label, paper)| {
        let solution = instance(label, 1000).solve(&[CG, COMPARISON_STOPPING]);
        assert_eq!(solution.status, Status::Converged, "{label}");
        [solution.counts.f_evaluations, paper[1]]
    });
    assert_within(1.0, counts);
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
fn both_scalings_find_minima_with_active_bounds() {
    for instance in molecule::instances(100, true) {
        for scaling in ["coleman-li", "dikin"] {
            let solution = molecule::solve(&instance, &[("scaling", scaling)]);
            let (_, optimality) = instance.value_and_optimality(&solution.x);
            let active = solution.multipliers.iter().filter(|&&z| z != 0.0).count();
            let count = solution.counts.f_evaluations;
            println!(
                "{scaling}: {active} active bounds, optimality {optimality:e}, {count} evaluations"
            );
            assert!(active > 0 && optimality <= 1e-5);
        }
    }
}

#[test]
fn dikins_scaling_does_as_well_where_no_bound_is_active() {
    for n in [100, 200] {
        let [ours, dikin] = ["coleman-li", "dikin"]
            .map(|choice| molecule::mean_evaluations(n, false, &[("scaling", choice)]).0);
        assert!(dikin <= 1.5 * ours, "{dikin} against {ours} at n = {n}");
    }
}

/// A quadratic whose gradient leads away from a nearby bound, while Newton's step runs into it.
/// No bound lies ahead of the gradient, so the scaling is the identity.
#[test]
fn at_a_blocked_step_tir_turns_to_the_gradient_and_tir_double_cuts_the_radius() {
    let (start, g, [own, shared]) = ([0.004, 0.0], [-0.1, -1.0], [2.0, 1.5]);
    let times = |s: [f64; 2]| [own * s[0] + shared * s[1], shared * s[0] + own * s[1]];
    let dot = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
    let model = |s: [f64; 2]| dot(g, s) + 0.5 * dot(s, times(s));
    let first_step = |method| {
        let step = |x: &[f64]| [x[0] - start[0], x[1] - start[1]];
        let mut problem = Problem::new(2, |x| model(step(x)))
            .gradient(|x, to| to.copy_from_slice(&[0, 1].map(|i| g[i] + times(step(x))[i])))
            .hessian(|_, h| h.set_sparse(&[0, 1, 1], &[0, 0, 1], &[own, shared, own], Part::Lower))
            .bounds(&[0.0, f64::NEG_INFINITY], &[f64::INFINITY; 2]);
        let settings = [("method", method), ("max_iterations", "1")];
        step(&crate::suite::solve(&mut problem, &start, &[&settings]).x)
    };

    let along_gradient = |radius: f64| {
        let t = (dot(g, g) / dot(g, times(g))).min(radius / dot(g, g).sqrt());
        g.map(|g| -t * g)
    };
    // The best of many points on the circle, stepped back from the bound.
    let along_minimiser = |radius: f64| {
        let circle = (0..2_000_000).map(|k| f64::from(k) * 1e-6 + 0.5);
        let points = circle.map(|angle| [radius * angle.cos(), radius * angle.sin()]);
        let p = points
            .min_by(|a, b| model(*a).total_cmp(&model(*b)))
            .unwrap();
        let to_bound = start[0] / (-p[0]).max(0.0);
        p.map(|p| {
            if to_bound < 1.0 {
                0.95 * to_bound * p
            } else {
                p
            }
        })
    };
    let mut radius = 1.0;
    while model(along_minimiser(radius)) / model(along_gradient(radius)) <= 0.1 {
        radius *= 0.5;
    }
    assert!(radius < 0.5);
    for (method, expected) in [
        ("tir", along_gradient(1.0)),
        ("tir-double", along_minimiser(radius)),
    ] {
        let step = first_step(method);
        let error = (step[0] - expected[0]).hypot(step[1] - expected[1]);
        assert!(
            error <= 1e-3 * dot(step, step).sqrt(),
            "{method}: {step:?}, not {expected:?}"
        );
    }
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
