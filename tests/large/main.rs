//! Large problems on which the default method does without a Hessian, whether or not it is given one.

use trestle::{Counts, Part, Problem, Solver, Status};

/// Each problem has its minimum, 0, at the origin.
fn solve(mut problem: Problem, start: &[f64], linear_solver: &str) -> Counts {
    let mut solver = Solver::new();
    solver.set("linear_solver", linear_solver).unwrap();
    let solution = solver.solve(&mut problem, start).unwrap();
    assert_eq!(solution.status, Status::Converged);
    assert!(solution.x.iter().all(|x| x.abs() < 1e-5), "{}", solution.f);
    solution.counts
}

/// A chain of springs whose tension levels off, like the edge of a soap film, held at one end.
fn film(n: usize) -> Problem<'static> {
    let slope = |x: &[f64], i: usize| x[i] - if i > 0 { x[i - 1] } else { 0.0 };
    let length = move |x: &[f64], i: usize| slope(x, i).hypot(1.0);
    Problem::new(n, move |x| {
        (0..n)
            .map(|i| slope(x, i).powi(2) / (length(x, i) + 1.0) + 1e-4 * x[i] * x[i])
            .sum()
    })
    .gradient(move |x, g| {
        let tension = |i: usize| {
            if i < n {
                slope(x, i) / length(x, i)
            } else {
                0.0
            }
        };
        (0..n).for_each(|i| g[i] = tension(i) - tension(i + 1) + 2e-4 * x[i]);
    })
    .hessian_product(move |x, v, y| {
        let change = |i: usize| {
            if i < n {
                slope(v, i) / length(x, i).powi(3)
            } else {
                0.0
            }
        };
        (0..n).for_each(|i| y[i] = change(i) - change(i + 1) + 2e-4 * v[i]);
    })
}

#[test]
fn a_crawl_gives_way_to_quasi_newton_steps_unless_the_linear_solver_is_named() {
    let start: Vec<f64> = (0..1000).map(|i| 1e3 * f64::from(i * i % 101)).collect();
    let [turning, crawling] = ["auto", "cg"].map(|solver| solve(film(start.len()), &start, solver));
    assert!(
        turning.hessian_products < crawling.hessian_products,
        "{turning:?} {crawling:?}"
    );
}

#[test]
fn a_dense_hessian_is_not_formed_for_a_product_or_two() {
    const N: usize = 400;
    // f = r + r^2, with r = x'x.
    let r = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>();
    let problem = Problem::new(N, move |x| r(x) + r(x).powi(2))
        .gradient(move |x, g| {
            let factor = 2.0 + 4.0 * r(x);
            (0..N).for_each(|i| g[i] = factor * x[i]);
        })
        .hessian(move |x, h| {
            let factor = 2.0 + 4.0 * r(x);
            let entry = |k: usize| 8.0 * x[k / N] * x[k % N] + factor * f64::from(k / N == k % N);
            h.set_dense(&(0..N * N).map(entry).collect::<Vec<_>>(), Part::Full);
        });
    let counts = solve(problem, &[1.0; N], "auto");
    assert!(
        counts.iterations >= 8 && counts.h_evaluations <= 3,
        "{counts:?}"
    );
}

#[test]
fn with_gradients_alone_the_units_of_a_thousand_variables_are_learnt() {
    const N: usize = 1000;
    // A well-conditioned chain in y, whose variables are given in units from 1e-2 to 1e2.
    let unit = |i: usize| 10f64.powf((i * 37 % 101) as f64 / 25.0 - 2.0);
    let y = move |x: &[f64], i: usize| x.get(i).map_or(0.0, |x| x / unit(i));
    let force = move |x: &[f64], i: usize| 4.0 * y(x, i) - y(x, i + 1) - y(x, i.wrapping_sub(1));
    let problem = Problem::new(N, move |x| {
        (0..N).map(|i| 0.5 * y(x, i) * force(x, i)).sum()
    })
    .gradient(move |x, g| (0..N).for_each(|i| g[i] = force(x, i) / unit(i)));
    let counts = solve(problem, &(0..N).map(unit).collect::<Vec<_>>(), "auto");
    // At a condition number of 1e8, conjugate gradients would take about 1e4 steps for each digit.
    assert!(counts.g_evaluations < 5000, "{counts:?}");
}
