//! Gould and Nocedal's Table 4.1: three norms, each with the paper's radius rule and with ours.

use trestle::Status;

use crate::lacks_collection;
use crate::markdown::{heading, row};
use crate::suite::gould_nocedal::{METHODS, Row, TABLE_4_1, solve};

/// The limit on each run, unless `$TABLE_SECONDS` gives another.
const SECONDS: &str = "2";

pub fn print() {
    if lacks_collection() {
        return;
    }
    let seconds = std::env::var("TABLE_SECONDS").unwrap_or(SECONDS.into());
    let title =
        format!("Gould and Nocedal, Table 4.1: `adaptive` / `paper` rule, {seconds} s a run");
    heading(
        &title,
        "problem",
        METHODS.map(|method| format!("`{method}`")),
    );
    for problem in TABLE_4_1 {
        let cells = METHODS.iter().zip(problem.2).map(|(method, paper)| {
            let ours = ["adaptive", "paper"].map(|rule| outcome(problem, method, rule, &seconds));
            let paper = if paper == 0 {
                "failed".into()
            } else {
                paper.to_string()
            };
            format!("{} ({paper})", ours.join(" / "))
        });
        row(problem.0, cells);
    }
}

fn outcome(problem: &Row, method: &str, rule: &str, seconds: &str) -> String {
    let settings = [
        ("method", method),
        ("radius_rule", rule),
        ("max_time", seconds),
    ];
    let (solution, is_solved) = solve(problem, f64::NEG_INFINITY, &settings);
    match solution.status {
        _ if is_solved => solution.counts.f_evaluations.to_string(),
        Status::TimeLimit => "time".into(),
        Status::IterationLimit => "20n".into(),
        status => status.name().into(),
    }
}
