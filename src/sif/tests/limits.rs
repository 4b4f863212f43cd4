//! Files that ask for too much are refused, and damaged ones do no harm.

use super::*;
use crate::sif::limits::Limits;

const TOO_MUCH_WORK: &str =
    "line 3: the loops would carry out more cards than the limit of 2000000000";

#[test]
fn endless_loops_are_refused_however_they_are_nested() {
    let nests = [
        "DO I 1 _ 1000000000000",
        "IM B 3000000000 3000000000; IM A B -1; DO I A _ B",
        "DO I 1 _ 1000000; DO J 1 _ 1000000",
        "DO I 1 _ 1000000; DO J 1 _ I",
        "DO I 1 _ 10000; DO J 1 _ 10000; DO K 1 _ 10000",
    ];
    for nest in nests {
        assert_refused(&file_of(&format!("{nest}; IE A _ 1; ND")), TOO_MUCH_WORK);
    }
    let doubling = "DO I 1 _ 2; ".repeat(40);
    let limits = Limits {
        cards: 1000,
        ..Limits::default()
    };
    assert_eq!(
        refusal(limits, &file_of(&format!("{doubling} ND"))),
        "T.SIF line 3: the loops would carry out more cards than the limit of 1000"
    );
}

#[test]
fn too_many_variables_are_foreseen() {
    assert_refused(
        &file_of("VARIABLES; DO I 1 _ 900000000; X X(I); ND"),
        "line 3: the loops would declare more variables than the limit of 100000000",
    );
}

/// Each file first declares three million variables, and would then fail on an undefined one.
#[test]
fn a_limit_is_foreseen_before_the_earlier_sections_are_built() {
    let start = "VARIABLES; DO I 1 _ 3000000; X X(I); ND; GROUPS; XN FIRST UNDEFINED 1";
    for (rest, excess) in [
        ("DO I 1 _ 100000001; XN G(I); ND", "declare more groups"),
        (
            "DO I 1 _ 60000000; XN G(I); XN H(I); ND",
            "declare more groups",
        ),
        (
            "DO I 1 _ 16000; DO J 1 _ I; XN G(I,J); ND",
            "declare more groups",
        ),
        (
            "DO I 1 _ 20000; DO J I _ 20000; AE A(I,J) _ 1; ND",
            "declare more real parameters",
        ),
        (
            "DO I 1 _ 90000; IA K I 1; DO J K _ 90000; IE A _ 1; ND",
            "carry out more cards",
        ),
    ] {
        let message = refusal(Limits::default(), &file_of(&format!("{start}; {rest}")));
        assert!(
            message.contains(&format!("the loops would {excess}")),
            "{message}"
        );
    }
}

/// Each has a million cards or more, so that it is surveyed, and as many groups as allowed.
#[test]
fn a_file_within_the_limits_is_not_foreseen_to_pass_them() {
    let limits = Limits {
        names: 1000,
        ..Limits::default()
    };
    for groups in [
        "DO I 1 _ 1000; DO J 1 _ 600; XN G(I); ND",
        "DO I 1 _ 1000; XN G(I); DO J 1 _ 1000; XN G(J); ND",
        "DO I 1 _ 2000; DO I 1 _ 1000; XN G(I); ND",
        "DO I 1 _ 500000; IE I _ 7; XN G(I); ND; DO I 1 _ 1000; XN G(I); ND",
        // The range of the last loop is 1000, but 501000 if only some passes are made.
        "IE K _ 501000; DO I 1 _ 500000; IA K K -1; ND; DO I 1 _ K; XN G(I); ND",
    ] {
        let text = file_of(&format!("VARIABLES; X X; GROUPS; {groups}"));
        let outcome = Model::parse_within(limits, "T.SIF", text.as_bytes(), &[]);
        assert_eq!(
            outcome.err().map(|error| error.to_string()),
            None,
            "{groups}"
        );
    }
}

#[test]
fn deep_nesting_is_refused_before_the_stack_runs_out() {
    assert_refused(
        &file_of(&"DO I 1 _ 1;".repeat(101)),
        "line 3: loops are nested more than 100 deep",
    );
    for prefix in ["(", "-", "X**", "SIN(", ".NOT."] {
        let file = file_of_formula(&prefix.repeat(100_000));
        assert_refused(&file, "line 7: the expression is nested more than 100 deep");
    }
}

#[test]
fn a_long_flat_formula_is_no_deep_one() {
    let mut f = evaluator(parse(&file_of_formula(&["X*Y"; 5000].join("+")), &[]).unwrap());
    assert_eq!(product(&mut f, &[0.0; 2], &[1.0, 2.0]), [10_000.0, 5000.0]);
}

#[test]
fn a_type_has_a_limited_number_of_variables() {
    let cards: String = (0..=1000).map(|k| format!("; EV T V{k}")).collect();
    let message = "line 3: type T may have only 1000 variables";
    assert_refused(&file_of(&format!("ELEMENT TYPE{cards}")), message);
}

fn refusal(limits: Limits, text: &str) -> String {
    let refused = Model::parse_within(limits, "T.SIF", text.as_bytes(), &[]);
    refused.err().expect("the file is refused").to_string()
}

#[test]
fn each_limit_is_enforced() {
    let all = Limits::default();
    let cases = [
        (Limits { bytes: 100, ..all }, "bytes, but the limit is 100"),
        (
            Limits { names: 7, ..all },
            "there are more groups than the limit of 7",
        ),
        (Limits { entries: 9, ..all }, "entries, but the limit is 9"),
        (
            Limits {
                operations: 9,
                ..all
            },
            "take more operations than the limit",
        ),
    ];
    for (limits, ending) in cases {
        let message = refusal(limits, CHAIN);
        assert!(
            message.starts_with("T.SIF") && message.ends_with(ending),
            "{message}"
        );
    }
}

#[test]
fn a_damaged_file_is_refused_with_a_line_or_can_be_evaluated() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut loaded = 0;
    for text in [CHAIN, FREEFORM, MEDLEY, WINDOWS].repeat(500) {
        let mut lines: Vec<&str> = text.lines().collect();
        let (from, to) = (random.usize(..lines.len()), random.usize(..lines.len()));
        lines[to] = &lines[from][..random
            .usize(..=2 * lines[from].len())
            .min(lines[from].len())];
        match parse(&lines.join("\n"), &[]) {
            Ok(model) => {
                let x = vec![0.5; model.n()];
                let mut f = evaluator(model);
                assert_close(&product(&mut f, &x, &x), &times(&hessian(&mut f, &x), &x));
                loaded += 1;
            }
            Err(error) => assert!(error.to_string().starts_with("T.SIF line "), "{error}"),
        }
    }
    assert!(loaded > 100);
}
