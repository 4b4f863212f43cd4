//! General constraints: their cards, their values and their derivatives.

use super::*;

const INFINITY: f64 = f64::INFINITY;

fn dense(h: &Symmetric) -> Vec<f64> {
    let unit = |j| (0..h.n()).map(|i| f64::from(i == j)).collect::<Vec<_>>();
    (0..h.n()).flat_map(|j| times(h, &unit(j))).collect()
}

#[test]
fn a_kind_and_a_range_give_the_two_sides() {
    let cases = [
        ("E C", 0.0, 0.0),
        ("XG C", 0.0, INFINITY),
        ("DL C", -INFINITY, 0.0),
        ("G C; L C; N C", 0.0, INFINITY),
        ("G C; RANGES; _R C -2", 0.0, 2.0),
        ("L C; RANGES; _R C 2", -2.0, 0.0),
        ("L C; RANGES; _R C 0", 0.0, 0.0),
        ("G C; RANGES; _R C 1E20", 0.0, INFINITY),
        ("RE W _ 3; G C; RANGES; Z R 'DEFAULT' _ W", 0.0, 3.0),
        ("G C; RANGES; _R C 1; _OTHER C 2", 0.0, 1.0),
        ("G C 'SCALE' -4; RANGES; _R C 2", 0.0, 2.0),
        ("E C; RANGES; _R 'DEFAULT' 2", 0.0, 0.0),
    ];
    for (cards, lower, upper) in cases {
        let model = model_of(&format!("VARIABLES; _X; GROUPS; N F; {cards}"));
        let found = model.constraints();
        assert_eq!(
            (&found.lower[..], &found.upper[..]),
            (&[lower][..], &[upper][..]),
            "{cards}"
        );
    }
}

#[test]
fn the_start_point_gives_variables_and_multipliers() {
    // C is the name of a variable, and of a constraint too.
    let cases = [
        ("", [0.0, 0.0], [0.0, 0.0]),
        ("_S 'DEFAULT' 7", [7.0, 7.0], [7.0, 7.0]),
        ("V S 'DEFAULT' 7", [7.0, 7.0], [0.0, 0.0]),
        ("M S 'DEFAULT' 7; XM S D 1", [0.0, 0.0], [7.0, 1.0]),
        ("_S D 5 X 2; _S F 9", [2.0, 0.0], [0.0, 5.0]),
        ("_S C 3; M S C 4", [0.0, 3.0], [4.0, 0.0]),
    ];
    for (cards, start, multipliers) in cases {
        let model = model_of(&format!(
            "VARIABLES; _X; _C; GROUPS; E C; N F; G D; START POINT; {cards}"
        ));
        assert_eq!(model.start(), start, "{cards}");
        assert_eq!(model.constraints().multipliers, multipliers, "{cards}");
    }
}

#[test]
fn a_range_or_a_multiplier_needs_its_group() {
    for cards in ["RANGES; _R X 1", "START POINT; M S X 1"] {
        let text = file_of(&format!("VARIABLES; _X; {cards}"));
        assert_refused(&text, "line 3: group X is not defined");
    }
}

#[test]
fn values_and_first_derivatives_match_the_closed_form() {
    let model = parse(FENCED, &[]).unwrap();
    let mut c = model.constraints().evaluator(Workers::new(1));
    let mut f = evaluator(model);
    for point @ [x, y, z] in [[2.0, 3.0, -1.0], [0.5, -1.0, 4.0]] {
        let band = x + z * z;
        assert_close(
            &jacobian(&mut c, &point),
            &[y, x, 0.5 * band, band * z, 1.0, -1.0],
        );
        assert_close(
            &values(&mut c, &point),
            &[x * y - 2.0, 0.25 * band * band, y - z - 1.0],
        );
        assert_close(&[f.value(&point).unwrap()], &[x * x * y + z]);
        assert_close(&gradient(&mut f, &point), &[2.0 * x * y, x * x, 1.0]);
    }
    let rows = c.pattern().unwrap();
    assert_eq!(rows.starts, [0, 2, 4, 6]);
    assert_eq!(rows.columns, [0, 1, 0, 2, 1, 2]);
}

#[test]
fn the_lagrangians_hessian_follows_the_point_and_the_multipliers() {
    let model = parse(FENCED, &[]).unwrap();
    let mut c = model.constraints().evaluator(Workers::new(1));
    let (mut f, mut lagrangian) = (evaluator(model), Lagrangian::default());
    let (mut h, mut pattern) = (Symmetric::default(), None);
    for (point @ [x, y, z], sigma, multipliers @ [curve, band, _]) in [
        ([2.0, 3.0, -1.0], 0.0, [1.0, 0.0, 0.0]),
        ([2.0, 3.0, -1.0], 0.5, [-2.0, 3.0, 7.0]),
        ([0.5, -1.0, 4.0], -1.0, [0.0, 0.25, 1.0]),
    ] {
        lagrangian
            .hessian((&mut f, &mut c), &point, (sigma, &multipliers), &mut h)
            .unwrap();
        let (xx, xy) = (2.0 * sigma * y + 0.5 * band, 2.0 * sigma * x + curve);
        let (xz, zz) = (band * z, band * (x + 3.0 * z * z));
        assert_close(&dense(&h), &[xx, xy, xz, xy, 0.0, 0.0, xz, 0.0, zz]);
        let first = pattern.get_or_insert_with(|| Arc::clone(h.pattern()));
        assert!(Arc::ptr_eq(first, h.pattern()));
    }
}

#[test]
fn an_objective_that_is_undefined_leaves_the_constraints_alone() {
    let model = parse(&FENCED.replace("U * ( U - 1.0 ) * V", "SQRT( U * V )"), &[]).unwrap();
    let (x, y) = ([-1.0, 1.0, 0.0], [1.0, 0.0, 0.0]);
    assert!(dense(&lagrangian_hessian(&model, &x, 1.0, &y))[0].is_nan());
    let expected = [0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    assert_eq!(dense(&lagrangian_hessian(&model, &x, 0.0, &y)), expected);
}

#[test]
fn a_quadratic_section_belongs_to_the_objective() {
    let model = model_of("VARIABLES; _X; GROUPS; G C X 3; QUADRATIC; _X X 4");
    let mut c = model.constraints().evaluator(Workers::new(1));
    assert_eq!(values(&mut c, &[2.0]), [6.0]);
    assert_eq!(evaluator(model).value(&[2.0]).unwrap(), 8.0);
}
