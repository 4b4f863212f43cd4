//! Reads arbitrary bytes as a SIF file, and evaluates whatever loads in every way.
//!
//! The reader's sources are included by path. That reaches its private interface, and spares the
//! fuzzer the instrumented build of the factorisations.

#![no_main]
#![allow(dead_code, unused_imports)]

#[path = "../../src"]
mod library {
    pub mod error;
    pub mod float_environment;
    pub mod options;
    pub mod status;

    pub mod linalg {
        pub mod kernel;
        pub mod memory;
        pub mod rows;
        mod sum;
        mod symmetric;
        mod workers;

        pub(crate) use sum::SymmetricSum;
        pub(crate) use symmetric::{Pattern, Symmetric};
        pub(crate) use workers::Workers;
    }

    pub mod problem {
        mod objective;
        mod separable;

        pub(crate) use objective::{Gradient, Objective, Supplies};
        pub(crate) use separable::{Elements, Incidence};
    }
}

/// All but `source`, which ties a model to the solver.
#[path = "../../src/sif"]
mod sif {
    mod evaluate;
    mod expression;
    mod family;
    mod layout;
    mod limits;
    mod locate;
    mod model;
    mod read;

    pub(crate) use evaluate::{Lagrangian, VectorEvaluator};
    pub(crate) use {limits::Limits, model::Model};

    type Result<T = ()> = std::result::Result<T, crate::error::Error>;
}

use error::Fallible;
use library::{error, float_environment, linalg, options, problem, status};
use linalg::{Symmetric, Workers};
use problem::{Elements, Objective};
use sif::{Lagrangian, Limits, Model, VectorEvaluator};

/// Low enough that any slow or large run is a fault, and that the fuzzer reaches each limit.
const LIMITS: Limits = Limits {
    bytes: 1 << 20,
    cards: 50_000,
    names: 1000,
    entries: 200_000,
    operations: 20_000,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Model::parse_within(LIMITS, "FUZZ.SIF", bytes, &[]) {
        // A limit can still be passed, and the problem may have no residuals.
        Ok(model) => drop(evaluate(model)),
        Err(error) => assert!(error.to_string().starts_with("FUZZ.SIF"), "{error}"),
    }
});

fn evaluate(model: Model) -> Fallible {
    let n = model.n();
    let x = model.start().to_vec();
    let v: Vec<f64> = (0..n).map(|j| (j as f64).cos()).collect();
    let mut f = model.evaluator(Workers::new(1));
    let (mut y, mut h) = (vec![0.0; n], Symmetric::default());

    let first = f.value(&x)?;
    f.gradient(&x, &mut y)?;
    f.matrix_cost();
    f.product(&v, &x, &mut y)?;
    f.hessian(&x, &mut h)?;
    let again = f.value(&x)?;
    assert!(first == again || first.is_nan() && again.is_nan());

    let incidence = f.incidence()?;
    let mut terms = vec![0.0; incidence.variables.len()];
    f.element_values(&x, &mut vec![0.0; incidence.count()])?;
    f.element_gradients(&x, &mut terms)?;
    f.element_products(&x, &v, &mut terms)?;

    let constraints = model.constraints();
    let mut c = constraints.evaluator(Workers::new(1));
    evaluate_vector(&mut c, &x)?;
    let factors = (2.0, &constraints.multipliers[..]);
    Lagrangian::default().hessian((&mut f, &mut c), &x, factors, &mut h)?;
    evaluate_vector(&mut model.residual_evaluator(Workers::new(1))?, &x)
}

fn evaluate_vector(c: &mut VectorEvaluator, x: &[f64]) -> Fallible {
    c.values(x, &mut vec![0.0; c.m()])?;
    Ok(c.jacobian(x, &mut vec![0.0; c.pattern()?.columns.len()])?)
}
