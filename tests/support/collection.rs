//! The CUTEst collection in `$MASTSIF`, as the `reference.tsv` beside that folder lists it.

use std::collections::HashMap;
use std::fmt::Debug;
use std::path::PathBuf;
use std::str::FromStr;

/// A row of the table.
pub struct Entry {
    pub name: String,
    /// The values for the file's `$-PARAMETER` cards.
    pub parameters: Vec<(String, f64)>,
    /// The variables, and those with a lower bound, with an upper bound, and fixed.
    pub counts: Vec<usize>,
    /// f, |g| and |H v| at each of two points.
    pub values: Vec<f64>,
    /// Every third problem is kept out of all tuning.
    pub is_held_out: bool,
}

impl Entry {
    /// The parameters as `Problem::from_sif` takes them.
    pub fn settings(&self) -> Vec<(&str, f64)> {
        let pairs = self.parameters.iter();
        pairs.map(|(name, value)| (&**name, *value)).collect()
    }

    /// The size of the file. One that is mostly a table of data is dear to evaluate.
    pub fn bytes(&self) -> u64 {
        let file = folder().join(format!("{}.SIF", self.name));
        file.metadata().unwrap().len()
    }
}

fn folder() -> PathBuf {
    let folder = std::env::var_os("MASTSIF");
    folder.expect("MASTSIF must name the collection").into()
}

/// The rows of a table beside the folder, without its header.
fn rows(file: &str) -> Vec<String> {
    let path = folder().join("..").join(file);
    let table = std::fs::read_to_string(&path)
        .unwrap_or_else(|error| panic!("{} cannot be read: {error}", path.display()));
    let rows: Vec<_> = table.lines().skip(1).map(String::from).collect();
    assert!(!rows.is_empty(), "{file} has no rows");
    rows
}

/// Every row. It panics without the collection, so a test that calls it is marked `#[ignore]`.
pub fn entries() -> Vec<Entry> {
    let rows = rows("reference.tsv");
    rows.iter()
        .map(String::as_str)
        .enumerate()
        .map(entry)
        .collect()
}

/// A row of `constrained-reference.tsv`, which lists the folder `constrained` beside `$MASTSIF`.
pub struct ConstrainedEntry {
    pub name: String,
    pub file: PathBuf,
    /// The variables, the constraints, and the equations among those.
    pub counts: Vec<usize>,
    /// Whether f varies.
    pub has_objective: bool,
    /// f, |g|, the violation, |J v|, and |H v| for the sum of the constraints, at the second point.
    pub values: Vec<f64>,
}

/// Every problem with general constraints.
pub fn constrained_entries() -> Vec<ConstrainedEntry> {
    let entry = |row: &String| {
        let cells: Vec<_> = row.split('\t').collect();
        ConstrainedEntry {
            name: cells[0].to_owned(),
            file: folder().join(format!("../constrained/{}.SIF", cells[0])),
            counts: numbers(&cells[1..4]),
            has_objective: cells[4] == "1",
            values: numbers(&cells[5..]),
        }
    };
    rows("constrained-reference.tsv")
        .iter()
        .map(entry)
        .collect()
}

fn numbers<T: FromStr<Err: Debug>>(cells: &[&str]) -> Vec<T> {
    cells.iter().map(|cell| cell.parse().unwrap()).collect()
}

/// A peer's evaluations of f on each problem that it solved, from `peers.tsv`.
pub fn peer_evaluations(peer: &str) -> HashMap<String, u64> {
    let solved = |row: &String| {
        let cells: Vec<_> = row.split('\t').collect();
        (cells[1] == peer && cells[2] == "1")
            .then(|| (cells[0].to_owned(), cells[5].parse().unwrap()))
    };
    rows("peers.tsv").iter().filter_map(solved).collect()
}

fn entry((index, row): (usize, &str)) -> Entry {
    let cells: Vec<_> = row.split('\t').collect();
    let settings = cells[1].split(',').filter_map(|pair| pair.split_once('='));
    Entry {
        name: cells[0].to_owned(),
        parameters: settings
            .map(|(name, value)| (name.to_owned(), value.parse().unwrap()))
            .collect(),
        counts: numbers(&cells[2..6]),
        values: numbers(&cells[6..]),
        is_held_out: index % 3 == 2,
    }
}
