//! `absolute-value`, `spectral`, `modified-cholesky` and `euclidean`.

use std::rc::Rc;

use trestle::{ErrorKind, Problem, Solver, Status};

use crate::suite::Instance;
use crate::suite::gould_nocedal::{TABLE_4_1, solve};
use crate::suite::problems::instance;

const METHODS: [&str; 4] = [
    "absolute-value",
    "spectral",
    "modified-cholesky",
    "euclidean",
];

fn unbounded(label: &str) -> Instance {
    let Instance { terms, start, .. } = instance(label, 20);
    Instance::unbounded(move |sum| terms(sum), start)
}

#[test]
#[ignore = "needs MASTSIF"]
fn absolute_value_keeps_to_the_counts_of_table_4_1() {
    let names = [
        "SCURLY10", "SCURLY20", "SCURLY30", "SCOSINE", "SBRYBND", "CURLY10",
    ];
    let (mut ours, mut paper) = (0, 0);
    for row in TABLE_4_1.iter().filter(|row| names.contains(&row.0)) {
        // Rounding may keep SBRYBND's gradient above the tolerance.
        let enough = if row.0 == "SBRYBND" {
            1e-15
        } else {
            f64::NEG_INFINITY
        };
        let (solution, is_solved) = solve(row, enough, &[("method", "absolute-value")]);
        assert!(is_solved, "{}", row.0);
        (ours, paper) = (ours + solution.counts.f_evaluations, paper + row.2[2]);
    }
    println!("{ours} evaluations, and {paper} in the paper");
    assert!(ours <= paper);
}

#[test]
fn every_norm_reaches_the_minimum_by_either_rule() {
    for (label, minimum) in [
        ("GENWOOD U", 1.0),
        ("GENSING U", 0.0),
        ("BROYDEN1B U", 1.0),
        ("BVP U", 0.0),
    ] {
        for (method, rule) in METHODS
            .iter()
            .flat_map(|method| [(method, "adaptive"), (method, "paper")])
        {
            let solution = unbounded(label).solve(&[&[("method", method), ("radius_rule", rule)]]);
            assert_eq!(
                solution.status,
                Status::Converged,
                "{label} by {method}, {rule}"
            );
            assert!(
                (solution.f - minimum).abs() < 1e-10,
                "{label} by {method}, {rule}"
            );
        }
    }
}

#[test]
fn a_rejected_step_costs_no_factorisation() {
    for method in &METHODS[..3] {
        let counts = unbounded("GENWOOD U")
            .solve(&[&[("method", method), ("gradient_tolerance", "1e-6")]])
            .counts;
        assert!(counts.f_evaluations > counts.g_evaluations);
        assert_eq!(counts.factorisations, counts.h_evaluations);
    }
}

#[test]
fn the_adaptive_rule_does_not_depend_on_the_units_of_f() {
    let original = unbounded("GENWOOD U");
    let mut scaled = original.clone();
    let terms = Rc::clone(&original.terms);
    scaled.terms = Rc::new(move |sum| {
        sum.weight = 0.5f64.powi(40);
        terms(sum);
    });
    for method in METHODS {
        let [a, b] = [&original, &scaled].map(|instance| {
            instance
                .solve(&[&[("method", method), ("max_iterations", "12")]])
                .x
        });
        assert!(
            a.iter().zip(&b).all(|(a, b)| (a - b).abs() < 1e-6),
            "{method}"
        );
    }
}

#[test]
fn a_method_that_cannot_take_a_problem_names_one_that_can() {
    let products_only = || {
        Problem::new(1, |x| x[0] * x[0])
            .gradient(|x, g| g[0] = 2.0 * x[0])
            .hessian_product(|_, v, y| y[0] = 2.0 * v[0])
    };
    for method in METHODS {
        let mut solver = Solver::new();
        solver.set("method", method).unwrap();
        let error = solver
            .solve(&mut products_only().bounds(&[0.5], &[2.0]), &[1.0])
            .unwrap_err();
        assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("'stir'"));
        match solver.solve(&mut products_only(), &[1.0]) {
            Ok(solution) => assert!(method == "euclidean" && solution.f < 1e-20),
            Err(error) => {
                assert!(method != "euclidean" && error.to_string().contains("'euclidean'"))
            }
        }
    }
}
