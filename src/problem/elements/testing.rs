//! Random element problems whose derivatives are known in closed form.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;

use super::{Curvature, ElementType, ElementTypes};
use crate::driver::Driver;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::linalg::testing::random_vector;
use crate::options::Value;
use crate::problem::{Batch, ConcurrentBatches, Definition, Host, Request};
use crate::report::Solution;

/// Element e of type t is u'u/2 + cos(c + a'u), with a_k = 1 + k/m and c = t + e.
pub(crate) fn evaluate(batch: Batch) -> Fallible {
    let m = batch.inputs.len() / batch.count;
    let a: Vec<_> = (0..m).map(|k| 1.0 + k as f64 / m as f64).collect();
    for (e, u) in batch.inputs.chunks(m).enumerate() {
        let phase = (batch.element_type + batch.first + e) as f64 + kernel::dot(&a, u);
        if let Some(value) = batch.values.get_mut(e) {
            *value = 0.5 * kernel::dot(u, u) + phase.cos();
        }
        if let Some(g) = batch.gradients.chunks_mut(m).nth(e) {
            kernel::assign(g, |k| u[k] - phase.sin() * a[k]);
        }
        if let Some(h) = batch.hessians.chunks_mut(m * m).nth(e) {
            kernel::assign(h, |k| {
                f64::from(k / m == k % m) - phase.cos() * a[k / m] * a[k % m]
            });
        }
        if let Some(product) = batch.products.chunks_mut(m).nth(e) {
            let v = &batch.directions[e * m..][..m];
            let along = phase.cos() * kernel::dot(&a, v);
            kernel::assign(product, |k| v[k] - along * a[k]);
        }
    }
    Ok(())
}

/// A host that answers batches, and nothing else.
pub(crate) struct Batches<F> {
    pub answer: F,
    pub is_thread_safe: bool,
    pub serial_calls: AtomicUsize,
}

impl<F: Fn(Batch) -> Fallible + Sync> Batches<F> {
    pub fn new(answer: F) -> Self {
        Self {
            answer,
            is_thread_safe: false,
            serial_calls: AtomicUsize::new(0),
        }
    }
}

impl<F: Fn(Batch) -> Fallible + Sync> Host for Batches<F> {
    fn answer(&self, request: Request) -> Fallible {
        let Request::Batch(batch) = request else {
            return Ok(());
        };
        self.serial_calls.fetch_add(1, Ordering::Relaxed);
        (self.answer)(batch)
    }

    fn concurrent_batches(&self) -> Option<ConcurrentBatches<'_>> {
        self.is_thread_safe.then_some(&self.answer)
    }
}

pub(crate) fn define(n: usize, types: Vec<ElementType>) -> Definition {
    let types = types.into_iter().map(Arc::new).collect();
    Definition {
        source: Some(Arc::new(ElementTypes::new(n, types))),
        ..Definition::new(n).unwrap()
    }
}

/// Three types: one element for each variable, triples that may repeat a variable, and
/// quadruples with two internal variables.
pub(crate) fn random_problem(seed: u64, n: usize, curvatures: [Curvature; 3]) -> Definition {
    let mut rng = Rng::with_seed(seed);
    let map = random_vector(&mut rng, 8);
    let mut indices = |count| (0..count).map(|_| rng.u32(..n as u32)).collect();
    let types = [
        ElementType::new(1, (0..n as u32).collect(), None, curvatures[0]),
        ElementType::new(3, indices(3 * n), None, curvatures[1]),
        ElementType::new(4, indices(4 * n), Some(map), curvatures[2]),
    ];
    define(n, types.map(Result::unwrap).into())
}

/// Solves with options given as "name=value name=value".
pub(crate) fn solve(
    definition: &Definition,
    host: &dyn Host,
    start: &[f64],
    options: &str,
) -> Solution {
    let mut driver = Driver::default();
    for (name, value) in options
        .split_whitespace()
        .filter_map(|pair| pair.split_once('='))
    {
        driver.options.set(name, Value::Text(value)).unwrap();
    }
    driver.solve(definition, host, start.to_vec()).unwrap();
    driver.solution.unwrap()
}
