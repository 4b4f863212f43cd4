//! The structured methods and partitioned updates. All but `penalties` need MASTSIF.

#[path = "../../../tests/structured/cases.rs"]
mod cases;

use std::cell::RefCell;
use std::ops::ControlFlow;

use trestle::{Solution, Status};

use self::cases::{CHANGED, Case, METHODS, TABLE_3_1, collection, solve_row, solver};
use crate::lacks_collection;
use crate::markdown::{heading, row};

/// A count, with the status if the run did not converge.
fn marked(count: u64, solution: &Solution) -> String {
    match solution.status {
        Status::Converged => count.to_string(),
        status => format!("{count}, {}", status.name()),
    }
}

fn evaluations(solution: &Solution) -> Option<f64> {
    (solution.status == Status::Converged).then_some(solution.counts.f_evaluations as f64)
}

/// The geometric mean of ratios, over the problems that both sides solved.
fn mean_ratio(pairs: impl Iterator<Item = (Option<f64>, Option<f64>)>) -> String {
    let ratios: Vec<_> = pairs.filter_map(|(a, b)| Some(a? / b?)).collect();
    let mean = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
    let fewer = ratios.iter().filter(|&&ratio| ratio < 1.0).count();
    format!("{:.2} (fewer on {fewer} of {})", mean.exp(), ratios.len())
}

pub fn shahabuddin() {
    if lacks_collection() {
        return;
    }
    heading(
        "Shahabuddin's Table 3.1: iterations (the paper's)",
        "problem, n",
        METHODS,
    );
    let cell = |ours: String, paper: Option<&u64>| match paper {
        Some(paper) => format!("{ours} ({paper})"),
        None => ours,
    };
    let (mut ours, mut papers) = ([0; 5], [0; 4]);
    for (name, n, paper) in TABLE_3_1 {
        let solutions = solve_row(name, n);
        let iterations = solutions
            .each_ref()
            .map(|solution| solution.counts.iterations);
        row(
            &format!("{name}, {n}"),
            (0..5).map(|k| cell(marked(iterations[k], &solutions[k]), paper.get(k))),
        );
        if name != CHANGED {
            ours.iter_mut()
                .zip(iterations)
                .for_each(|(sum, count)| *sum += count);
            papers
                .iter_mut()
                .zip(paper)
                .for_each(|(sum, count)| *sum += count);
        }
    }
    row(
        &format!("total without {CHANGED}"),
        (0..5).map(|k| cell(ours[k].to_string(), papers.get(k))),
    );
}

const RIVALS: [(&str, &str); 4] = [
    ("structured", "method=structured"),
    (
        "without the hybrid radius",
        "method=structured hybrid_radius=false",
    ),
    ("single_radius", "method=structured single_radius=true"),
    ("box", "method=box"),
];

fn solve_by_rivals(case: &Case) -> [Solution; 4] {
    RIVALS.map(|(_, options)| case.solve(&format!("{options} max_iterations=1000")))
}

fn summarise_rivals(runs: &[[Solution; 4]]) {
    let solved = |k: usize| {
        runs.iter()
            .filter(|run| run[k].status == Status::Converged)
            .count()
    };
    row(&format!("solved of {}", runs.len()), (0..4).map(solved));
    for (base, (name, _)) in RIVALS.iter().enumerate().skip(2) {
        let ratio = |k: usize| {
            mean_ratio(
                runs.iter()
                    .map(|run| (evaluations(&run[k]), evaluations(&run[base]))),
            )
        };
        row(
            &format!("ratio to {name}"),
            (0..4).map(|k| if k == base { "1".into() } else { ratio(k) }),
        );
    }
}

pub fn penalties() {
    let reaches = ["REACH=1", "REACH=100", "REACH=10000"];
    tethers("one unit of length", reaches);
    tethers(
        "a unit for each point",
        ["UNIT=0.3", "UNIT=0.1", "UNIT=0.03"],
    );
}

fn tethers(title: &str, variants: [&str; 3]) {
    heading(
        &format!("Penalty and augmented-Lagrangian functions, {title}: evaluations"),
        "TETHERS",
        RIVALS.map(|(name, _)| name),
    );
    let mut runs = Vec::new();
    for curve in ["BEND=1,WAVE=0", "BEND=0,WAVE=1"] {
        for penalty in ["RHO=1e4,LAMBDA=0", "RHO=100,LAMBDA=1"] {
            for variant in variants {
                let parameters = format!("{curve},{penalty},{variant}");
                let run = solve_by_rivals(&Case::new("TETHERS", &parameters));
                row(
                    &parameters,
                    run.iter()
                        .map(|solution| marked(solution.counts.f_evaluations, solution)),
                );
                runs.push(run);
            }
        }
    }
    summarise_rivals(&runs);
}

pub fn radii_on_the_collection() {
    if lacks_collection() {
        return;
    }
    heading(
        "The collection, n up to 50: evaluations",
        "",
        RIVALS.map(|(name, _)| name),
    );
    let small = collection().into_iter().filter(|(_, n, _)| *n <= 50);
    summarise_rivals(
        &small
            .map(|(case, ..)| solve_by_rivals(&case))
            .collect::<Vec<_>>(),
    );
}

/// The processor time of this thread, which other work on the machine hardly changes.
fn processor_seconds() -> Option<f64> {
    let text = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(1e-9 * text.split(' ').next()?.parse::<f64>().ok()?)
}

pub fn bookkeeping() {
    if lacks_collection() {
        return;
    }
    heading(
        "FLETCHCR: processor ms for each iteration (growth)",
        "elements",
        METHODS,
    );
    // The sizes take turns and the fastest run counts, since a shared machine's speed drifts.
    let sizes = [10_000, 100_000, 1_000_000];
    let mut times = [[f64::INFINITY; 5]; 3];
    for (size, elements) in sizes.into_iter().enumerate().cycle().take(4 * sizes.len()) {
        for (least, time) in times[size].iter_mut().zip(iteration_times(elements)) {
            *least = least.min(time);
        }
    }
    for (size, elements) in sizes.iter().enumerate() {
        let cell = |k: usize| match (times[size][k], size.checked_sub(1)) {
            (time, None) => format!("{time:.2}"),
            (time, Some(smaller)) => format!("{time:.2} ({:.1})", time / times[smaller][k]),
        };
        row(&elements.to_string(), (0..5).map(cell));
    }
}

/// Each method's milliseconds for an iteration.
fn iteration_times(elements: u64) -> [f64; 5] {
    let clock = RefCell::new(Vec::new());
    let (problem, start) = Case::new("FLETCHCR", &format!("N={}", elements / 2 + 1)).load();
    let mut problem = problem.on_progress(|_| {
        clock
            .borrow_mut()
            .push(processor_seconds().unwrap_or(f64::NAN));
        ControlFlow::Continue(())
    });
    METHODS.map(|method| {
        // Each size gets the same total of work. The first iterations analyse and allocate.
        let iterations = 5 + 5_000_000 / elements;
        let mut solver = solver(&format!("method={method} max_iterations={iterations}"));
        solver.solve(&mut problem, &start).unwrap();
        let clock = clock.take();
        1e3 * (clock[clock.len() - 1] - clock[5]) / (clock.len() - 6) as f64
    })
}

pub fn partitioned_updates() {
    if lacks_collection() {
        return;
    }
    heading(
        "Without Hessians, n from 1000: evaluations",
        "problem",
        ["SR1", "BFGS", "L-BFGS-B"],
    );
    let mut runs = Vec::new();
    for (case, _, peer) in collection().into_iter().filter(|(_, n, _)| *n >= 1000) {
        // The problems on which L-BFGS-B does best, which also keeps the table short.
        let Some(peer @ ..=500) = peer else { continue };
        let run = ["sr1", "bfgs"].map(|update| {
            case.solve(&format!(
                "hessian=quasi-newton element_update={update} max_evaluations=1000"
            ))
        });
        let cells = run
            .iter()
            .map(|solution| marked(solution.counts.f_evaluations, solution));
        row(&case.name, cells.chain([peer.to_string()]));
        runs.push((run, peer as f64));
    }
    let ratio = |k: usize| {
        mean_ratio(
            runs.iter()
                .map(|(run, peer)| (evaluations(&run[k]), Some(*peer))),
        )
    };
    row("ratio to L-BFGS-B", [ratio(0), ratio(1), "1".into()]);
}
