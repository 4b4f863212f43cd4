//! Markdown tables, printed a row at a time.

use std::fmt::Display;

use trestle::{Solution, Status};

pub fn heading(title: &str, first: &str, columns: impl IntoIterator<Item = impl Display>) {
    let columns: Vec<_> = columns.into_iter().collect();
    println!("\n### {title}\n");
    row(first, &columns);
    println!("|---|{}", "--:|".repeat(columns.len()));
}

pub fn row(label: &str, cells: impl IntoIterator<Item = impl Display>) {
    print!("| {label} |");
    cells.into_iter().for_each(|cell| print!(" {cell} |"));
    println!();
}

/// "Ours (the paper's)", with ">" before a count that a limit cut short.
pub fn beside(solution: &Solution, paper: impl Display) -> String {
    let is_cut_short = matches!(solution.status, Status::IterationLimit | Status::TimeLimit);
    format!(
        "{}{} ({paper})",
        if is_cut_short { ">" } else { "" },
        solution.counts.f_evaluations
    )
}

/// The sums of our evaluations and of the paper's, in one column.
#[derive(Clone, Copy, Default)]
pub struct Total(u64, u64);

impl Total {
    /// Counts a run, and returns its cell.
    pub fn add(&mut self, solution: &Solution, paper: u64) -> String {
        if solution.status == Status::UndefinedStart {
            return format!("overflow ({paper})");
        }
        *self = Self(self.0 + solution.counts.f_evaluations, self.1 + paper);
        beside(solution, paper)
    }
}

impl Display for Total {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "**{} ({})**", self.0, self.1)
    }
}
