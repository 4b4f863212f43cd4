//! Branch, Coleman and Li's Tables 3 and 4: `stir` as n grows.

use crate::TIME_LIMIT;
use crate::markdown::{Total, heading, row};
use crate::suite::branch_coleman_li::{BY_SIZE, SIZES, STOPPING, solve};
use crate::suite::problems::instance;

/// `solver` is 0 for Cholesky, and 1 for conjugate gradients.
pub fn print(solver: usize) {
    let title = ["Table 3: Cholesky", "Table 4: conjugate gradients"][solver];
    heading(&format!("Branch, Coleman and Li, {title}"), "n", SIZES);
    let mut totals = [Total::default(); SIZES.len()];
    for (label, paper) in BY_SIZE {
        let cells = SIZES
            .iter()
            .zip(&mut totals)
            .zip(paper[solver])
            .map(|((&n, total), paper)| {
                total.add(
                    &solve(
                        &instance(label, n),
                        solver,
                        &[STOPPING, TIME_LIMIT].concat(),
                    ),
                    paper,
                )
            });
        row(label, cells);
    }
    row("total", totals);
}
