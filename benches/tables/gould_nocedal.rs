//! Gould and Nocedal's Table 4.1: three norms, each with the paper's radius rule and with ours.

use trestle::Status;

use crate::lacks_collection;
use crate::markdown::{heading, row};
use crate::suite::gould_nocedal::{METHODS, Row, TABLE_4_1, solve};

/// The limit on each run, unless `$TABLE_SECONDS` gives another.
const SECONDS: &str = "120";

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
    let mut solved = [[0; 2]; 3];
    for problem in TABLE_4_1 {
        let cells = METHODS.iter().zip(problem.2).zip(&mut solved);
        let cells = cells.map(|((method, paper), solved)| {
            let ours = ["adaptive", "paper"].map(|rule| outcome(problem, method, rule, &seconds));
            (0..2).for_each(|rule| solved[rule] += u32::from(ours[rule].is_ok()));
            let ours = ours.map(|ours| ours.map_or_else(String::from, |count| count.to_string()));
            let paper = if paper == 0 {
                "failed".into()
            } else {
                paper.to_string()
            };
            format!("{} ({paper})", ours.join(" / "))
        });
        row(problem.0, cells);
    }
    let totals = solved.iter().enumerate().map(|(k, [adaptive, by_paper])| {
        let paper = TABLE_4_1.iter().filter(|row| row.2[k] > 0).count();
        format!("**{adaptive} / {by_paper} ({paper})**")
    });
    row("solved", totals);
}

/// The evaluations, or why the run failed.
fn outcome(problem: &Row, method: &str, rule: &str, seconds: &str) -> Result<u64, &'static str> {
    let settings = [
        ("method", method),
        ("radius_rule", rule),
        ("max_time", seconds),
        ("threads", "1"),
    ];
    let (solution, is_solved) = solve(problem, f64::NEG_INFINITY, &settings);
    match solution.status {
        _ if is_solved => Ok(solution.counts.f_evaluations),
        Status::TimeLimit => Err("time"),
        Status::IterationLimit => Err("20n"),
        status => Err(status.name()),
    }
}
