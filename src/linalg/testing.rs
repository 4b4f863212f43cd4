//! Random matrices, and dense references to check the sparse code against.

use std::sync::Arc;

use faer::{Mat, Side};
use fastrand::Rng;

use super::matrix::{positions, structure_of};
use super::{Matrix, Pattern, Symmetric};

pub(crate) fn random_vector(rng: &mut Rng, n: usize) -> Vec<f64> {
    (0..n).map(|_| 2.0 * rng.f64() - 1.0).collect()
}

/// Entries in (-1, 1) wherever `keep(i, j)` holds for i > j, and `shift` more on the diagonal.
pub(crate) fn random_matrix(
    rng: &mut Rng,
    n: usize,
    shift: f64,
    keep: impl Fn(&mut Rng, usize, usize) -> bool,
) -> Symmetric {
    let below = (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
    let entries: Vec<_> = below.filter(|&(i, j)| keep(rng, i, j)).collect();
    let pattern = Pattern::from_entries(n, entries.into_iter()).unwrap();
    from_fn(pattern, |i, j| {
        2.0 * rng.f64() - 1.0 + if i == j { shift } else { 0.0 }
    })
}

pub(crate) fn from_fn(pattern: Pattern, mut entry: impl FnMut(usize, usize) -> f64) -> Symmetric {
    let values = pattern.entries().map(|(i, j)| entry(i, j)).collect();
    let mut matrix = Symmetric::zeros(Arc::new(pattern));
    matrix.values = values;
    matrix
}

/// The five-point Laplacian of a square grid, whose point k is the variable `number(k)`.
pub(crate) fn laplacian(side: usize, number: impl Fn(usize) -> usize) -> Symmetric {
    let n = side * side;
    let edges = (0..n).flat_map(|k| [(k, k + 1), (k, k + side)]);
    let edges = edges.filter(|&(k, l)| l < n && (l > k + 1 || l % side > 0));
    let entries: Vec<_> = (edges.map(|(k, l)| (number(k), number(l))))
        .map(|(i, j)| (i.max(j), i.min(j)))
        .collect();
    let pattern = Pattern::from_entries(n, entries.into_iter()).unwrap();
    from_fn(pattern, |i, j| if i == j { 4.0 } else { -1.0 })
}

pub(crate) fn to_dense(h: &Symmetric) -> Mat<f64> {
    Mat::from_fn(h.n(), h.n(), |i, j| {
        h.pattern().position(i, j).map_or(0.0, |k| h.values[k])
    })
}

pub(crate) fn times(a: &Mat<f64>, v: &[f64]) -> Vec<f64> {
    (0..a.nrows())
        .map(|i| (0..a.ncols()).map(|j| a[(i, j)] * v[j]).sum())
        .collect()
}

/// The eigenvalues in increasing order, and the eigenvectors as columns.
pub(crate) fn eigen(a: &Mat<f64>) -> (Vec<f64>, Mat<f64>) {
    let eigen = a.self_adjoint_eigen(Side::Lower).unwrap();
    (
        eigen.S().column_vector().iter().copied().collect(),
        eigen.U().to_owned(),
    )
}

pub(crate) fn dense_matrix(m: usize, n: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    let mut matrix = Matrix::default();
    matrix.make_dense(m, n).unwrap();
    matrix.values = (0..m * n).map(|k| entry(k % m, k / m)).collect();
    matrix
}

pub(crate) fn sparse_matrix(
    m: usize,
    n: usize,
    entry: impl Fn(usize, usize) -> Option<f64>,
) -> Matrix {
    let all = (0..m * n).map(|k| (k / n, k % n));
    let structure = structure_of(m, all.filter(|&(i, j)| entry(i, j).is_some()));
    let (structure, mut matrix) = (Arc::new(structure.unwrap()), Matrix::default());
    matrix.make_sparse(&structure, n).unwrap();
    matrix.values = positions(&structure)
        .filter_map(|(i, j)| entry(i, j))
        .collect();
    matrix
}
