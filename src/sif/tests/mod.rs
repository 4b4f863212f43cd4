//! Tests of the reader and the evaluator together, from the text of a file to its derivatives.

mod collection;
mod constraints;
mod data;
mod errors;
mod evaluation;
mod expressions;
mod files;
mod limits;
mod residuals;

use std::sync::Arc;

use super::evaluate::{Evaluator, Lagrangian, VectorEvaluator};
use super::model::Model;
use crate::error::ErrorKind;
use crate::linalg::{Symmetric, Workers};
use crate::problem::{Elements, Objective};

const CHAIN: &str = include_str!("../../../tests/sif/CHAIN.SIF");
const FENCED: &str = include_str!("../../../tests/sif/FENCED.SIF");
const FREEFORM: &str = include_str!("../../../tests/sif/FREEFORM.SIF");
const MEDLEY: &str = include_str!("../../../tests/sif/MEDLEY.SIF");
const WINDOWS: &str = include_str!("../../../tests/sif/WINDOWS.SIF");

fn parse(text: &str, parameters: &[(&str, f64)]) -> super::Result<Model> {
    let parameters: Vec<_> = parameters
        .iter()
        .map(|&(name, value)| (name.to_owned(), value))
        .collect();
    Model::parse("T.SIF", text.as_bytes(), &parameters)
}

/// A file with these cards, which are in free format and start on line 3.
fn file_of(cards: &str) -> String {
    format!("NAME\nFREE FORMAT\n{cards}\nENDATA\n")
}

fn model_of(cards: &str) -> Model {
    parse(&file_of(cards), &[]).unwrap()
}

/// A file whose f is one element of the variables X and Y, with its part's cards on line 7.
fn file_of_element(part: &str) -> String {
    let data = "VARIABLES; _X; _Y; GROUPS; N G; ELEMENT TYPE; EV T X _ Y; \
        ELEMENT USES; T E T; V E X _ X; V E Y _ Y; GROUP USES; E G E";
    format!("{}ELEMENTS\nFREE FORMAT\n{part}\nENDATA\n", file_of(data))
}

fn file_of_formula(formula: &str) -> String {
    file_of_element(&format!("INDIVIDUALS; T T; F _ _ {formula}"))
}

#[track_caller]
fn assert_refused(text: &str, message: &str) {
    let error = parse(text, &[]).err().expect("the file is refused");
    assert_eq!(error.to_string(), format!("T.SIF {message}"));
    assert_eq!(error.kind(), ErrorKind::File);
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let error = distance(found, expected);
    assert!(
        error <= 1e-13 * norm(expected),
        "{found:?} is not {expected:?}"
    );
}

fn evaluator(model: Model) -> Evaluator {
    model.evaluator(Workers::new(1))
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

fn values(c: &mut VectorEvaluator, x: &[f64]) -> Vec<f64> {
    let mut values = vec![f64::NAN; c.m()];
    c.values(x, &mut values).unwrap();
    values
}

/// The Jacobian's entries, in the order of its pattern.
fn jacobian(c: &mut VectorEvaluator, x: &[f64]) -> Vec<f64> {
    let mut entries = vec![f64::NAN; c.pattern().unwrap().columns.len()];
    c.jacobian(x, &mut entries).unwrap();
    entries
}

fn lagrangian_hessian(model: &Model, x: &[f64], sigma: f64, y: &[f64]) -> Symmetric {
    let mut f = model.evaluator(Workers::new(1));
    let (mut c, mut h) = (
        model.constraints().evaluator(Workers::new(1)),
        Symmetric::default(),
    );
    Lagrangian::default()
        .hessian((&mut f, &mut c), x, (sigma, y), &mut h)
        .unwrap();
    h
}

/// Checks that r'r is f and that 2 J'r is g, to within the rounding of their terms.
#[track_caller]
fn assert_squares_sum_to_the_objective(name: &str, model: &Model, x: &[f64]) {
    let mut f = model.evaluator(Workers::new(1));
    let mut residuals = model.residual_evaluator(Workers::new(1)).unwrap();
    let (r, entries) = (values(&mut residuals, x), jacobian(&mut residuals, x));
    let (sum, value) = (r.iter().map(|r| r * r).sum::<f64>(), f.value(x).unwrap());
    assert!(
        (sum - value).abs() <= 1e-12 * value,
        "{name}: r'r is {sum:e}, but f is {value:e}"
    );

    let rows = residuals.pattern().unwrap();
    let doubled: Vec<f64> = r.iter().map(|r| 2.0 * r).collect();
    let absolute = |v: &[f64]| v.iter().map(|entry| entry.abs()).collect::<Vec<_>>();
    let (mut g, mut sizes) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    rows.add_transposed(&entries, &doubled, &mut g);
    rows.add_transposed(&absolute(&entries), &absolute(&doubled), &mut sizes);
    let error = distance(&g, &gradient(&mut f, x));
    assert!(
        error <= 1e-12 * norm(&sizes),
        "{name}: 2 J'r is off by {error:e}"
    );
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
