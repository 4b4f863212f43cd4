//! The CUTEst problems in `$MASTSIF`, against the values that SIFDecode and CUTEst give for them.

#[path = "../../../tests/support/collection.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod table;

use std::path::Path;

use super::*;
use table::{Entry, entries};

fn load(entry: &Entry) -> Model {
    Model::load(Path::new(&entry.name), &entry.parameters).unwrap()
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
#[ignore = "needs MASTSIF"]
fn every_problem_matches_its_reference_values() {
    let mut failures = Vec::new();
    for reference in entries() {
        let (name, model) = (&reference.name, load(&reference));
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
#[ignore = "needs MASTSIF"]
fn the_elements_of_every_problem_sum_to_the_whole() {
    for reference in entries() {
        let model = load(&reference);
        let (points, v) = probes(&model);
        let mut f = evaluator(model);
        for x in &points {
            assert_elements_sum_to_the_whole(&reference.name, &mut f, x, &v);
        }
    }
}
