//! What Branch, Coleman and Li (1999) report for `stir`, on the problems that are at hand.

use trestle::Solution;

use super::{Instance, Settings};

pub const CHOLESKY: Settings = &[("method", "stir"), ("linear_solver", "cholesky")];
pub const CG: Settings = &[("method", "stir"), ("linear_solver", "cg")];
/// In the order of each table's pair of rows.
pub const SOLVERS: [Settings; 2] = [CHOLESKY, CG];

/// Section 6's three tests. The paper applies the last to the gradient times the distance to the bound.
pub const STOPPING: Settings = &[
    ("function_tolerance", "1e-10"),
    ("step_tolerance", "1e-6"),
    ("gradient_tolerance", "1e-10"),
    ("max_iterations", "600"),
];
/// The tests for Tables 7 and 8. The paper applies the first to the model's decrease.
pub const COMPARISON_STOPPING: Settings = &[
    ("function_tolerance", "5e-12"),
    ("gradient_tolerance", "1e-6"),
];

pub const SIZES: [usize; 5] = [100, 200, 500, 1000, 10000];

/// Tables 3 and 4: evaluations at each of [`SIZES`].
#[rustfmt::skip]
pub const BY_SIZE: &[(&str, [[u64; 5]; 2])] = &[
    ("GENROSE U", [[25, 25, 25, 25, 25], [21, 21, 21, 21, 21]]),
    ("GENROSE C", [[11, 11, 11, 11, 10], [10, 10, 10, 10, 17]]),
    ("GENSING U", [[24, 25, 25, 26, 27], [23, 23, 24, 24, 25]]),
    ("GENSING C", [[18, 19, 20, 20, 21], [16, 16, 16, 16, 16]]),
    ("CHAINSING U", [[23, 23, 23, 23, 23], [21, 21, 21, 21, 21]]),
    ("CHAINSING C", [[16, 16, 16, 16, 19], [14, 17, 19, 19, 20]]),
    ("GENWOOD C", [[9, 10, 10, 10, 11], [8, 8, 8, 8, 8]]),
    ("CHAINWOOD C", [[9, 10, 10, 10, 11], [8, 8, 8, 8, 8]]),
    ("BROYDEN1A U", [[12, 12, 13, 13, 14], [11, 11, 11, 11, 12]]),
    ("BROYDEN1A C", [[11, 11, 11, 11, 11], [9, 8, 8, 8, 8]]),
    ("BROYDEN1B U", [[7, 7, 7, 7, 7], [6, 6, 6, 6, 6]]),
    ("BROYDEN1B C", [[8, 8, 8, 8, 8], [7, 7, 7, 7, 7]]),
    ("BROYDEN2A U", [[13, 13, 13, 14, 14], [15, 15, 19, 17, 20]]),
    ("BROYDEN2A C", [[14, 19, 17, 19, 19], [10, 10, 10, 10, 10]]),
    ("BROYDEN2B U", [[9, 9, 9, 9, 9], [8, 8, 8, 8, 9]]),
    ("BROYDEN2B C", [[13, 11, 15, 14, 15], [9, 9, 9, 9, 9]]),
    ("TOINTBROY U", [[8, 8, 8, 8, 8], [7, 7, 7, 7, 7]]),
    ("TOINTBROY C", [[9, 9, 9, 9, 9], [8, 8, 8, 8, 8]]),
    ("CRAGGLEVY U", [[16, 14, 15, 16, 15], [26, 26, 27, 27, 29]]),
    ("CRAGGLEVY C", [[29, 29, 30, 30, 31], [26, 26, 26, 26, 27]]),
    ("BROWN3 U", [[8, 8, 8, 8, 8], [7, 7, 7, 7, 7]]),
    ("BROWN3 C", [[17, 10, 11, 9, 11], [7, 7, 7, 7, 8]]),
    ("BVP U", [[9, 10, 9, 8, 8], [13, 13, 12, 13, 25]]),
    ("BVP C", [[11, 11, 10, 10, 7], [15, 15, 14, 14, 15]]),
    ("VAR U", [[9, 9, 10, 12, 15], [34, 35, 35, 37, 36]]),
    ("VAR C", [[18, 18, 23, 45, 38], [19, 21, 32, 36, 86]]),
];

pub const STARTS: [&str; 7] = [
    "original", "upper", "lower", "middle", "zero", "up-low", "low-up",
];

/// Tables 5 and 6: evaluations at n = 1000 from each of [`STARTS`], or 0 where there is no entry.
#[rustfmt::skip]
pub const BY_START: &[(&str, [[u64; 7]; 2])] = &[
    ("GENROSE C", [[11, 27, 33, 15, 16, 43, 27], [10, 23, 37, 17, 20, 37, 23]]),
    ("GENSING C", [[20, 31, 45, 25, 22, 31, 32], [16, 27, 57, 26, 22, 30, 29]]),
    ("CHAINSING C", [[16, 29, 33, 13, 11, 32, 30], [19, 29, 33, 11, 10, 33, 28]]),
    ("GENWOOD C", [[10, 18, 14, 13, 10, 17, 17], [8, 14, 10, 11, 8, 13, 13]]),
    ("CHAINWOOD C", [[10, 17, 14, 13, 10, 17, 16], [8, 14, 10, 11, 8, 13, 13]]),
    ("BROYDEN1A C", [[11, 24, 25, 13, 12, 25, 24], [8, 24, 21, 13, 8, 21, 24]]),
    ("BROYDEN1B C", [[8, 22, 19, 18, 9, 19, 21], [7, 21, 16, 13, 8, 16, 21]]),
    ("BROYDEN2A C", [[19, 38, 38, 13, 9, 38, 38], [10, 35, 35, 13, 8, 36, 35]]),
    ("BROYDEN2B C", [[14, 30, 34, 12, 8, 33, 30], [9, 28, 32, 12, 8, 31, 28]]),
    ("BROWN3 C", [[9, 28, 14, 0, 0, 28, 14], [7, 29, 53, 0, 0, 29, 53]]),
    ("BVP C", [[10, 17, 8, 9, 10, 11, 17], [14, 21, 14, 13, 14, 14, 21]]),
    ("VAR C", [[45, 9, 32, 18, 21, 23, 17], [36, 7, 34, 29, 25, 28, 8]]),
];

/// The local minima at n = 100, from independent implementations. The bounds of a variant C lie
/// beside the minimiser of variant U, which for the Broyden problems and BVP is an exact root.
pub const MINIMA: &[(&str, &[f64])] = &[
    ("GENROSE U", &[1.0]),
    ("GENROSE C", &[103.9737088]),
    ("GENSING U", &[0.0]),
    ("GENSING C", &[0.1777553246]),
    ("CHAINSING U", &[0.0]),
    ("CHAINSING C", &[3.016711242]),
    ("GENWOOD U", &[1.0]),
    ("GENWOOD C", &[37.91288108]),
    ("CHAINWOOD U", &[4.57428, 1.0]),
    ("CHAINWOOD C", &[73.38301332]),
    ("BROYDEN1A U", &[1.0]),
    ("BROYDEN1A C", &[5.12341859]),
    ("BROYDEN1B U", &[1.0]),
    ("BROYDEN1B C", &[7.37484067]),
    ("BROYDEN2A U", &[1.0]),
    ("BROYDEN2A C", &[26.6794454]),
    ("BROYDEN2B U", &[1.0]),
    ("BROYDEN2B C", &[29.64921914]),
    ("TOINTBROY U", &[34.37543]),
    ("TOINTBROY C", &[40.9920815]),
    ("CRAGGLEVY U", &[0.0]),
    ("CRAGGLEVY C", &[0.00243580062]),
    ("BROWN3 U", &[0.0]),
    ("BROWN3 C", &[0.99]),
    ("BVP U", &[0.0]),
    ("BVP C", &[5.80379e-4]),
    ("VAR U", &[-8.5185803]),
    ("VAR C", &[-8.509337]),
];

/// Table 8: evaluations at n = 100, 1000 and 10000.
pub const TABLE_8: [(&str, [u64; 3]); 5] = [
    ("CHAINWOOD U", [151, 935, 9298]),
    ("GENWOOD U", [77, 92, 91]),
    ("GENROSE U", [21, 21, 21]),
    ("CHAINWOOD NC", [17, 28, 21]),
    ("GENWOOD NC", [13, 25, 24]),
];

/// From an active-set solve.
pub const BIGGSB2_MINIMUM: f64 = 0.0211323150125;

/// Solves by one of [`SOLVERS`], with the paper's tolerance for conjugate gradients and at most the
/// steps that Fig. 4 allows at the largest n. Its own n / 2 starves BVP at the smaller ones.
pub fn solve(instance: &Instance, solver: usize, stopping: Settings) -> Solution {
    let limit = (SIZES[4] / 2).to_string();
    let inner = [("cg_tolerance", "0.005"), ("max_cg_iterations", &limit)];
    instance.solve(&[SOLVERS[solver], stopping, &inner])
}

/// The instance with the start of this name. The solver moves it inside the bounds.
pub fn starting_at(instance: &Instance, start: &str) -> Instance {
    let entry = |i: usize| {
        let (lower, upper) = (instance.lower[i], instance.upper[i]);
        match (start, i % 2) {
            ("upper", _) | ("up-low", 0) | ("low-up", 1) => upper,
            ("lower" | "up-low" | "low-up", _) => lower,
            ("middle", _) => 0.5 * (lower + upper),
            ("zero", _) => 0.0,
            _ => instance.start[i],
        }
    };
    Instance {
        start: (0..instance.start.len()).map(entry).collect(),
        ..instance.clone()
    }
}
