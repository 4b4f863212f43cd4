//! The Fortran of the functions, and the derivatives that are formed where a file gives none.

use super::*;
use crate::sif::expression::Stage;

const X: f64 = 0.7;
const Y: f64 = -2.6;

fn function_of(text: &str) -> Evaluator {
    evaluator(parse(text, &[]).unwrap())
}

/// Checks the formula both as it runs and with X and Y written out, so that it is folded.
#[track_caller]
fn assert_value(formula: &str, expected: f64) {
    let folded = formula.replace("{X}", "(0.7)").replace("{Y}", "(-2.6)");
    for formula in [formula.replace(['{', '}'], ""), folded] {
        let found = function_of(&file_of_formula(&formula))
            .value(&[X, Y])
            .unwrap();
        let error = (found - expected).abs();
        assert!(
            error <= 1e-15 * expected.abs(),
            "{formula} is {found}, not {expected}"
        );
    }
}

#[test]
fn operators_have_the_precedence_of_fortran() {
    assert_value("-{Y}**2", -(Y * Y));
    assert_value("2**3**2", 512.0);
    assert_value("{X}-{Y}-1", X - Y - 1.0);
    assert_value("{X}/{Y}/3*2", X / Y / 3.0 * 2.0);
    assert_value("-{X}+{Y}*(2+{X})", -X + Y * (2.0 + X));
    assert_value("{X}*-{Y}+1", X * -Y + 1.0);
    assert_value("{X}**-2*{Y}", Y / (X * X));
    assert_value("1 2.5 d-1 + . 5E+1 + 1.D0", 7.25);
}

#[test]
fn integers_divide_as_integers() {
    assert_value("1/2*{X}", 0.0);
    assert_value("{X}*1/2", X / 2.0);
    assert_value("(-7)/2 + 7/2.0", 0.5);
    assert_value("2**(-1) + 2.0**(-1)", 0.5);
    assert_value("NINT({Y})/2 + ANINT({Y})/2", -2.5);
    assert_value("MAX(3,5)/2 + ABS(-3)/2 + DBLE(3)/2", 4.5);
}

#[test]
fn powers_are_right_whether_or_not_they_are_expanded() {
    for exponent in [0.0, 1.0, 2.0, 3.0, 7.0, -1.0, -4.0, 65.0] {
        assert_value(&format!("{{Y}}**({exponent:.1})"), Y.powf(exponent));
    }
    for exponent in [0.5, 2.5, -1.5, 0.3] {
        assert_value(&format!("{{X}}**({exponent})"), X.powf(exponent));
    }
}

#[test]
fn intrinsics_go_by_all_their_names() {
    let cases = [
        ("SQRT DSQRT sqrt", "{X}", X.sqrt()),
        ("EXP DEXP", "{Y}", Y.exp()),
        ("LOG ALOG DLOG", "{X}", X.ln()),
        ("LOG10 ALOG10 DLOG10", "{X}", X.log10()),
        ("SIN DSIN", "{Y}", Y.sin()),
        ("COS DCOS", "{Y}", Y.cos()),
        ("TAN DTAN", "{Y}", Y.tan()),
        ("ASIN DASIN", "{X}", X.asin()),
        ("ACOS DACOS", "{X}", X.acos()),
        ("ATAN DATAN", "{Y}", Y.atan()),
        ("SINH DSINH", "{Y}", Y.sinh()),
        ("COSH DCOSH", "{Y}", Y.cosh()),
        ("TANH DTANH", "{Y}", Y.tanh()),
        ("ABS DABS", "{Y}", -Y),
        ("INT IFIX IDINT AINT DINT", "{Y}", -2.0),
        ("NINT IDNINT ANINT DNINT", "{Y}", -3.0),
        ("REAL DBLE SNGL", "{Y}", Y),
        ("FLOAT DFLOAT IABS", "3", 3.0),
        ("ATAN2 DATAN2", "{X},{Y}", X.atan2(Y)),
        ("MOD AMOD DMOD", "{Y},1.0", Y + 2.0),
        ("SIGN DSIGN", "{X},{Y}", -X),
        ("ISIGN", "-3,0", 3.0),
        ("DIM DDIM", "{X},{Y}", X - Y),
        ("DIM IDIM", "2,5", 0.0),
        ("DPROD", "{X},{Y}", X * Y),
        ("MAX AMAX1 DMAX1", "{Y},0.0,{X}", X),
        ("MIN AMIN1 DMIN1", "{X},{Y},0.0", Y),
        ("MAX0 AMAX0 MAX1", "2,5", 5.0),
        ("MIN1", "{X},{Y}", -2.0),
        ("MIN0 AMIN0", "2,5", 2.0),
    ];
    for (names, arguments, expected) in cases {
        for name in names.split(' ') {
            assert_value(&format!("{name}({arguments})"), expected);
        }
    }
}

#[test]
fn logicals_choose_between_assignments() {
    let cases = [
        ("X.GT.Y .AND. X.GE.X .AND. Y.LT.X .AND. Y.LE.Y", true),
        ("X.GT.X .OR. Y.GE.X .OR. X.LT.X .OR. X.LE.Y", false),
        ("X > Y .AND. X >= X .AND. Y < X .AND. Y <= Y", true),
        ("X.NE.Y .AND. X /= Y .AND. X == X .AND. 1.EQ.1", true),
        (".TRUE. .OR. X.EQ.Y .AND. .FALSE.", true),
        (".NOT. X.LT.Y .AND. X.EQ.Y", false),
        ("X.LT.Y .EQV. .FALSE.", true),
        ("X.GT.Y .NEQV. X+1 .GT. -Y*0", false),
    ];
    for (test, expected) in cases {
        let part = format!(
            "TEMPORARIES; L B; R R; INDIVIDUALS; T T; A B _ {test}; I B R X; E B R Y; F _ _ R"
        );
        let found = function_of(&file_of_element(&part)).value(&[X, Y]).unwrap();
        assert_eq!(found, if expected { X } else { Y }, "{test}");
    }
}

#[test]
fn a_branch_not_taken_leaves_no_trace() {
    let part = "TEMPORARIES; L B; INDIVIDUALS; T T; A B _ Y.GT.0; A R _ X; I B R SQRT(Y); F _ _ R";
    let mut f = function_of(&file_of_element(part));
    assert_eq!(f.value(&[X, Y]).unwrap(), X);
    assert_eq!(gradient(&mut f, &[X, Y]), [1.0, 0.0]);
}

#[test]
fn temporaries_take_their_declared_kind_and_may_be_reassigned() {
    let part = "TEMPORARIES; I K; I J; R R; GLOBALS; A J _ 7.9; A R _ J / 2; \
        INDIVIDUALS; T T; A K _ Y; A R _ R + K; A+ _ _ * X; F _ _ R + J / K";
    let found = function_of(&file_of_element(part)).value(&[X, Y]).unwrap();
    assert_eq!(found, 3.0 - 2.0 * X - 3.0);
}

#[test]
fn derivatives_that_are_given_are_used_and_the_rest_of_their_order_are_zero() {
    let mut f = function_of(&file_of_formula("X**2 * Y**2; G Y _ 5 * X; H X Y 7"));
    assert_eq!(gradient(&mut f, &[X, Y]), [0.0, 5.0 * X]);
    assert_eq!(product(&mut f, &[X, Y], &[1.0, 2.0]), [14.0, 7.0]);
}

#[test]
fn formed_derivatives_match_differences() {
    let formulas = "SQRT(X-Y) EXP(X*Y) LOG(X-Y) LOG10(X-Y) SIN(X*Y) COS(X*Y) TAN(X*Y) ASIN(X/Y) \
        ACOS(X/Y) ATAN(X*Y) SINH(X*Y) COSH(X*Y) TANH(X*Y) ABS(X*Y) ATAN2(X,Y) X**Y Y**67/1D28 \
        MOD(Y*Y,X) SIGN(X*X,Y) SIGN(X*Y,Y) MAX(X*X,Y) MIN(X,Y*X) DIM(X*X,Y) AINT(Y)*X*X";
    let (v, step) = ([0.6, 0.8], 1e-6);
    let moved = |t: f64| [X + t * v[0], Y + t * v[1]];
    for formula in formulas.split(' ') {
        let mut f = function_of(&file_of_formula(formula));
        let (g, hv) = (gradient(&mut f, &[X, Y]), product(&mut f, &[X, Y], &v));
        let slope =
            (f.value(&moved(step)).unwrap() - f.value(&moved(-step)).unwrap()) / (2.0 * step);
        assert!(
            (slope - g[0] * v[0] - g[1] * v[1]).abs() < 1e-7 * norm(&g),
            "{formula}"
        );
        let (ahead, behind) = (
            gradient(&mut f, &moved(step)),
            gradient(&mut f, &moved(-step)),
        );
        let change = [0, 1].map(|j| (ahead[j] - behind[j]) / (2.0 * step));
        assert!(distance(&change, &hv) < 1e-7 * norm(&hv), "{formula}");
    }
}

#[test]
fn a_costly_function_is_computed_once_and_only_when_it_is_needed() {
    let costs = |formulas: &str| {
        let model = parse(&file_of_formula(formulas), &[]).unwrap();
        let elements = &model.structure.layout.elements;
        Stage::ALL.map(|stage| elements.functions()[0].stages[stage as usize].cost)
    };
    let tangent = costs("TAN(X)")[0];
    let [value, first, second] =
        costs("TAN(X) + TAN(X) * TAN(2.0); G X _ TAN(X); H X X TAN(X) * TAN(Y)");
    assert_eq!([value, first, second].map(|cost| cost / tangent), [1, 0, 1]);
}
