//! The CUTEst problems in `$MASTSIF`, against the values that SIFDecode and CUTEst give for them.

use std::path::{Path, PathBuf};

use super::*;

/// A row of `$MASTSIF/../reference.tsv`.
struct Reference {
    name: String,
    parameters: Vec<(String, f64)>,
    /// The variables, and those with a lower bound, with an upper bound, and fixed.
    counts: Vec<usize>,
    /// f, |g| and |H v| at each of the two points.
    values: Vec<f64>,
}

/// None if the collection is not at hand.
fn references() -> Vec<Reference> {
    let Some(folder) = std::env::var_os("MASTSIF") else {
        return Vec::new();
    };
    let table = std::fs::read_to_string(PathBuf::from(folder).join("../reference.tsv")).unwrap();
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let settings = cells[1]
            .split(',')
            .filter_map(|setting| setting.split_once('='));
        Reference {
            name: cells[0].to_owned(),
            parameters: settings
                .map(|(name, value)| (name.to_owned(), value.parse().unwrap()))
                .collect(),
            counts: cells[2..6]
                .iter()
                .map(|cell| cell.parse().unwrap())
                .collect(),
            values: cells[6..]
                .iter()
                .map(|cell| cell.parse().unwrap())
                .collect(),
        }
    };
    let references: Vec<_> = table.lines().skip(1).map(row).collect();
    assert!(!references.is_empty());
    references
}

impl Reference {
    fn load(&self) -> Model {
        Model::load(Path::new(&self.name), &self.parameters).unwrap()
    }
}

/// The two points of the table, and the vector v.
fn probes(model: &Model) -> ([Vec<f64>; 2], Vec<f64>) {
    let clip = |j: usize, x: f64| x.max(model.lower()[j]).min(model.upper()[j]);
    // SIFDecode hands the start to CUTEst as text with 11 digits, which shows where f is tiny.
    let start = |j: usize| format!("{:.10e}", model.start()[j]).parse().unwrap();
    let a: Vec<f64> = (0..model.n()).map(|j| clip(j, start(j))).collect();
    let moved =
        |(j, a): (usize, &f64)| clip(j, a + 0.01 * (j as f64 + 1.0).sin() * a.abs().max(0.01));
    let b = a.iter().enumerate().map(moved).collect();
    ([a, b], (1..=model.n()).map(|i| (i as f64).cos()).collect())
}

#[test]
fn every_problem_matches_its_reference_values() {
    let mut failures = Vec::new();
    for reference in references() {
        let (name, model) = (&reference.name, reference.load());
        let finite = |bounds: &[f64]| bounds.iter().filter(|bound| bound.is_finite()).count();
        let fixed = model
            .lower()
            .iter()
            .zip(model.upper())
            .filter(|(l, u)| l == u)
            .count();
        let counts = [
            model.n(),
            finite(model.lower()),
            finite(model.upper()),
            fixed,
        ];
        assert_eq!(counts[..], reference.counts, "{name}");

        let (points, v) = probes(&model);
        let mut f = evaluator(model);
        for (x, expected) in points.iter().zip(reference.values.chunks(3)) {
            let results = [
                ("f", f.value(x).unwrap(), expected[0]),
                ("g", norm(&gradient(&mut f, x)), expected[1]),
                ("product", norm(&product(&mut f, x, &v)), expected[2]),
                ("matrix", norm(&times(&hessian(&mut f, x), &v)), expected[2]),
            ];
            for (what, found, expected) in results {
                let agrees = (found - expected).abs() <= 1e-8 * expected.abs();
                if !agrees {
                    failures.push(format!("{name}: {what} is {found:e}, not {expected:e}"));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_elements_of_every_problem_sum_to_the_whole() {
    for reference in references() {
        let model = reference.load();
        let (points, v) = probes(&model);
        let mut f = evaluator(model);
        for x in &points {
            assert_elements_sum_to_the_whole(&reference.name, &mut f, x, &v);
        }
    }
}
