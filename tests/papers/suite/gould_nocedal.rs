//! What Gould and Nocedal (1997) report for three norms.

use std::cell::Cell;
use std::ops::ControlFlow;

use trestle::{Problem, Solution};

use super::{Settings, problems};

pub const METHODS: [&str; 3] = ["euclidean", "modified-cholesky", "absolute-value"];

/// A problem, the parameter that sets its size, and the evaluations by each of [`METHODS`], or 0
/// for a failure.
pub type Row = (&'static str, (&'static str, u32), [u64; 3]);

pub const TABLE_4_1: &[Row] = &[
    ("BROYDN7D", ("N", 1000), [110, 50, 126]),
    ("BRYBND", ("N", 1000), [13, 15, 23]),
    ("CHAINWOO", ("N", 1000), [915, 176, 175]),
    ("COSINE", ("N", 1000), [11, 41, 20]),
    ("CRAGGLVY", ("M", 499), [19, 23, 18]),
    ("CURLY10", ("N", 1000), [23, 57, 55]),
    ("CURLY20", ("N", 1000), [21, 57, 8]),
    ("CURLY30", ("N", 1000), [22, 71, 12]),
    ("DIXMAANA1", ("M", 500), [13, 35, 8]),
    ("DIXMAANE1", ("M", 500), [14, 150, 115]),
    ("DQRTIC", ("N", 1000), [43, 54, 33]),
    ("EIGENALS", ("N", 30), [66, 63, 0]),
    ("FREUROTH", ("N", 1000), [17, 86, 132]),
    ("GENHUMPS", ("N", 1500), [14474, 0, 10208]),
    ("GENROSE", ("N", 1000), [721, 434, 1109]),
    ("MANCINO", ("N", 100), [24, 77, 19]),
    ("MSQRTALS", ("P", 32), [35, 0, 0]),
    ("NCB20B", ("N", 1000), [45, 33, 21]),
    ("NONCVXUN", ("N", 1000), [0, 0, 3020]),
    ("NONCVXU2", ("N", 1000), [272, 0, 0]),
    ("SBRYBND", ("N", 1000), [0, 59, 65]),
    ("SCOSINE", ("N", 1000), [0, 90, 70]),
    ("SCURLY10", ("N", 1000), [0, 61, 40]),
    ("SCURLY20", ("N", 1000), [0, 75, 41]),
    ("SCURLY30", ("N", 1000), [0, 75, 45]),
    ("SENSORS", ("N", 100), [21, 66, 61]),
    ("SINQUAD", ("N", 5000), [152, 14, 14]),
    ("SPARSINE", ("N", 1000), [16, 361, 0]),
    ("SPMSRTLS", ("M", 334), [18, 0, 0]),
];

/// Solves until the gradient's 2-norm is 1e-5 or f is below `enough`, within the paper's 20 n
/// iterations, and says whether that happened.
pub fn solve(
    &(name, (parameter, size), _): &Row,
    enough: f64,
    settings: Settings,
) -> (Solution, bool) {
    let is_solved = Cell::new(false);
    let (problem, start) = match problems::outside_the_collection(name, size as usize) {
        Some(instance) => (instance.problem(), instance.start),
        None => Problem::from_sif(name, &[(parameter, f64::from(size))]).unwrap(),
    };
    let mut problem = problem.on_progress(|progress| {
        let squares: f64 = progress.gradient.iter().map(|g| g * g).sum();
        is_solved.set(squares.sqrt() <= 1e-5 || progress.f < enough);
        if is_solved.get() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    let limit = (20 * start.len()).to_string();
    let stopping = [("gradient_tolerance", "0"), ("max_iterations", &limit)];
    (
        super::solve(&mut problem, &start, &[&stopping, settings]),
        is_solved.get(),
    )
}
