//! Branch, Coleman and Li's Table 8: `stir` with conjugate gradients where curvature is negative.

use crate::markdown::{beside, heading, row};
use crate::suite::branch_coleman_li::{CG, COMPARISON_STOPPING, TABLE_8};
use crate::suite::problems::instance;

const SIZES: [usize; 3] = [100, 1000, 10000];

pub fn print() {
    heading(
        "Branch, Coleman and Li, Table 8: negative curvature",
        "n",
        SIZES,
    );
    let settings = [CG, COMPARISON_STOPPING, &[("max_iterations", "20000")]];
    for (label, paper) in TABLE_8 {
        let cells = SIZES
            .iter()
            .zip(paper)
            .map(|(&n, paper)| beside(&instance(label, n).solve(&settings), paper));
        row(label, cells);
    }
}
