use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;

use super::cgst::{ETA, GAMMA, MU, is_negligible, verdict};
use super::criteria::{LEVELS, Separation};
use super::radii::Verdict;
use super::reductions::Reduction;
use super::*;
use crate::error::Fallible;
use crate::linalg::testing::random_vector;
use crate::linalg::{Space, Workers, kernel};
use crate::method::{Agreement, Method};
use crate::options::{Criterion, MethodName, Options};
use crate::problem::Curvature::{Absent, Matrices, Products};
use crate::problem::testing::{Batches, define, evaluate, random_problem, solve};
use crate::problem::{
    Batch, Budget, Context, Definition, ElementType, Evaluator, HessianModel, Host, Iterate, Point,
    Request,
};
use crate::status::Status;

const N: usize = 12;
const METHODS: [&str; 5] = [
    "box",
    "structured",
    "shorter-step",
    "gradient-dependent",
    "doubly-constrained",
];

/// What one iteration did.
struct Record<'a> {
    step: &'a [f64],
    predicted: f64,
    actual: f64,
    is_accepted: bool,
    old_radii: &'a [f64],
}

/// Runs a method from a random start, and shows each iteration that rounding has not touched.
fn watch<M: Method + Default>(
    definition: &Definition,
    options: &Options,
    seed: u64,
    mut see: impl FnMut(&M, Record),
) {
    let (host, workers) = (Batches::new(evaluate), Workers::new(1));
    let space = Space::new(N, &workers, None);
    let (mut point, mut trial, mut method) = (Point::new(N), Point::new(N), M::default());
    point.x = random_vector(&mut Rng::with_seed(seed), N);
    kernel::scale(&mut point.x, 5.0);
    let objective =
        crate::problem::AnyObjective::General(definition.open(&host, &workers).unwrap());
    let (context, budget) = (
        Context::new(&space, options, definition, &host),
        Budget::new(&space, options, &host),
    );
    let evaluator = &mut Evaluator::new(&context, &budget, definition, objective, &point.x);
    let hessian = &mut HessianModel::new(evaluator, definition, false).unwrap();
    evaluator.evaluate(&mut point).unwrap();
    evaluator.complete(&mut point).unwrap();
    let iterate = &mut Iterate::new(evaluator, hessian, &point);
    method.begin(iterate, false).unwrap();
    method.prepare(iterate).unwrap();
    for _ in 0..100 {
        let iterate = &mut Iterate::new(evaluator, hessian, &point);
        let proposal = method.propose(iterate, &mut trial).unwrap();
        if proposal.predicted < 1e-6 {
            return;
        }
        let (old_radii, actual) = (&method.element_radii().to_vec(), point.f - trial.f);
        let is_accepted = method.review(
            &context,
            &point,
            &trial,
            Agreement::between(proposal, actual),
        );
        let step: Vec<_> = trial
            .x
            .iter()
            .zip(&point.x)
            .map(|(to, from)| to - from)
            .collect();
        see(
            &method,
            Record {
                step: &step,
                predicted: proposal.predicted,
                actual,
                is_accepted,
                old_radii,
            },
        );
        if is_accepted {
            evaluator.complete(&mut trial).unwrap();
            std::mem::swap(&mut point, &mut trial);
            hessian.move_to(evaluator, &trial, &point).unwrap();
            method
                .prepare(&mut Iterate::new(evaluator, hessian, &point))
                .unwrap();
        }
    }
    panic!("no convergence from seed {seed}");
}

#[test]
fn with_one_element_structured_takes_the_classical_steps() {
    let whole = ElementType::new(N, (0..N as u32).collect(), None, Matrices).unwrap();
    let (definition, mut rejections) = (define(N, vec![whole]), 0);
    for seed in 0..30 {
        let [structured, classical] = [false, true].map(|single_radius| {
            let options = Options {
                single_radius,
                hybrid_radius: Some(false),
                ..Options::default()
            };
            let mut steps = Vec::new();
            watch(
                &definition,
                &options,
                seed,
                |method: &Structured, record| {
                    // The textbook rule, from the ratio alone.
                    let (ratio, old, new) = (
                        record.actual / record.predicted,
                        record.old_radii[0],
                        method.radius(),
                    );
                    assert_eq!(record.is_accepted, ratio >= 0.01);
                    assert!(record.step.iter().all(|s| s.abs() <= old * (1.0 + 1e-9)));
                    assert!(match ratio {
                        ..0.25 => new <= 0.5 * old,
                        0.25..0.75 => new == old,
                        _ => (old..=2.0 * old).contains(&new),
                    });
                    rejections += usize::from(!record.is_accepted);
                    steps.push(record.step.to_vec());
                },
            );
            steps
        });
        assert_eq!(structured, classical);
    }
    assert!(rejections > 0);
}

#[test]
fn lemmas_2_1_and_2_2_hold_on_random_problems() {
    let (mut premises, mut negligibles, mut rejections) = (0, 0, 0);
    let options = Options {
        hybrid_radius: Some(false),
        ..Options::default()
    };
    for seed in 0..100 {
        watch(
            &random_problem(seed, N, [Matrices; 3]),
            &options,
            seed,
            |method: &Structured, record| {
                let (fits, dm) = (&method.reductions.fits, record.predicted);
                let p = fits.len() as f64;
                let meaningful: Vec<_> = fits
                    .iter()
                    .filter(|fit| !is_negligible(fit, dm / p))
                    .collect();
                let sum: f64 = meaningful.iter().map(|fit| fit.predicted).sum();
                assert!(!meaningful.is_empty() && (sum - dm).abs() <= (p - 1.0) / p * MU[0] * dm); // (2.63)
                for (&new, old) in method.element_radii().iter().zip(record.old_radii) {
                    // A rejection may stand for several iterations with the same step.
                    let allowed = if record.is_accepted {
                        GAMMA[0] * old..=GAMMA[2] * old
                    } else {
                        0.0..=*old
                    };
                    assert!(allowed.contains(&new)); // (2.64)
                }
                if fits
                    .iter()
                    .all(|fit| verdict(fit, dm / p, false) != Verdict::Shrink)
                {
                    assert!(record.is_accepted && record.actual >= ETA[0] * dm);
                    premises += 1;
                }
                negligibles += fits.len() - meaningful.len();
                rejections += usize::from(!record.is_accepted);
            },
        );
    }
    assert!(premises > 100 && negligibles > 100 && rejections > 0);
}

#[test]
fn a_successful_doubly_constrained_step_gains_a_share_of_the_classical_prediction() {
    let options = Options {
        method: MethodName::DoublyConstrained,
        ..Options::default()
    };
    let mut wins = [0; 2];
    for seed in 0..100 {
        watch(
            &random_problem(seed, N, [Matrices; 3]),
            &options,
            seed,
            |method: &Shahabuddin, record| {
                let (a, b, mu) = (method.classical, method.structured, LEVELS[0]);
                if a.actual >= mu * a.predicted
                    || b.actual >= mu * b.predicted && b.predicted >= a.predicted
                {
                    assert!(record.is_accepted && record.actual >= mu * a.predicted); // (2.5)
                }
                if a.actual != b.actual {
                    wins[usize::from(record.actual == b.actual)] += 1;
                }
            },
        );
    }
    assert!(wins[0] > 10 && wins[1] > 10);
}

#[test]
fn if_every_element_passes_a_criterion_so_does_the_whole_step() {
    let mut rng = Rng::with_seed(1);
    for criterion in [Criterion::Parallel, Criterion::Sloped, Criterion::Combined] {
        for _ in 0..200 {
            let mut fits: Vec<_> = (0..6)
                .map(|_| Reduction {
                    predicted: 1.5 * rng.f64() - 0.5,
                    ..Reduction::default()
                })
                .collect();
            let (separation, mu) = (Separation::new(criterion, &fits), rng.f64());
            let total: f64 = fits.iter().map(|fit| fit.predicted).sum();
            for fit in &mut fits {
                // The worst that passes, to within a small step.
                fit.actual = fit.predicted;
                while separation.passes(
                    &Reduction {
                        actual: fit.actual - 1e-3,
                        ..*fit
                    },
                    1.0 / 6.0,
                    mu,
                ) {
                    fit.actual -= 1e-3;
                }
            }
            assert!(
                fits.iter().map(|fit| fit.actual).sum::<f64>() >= (mu * total).min(total) - 1e-12
            );
        }
    }
}

#[test]
fn every_method_converges_with_every_form_of_hessian_with_and_without_bounds() {
    let variants = [
        "",
        "linear_solver=cg criterion=sloped success_test=meaningful",
        "hybrid_radius=false criterion=parallel",
        "hybrid_radius=true cut_off=false growth_limit=false",
    ];
    for (seed, curvature) in (0..6).zip([Matrices, Products, Absent].into_iter().cycle()) {
        let mut definition = random_problem(seed, N, [curvature; 3]);
        let (lower, upper) = ([-0.2; N], [0.3, 9.0, -0.2].repeat(N / 3));
        if seed >= 3 {
            definition.set_bounds(Some(&lower), Some(&upper)).unwrap();
        }
        for (method, variant) in METHODS
            .iter()
            .flat_map(|method| variants.map(|variant| (method, variant)))
        {
            let options = format!("method={method} {variant}");
            let solution = solve(&definition, &Batches::new(evaluate), &[4.0; N], &options);
            assert_eq!(solution.status, Status::Converged, "{seed} {options}");
            assert!(solution.optimality < 1e-6, "{seed} {options}");
            assert_eq!(
                solution.element_radii.len(),
                if *method == "box" { 0 } else { 3 * N }
            );
        }
    }
}

#[test]
fn hostile_values_never_reach_x_or_stop_a_method_from_ending() {
    for (seed, method) in (0..100).zip(METHODS.iter().cycle()) {
        let calls = AtomicUsize::new(0);
        let host = Batches::new(|batch: Batch| {
            assert!(batch.inputs.iter().all(|u| u.is_finite()));
            let mut rng =
                Rng::with_seed(1000 * seed + calls.fetch_add(1, Ordering::Relaxed) as u64);
            let Batch {
                values,
                gradients,
                hessians,
                ..
            } = batch;
            evaluate(Batch {
                values,
                gradients,
                hessians,
                ..batch
            })?;
            let poison =
                [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -1e300][rng.usize(..5)];
            if calls.load(Ordering::Relaxed) > 6 && rng.usize(..12) == 0 {
                [values, gradients, hessians]
                    .into_iter()
                    .flatten()
                    .take(2)
                    .for_each(|to| *to = poison);
            }
            Ok(())
        });
        let solution = solve(
            &random_problem(seed, N, [Matrices; 3]),
            &host,
            &[3.0; N],
            &format!("method={method}"),
        );
        assert!(solution.f.is_finite() && solution.x.iter().all(|x| x.is_finite()));
        assert_ne!(solution.status, Status::IterationLimit, "{seed} {method}");
    }
}

/// The elements, on the unit ball about (1, 1, ...).
struct Ball;

impl Host for Ball {
    fn answer(&self, request: Request) -> Fallible {
        match request {
            Request::Batch(batch) => return evaluate(batch),
            Request::Project { x } => {
                let distance = x.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>().sqrt();
                x.iter_mut()
                    .for_each(|x| *x = 1.0 + (*x - 1.0) / distance.max(1.0));
            }
            _ => {}
        }
        Ok(())
    }
}

#[test]
fn on_a_ball_the_gradient_ends_along_the_inward_normal() {
    for seed in 0..20 {
        let definition = Definition {
            has_projection: true,
            ..random_problem(seed, N, [Matrices; 3])
        };
        let solution = solve(&definition, &Ball, &[1.0; N], "");
        assert_eq!(solution.status, Status::Converged, "{seed}");
        let size = kernel::norm(&solution.gradient);
        assert!(
            solution
                .x
                .iter()
                .zip(&solution.gradient)
                .all(|(x, g)| (x - 1.0 + g / size).abs() < 1e-6)
        );
    }
}
