//! Branch, Coleman and Li's Tables 1 and 2: reflection and the scaling, on molecule problems.

use crate::markdown::{heading, row};
use crate::suite::Settings;
use crate::suite::molecule::mean_evaluations;

const SIZES: [usize; 5] = [100, 200, 400, 800, 1000];

fn compare(label: &str, is_constrained: bool, variant: Settings, paper: [&str; 5]) {
    let cells = SIZES.iter().zip(paper).map(|(&n, paper)| {
        let (mean, is_cut_short) = mean_evaluations(n, is_constrained, variant);
        format!("{}{mean:.1} ({paper})", if is_cut_short { ">" } else { "" })
    });
    row(label, cells);
}

pub fn reflection() {
    heading("Branch, Coleman and Li, Table 1: reflection", "n", SIZES);
    compare("with", false, &[], ["34.1", "41.7", "66.8", "83.4", "93.6"]);
    compare(
        "without",
        false,
        &[("reflection", "false")],
        ["71.4", ">210.1", ">425.4", ">302.2", ">408.5"],
    );
}

pub fn scaling() {
    let dikin = &[("scaling", "dikin")];
    heading("Branch, Coleman and Li, Table 2: scaling", "n", SIZES);
    compare(
        "no active bound, Coleman-Li",
        false,
        &[],
        ["38.6", "47.3", "61.4", "72.7", "93.6"],
    );
    compare(
        "no active bound, Dikin",
        false,
        dikin,
        ["36.4", "49", "58.5", "73.9", "94.6"],
    );
    compare(
        "active bounds, Coleman-Li",
        true,
        &[],
        ["36.6", "50.5", "65.6", "89.7", "102.3"],
    );
    compare(
        "active bounds, Dikin",
        true,
        dikin,
        [">517.4", ">617.6", ">517.3", ">1000", ">1000"],
    );
}
