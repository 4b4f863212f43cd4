//! Tests of the reader and the evaluator together, from the text of a file to its derivatives.

mod collection;

use std::sync::Arc;

use super::{Evaluator, Model};
use crate::linalg::{Symmetric, Workers};
use crate::problem::{Elements, Objective};

fn evaluator(model: Model) -> Evaluator {
    Evaluator::new(Arc::new(model), Arc::new(Workers::new(1)))
}

fn gradient(f: &mut Evaluator, x: &[f64]) -> Vec<f64> {
    let mut g = vec![f64::NAN; x.len()];
    f.gradient(x, &mut g).unwrap();
    g
}

fn product(f: &mut Evaluator, x: &[f64], v: &[f64]) -> Vec<f64> {
    let mut y = vec![f64::NAN; x.len()];
    f.product(x, v, &mut y).unwrap();
    y
}

fn hessian(f: &mut Evaluator, x: &[f64]) -> Symmetric {
    let mut h = Symmetric::default();
    f.hessian(x, &mut h).unwrap();
    h
}

fn times(h: &Symmetric, v: &[f64]) -> Vec<f64> {
    let mut y = vec![f64::NAN; v.len()];
    h.multiply(v, &mut y);
    y
}

fn norm(v: &[f64]) -> f64 {
    v.iter().fold(0.0, |norm, &entry| entry.hypot(norm))
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter()
        .zip(b)
        .fold(0.0, |norm, (a, b)| (a - b).hypot(norm))
}

/// Checks that the element tools add up to f, g and H v, to within the rounding of their terms.
#[track_caller]
fn assert_elements_sum_to_the_whole(name: &str, f: &mut Evaluator, x: &[f64], v: &[f64]) {
    let incidence = f.incidence().unwrap();
    assert!((0..incidence.count()).all(|i| incidence.of(i).is_sorted_by(|a, b| a < b)));
    let mut values = vec![f64::NAN; incidence.count()];
    f.element_values(x, &mut values).unwrap();
    let size: f64 = values.iter().map(|value| value.abs()).sum();
    let error = (values.iter().sum::<f64>() - f.value(x).unwrap()).abs();
    assert!(error <= 1e-12 * size, "{name}: f is off by {error:e}");

    let mut gradients = vec![f64::NAN; incidence.variables.len()];
    let mut products = gradients.clone();
    f.element_gradients(x, &mut gradients).unwrap();
    f.element_products(x, v, &mut products).unwrap();
    for (what, terms, whole) in [
        ("g", gradients, gradient(f, x)),
        ("Hv", products, product(f, x, v)),
    ] {
        let (mut sums, mut sizes) = (vec![0.0; x.len()], vec![0.0; x.len()]);
        for (&j, term) in incidence.variables.iter().zip(terms) {
            sums[j as usize] += term;
            sizes[j as usize] += term.abs();
        }
        let error = distance(&sums, &whole);
        assert!(
            error <= 1e-10 * norm(&sizes),
            "{name}: {what} is off by {error:e}"
        );
    }
}
