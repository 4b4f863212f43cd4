//! Which problems have residuals, and what they are.

use super::*;
use crate::{Problem, Solver, Status};

/// One group of 2 X - 1 with this function of T, the parameter P = 9, and this scale.
fn model_of_group(formula: &str, scale: f64) -> Model {
    let data = file_of(&format!(
        "VARIABLES; _X; GROUPS; N G X 2 'SCALE' {scale}; CONSTANTS; _C G 1; \
        GROUP TYPE; GV ANY T; GP ANY P; GROUP USES; T G ANY; P G P 9"
    ));
    let part = format!("GROUPS\nFREE FORMAT\nINDIVIDUALS; T ANY; F _ _ {formula}\nENDATA\n");
    parse(&(data + &part), &[]).unwrap()
}

fn residuals(model: &Model, x: &[f64]) -> Vec<f64> {
    values(&mut model.residual_evaluator(Workers::new(1)).unwrap(), x)
}

#[track_caller]
fn assert_has_none(model: &Model, cause: &str) {
    let error = model
        .residual_evaluator(Workers::new(1))
        .err()
        .expect("there are no residuals");
    assert_eq!(
        error.to_string(),
        format!("T.SIF has no residuals: {cause}")
    );
    assert_eq!(error.kind(), ErrorKind::Unsupported);
}

#[test]
fn a_square_is_recognised_however_it_is_written() {
    // T is -3 here, so a root that lost its sign would show.
    let cases = [
        ("T * T", 1.0, -3.0),
        ("T ** 2.0", 4.0, -1.5),
        ("0.25 * T * P * T", 1.0, -4.5),
        ("(2 * T) ** 2 / P", 1.0, -2.0),
        ("-T * T", -0.25, -6.0),
        ("ABS(T) ** 2", 1.0, -3.0),
        ("(T - P) * (T - P)", 1.0, -12.0),
        ("T ** 4", 1.0, 9.0),
        ("T ** 6", 1.0, -27.0),
        ("P / (T * T)", 1.0, -1.0),
        ("SIN(T) ** 2", 1.0, (-3f64).sin()),
        ("(P - 9) * T * T", 1.0, 0.0),
    ];
    for (formula, scale, expected) in cases {
        let model = model_of_group(formula, scale);
        assert_close(&residuals(&model, &[-1.0]), &[expected]);
        assert_squares_sum_to_the_objective(formula, &model, &[-1.0]);
    }
}

#[test]
fn what_is_not_a_square_is_refused() {
    for formula in ["T", "T ** 3", "ABS(T)", "T * T + 1", "T * T * COS(T)"] {
        assert_has_none(&model_of_group(formula, 1.0), "group G is not a square");
    }
    let negative = "group G has a term with the weight -1";
    assert_has_none(&model_of_group("T * T", -1.0), negative);
    assert_has_none(&model_of_group("(8 - P) * T * T", 1.0), negative);
    assert_has_none(&model_of("VARIABLES; _X"), "its objective has no terms");
}

#[test]
fn scales_are_weights_and_the_order_is_the_files() {
    let model = parse(CHAIN, &[("N", 3.0)]).unwrap();
    assert_close(
        &residuals(&model, &[2.0, 3.0, 5.0]),
        &[-10.0, 1.0, -40.0, 2.0],
    );
    assert_squares_sum_to_the_objective("CHAIN", &model, &[2.0, 3.0, 5.0]);
}

#[test]
fn a_plain_sum_of_squared_elements_gives_a_residual_for_each() {
    let text = file_of_formula("4 * (X - Y * Y) ** 2");
    let with = |cards: &str| parse(&text.replace("E G E", cards), &[]).unwrap();
    let model = with("E G E 9 E 0.25; CONSTANTS; _C G -16; QUADRATIC; _Y Y 2");
    assert_close(&residuals(&model, &[1.0, 2.0]), &[-18.0, -3.0, 4.0, 2.0]);
    assert_squares_sum_to_the_objective("the sum", &model, &[1.0, 2.0]);

    assert_has_none(&with("E G E -1"), "group G has a term with the weight -4");
    assert_has_none(
        &with("E G E; CONSTANTS; _C G 1"),
        "group G has a term with the weight -1",
    );
    assert_has_none(&with("E G E; GROUPS; N G X 1"), "group G is not a square");
    assert_has_none(
        &with("E G E; QUADRATIC; _X Y 1"),
        "the quadratic part is not a sum of squares",
    );
    let product = parse(&file_of_formula("X * Y"), &[]).unwrap();
    assert_has_none(&product, "group G has an element that is not a square");
}

#[test]
fn an_element_may_be_both_a_term_and_the_argument_of_a_square() {
    let cards = "E G E; GROUPS; N H; GROUP TYPE; GV L2 T; GROUP USES; T H L2; E H E";
    let text = file_of_formula("(X - Y) ** 2").replace("E G E", cards)
        + "GROUPS\nFREE FORMAT\nINDIVIDUALS; T L2; F _ _ T * T\nENDATA\n";
    assert_eq!(
        residuals(&parse(&text, &[]).unwrap(), &[1.0, 4.0]),
        [-3.0, 9.0]
    );
}

#[test]
fn equations_are_residuals_only_where_they_are_the_whole_problem() {
    let with = |cards| {
        model_of(&format!(
            "VARIABLES; _X; GROUPS; E A X 2; E B X 3 'SCALE' 2; {cards}"
        ))
    };
    for cards in ["", "N F; CONSTANTS; _C F 5"] {
        assert_eq!(residuals(&with(cards), &[2.0]), [4.0, 3.0]);
    }
    for cards in ["N F X 1", "G C X 1"] {
        let cause = "it has inequalities, or an objective as well as constraints";
        assert_has_none(&with(cards), cause);
    }
}

#[test]
fn a_system_of_equations_is_solved() {
    let (mut problem, start) = Problem::from_sif("tests/sif/CROSSING.SIF", &[]).unwrap();
    let mut solver = Solver::new();
    let solution = solver.solve(&mut problem, &start).unwrap();
    assert_eq!(solution.status, Status::Converged);
    assert!(
        distance(&solution.x, &[3.0, 4.0]) <= 1e-8,
        "{:?}",
        solution.x
    );
}

#[test]
fn a_sum_of_squares_is_least_squares_only_on_request() {
    let (file, parameters) = ("tests/sif/CHAIN.SIF", [("N", 2.0)]);
    for (read, least) in [
        (Problem::from_sif(file, &parameters), 0.25),
        (Problem::least_squares_from_sif(file, &parameters), 0.125),
    ] {
        let (problem, start) = read.unwrap();
        let mut problem = problem.bounds(&[-2.0; 2], &[0.5, 2.0]);
        let f = Solver::new().solve(&mut problem, &start).unwrap().f;
        assert!((f - least).abs() <= 1e-12, "{f}");
    }
    let refusal = Problem::least_squares_from_sif("tests/sif/FENCED.SIF", &[]).err();
    assert_eq!(
        refusal.map(|error| error.kind()),
        Some(ErrorKind::Unsupported)
    );
}
