use std::f64::consts::SQRT_2;
use std::ops::ControlFlow;

use super::{Solver, Task};
use crate::api::Problem;
use crate::error::{Fallible, Halt};
use crate::linalg::kernel;
use crate::options::{Choice, MethodName};
use crate::problem::testing::{Batches, Setting, Silent, evaluate, random_problem, solve};
use crate::problem::{Budget, Curvature, Gradient, Objective, Part, Supplies};
use crate::report::{Progress, Solution};
use crate::status::Status;

/// The sum of cosh(x_i - 1).
struct Bowl;

impl Objective for Bowl {
    fn supplies(&self) -> Supplies {
        Supplies {
            gradient: Gradient::Separate,
            ..Supplies::default()
        }
    }

    fn value(&mut self, x: &[f64]) -> Fallible<f64> {
        Ok(x.iter().map(|x| (x - 1.0).cosh()).sum())
    }

    fn gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible {
        kernel::assign(g, |i| (x[i] - 1.0).sinh());
        Ok(())
    }
}

/// Solves a problem of its own on the budget of another.
fn solve_derived(
    derived: &Setting,
    budget: &Budget,
    mut observer: impl FnMut(&Progress) -> Fallible,
) -> Solution {
    let space = derived.space();
    let task = Task {
        context: &derived.context(&space),
        definition: &derived.definition,
        objective: crate::problem::AnyObjective::General(Box::new(Bowl)),
        start: vec![-3.0; space.n()],
    };
    let solved = Solver::default().solve(task, budget, &mut observer);
    solved.unwrap().0
}

#[test]
fn derived_problems_have_their_own_variables_and_spend_one_budget() {
    let (mut users, derived) = (Setting::free(7), Setting::bounded(&[-5.0; 2], &[0.5, 5.0]));
    let space = users.space();
    let budget = Budget::new(&space, &users.options, &Silent);
    let first = solve_derived(&derived, &budget, |_| Ok(()));
    assert_eq!((first.status, first.x[0]), (Status::Converged, 0.5));
    assert!((first.x[1] - 1.0).abs() < 1e-8);

    let limit = first.counts.f_evaluations + 3;
    users.options.max_evaluations = limit;
    let space = users.space();
    let budget = Budget::new(&space, &users.options, &Silent);
    let statuses = [(); 2].map(|()| solve_derived(&derived, &budget, |_| Ok(())).status);
    assert_eq!(statuses, [Status::Converged, Status::EvaluationLimit]);
    assert_eq!(budget.counts().f_evaluations, limit);
}

#[test]
fn a_derived_problem_ends_at_its_own_limit_or_when_its_observer_is_content() {
    let (users, mut derived) = (Setting::free(7), Setting::free(2));
    let space = users.space();
    let budget = Budget::new(&space, &users.options, &Silent);
    let content = solve_derived(&derived, &budget, |progress| match progress.f < 10.0 {
        true => Err(Halt::Stop(Status::Stopped)),
        false => Ok(()),
    });
    assert!(content.status == Status::Stopped && content.f < 10.0);

    derived.options.max_iterations = 2;
    let limited = solve_derived(&derived, &budget, |_| Ok(()));
    assert_eq!(limited.status, Status::IterationLimit);
    assert_eq!(limited.counts.iterations, content.counts.iterations + 2);
}

/// The contracts are assertions in the loop and in the methods, which a test build checks.
#[test]
fn every_method_keeps_its_contract_with_the_loop() {
    const N: usize = 15;
    let takes_no_bounds = [
        "euclidean",
        "modified-cholesky",
        "absolute-value",
        "spectral",
    ];
    for seed in 0..12 {
        for (_, name) in MethodName::ALL {
            let mut definition = random_problem(seed, N, [Curvature::Matrices; 3]);
            if seed % 2 == 0 && !takes_no_bounds.contains(name) {
                let (lower, upper) = (Some(&[-0.3; N][..]), Some(&[4.0; N][..]));
                definition.set_bounds(lower, upper).unwrap();
            }
            let start: Vec<_> = (0..N).map(|i| 5.0 * kernel::scatter(i, seed)).collect();
            let options = format!("method={name} gradient_tolerance=1e-6");
            let solution = solve(&definition, &Batches::new(evaluate), &start, &options);
            assert_eq!(solution.status, Status::Converged, "{name}, seed {seed}");
        }
    }
}

/// An obstacle problem that is quadratic near the start, and whose active set spreads slowly, so
/// that the primal-dual method takes over. Its model's minimiser is many radii away.
#[test]
fn the_interior_method_keeps_to_the_radius() {
    const N: usize = 400;
    let at = |x: &[f64], i: usize| x.get(i).copied().unwrap_or(0.0);
    let bend = |x: &[f64], i: usize| 2.0 * x[i] - at(x, i.wrapping_sub(1)) - at(x, i + 1);
    let load = |i: usize| if i == N / 2 { 1.0 } else { -1e-5 };
    let term = |x: &[f64], i: usize| x[i] * (0.5 * bend(x, i) - load(i)) + 1e-9 * x[i].powi(4);
    let (mut radius, mut longest) = (f64::INFINITY, 0.0f64);
    let mut problem = Problem::new(N, |x| (0..N).map(|i| term(x, i)).sum())
        .gradient(|x, g| kernel::assign(g, |i| bend(x, i) - load(i) + 4e-9 * x[i].powi(3)))
        .hessian(|x, h| {
            let diagonal = (0..N).map(|i| ((i, i), 2.0 + 12e-9 * x[i] * x[i]));
            let entries = diagonal.chain((1..N).map(|i| ((i, i - 1), -1.0)));
            let ((rows, columns), values): ((Vec<_>, Vec<_>), Vec<_>) = entries.unzip();
            h.set_sparse(&rows, &columns, &values, Part::Lower);
        })
        .bounds(&[0.0; N], &[f64::INFINITY; N])
        .on_progress(|progress| {
            longest = longest.max(progress.step_norm / radius);
            radius = progress.radius;
            ControlFlow::Continue(())
        });
    let mut solver = crate::api::Solver::new();
    let status = solver.solve(&mut problem, &[0.0; N]).unwrap().status;
    drop(problem);
    assert_eq!(status, Status::Converged);
    assert!(longest <= SQRT_2, "{longest}");
}
