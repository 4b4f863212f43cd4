//! Branch, Coleman and Li's Tables 5 and 6: `stir` from seven starts.

use crate::TIME_LIMIT;
use crate::markdown::{Total, heading, row};
use crate::suite::branch_coleman_li::{BY_START, STARTS, STOPPING, solve, starting_at};
use crate::suite::problems::instance;

/// `solver` is 0 for Cholesky, and 1 for conjugate gradients.
pub fn print(solver: usize) {
    let title = [
        "Table 5: starts, Cholesky",
        "Table 6: starts, conjugate gradients",
    ][solver];
    heading(
        &format!("Branch, Coleman and Li, {title}"),
        "n = 1000",
        STARTS,
    );
    let mut totals = [Total::default(); STARTS.len()];
    for (label, paper) in BY_START {
        let instance = instance(label, 1000);
        let cells =
            STARTS
                .iter()
                .zip(&mut totals)
                .zip(paper[solver])
                .map(|((start, total), paper)| match paper {
                    0 => "-".into(),
                    _ => total.add(
                        &solve(
                            &starting_at(&instance, start),
                            solver,
                            &[STOPPING, TIME_LIMIT].concat(),
                        ),
                        paper,
                    ),
                });
        row(label, cells);
    }
    row("total", totals);
}
