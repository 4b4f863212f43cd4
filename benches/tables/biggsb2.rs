//! Branch, Coleman and Li's Table 7: a convex quadratic whose active set is hard to find.

use crate::markdown::{heading, row};
use crate::suite::branch_coleman_li::{BIGGSB2_MINIMUM, CG, CHOLESKY, COMPARISON_STOPPING};
use crate::suite::problems::biggsb2;

pub fn print() {
    heading(
        "Branch, Coleman and Li, Table 7: BIGGSB2",
        "n = 800",
        ["iterations", "CG steps", "error in f"],
    );
    row("the paper, CG", ["16", "5451", "-"]);
    for (label, solver, options) in [
        ("CG", CG, COMPARISON_STOPPING),
        ("CG, default stopping", CG, &[]),
        (
            "CG, `cg_tolerance` 0.005",
            CG,
            &[COMPARISON_STOPPING, &[("cg_tolerance", "0.005")]].concat(),
        ),
        ("Cholesky", CHOLESKY, COMPARISON_STOPPING),
        ("Cholesky, default stopping", CHOLESKY, &[]),
    ] {
        let solution = biggsb2().solve(&[solver, options]);
        let (counts, error) = (solution.counts, solution.f - BIGGSB2_MINIMUM);
        row(
            label,
            [
                counts.iterations.to_string(),
                counts.cg_iterations.to_string(),
                format!("{error:.0e}"),
            ],
        );
    }
}
