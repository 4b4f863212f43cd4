//! The problems on which the structured methods are tested and measured.

use std::path::{Path, PathBuf};

use trestle::{Problem, Solution, Solver};

use crate::table::{Entry, entries, peer_evaluations};

/// The methods of Shahabuddin's Table 3.1, and then `structured`, which it lacks.
pub const METHODS: [&str; 5] = [
    "box",
    "shorter-step",
    "doubly-constrained",
    "gradient-dependent",
    "structured",
];

/// The table's problems, sizes, and iterations with the combined criterion.
pub const TABLE_3_1: [(&str, u32, [u64; 4]); 23] = [
    ("BROYDEN7", 100, [63, 65, 58, 65]),
    ("BROYDEN7", 300, [158, 164, 132, 164]),
    ("BROYDEN7", 500, [218, 276, 208, 276]),
    ("BROYDEN7", 1000, [445, 486, 410, 472]),
    ("BRYBND", 100, [18, 18, 17, 18]),
    ("BRYBND", 300, [29, 29, 27, 29]),
    ("BRYBND", 500, [22, 22, 24, 22]),
    ("BRYBND", 1000, [31, 31, 28, 31]),
    ("CHNROSNB", 50, [56, 56, 54, 56]),
    ("ERRINROS", 50, [58, 60, 51, 61]),
    ("EXTROSNB", 100, [150, 167, 137, 155]),
    ("EXTROSNB", 300, [151, 160, 155, 134]),
    ("EXTROSNB", 500, [146, 158, 115, 145]),
    ("EXTROSNB", 1000, [165, 125, 122, 144]),
    ("FLETCHCR", 100, [191, 188, 187, 188]),
    ("FLETCHCR", 300, [543, 537, 531, 537]),
    ("FLETCHCR", 500, [881, 888, 885, 888]),
    ("FLETCHCR", 1000, [1766, 1783, 1735, 1783]),
    ("GENROSE", 100, [138, 124, 100, 120]),
    ("GENROSE", 300, [366, 329, 266, 330]),
    ("GENROSE", 500, [692, 528, 451, 528]),
    ("GENROSE", 1000, [1247, 1029, 853, 1059]),
    ("TOINTPSP", 50, [16, 16, 14, 16]),
];
/// The collection's present version of this problem does not seem to be the paper's.
pub const CHANGED: &str = "EXTROSNB";

pub struct Case {
    pub name: String,
    pub parameters: Vec<(String, f64)>,
}

impl Case {
    /// `parameters` is like "N=10,M=3".
    pub fn new(name: &str, parameters: &str) -> Self {
        let pairs = parameters
            .split(',')
            .filter_map(|pair| pair.split_once('='));
        Self {
            name: name.into(),
            parameters: pairs
                .map(|(name, value)| (name.into(), value.parse().unwrap()))
                .collect(),
        }
    }

    /// One of the repository's own problems, or else one of the collection's.
    pub fn load<'a>(&self) -> (Problem<'a>, Vec<f64>) {
        let own =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/sif/{}.SIF", self.name));
        let file = if own.exists() {
            own
        } else {
            PathBuf::from(&self.name)
        };
        let parameters: Vec<_> = self
            .parameters
            .iter()
            .map(|(name, value)| (name.as_str(), *value))
            .collect();
        Problem::from_sif(file, &parameters).unwrap()
    }

    pub fn solve(&self, options: &str) -> Solution {
        let (mut problem, start) = self.load();
        solver(options).solve(&mut problem, &start).unwrap().clone()
    }
}

/// One thread, the tolerance 1e-5, and then options like "method=box max_time=1".
pub fn solver(options: &str) -> Solver {
    let mut solver = Solver::new();
    for pair in format!("threads=1 gradient_tolerance=1e-5 {options}").split_whitespace() {
        let (name, value) = pair.split_once('=').unwrap();
        solver.set(name, value).unwrap();
    }
    solver
}

/// A row of Table 3.1, by each method. The paper asks for ||g|| < 1e-5 in the 2-norm, which the
/// tolerance here implies.
pub fn solve_row(name: &str, n: u32) -> [Solution; 5] {
    let size = if name == "TOINTPSP" {
        String::new()
    } else {
        format!("N={n}")
    };
    let (case, tolerance) = (Case::new(name, &size), 1e-5 / f64::from(n).sqrt());
    METHODS.map(|method| case.solve(&format!("method={method} gradient_tolerance={tolerance}")))
}

/// The collection's problems, each with its n and the evaluations of L-BFGS-B if that solved it.
pub fn collection() -> Vec<(Case, usize, Option<u64>)> {
    let peers = peer_evaluations("lbfgsb");
    let describe = |Entry {
                        name,
                        parameters,
                        counts,
                        ..
                    }| {
        let peer = peers.get(&name).copied();
        (Case { name, parameters }, counts[0], peer)
    };
    entries().into_iter().map(describe).collect()
}
