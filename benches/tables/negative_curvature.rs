//! Branch, Coleman and Li's Table 8: `stir` with conjugate gradients where curvature is negative.

use crate::markdown::{beside, heading, row};
use crate::suite::branch_coleman_li::{CG, COMPARISON_STOPPING};
use crate::suite::problems::instance;

const SIZES: [usize; 3] = [100, 1000, 10000];
const PAPER: [(&str, [u64; 3]); 5] = [
    ("CHAINWOOD U", [151, 935, 9298]),
    ("GENWOOD U", [77, 92, 91]),
    ("GENROSE U", [21, 21, 21]),
    ("CHAINWOOD NC", [17, 28, 21]),
    ("GENWOOD NC", [13, 25, 24]),
];

pub fn print() {
    heading(
        "Branch, Coleman and Li, Table 8: negative curvature",
        "n",
        SIZES,
    );
    let settings = [CG, COMPARISON_STOPPING, &[("max_iterations", "20000")]];
    for (label, paper) in PAPER {
        let cells = SIZES
            .iter()
            .zip(paper)
            .map(|(&n, paper)| beside(&instance(label, n).solve(&settings), paper));
        row(label, cells);
    }
}
