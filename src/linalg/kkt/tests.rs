use super::*;
use crate::linalg::Pattern;
use crate::linalg::testing::{random_vector, sparse_matrix};

fn diagonal(entries: &[f64]) -> Symmetric {
    let mut h = Symmetric::zeros(Arc::new(
        Pattern::from_entries(entries.len(), std::iter::empty()).unwrap(),
    ));
    h.values.copy_from_slice(entries);
    h
}

/// The system, and whether it has the inertia of a minimum.
fn factored(h: &Symmetric, j: &Matrix) -> (Kkt, bool) {
    let mut kkt = Kkt::default();
    kkt.assemble((1.0, h), (&vec![1.0; j.m()], j), |_| false)
        .unwrap();
    let is_convex = kkt
        .factor(
            &vec![0.0; j.n() + j.m()],
            UseOfMultigrid::Never,
            &Workers::new(1),
        )
        .unwrap();
    (kkt, is_convex)
}

#[test]
fn a_chain_of_equations_is_solved_with_and_without_pivoting() {
    let rng = &mut fastrand::Rng::with_seed(5);
    for m in [10, 3 * SMALL_ORDER] {
        // Every second variable is a state without a cost, which the next equation steps.
        let n = 2 * m + 1;
        let h = diagonal(
            &(0..n)
                .map(|j| f64::from(j % 2 == 1 || j == 0))
                .collect::<Vec<_>>(),
        );
        let j = sparse_matrix(m, n, |i, j| {
            j.checked_sub(2 * i)
                .and_then(|k| [-1.0, -0.1, 1.0].get(k).copied())
        });
        let (mut kkt, is_convex) = factored(&h, &j);
        let (expected, mut b, mut image) =
            (random_vector(rng, n + m), vec![0.0; n + m], vec![0.0; n]);
        h.multiply(&expected[..n], &mut b[..n]);
        j.multiply_transposed(&expected[n..], &mut image);
        kernel::axpy(&mut b[..n], 1.0, &image);
        j.multiply(&expected[..n], &mut b[n..]);
        assert!(is_convex && (kkt.factors.kind == Kind::Pivoted) == (m == 10));
        assert_eq!(kkt.solve(&mut b, 1e-13, None), Solved::Accurately);
        assert!(
            b.iter()
                .zip(&expected)
                .all(|(found, expected)| (found - expected).abs() < 1e-8)
        );
    }
}

#[test]
fn only_the_curvature_along_the_constraints_counts() {
    let h = diagonal(&[1.0, -1.0]);
    for (row, expected) in [([0.5, 1.0], true), ([1.0, 0.5], false)] {
        assert_eq!(
            factored(&h, &sparse_matrix(1, 2, |_, j| Some(row[j]))).1,
            expected
        );
    }
}

#[test]
fn a_singular_system_says_why_unless_it_has_a_solution() {
    let twice = sparse_matrix(2, 2, |_, _| Some(1.0));
    let solve = |h: [f64; 2], mut b: [f64; 4]| {
        (
            factored(&diagonal(&h), &twice).0.solve(&mut b, 1e-10, None),
            b,
        )
    };
    let (solved, x) = solve([1.0; 2], [0.0, 0.0, 2.0, 2.0]);
    assert!(solved == Solved::Accurately && (x[0] - 1.0).abs() + (x[1] - 1.0).abs() < 1e-9);
    assert_eq!(
        solve([1.0; 2], [0.0, 0.0, 2.0, 3.0]).0,
        Solved::ConflictingRows
    );
    assert_eq!(solve([0.0; 2], [1.0, 0.0, 0.0, 0.0]).0, Solved::FlatHessian);
}
