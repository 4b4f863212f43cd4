use std::cell::RefCell;
use std::sync::atomic::Ordering;

use fastrand::Rng;

use std::sync::Arc;

use super::Curvature::{Absent, Matrices, Products};
use super::testing::{Batches, define, evaluate, random_problem, solve};
use super::*;
use crate::error::Fallible;
use crate::linalg::testing::random_vector;
use crate::linalg::{Symmetric, Workers, kernel};
use crate::options::Options;
use crate::problem::{Batch, Definition, Host, Objective, Request};
use crate::status::Status;

const N: usize = 12;

fn assert_close(a: &[f64], b: &[f64], tolerance: f64) {
    assert_eq!(a.len(), b.len());
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * (1.0 + b.abs());
    assert!(a.iter().zip(b).all(is_close), "{a:?}\n{b:?}");
}

fn open<'a>(definition: &'a Definition, host: &'a dyn Host) -> Box<dyn Objective + 'a> {
    definition.open(host, &Workers::new(1)).unwrap()
}

/// Checks g against differences of f, and both forms of H v against differences of g.
fn assert_derivatives(objective: &mut dyn Objective, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let [x, v] = [(); 2].map(|()| random_vector(&mut rng, N));
    let [(behind, g_behind), (_, g), (ahead, g_ahead)] = [-1e-5, 0.0, 1e-5].map(|t| {
        let x: Vec<_> = x.iter().zip(&v).map(|(x, v)| x + t * v).collect();
        let mut g = vec![0.0; N];
        (objective.value_and_gradient(&x, &mut g).unwrap(), g)
    });
    assert_close(&[kernel::dot(&g, &v)], &[(ahead - behind) / 2e-5], 1e-6);
    let expected: Vec<_> = (0..N).map(|j| (g_ahead[j] - g_behind[j]) / 2e-5).collect();
    let (mut y, mut h) = (vec![0.0; N], Symmetric::default());
    objective.product(&x, &v, &mut y).unwrap();
    assert_close(&y, &expected, 1e-6);
    objective.hessian(&x, &mut h).unwrap();
    h.multiply(&v, &mut y);
    assert_close(&y, &expected, 1e-6);
}

#[test]
fn derivatives_of_batched_elements_agree_with_differences() {
    let host = Batches::new(evaluate);
    for seed in 0..20 {
        for curvatures in [[Matrices; 3], [Products; 3], [Products, Matrices, Products]] {
            let definition = random_problem(seed, N, curvatures);
            assert_derivatives(open(&definition, &host).as_mut(), seed);
        }
    }
}

/// Answers the three tools from another objective's elements.
struct Relay<'a>(RefCell<Box<dyn Objective + 'a>>);

impl Host for Relay<'_> {
    fn answer(&self, request: Request) -> Fallible {
        let mut objective = self.0.borrow_mut();
        let elements = objective.elements().unwrap();
        match request {
            Request::ElementValues { x, values } => elements.element_values(x, values),
            Request::ElementGradients { x, gradients } => elements.element_gradients(x, gradients),
            Request::ElementProducts { x, v, products } => {
                elements.element_products(x, v, products)
            }
            _ => Ok(()),
        }
    }
}

#[test]
fn the_three_tools_give_the_whole_derivatives_and_a_matrix() {
    let batches = Batches::new(evaluate);
    for seed in 0..20 {
        let original = random_problem(seed, N, [Matrices; 3]);
        let mut objective = open(&original, &batches);
        let incidence = objective.elements().unwrap().incidence().unwrap();
        let tools = Tools::new(N, (*incidence).clone()).with_products();
        let definition = Definition {
            source: Some(Arc::new(tools)),
            ..original.clone()
        };
        assert_derivatives(open(&definition, &Relay(objective.into())).as_mut(), seed);
    }
}

#[test]
fn a_solve_does_not_depend_on_the_number_of_threads() {
    let definition = random_problem(1, 50, [Matrices, Products, Absent]);
    let host = Batches {
        is_thread_safe: true,
        ..Batches::new(evaluate)
    };
    let serial = solve(&definition, &host, &[1.0; 50], "threads=1");
    assert_eq!(serial.status, Status::Converged);
    assert!(host.serial_calls.swap(0, Ordering::Relaxed) > 0);
    for threads in ["threads=2", "threads=5"] {
        let threaded = solve(&definition, &host, &[1.0; 50], threads);
        assert_eq!((&threaded.x, threaded.counts), (&serial.x, serial.counts));
    }
    assert_eq!(host.serial_calls.into_inner(), 0);
}

#[test]
fn sr1_learns_quadratic_elements_from_as_many_steps_as_they_have_internal_variables() {
    // u'u/2 in two internal variables of five, so that H = U'U.
    let host = Batches::new(|batch: Batch| {
        batch.gradients.copy_from_slice(batch.inputs);
        Ok(())
    });
    let mut rng = Rng::with_seed(3);
    let map = random_vector(&mut rng, 10);
    let of = ElementType::new(5, (0..5).collect(), Some(map.clone()), Absent).unwrap();
    let (definition, options, workers) = (define(5, vec![of]), Options::default(), Workers::new(1));
    let mut objective =
        with_partitioned_updates(open(&definition, &host), 5, &options, &workers).unwrap();
    for _ in 0..3 {
        let x = random_vector(&mut rng, 5);
        objective.gradient(&x, &mut [0.0; 5]).unwrap();
        objective.moved(&x);
    }
    let mut h = Symmetric::default();
    objective.hessian(&[0.0; 5], &mut h).unwrap();
    let entry = |(i, j): (usize, usize)| map[i] * map[j] + map[5 + i] * map[5 + j];
    assert_close(
        &h.values,
        &triangle(5).map(entry).collect::<Vec<_>>(),
        1e-10,
    );
}

#[test]
fn partitioned_updates_converge_without_asking_for_a_missing_hessian() {
    for formula in ["element_update=sr1", "element_update=bfgs"] {
        for (curvatures, hessian) in [
            ([Absent; 3], "auto"),
            ([Matrices, Absent, Products], "auto"),
            ([Matrices; 3], "quasi-newton"),
        ] {
            let host = Batches::new(|batch: Batch| {
                let may_ask = hessian == "auto" && curvatures[batch.element_type] != Absent;
                assert!(may_ask || batch.hessians.is_empty() && batch.products.is_empty());
                evaluate(batch)
            });
            let options = format!("{formula} hessian={hessian} gradient_tolerance=1e-8");
            let solution = solve(
                &random_problem(5, 40, curvatures),
                &host,
                &[2.0; 40],
                &options,
            );
            assert_eq!(solution.status, Status::Converged, "{options}");
        }
    }
}

#[test]
fn an_element_with_very_many_variables_costs_no_dense_block() {
    // A block of this order would take 160 GB.
    let n = 200_000;
    let all = || (0..n as u32).collect();
    let mean = Some(vec![1.0 / n as f64; n]);
    for (map, curvature) in [
        (mean.clone(), Matrices),
        (mean, Absent),
        (None, Absent),
        (None, Products),
    ] {
        let wide = ElementType::new(n, all(), map, curvature).unwrap();
        let definition = define(n, vec![wide]);
        let host = Batches::new(|batch: Batch| {
            let weight = |k: usize| 1.0 + (k % 3) as f64;
            let u = batch.inputs;
            batch
                .values
                .fill((0..u.len()).map(|k| weight(k) * u[k].cosh()).sum());
            kernel::assign(batch.gradients, |k| weight(k) * u[k].sinh());
            kernel::assign(batch.hessians, |k| u[k].cosh());
            kernel::assign(batch.products, |k| {
                weight(k) * u[k].cosh() * batch.directions[k]
            });
            Ok(())
        });
        let solution = solve(&definition, &host, &vec![1.0; n], "gradient_tolerance=1e-9");
        assert_eq!(solution.status, Status::Converged);
    }
}
