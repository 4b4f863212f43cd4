//! One problem's line in the record.

use std::fmt::{self, Display};

const HEADING: &str = "name\tstatus\tf\tevaluations\tproducts\tfactorisations\n";

#[derive(PartialEq)]
pub struct Row {
    pub name: String,
    pub status: String,
    /// With all its digits, so that any change in rounding shows.
    pub f: f64,
    /// Evaluations of f or of the gradient, Hessian products, and factorisations.
    pub costs: [u64; 3],
}

impl Row {
    pub fn is_solved(&self) -> bool {
        self.status == "converged"
    }
}

impl Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}\t{}\t{:e}", self.name, self.status, self.f)?;
        self.costs.iter().try_for_each(|n| write!(out, "\t{n}"))
    }
}

pub fn table(rows: &[Row]) -> String {
    let lines = rows.iter().map(|row| format!("{row}\n"));
    HEADING.to_owned() + &lines.collect::<String>()
}

pub fn parse(table: &str) -> Vec<Row> {
    let row = |line: &str| {
        let cells: Vec<_> = line.split('\t').collect();
        Row {
            name: cells[0].to_owned(),
            status: cells[1].to_owned(),
            f: cells[2].parse().unwrap(),
            costs: [3, 4, 5].map(|k| cells[k].parse().unwrap()),
        }
    };
    table.lines().skip(1).map(row).collect()
}

/// Each row beside the recorded one of the same problem.
pub fn paired<'r>(
    recorded: &'r [Row],
    rows: impl Iterator<Item = &'r Row>,
) -> impl Iterator<Item = (&'r Row, &'r Row)> {
    rows.filter_map(|new| Some((recorded.iter().find(|old| old.name == new.name)?, new)))
}

/// The rows that differ, in the form of a diff.
pub fn changes(recorded: &[Row], rows: &[Row]) -> String {
    let changed = paired(recorded, rows.iter()).filter(|(old, new)| old != new);
    changed
        .map(|(old, new)| format!("- {old}\n+ {new}\n"))
        .collect()
}
