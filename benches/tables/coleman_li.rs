//! Coleman and Li's Table 1: `tir`, and `tir-double` against the same counts.

use crate::markdown::{Total, heading, row};
use crate::suite::coleman_li::{STOPPING, TABLE_1};
use crate::suite::problems::instance;

pub fn print() {
    heading(
        "Coleman and Li, Table 1",
        "problem",
        ["n", "`tir`", "`tir-double`", "f by `tir`"],
    );
    let [mut single, mut double] = [Total::default(); 2];
    for &(label, n, paper, _) in TABLE_1 {
        let instance = instance(label, n);
        let [tir, tir_double] =
            ["tir", "tir-double"].map(|method| instance.solve(&[&[("method", method)], STOPPING]));
        row(
            label,
            [
                n.to_string(),
                single.add(&tir, paper),
                double.add(&tir_double, paper),
                format!("{:.8}", tir.f),
            ],
        );
    }
    row("total", ["", &single.to_string(), &double.to_string(), ""]);
}
