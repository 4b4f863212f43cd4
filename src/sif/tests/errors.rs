//! Each fault in a file gets a message with its line and its cause.

use super::*;

/// Cases are lines of the form `cards => message`.
#[track_caller]
fn assert_all_refused(file: impl Fn(&str) -> String, line: usize, cases: &str) {
    for case in cases.trim().lines() {
        let (cards, message) = case.trim().split_once(" => ").unwrap();
        assert_refused(&file(cards), &format!("line {line}: {message}"));
    }
}

#[test]
fn faults_in_parameters_and_loops_are_named() {
    let cases = "
        IA K N 1 => integer parameter N is not defined
        R+ A B _ C => real parameter B is not defined
        A= A B(1,2) => real parameter B1,2 is not defined
        IE K _ 1.5 => 1.5 is not an integer
        RE A _ 1.5.2 => 1.5.2 is not a number
        RE A _ NaN => NaN is not a number
        RE A => a number is missing, or is in the wrong columns
        ID K 0 5 => 5 / 0 has no integer value
        IM K 4000000000 4000000000 => 4000000000 * 4000000000 has no integer value
        RE A _ 1E30; IR K A => 1e30 is too large for an integer
        RF A SQRT -1 => the value for parameter A is not a number
        RF A ERF 1 => ERF is not a function of parameter cards
        DO I 1 _ 2 => this loop has no OD or ND card
        DO I 1 _ 2; DI I 0; ND => the increment of this loop is zero
        DO I 1 _ 2; DI J 1 => DI names J, which no open loop has for its index
        N G => N is not a card code of this section";
    assert_all_refused(file_of, 3, cases);
}

#[test]
fn faults_in_the_linear_part_are_named() {
    let cases = "
        X => a name is missing, or is in the wrong columns
        X Y(I => the name Y(I has no closing bracket
        X Y(1,1,1,1) => the name Y(1,1,1,1) has more than three indices
        X LONGNAME(1234,5678) => the name that starts with LONGNAME1234, is longer than 16 characters
        _Y G 1 => group G is not defined
        _Y 'INTEGER' => integer variables are not supported
        GROUPS; N G Y 1 => variable Y is not defined
        GROUPS; _G => a card in this section needs a code in column 2
        GROUPS; N G 'SCALE' 0 => the scale of group G is zero
        BOUNDS; BV B X => BV is not a card code of this section
        START POINT; _S Y 1 => variable Y is not defined
        INDIVIDUALS => ENDATA is missing before this card";
    assert_all_refused(
        |cards| file_of(&format!("VARIABLES; _X; {cards}")),
        3,
        cases,
    );
}

#[test]
fn faults_in_types_and_their_uses_are_named() {
    let cases = "
        EV T X => type T already has X
        ELEMENT USES; T D S => element type S is not defined
        ELEMENT USES; V D X _ X => element D has no type
        ELEMENT USES; T D T; V D Z _ X => type T has no variable Z
        ELEMENT USES; T D T; P D P 1 => type T has no parameter P
        ELEMENT USES; T D T; ELEMENT TYPE; EP T P => type T is extended after its first use
        ELEMENT USES; T D T; V D X _ X; GROUP USES; E G D => element D has no value for Y
        EP T P => element E has no value for P
        GROUP USES; E G D => element D is not defined
        GROUP TYPE; GV L A _ B => type L may have only 1 variable
        GROUP TYPE; GV L A; GROUP USES; T G L => group type L is used, but no T and F cards define it";
    let file = |cards: &str| {
        file_of_formula("X").replace("ELEMENT USES", &format!("{cards}; ELEMENT USES"))
    };
    assert_all_refused(file, 3, cases);
}

#[test]
fn faults_in_formulas_are_named() {
    let cases = "
        X + => the expression ends where a value is expected
        X * / Y => the expression has /Y where a value is expected
        (X => the expression ends where a closing bracket is expected
        X) => the expression has ) where an operator is expected
        1.0E+ => 1.0E+ is not a number
        Z => Z is used before it has a value
        SIN(X, Y) => SIN takes one argument, not 2
        MAX(X) => MAX takes two or more arguments, not 1
        X .LT. Y => a logical stands where a number must
        X .AND. Y => a number stands where a logical must
        BESSEL(X) => BESSEL is not an intrinsic function, and external Fortran functions are not supported
        X; I X R 1 => a number stands where a logical must
        X; G Z _ 1 => type T has no variable Z
        X; R U X 1 => type T has no internal variables
        X; Q => Q is not a card code of this section";
    assert_all_refused(file_of_formula, 7, cases);
    let cases = "
        INDIVIDUALS; F _ _ 1 => a T card must come before this card
        INDIVIDUALS; T T; G X _ 1 => this type has no F card
        INDIVIDUALS; T T; F _ _ X; GROUPS => ENDATA is missing before this card";
    assert_all_refused(file_of_element, 7, cases);
}

#[test]
fn faults_in_the_outline_of_a_file_are_named() {
    assert_refused("", "line 1: the file ends before ENDATA");
    assert_refused(
        "* a comment\nROWS\n",
        "line 2: a SIF file starts with a NAME card",
    );
    assert_refused(
        "NAME\nVARIABLES\n    X\n",
        "line 3: the file ends before ENDATA",
    );
    assert_refused("NAME\nENDATA\n", "line 2: the problem has no variables");
    assert_refused(
        "NAME\nIE N\n",
        "line 2: \"IE N\" is not an indicator card, and a data card starts with a blank",
    );
}

#[test]
fn a_fault_inside_a_loop_has_the_line_of_its_own_card() {
    let cards = "VARIABLES; _X1; GROUPS\nDO I 1 _ 2\nXN G X(I) 1\nND";
    assert_refused(&file_of(cards), "line 5: variable X2 is not defined");
}

#[test]
fn parameters_must_be_offered_and_of_the_right_kind() {
    let cases = [
        (
            CHAIN,
            "M",
            1.0,
            "T.SIF has no parameter M to set; it has N, STEEP",
        ),
        (
            CHAIN,
            "N-1",
            1.0,
            "T.SIF has no parameter N-1 to set; it has N, STEEP",
        ),
        (
            MEDLEY,
            "N",
            1.0,
            "T.SIF has no parameter N to set; it has none",
        ),
        (
            CHAIN,
            "N",
            2.5,
            "T.SIF line 7: parameter N must be an integer, not 2.5",
        ),
        (
            CHAIN,
            "STEEP",
            f64::NAN,
            "T.SIF line 8: parameter STEEP must be finite, not NaN",
        ),
    ];
    for (text, name, value, message) in cases {
        let error = parse(text, &[(name, value)]).err().unwrap();
        assert_eq!(
            (error.kind(), &*error.to_string()),
            (ErrorKind::Argument, message)
        );
    }
}
