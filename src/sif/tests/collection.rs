//! The CUTEst problems in `$MASTSIF`, against the values that SIFDecode and CUTEst give for them.

#[path = "../../../tests/support/collection.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod table;

use std::path::Path;

use super::*;
use table::{Entry, constrained_entries, entries};

fn load(entry: &Entry) -> Model {
    Model::load(Path::new(&entry.name), &entry.parameters).unwrap()
}

/// The two points of `reference.tsv`, and the vector v.
fn probes(model: &Model) -> ([Vec<f64>; 2], Vec<f64>) {
    // SIFDecode hands the start to CUTEst as text with 11 digits, which shows where f is tiny.
    probes_from(model, |j| {
        format!("{:.10e}", model.start()[j]).parse().unwrap()
    })
}

fn probes_from(model: &Model, start: impl Fn(usize) -> f64) -> ([Vec<f64>; 2], Vec<f64>) {
    let clip = |j: usize, x: f64| x.max(model.lower()[j]).min(model.upper()[j]);
    let a: Vec<f64> = (0..model.n()).map(|j| clip(j, start(j))).collect();
    let moved =
        |(j, a): (usize, &f64)| clip(j, a + 0.01 * (j as f64 + 1.0).sin() * a.abs().max(0.01));
    let b = a.iter().enumerate().map(moved).collect();
    ([a, b], (1..=model.n()).map(|i| (i as f64).cos()).collect())
}

fn disagreement(name: &str, (what, found, expected): (&str, f64, f64)) -> Option<String> {
    let agrees = (found - expected).abs() <= 1e-8 * expected.abs();
    (!agrees).then(|| format!("{name}: {what} is {found:e}, not {expected:e}"))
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
            failures.extend(
                results
                    .into_iter()
                    .filter_map(|result| disagreement(name, result)),
            );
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

/// The quantities of `constrained-reference.tsv`, in its order.
fn constrained_values(model: &Model) -> [(&'static str, f64); 5] {
    let ([_, b], v) = probes_from(model, |j| model.start()[j]);
    let (mut f, constraints) = (model.evaluator(Workers::new(1)), model.constraints());
    let (mut c, m) = (constraints.evaluator(Workers::new(1)), constraints.count());
    let sides = constraints.lower.iter().zip(&constraints.upper);
    let excess = |(c, (lower, upper)): (f64, (&f64, &f64))| (lower - c).max(c - upper).max(0.0);
    let violations: Vec<f64> = values(&mut c, &b)
        .into_iter()
        .zip(sides)
        .map(excess)
        .collect();
    let (entries, mut jv) = (jacobian(&mut c, &b), vec![0.0; m]);
    c.pattern()
        .unwrap()
        .multiply(&entries, &v, &vec![0.0; m], &mut jv);
    let h = lagrangian_hessian(model, &b, 0.0, &vec![1.0; m]);
    [
        ("f", f.value(&b).unwrap()),
        ("g", norm(&gradient(&mut f, &b))),
        ("the violation", norm(&violations)),
        ("J v", norm(&jv)),
        ("H v", norm(&times(&h, &v))),
    ]
}

#[test]
#[ignore = "needs MASTSIF"]
fn every_constrained_problem_matches_its_reference_values() {
    let mut failures = Vec::new();
    for reference in constrained_entries() {
        let name = &reference.name;
        let model = match Model::load(&reference.file, &[]) {
            Ok(model) => model,
            Err(error) => {
                failures.push(error.to_string());
                continue;
            }
        };
        let constraints = model.constraints();
        let sides = constraints.lower.iter().zip(&constraints.upper);
        let (m, equations) = (constraints.count(), sides.filter(|(l, u)| l == u).count());
        assert_eq!([model.n(), m, equations][..], reference.counts, "{name}");
        let is_system = !reference.has_objective && equations == m;
        assert_eq!(model.is_system_of_equations(), is_system, "{name}");
        for ((what, found), &expected) in constrained_values(&model)
            .into_iter()
            .zip(&reference.values)
        {
            failures.extend(disagreement(name, (what, found, expected)));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "needs MASTSIF"]
fn the_squares_of_all_residuals_sum_to_their_objective() {
    let mut recognised = 0;
    for reference in entries() {
        let model = load(&reference);
        if model.residual_evaluator(Workers::new(1)).is_ok() {
            recognised += 1;
            for x in &probes(&model).0 {
                assert_squares_sum_to_the_objective(&reference.name, &model, x);
            }
        }
    }
    assert!(recognised >= 192, "only {recognised} are sums of squares");
}
