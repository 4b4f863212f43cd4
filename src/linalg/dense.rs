//! Small dense square matrices, where a factorisation costs less than a call of the user's function.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::{Congruence, Eigen, Map, Pattern, Symmetric, kernel};
use crate::error::Error;

/// A pivot below this share of its diagonal entry is rounding error.
const LEAST_PIVOT: f64 = 4.0 * f64::EPSILON;

/// Stored by columns.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dense {
    n: usize,
    values: Vec<f64>,
}

impl Dense {
    pub fn from_fn(n: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(n * n);
        (0..n).for_each(|j| values.extend((0..n).map(|i| entry(i, j))));
        Self { n, values }
    }

    pub fn zeros(n: usize) -> Self {
        let values = vec![0.0; n * n];
        Self { n, values }
    }

    pub fn n(&self) -> usize {
        self.n
    }

    pub fn column(&self, j: usize) -> &[f64] {
        &self.values[j * self.n..][..self.n]
    }

    pub fn column_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.values[j * self.n..][..self.n]
    }

    /// Columns j and j + 1.
    pub fn adjacent_columns_mut(&mut self, j: usize) -> (&mut [f64], &mut [f64]) {
        self.values[j * self.n..][..2 * self.n].split_at_mut(self.n)
    }

    /// Overwrites `b` by R^-1 b, for the upper triangle R of the leading block of its order.
    pub fn solve_upper(&self, b: &mut [f64]) {
        for j in (0..b.len()).rev() {
            b[j] /= self[(j, j)];
            let (above, rest) = b.split_at_mut(j);
            kernel::axpy(above, -rest[0], &self.column(j)[..j]);
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The rows and columns with these indices.
    pub fn restricted(&self, indices: &[usize]) -> Self {
        Self::from_fn(indices.len(), |i, j| self[(indices[i], indices[j])])
    }

    pub fn has_positive_diagonal(&self) -> bool {
        (0..self.n).all(|i| self[(i, i)].is_normal() && self[(i, i)] > 0.0)
    }

    /// A v
    pub fn times(&self, v: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; self.n];
        (0..self.n).for_each(|j| kernel::axpy(&mut y, v[j], self.column(j)));
        y
    }

    /// v'A v
    pub fn form(&self, v: &[f64]) -> f64 {
        let term = |j: usize| v[j] * kernel::dot(self.column(j), v);
        (0..self.n).map(term).sum()
    }

    /// A += alpha u v'
    pub fn add_outer(&mut self, alpha: f64, u: &[f64], v: &[f64]) {
        (0..self.n).for_each(|j| kernel::axpy(self.column_mut(j), alpha * v[j], u));
    }

    pub fn scale(&mut self, alpha: f64) {
        kernel::scale(&mut self.values, alpha);
    }

    /// The eigenvalues of a symmetric matrix, in increasing order, and its eigenvectors.
    pub fn eigen(&self) -> Result<(Vec<f64>, Self), Error> {
        let (n, mut eigen) = (self.n, Eigen::default());
        if n == 0 {
            return Ok((Vec::new(), Self::default()));
        }
        let pattern = Arc::new(Pattern::dense(n)?);
        let mut h = Symmetric::zeros(Arc::clone(&pattern));
        let entries = h.values.iter_mut().zip(pattern.entries());
        entries.for_each(|(value, at)| *value = self[at]);
        eigen.factor(&h, &vec![1.0; n])?;
        let mut vectors = Self::from_fn(n, |i, j| f64::from(i == j));
        (0..n).for_each(|j| eigen.apply(Map::Direct, vectors.column_mut(j)));
        Ok((eigen.theta().to_vec(), vectors))
    }
}

impl Index<(usize, usize)> for Dense {
    type Output = f64;

    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.values[j * self.n + i]
    }
}

impl IndexMut<(usize, usize)> for Dense {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.values[j * self.n + i]
    }
}

/// A = R'R with R upper triangular, for an A that is positive definite up to rounding.
pub(crate) struct DenseCholesky(Dense);

impl DenseCholesky {
    /// A pivot that rounding has made too small is raised, so this never fails.
    pub fn new(mut a: Dense) -> Self {
        for j in 0..a.n {
            let least = (LEAST_PIVOT * a[(j, j)]).max(f64::MIN_POSITIVE);
            for i in 0..=j {
                let rest = a[(i, j)] - kernel::dot(&a.column(i)[..i], &a.column(j)[..i]);
                a[(i, j)] = if i < j {
                    rest / a[(i, i)]
                } else {
                    rest.abs().max(least).sqrt()
                };
            }
            a.column_mut(j)[j + 1..].fill(0.0);
        }
        Self(a)
    }

    pub fn factor(&self) -> &Dense {
        &self.0
    }

    /// Overwrites `b` by R^-1 b.
    pub fn solve_factor(&self, b: &mut [f64]) {
        self.0.solve_upper(b);
    }

    /// The diagonal of A^-1.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.0.n];
        for j in 0..self.0.n {
            let mut column: Vec<_> = (0..=j).map(|i| f64::from(i == j)).collect();
            self.solve_factor(&mut column);
            diagonal
                .iter_mut()
                .zip(column)
                .for_each(|(sum, entry)| *sum += entry * entry);
        }
        diagonal
    }

    /// Overwrites `b` by A^-1 b.
    pub fn solve(&self, b: &mut [f64]) {
        for j in 0..b.len() {
            b[j] = (b[j] - kernel::dot(&self.0.column(j)[..j], &b[..j])) / self.0[(j, j)];
        }
        self.solve_factor(b);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The matrix of second differences, whose eigenvalues are 2 - 2 cos(k pi / (n + 1)).
    fn second_differences(n: usize) -> Dense {
        Dense::from_fn(n, |i, j| [2.0, -1.0, 0.0][i.abs_diff(j).min(2)])
    }

    #[test]
    fn a_system_is_solved_in_any_units() {
        let (a, unit) = (second_differences(4), [1e-30, 1.0, 1e40, 1e-5]);
        let scaled = Dense::from_fn(4, |i, j| a[(i, j)] / unit[i] / unit[j]);
        let mut x = unit.map(|unit| 1.0 / unit);
        DenseCholesky::new(scaled).solve(&mut x);
        let expected = [2.0, 3.0, 3.0, 2.0];
        assert!((0..4).all(|i| (x[i] / unit[i] - expected[i]).abs() < 1e-14));
    }

    #[test]
    fn the_spectrum_is_that_of_the_closed_form() {
        let a = second_differences(6);
        let (values, vectors) = a.eigen().unwrap();
        for (k, value) in values.iter().enumerate() {
            let expected = 2.0 - 2.0 * ((k + 1) as f64 * std::f64::consts::PI / 7.0).cos();
            assert!((value - expected).abs() < 1e-14);
            assert!((a.form(vectors.column(k)) - expected).abs() < 1e-14);
        }
    }
}
