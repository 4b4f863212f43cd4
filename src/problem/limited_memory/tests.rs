use super::*;
use crate::linalg::Workers;
use crate::linalg::testing::{random_matrix, random_vector};
use crate::problem::testing::Setting;

#[test]
fn the_secant_equation_holds_and_solve_inverts_multiply() {
    let (n, rng, workers) = (12, &mut fastrand::Rng::with_seed(4), Workers::new(1));
    let (h, space) = (
        random_matrix(rng, n, 8.0, |_, _, _| true),
        Space::new(n, &workers, None),
    );
    let (mut memory, mut from) = (LimitedMemory::new(4, 1.0), Point::new(n));
    for step in 0..18 {
        if step == 9 {
            memory.learn_diagonal(n);
        }
        let mut to = Point {
            x: random_vector(rng, n),
            ..Point::new(n)
        };
        h.multiply(&to.x, &mut to.g);
        memory.update(&space, &from, &to);
        let s: Vec<f64> = (0..n).map(|i| to.x[i] - from.x[i]).collect();
        let (v, mut out, mut back) = (random_vector(rng, n), vec![0.0; n], vec![0.0; n]);
        memory.multiply(&space, &s, &mut out);
        assert!((0..n).all(|i| (out[i] - (to.g[i] - from.g[i])).abs() < 1e-11));
        memory.multiply(&space, &v, &mut out);
        memory.solve(&space, &out, &mut back);
        assert!((0..n).all(|i| (back[i] - v[i]).abs() < 1e-11));
        from = to;
    }
}

#[test]
fn a_variable_that_stays_on_its_bound_does_not_enter_the_inverse() {
    // H = [2 1; 1 3] with x[1] at its bound: the free block's inverse is 1/2.
    let setting = Setting::bounded(&[-9.0, 0.0], &[9.0; 2]);
    let (space, mut memory) = (&setting.space(), LimitedMemory::new(4, 1.0));
    let [from, to] = [1.0, 2.0].map(|x| Point {
        x: vec![x, 0.0],
        g: vec![2.0 * x, x],
        ..Point::new(2)
    });
    memory.update_within(space, &from, &to, Some(setting.context(space).bounds));
    let mut out = [0.0; 2];
    memory.solve(space, &[1.0, 0.0], &mut out);
    assert_eq!(out, [0.5, 0.0]);
}

#[test]
fn the_diagonal_learns_units_that_the_pairs_have_forgotten() {
    // Steps that are even in the right units, on a diagonal Hessian that spans six orders.
    let (n, rng, workers) = (30, &mut fastrand::Rng::with_seed(5), Workers::new(1));
    let (space, mut memory) = (Space::new(n, &workers, None), LimitedMemory::new(2, 1.0));
    let h: Vec<f64> = (0..n).map(|i| 10f64.powi((i % 7) as i32)).collect();
    memory.learn_diagonal(n);
    for _ in 0..2000 {
        let mut to = Point::new(n);
        for (i, unit) in random_vector(rng, n).into_iter().enumerate() {
            (to.x[i], to.g[i]) = (unit / h[i].sqrt(), unit * h[i].sqrt());
        }
        memory.update(&space, &Point::new(n), &to);
    }
    let mut inverse_h = vec![0.0; n];
    memory.solve(&space, &h, &mut inverse_h);
    assert!(
        inverse_h.iter().all(|v| (v - 1.0).abs() < 1e-3),
        "{inverse_h:?}"
    );
}
