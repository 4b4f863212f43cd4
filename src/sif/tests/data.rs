//! The meaning of the cards in the data part.

use super::*;

const INFINITY: f64 = f64::INFINITY;

/// The value that these cards leave in the real parameter R.
fn result_of(cards: &str) -> f64 {
    model_of(&format!("{cards}; VARIABLES; _X; START POINT; Z S X _ R")).start()[0]
}

#[test]
fn integer_cards_do_integer_arithmetic() {
    let cases = [
        ("IE K _ -4", -4),
        ("IA K A 2", 9),
        ("IS K A 2", -5),
        ("IM K A 2", 14),
        ("ID K A 20", 2),
        ("I= K A", 7),
        ("I+ K A _ B", 5),
        ("I- K A _ B", 9),
        ("I* K A _ B", -14),
        ("I/ K A _ B", -3),
        ("RE Q _ -2.9; IR K Q", -2),
    ];
    for (card, expected) in cases {
        let found = result_of(&format!("IE A _ 7; IE B _ -2; {card}; RI R K"));
        assert_eq!(found, f64::from(expected), "{card}");
    }
}

#[test]
fn real_cards_and_their_array_forms_agree() {
    let cases = [
        ("E R _ 1.5", 1.5),
        ("I R 3", 3.0),
        ("A R A 2", 10.0),
        ("S R A 2", -6.0),
        ("M R A 2", 16.0),
        ("D R A 2", 0.25),
        ("F R SQRT 9", 3.0),
        ("= R A", 8.0),
        ("+ R A _ B", 6.0),
        ("- R A _ B", 10.0),
        ("* R A _ B", -16.0),
        ("/ R A _ B", -4.0),
        ("( R ABS _ B", 2.0),
    ];
    for (card, expected) in cases {
        assert_eq!(
            result_of(&format!("RE A _ 8; RE B _ -2; R{card}")),
            expected,
            "{card}"
        );
        let card = card
            .replace(" R ", " C(I,J) ")
            .replace(" A ", " A(I) ")
            .replace(" B", " B(J)");
        let setup = "IE I _ 12; IE J _ -3; RE A _ 8; RE A12 _ 8; RE B-3 _ -2";
        assert_eq!(
            result_of(&format!("{setup}; A{card}; R= R C12,-3")),
            expected,
            "{card}"
        );
    }
}

#[test]
fn parameter_cards_have_all_their_functions() {
    let x = 0.3f64;
    let cases = [
        ("EXP", x.exp()),
        ("LOG", x.ln()),
        ("LOG10", x.log10()),
        ("SIN", x.sin()),
        ("COS", x.cos()),
        ("TAN", x.tan()),
        ("ARCSIN", x.asin()),
        ("ARCCOS", x.acos()),
        ("ARCTAN", x.atan()),
        ("HYPSIN", x.sinh()),
        ("HYPCOS", x.cosh()),
        ("HYPTAN", x.tanh()),
    ];
    for (name, expected) in cases {
        assert_close(&[result_of(&format!("RF R {name} 0.3"))], &[expected]);
    }
}

#[test]
fn numbers_are_read_as_fortran_reads_them() {
    for text in [
        "-250", "-250.", "-2.5D2", "-.25e+3", "-2.5+02", "-2500-1", "- 2 50.0",
    ] {
        let model = parse(&CHAIN.replace("-1.2", text), &[]).unwrap();
        assert_eq!(model.start()[0], -250.0, "{text}");
    }
    let overlong = parse(&CHAIN.replace("-1.2", "0.123456789012"), &[]).unwrap();
    assert_eq!(overlong.start()[0], 0.123_456_789_0);
}

#[test]
fn loops_visit_their_indices_in_order() {
    let cases = [
        ("DO I 1 _ 3", 123),
        ("DO I 1 _ 6; DI I 2", 135),
        ("DO I 7 _ 2; DI I -2", 753),
        ("DO I 4 _ 4; DI I -1", 4),
        ("DO I 2 _ 1; DI I 5", 0),
        ("DO I 1 _ 2; DI I -3", 0),
        ("DO J 1 _ 3; DO I J _ 2", 122),
        ("DO J 1 _ 2; DO K 1 _ 5; OD K; DO L 1 _ 2; DO I J _ J", 1122),
    ];
    for (loops, digits) in cases {
        let found = result_of(&format!(
            "IE D _ 0; {loops}; IM D D 10; I+ D D _ I; ND; RI R D"
        ));
        assert_eq!(found, f64::from(digits), "{loops}");
    }
}

#[test]
fn an_array_name_and_its_expansion_are_one_name() {
    let names = "X Y(1); _Y1; X Y1(2); X Y(12); X Y(1,2,3); _Y1,2,3; X Y(1,,2); X Y(); _Y; _Y(1)";
    assert_eq!(model_of(&format!("VARIABLES; {names}")).n(), 6);
}

#[test]
fn bound_cards_follow_the_rules_of_mps() {
    let cases = [
        ("", 0.0, INFINITY),
        ("LO B X -1", -1.0, INFINITY),
        ("XU B X 2", 0.0, 2.0),
        ("FX B X 3", 3.0, 3.0),
        ("RE R _ 4; ZX B X _ R", 4.0, 4.0),
        ("XR B X", -INFINITY, INFINITY),
        ("LO B X -1E20; UP B X 1E21", -INFINITY, INFINITY),
        ("UP B 'DEFAULT' 5; PL B X", 0.0, INFINITY),
        ("MI B X", -INFINITY, 0.0),
        ("UP B X 0", -INFINITY, 0.0),
        ("XM B X; UP B X 2", -INFINITY, 2.0),
        ("UP B X 2; MI B X", -INFINITY, 2.0),
        ("LO B X -1; UP B X 0", -1.0, 0.0),
        ("LO B 'DEFAULT' -1; UP B X 0", -1.0, 0.0),
        ("LO B 'DEFAULT' -1; MI B X", -INFINITY, INFINITY),
        ("MI B 'DEFAULT'", -INFINITY, 0.0),
        ("UP B 'DEFAULT' 0", -INFINITY, 0.0),
        ("XM B 'DEFAULT'; UP B 'DEFAULT' 2", -INFINITY, 2.0),
        ("UP B 'DEFAULT' 2; MI B 'DEFAULT'", -INFINITY, 2.0),
        ("LO B 'DEFAULT' -1; UP B 'DEFAULT' 0", -1.0, 0.0),
        ("LO B X 0; UP B X 0", 0.0, 0.0),
        ("LO B X 1; LO OTHER X 2; UP B X 3", 1.0, 3.0),
    ];
    for (cards, lower, upper) in cases {
        let model = model_of(&format!("VARIABLES; _X; BOUNDS; {cards}"));
        assert_eq!(
            (model.lower()[0], model.upper()[0]),
            (lower, upper),
            "{cards}"
        );
    }
}

#[test]
fn synonyms_and_either_order_of_sections_give_one_function() {
    let linear_parts = [
        "VARIABLES; _X; _Y; GROUPS; N G X 2 Y 3; CONSTANTS",
        "ROWS; N G; COLUMNS; _X G 2; _Y G 3; RHS",
        "constraints; n G; columns; _X; _Y; rows; e G X 2 Y 3; ranges; _R G 1; rhs'",
    ];
    for linear in linear_parts {
        for section in [
            "QUADRATIC",
            "HESSIAN",
            "QUADS",
            "QUADOBJ",
            "QSECTION",
            "QMATRIX",
        ] {
            let model = model_of(&format!("{linear}; _C 'DEFAULT' 4; {section}; _Y X 5 Y 6"));
            let expected = (2.0 * 7.0 + 3.0 * 11.0 - 4.0) + 5.0 * 77.0 + 3.0 * 121.0;
            assert_eq!(evaluator(model).value(&[7.0, 11.0]).unwrap(), expected);
        }
    }
}

#[test]
fn a_combination_may_build_on_another() {
    let model = model_of("VARIABLES; _X; _Y; GROUPS; N A X 1; N B Y 1; DN C A 2 B 3; DN D C 10");
    assert_eq!(gradient(&mut evaluator(model), &[0.0; 2]), [23.0, 34.0]);
}

#[test]
fn stray_cards_before_the_first_section_are_passed_over() {
    let strays = "   Constants\n R  SPARE\n IE 1 ";
    assert_eq!(parse(&CHAIN.replace(" IE 1 ", strays), &[]).unwrap().n(), 5);
}

#[test]
fn defaults_reach_a_variable_that_only_an_element_names() {
    let model = parse(MEDLEY, &[]).unwrap();
    assert_eq!(model.start(), [0.5, 1.0, 1.5, 0.25]);
    assert_eq!(model.lower(), [-3.0, -INFINITY, -INFINITY, -INFINITY]);
    assert_eq!(model.upper(), [INFINITY, INFINITY, 0.5, INFINITY]);
}

#[test]
fn the_card_of_a_default_type_needs_no_code() {
    let model = parse(
        &CHAIN.replace(" T  'DEFAULT'", "    'DEFAULT'"),
        &[("N", 2.0)],
    )
    .unwrap();
    assert_eq!(evaluator(model).value(&[3.0, 7.0]).unwrap(), 404.0);
}

#[test]
fn what_no_group_uses_is_not_evaluated() {
    let unused = "EV BAD V; EV SPARE V; ELEMENT USES; T U BAD; V U V _ X; T OPEN T";
    let part = "INDIVIDUALS; T SPARE; F _ _ EXTERN(V); T BAD; F _ _ LOG(-V); T T; F _ _ X * Y";
    let text = file_of_element(part).replace("ELEMENT USES", unused);
    let mut f = evaluator(parse(&text, &[]).unwrap());
    assert_eq!(gradient(&mut f, &[2.0, 3.0]), [3.0, 2.0]);
}
