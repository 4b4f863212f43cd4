//! Values and derivatives against closed forms, and what the evaluator keeps between calls.

use super::*;
use crate::sif::expression::Stage;

fn wave(n: usize, frequency: f64) -> Vec<f64> {
    (1..=n).map(|j| (frequency * j as f64).sin()).collect()
}

/// Checks every way of evaluating against f, g and H v.
#[track_caller]
fn assert_evaluates_to(
    f: &mut Evaluator,
    x: &[f64],
    v: &[f64],
    (value, g, hv): (f64, Vec<f64>, Vec<f64>),
) {
    assert_close(&[f.value(x).unwrap()], &[value]);
    assert_close(&gradient(f, x), &g);
    assert_close(&product(f, x, v), &hv);
    assert_close(&times(&hessian(f, x), v), &hv);
    assert_elements_sum_to_the_whole("the problem", f, x, v);
}

fn chain(steep: f64, x: &[f64], v: &[f64]) -> (f64, Vec<f64>, Vec<f64>) {
    let (mut f, mut g, mut hv) = (0.0, vec![0.0; x.len()], vec![0.0; x.len()]);
    for i in 0..x.len() - 1 {
        let (r, dr) = (x[i + 1] - x[i] * x[i], v[i + 1] - 2.0 * x[i] * v[i]);
        f += steep * r * r + (x[i] - 1.0).powi(2);
        g[i] += -4.0 * steep * r * x[i] + 2.0 * (x[i] - 1.0);
        g[i + 1] += 2.0 * steep * r;
        hv[i] += -4.0 * steep * (dr * x[i] + r * v[i]) + 2.0 * v[i];
        hv[i + 1] += 2.0 * steep * dr;
    }
    (f, g, hv)
}

fn windows([m, width, gap, shift]: [usize; 4], x: &[f64], v: &[f64]) -> (f64, Vec<f64>, Vec<f64>) {
    let (mut f, mut g, mut hv) = (0.0, vec![0.0; x.len()], vec![0.0; x.len()]);
    for i in 0..m {
        let terms = (0..width)
            .map(|k| i * shift + k * gap)
            .map(|j| (j, 1.0 / (i + j + 2) as f64));
        let r = terms.clone().map(|(j, w)| w * x[j].sin()).sum::<f64>() - 1.0;
        let dr: f64 = terms.clone().map(|(j, w)| w * x[j].cos() * v[j]).sum();
        f += r * r;
        for (j, w) in terms {
            g[j] += 2.0 * r * w * x[j].cos();
            hv[j] += 2.0 * w * (dr * x[j].cos() - r * x[j].sin() * v[j]);
        }
    }
    (f, g, hv)
}

fn windows_model(shape: [usize; 4]) -> Model {
    let parameters = ["M", "WIDTH", "GAP", "SHIFT"]
        .into_iter()
        .zip(shape.map(|k| k as f64));
    parse(WINDOWS, &parameters.collect::<Vec<_>>()).unwrap()
}

#[test]
fn the_chain_has_its_closed_form_whatever_the_blocks() {
    for n in [2, 5, 129, 130, 1000] {
        let mut f = evaluator(parse(CHAIN, &[("N", n as f64), ("STEEP", 7.0)]).unwrap());
        let (x, v) = (wave(n, 1.0), wave(n, 2.3));
        assert_evaluates_to(&mut f, &x, &v, chain(7.0, &x, &v));
        assert_eq!(hessian(&mut f, &x).pattern().len(), 2 * n - 1);
    }
}

#[test]
fn free_format_gives_the_same_function() {
    let (x, v) = ([0.3, -0.8], [1.0, 2.0]);
    let mut f = evaluator(parse(FREEFORM, &[]).unwrap());
    assert_evaluates_to(&mut f, &x, &v, chain(100.0, &x, &v));
}

#[test]
fn the_medley_has_its_closed_form() {
    let mut f = evaluator(parse(MEDLEY, &[]).unwrap());
    let v = [0.3, -0.7, 1.1, 0.9];
    for x in [[0.4, 0.6, -0.3, -1.5], [-0.2, 1.7, 0.1, 0.5]] {
        let [x1, x2, x3, y]: [f64; 4] = x;
        let along = |d: [f64; 4]| (0..4).map(|j| d[j] * v[j]).sum::<f64>();
        let huber = |u: f64| match u.abs() <= 1.0 {
            true => [0.5 * u * u, u, 1.0],
            false => [u.abs() - 0.5, u.signum(), 0.0],
        };
        let (h2, hy) = (huber(x2), huber(y));
        let (q, dq) = (2.0 * x1 - x2 - 1.0, [2.0, -1.0, 0.0, 0.0]);
        let (u, du) = (x1 - x2, [1.0, -1.0, 0.0, 0.0]);
        let (e, dw) = ((2.0 * x3 + y).exp(), [0.0, 0.0, 2.0, 1.0]);
        let s = x1 + 4.0 * x3 + u * e;
        let ds = [1.0 + e, -e, 4.0 + 2.0 * u * e, u * e];

        let rest =
            4.0 * x1 - 2.0 * x2 + h2[0] + 3.0 * hy[0] + 2.0 * x1 * x1 + 3.0 * x1 * x3 - x2 * x3;
        let rest_g = [
            4.0 + 4.0 * x1 + 3.0 * x3,
            h2[1] - 2.0 - x3,
            3.0 * x1 - x2,
            3.0 * hy[1],
        ];
        let rest_hv = [
            4.0 * v[0] + 3.0 * v[2],
            h2[2] * v[1] - v[2],
            3.0 * v[0] - v[1],
            3.0 * hy[2] * v[3],
        ];
        let g = (0..4).map(|j| q.powi(3) * dq[j] + 2.0 * s * ds[j] + rest_g[j]);
        let hv = (0..4).map(|j| {
            let inner = e * (du[j] * along(dw) + dw[j] * (along(du) + u * along(dw)));
            3.0 * q * q * along(dq) * dq[j] + 2.0 * (along(ds) * ds[j] + s * inner) + rest_hv[j]
        });
        let expected = (q.powi(4) / 4.0 + s * s + rest, g.collect(), hv.collect());
        assert_evaluates_to(&mut f, &x, &v, expected);
    }
}

#[test]
fn groups_of_every_width_and_spread_have_their_closed_form() {
    let narrow = (1..=8).map(|width| [9, width, 2, 1]);
    let wide = [
        [20, 30, 1, 1],
        [70, 45, 1, 0],
        [5, 45, 3, 0],
        [40, 40, 3, 2],
        // Too many for a table of positions.
        [120, 300, 2, 1],
    ];
    for shape in narrow.chain(wide) {
        let model = windows_model(shape);
        let (x, v) = (wave(model.n(), 1.0), wave(model.n(), 2.3));
        assert_evaluates_to(&mut evaluator(model), &x, &v, windows(shape, &x, &v));
    }
}

#[test]
fn wide_groups_find_their_places_in_columns_that_others_fill() {
    // Two equal groups on every `gap`th variable, under a third that fills all but one row.
    for (gap, last) in [(2, 80), (2, 81), (20, 800), (20, 801)] {
        let cards = format!(
            "VARIABLES; DO J 0 _ {last}; X X(J); ND; GROUPS; \
            DO J 0 _ {last}; DI J {gap}; XN A X(J) 1; ND; DO J 0 _ {last}; DI J {gap}; XN B X(J) 2; ND; \
            XN C X(0) 1; DO J {first} _ {last}; XN C X(J) 1; ND; GROUP TYPE; GV L2 T; GROUP USES; T 'DEFAULT' L2",
            first = 1 + last % 2
        );
        let text =
            file_of(&cards) + "GROUPS\nFREE FORMAT\nINDIVIDUALS; T L2; F _ _ T * T / 2; ENDATA";
        let h = hessian(
            &mut evaluator(parse(&text, &[]).unwrap()),
            &vec![0.0; last + 1],
        );
        for ((i, j), &value) in h.pattern().entries().zip(&h.values) {
            let in_third = last % 2 == 0 || i != 1 && j != 1;
            let expected = 5.0 * f64::from(i % gap == 0 && j % gap == 0) + f64::from(in_third);
            assert_eq!(value, expected, "({i}, {j})");
        }
    }
}

#[test]
fn a_dense_row_gives_products_where_the_matrix_is_too_large() {
    let shape = [1, 100_000, 1, 0];
    let mut f = evaluator(windows_model(shape));
    let (x, v) = (wave(100_000, 1.0), wave(100_000, 2.3));
    assert_close(&product(&mut f, &x, &v), &windows(shape, &x, &v).2);
    assert!(f.matrix_cost().unwrap() > 1000.0);
    let refusal = f.hessian(&x, &mut Symmetric::default());
    assert!(
        matches!(refusal, Err(crate::error::Halt::Fail(error)) if error.kind() == ErrorKind::Memory)
    );
}

#[test]
fn calls_in_any_order_give_what_a_new_evaluator_gives() {
    let call = |f: &mut Evaluator, which: usize, x: &[f64], v: &[f64]| {
        let mut terms = vec![0.0; f.incidence().unwrap().variables.len()];
        match which {
            0 => return vec![f.value(x).unwrap()],
            1 => return gradient(f, x),
            2 => return hessian(f, x).values,
            3 => return product(f, x, v),
            4 => f.element_gradients(x, &mut terms).unwrap(),
            _ => f.element_products(x, v, &mut terms).unwrap(),
        }
        terms
    };
    let mut random = fastrand::Rng::with_seed(3);
    for model in [parse(MEDLEY, &[]).unwrap(), windows_model([4, 20, 1, 1])] {
        let (n, model) = (model.n(), Arc::new(model));
        let new = || model.evaluator(Workers::new(1));
        let mut f = new();
        for _ in 0..500 {
            let (x, v) = (wave(n, f64::from(random.u8(0..3))), wave(n, random.f64()));
            let which = random.usize(0..6);
            assert_eq!(call(&mut f, which, &x, &v), call(&mut new(), which, &x, &v));
        }
    }
}

#[test]
fn a_hessian_is_kept_only_if_it_is_constant() {
    let with_group = |formula: &str| {
        let cards = "CONSTANTS; _C G 4; GROUP TYPE; GV P T; GROUP USES; T G P";
        let text = file_of_formula("X * X").replace("GROUP USES", cards);
        parse(
            &format!("{text}GROUPS\nFREE FORMAT\nINDIVIDUALS; T P; F _ _ {formula}; ENDATA"),
            &[],
        )
        .unwrap()
    };
    for (formula, expected) in [
        ("3 * T", [6.0, 6.0]),
        ("ABS(T)", [-2.0, 2.0]),
        ("T * T", [-4.0, 92.0]),
    ] {
        let mut f = evaluator(with_group(formula));
        for (x, expected) in [[1.0, 0.0], [3.0, 0.0]].iter().zip(expected) {
            assert_eq!(hessian(&mut f, x).diagonal(0), expected, "{formula}");
            assert_eq!(product(&mut f, x, &[1.0, 0.0])[0], expected, "{formula}");
        }
    }
}

#[test]
fn evaluators_of_one_model_share_its_pattern() {
    let model = Arc::new(parse(CHAIN, &[]).unwrap());
    let [first, second] = [0.0, 1.0]
        .map(|x| {
            let model = Arc::clone(&model);
            std::thread::spawn(move || hessian(&mut model.evaluator(Workers::new(1)), &[x; 5]))
        })
        .map(|thread| thread.join().unwrap());
    assert!(Arc::ptr_eq(first.pattern(), second.pattern()));
}

#[test]
fn the_elements_are_the_groups_in_the_order_of_the_file() {
    let mut f = evaluator(parse(CHAIN, &[("N", 3.0)]).unwrap());
    let incidence = f.incidence().unwrap();
    let variables: Vec<_> = (0..incidence.count()).map(|i| incidence.of(i)).collect();
    assert_eq!(variables, [&[0, 1][..], &[0], &[1, 2], &[1]]);
    let (x, mut values, mut terms) = ([2.0, 3.0, 5.0], [0.0; 4], [0.0; 6]);
    f.element_values(&x, &mut values).unwrap();
    assert_eq!(values, [100.0, 1.0, 1600.0, 4.0]);
    f.element_gradients(&x, &mut terms).unwrap();
    assert_eq!(terms, [800.0, -200.0, 2.0, 4800.0, -800.0, 4.0]);
    f.element_products(&x, &[0.0, 0.0, 1.0], &mut terms)
        .unwrap();
    assert_eq!(terms, [0.0, 0.0, 0.0, -1200.0, 200.0, 0.0]);
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    // Costly enough that every stage is shared among the threads.
    let text = CHAIN
        .replace("V * V", "TAN(V)")
        .replace("V + V", "SINH(V)")
        .replace("V         2.0", "V         TANH(V)");
    let model = Arc::new(parse(&text, &[("N", 60_000.0)]).unwrap());
    let x = wave(model.n(), 1.0);
    let [serial, parallel] = [1, 3].map(|threads| {
        let mut f = model.evaluator(Workers::new(threads));
        (
            f.value(&x).unwrap(),
            gradient(&mut f, &x),
            hessian(&mut f, &x).values,
        )
    });
    assert!(
        Stage::ALL
            .into_iter()
            .all(|stage| model.structure.layout.elements.jobs([stage]) > 1)
    );
    assert!(serial == parallel);
}

#[test]
fn a_vector_of_the_wrong_length_is_an_error() {
    let mut f = evaluator(parse(CHAIN, &[]).unwrap());
    assert!(f.value(&[0.0; 4]).is_err());
    assert!(f.gradient(&[0.0; 5], &mut [0.0; 6]).is_err());
    assert!(f.product(&[0.0; 5], &[0.0; 4], &mut [0.0; 5]).is_err());
    assert!(f.element_values(&[0.0; 5], &mut [0.0; 7]).is_err());
    assert!(f.element_gradients(&[0.0; 5], &mut [0.0; 7]).is_err());
}
