//! The singular value decomposition A = U diag(sigma) V' of a dense m by n matrix.
//!
//! Householder's QR with pivots in both rows and columns (Powell and Reid 1969) comes first, and
//! then one-sided Jacobi rotations on R' (Drmač and Veselić 2008). Unlike a reduction to bidiagonal
//! form, this keeps small singular values accurate when the rows or the columns differ greatly in
//! size. U has k = min(m, n) columns, and is kept as a product.

use super::{Matrix, Rotation, kernel, memory};
use crate::error::Error;

/// The rotations converge quadratically, in a handful of sweeps.
const MAX_SWEEPS: usize = 30;
/// A column whose square has fallen to this share of its last exact value is summed anew.
const STALE_NORM: f64 = 1e-8;

#[derive(Default)]
pub(crate) struct Svd {
    m: usize,
    n: usize,
    /// R, and below its diagonal the reflectors without their leading 1.
    qr: Vec<f64>,
    taus: Vec<f64>,
    /// The row that changed places with row k at step k.
    row_pivots: Vec<usize>,
    /// The column of A at each place in R.
    order: Vec<usize>,
    /// V, n by k.
    right: Vec<f64>,
    /// The left singular vectors of R, k by k.
    left: Vec<f64>,
    sigma: Vec<f64>,
    work: Vec<f64>,
}

impl Svd {
    /// Decomposes A = `matrix` diag(`scale`).
    pub fn factor(&mut self, matrix: &Matrix, scale: &[f64]) -> Result<(), Error> {
        (self.m, self.n) = (matrix.m(), matrix.n());
        matrix.write_dense(|j| scale[j], &mut self.qr)?;
        memory::ensure(self.n * self.k(), 16, "the singular value decomposition")?;
        kernel::vectorised(
            #[inline(always)]
            || {
                self.triangularise();
                self.diagonalise();
            },
        );
        Ok(())
    }

    fn k(&self) -> usize {
        self.m.min(self.n)
    }

    /// The k singular values, in no particular order.
    pub fn sigma(&self) -> &[f64] {
        &self.sigma
    }

    /// Column `index` of V, or zeros if its singular value is 0.
    pub fn right_vector(&self, index: usize) -> &[f64] {
        &self.right[index * self.n..][..self.n]
    }

    /// Writes column `index` of U to the m entries of `u`.
    pub fn left_vector(&self, index: usize, u: &mut [f64]) {
        let k = self.k();
        u[..k].copy_from_slice(&self.left[index * k..][..k]);
        u[k..].fill(0.0);
        for step in (0..k).rev() {
            reflect(self.reflector(step), self.taus[step], &mut u[step..]);
            u.swap(step, self.row_pivots[step]);
        }
    }

    /// Writes U' b to the k entries of `coefficients`.
    pub fn project(&mut self, b: &[f64], coefficients: &mut [f64]) {
        let (k, mut work) = (self.k(), std::mem::take(&mut self.work));
        b.clone_into(&mut work);
        for step in 0..k {
            work.swap(step, self.row_pivots[step]);
            reflect(self.reflector(step), self.taus[step], &mut work[step..]);
        }
        kernel::assign(coefficients, |index| {
            kernel::dot(&self.left[index * k..][..k], &work[..k])
        });
        self.work = work;
    }

    fn reflector(&self, step: usize) -> &[f64] {
        &self.qr[step * self.m..][step + 1..self.m]
    }

    #[inline(always)]
    fn triangularise(&mut self) {
        let (m, n) = (self.m, self.n);
        self.order.clear();
        self.order.extend(0..n);
        self.taus.clear();
        self.row_pivots.clear();
        // The square of what is left of each column, and its value when it was last summed.
        let columns = self.qr.chunks_exact(m.max(1));
        let mut squares: Vec<[f64; 2]> = columns.map(|a| [kernel::dot(a, a); 2]).collect();
        for step in 0..self.k() {
            let longest = position_of_largest(step..n, |j| squares[j][0]);
            (0..m).for_each(|i| self.qr.swap(i + step * m, i + longest * m));
            squares.swap(step, longest);
            self.order.swap(step, longest);
            let pivot = position_of_largest(step..m, |i| self.qr[i + step * m].abs());
            (step..n).for_each(|j| self.qr.swap(step + j * m, pivot + j * m));
            self.row_pivots.push(pivot);

            let (column, rest) = self.qr[step * m..].split_at_mut(m);
            let tau = make_reflector(&mut column[step..]);
            self.taus.push(tau);
            for (other, [left, exact]) in rest.chunks_exact_mut(m).zip(&mut squares[step + 1..]) {
                reflect(&column[step + 1..], tau, &mut other[step..]);
                *left -= other[step] * other[step];
                if *left < STALE_NORM * *exact {
                    *left = kernel::dot(&other[step + 1..], &other[step + 1..]);
                    *exact = *left;
                }
            }
        }
    }

    /// Rotates the columns of R' until they are orthogonal, when they are those of V diag(sigma).
    #[inline(always)]
    fn diagonalise(&mut self) {
        let (m, n, k) = (self.m, self.n, self.k());
        self.right.clear();
        self.right.resize(n * k, 0.0);
        self.left.clear();
        self.left.resize(k * k, 0.0);
        for i in 0..k {
            self.left[i + i * k] = 1.0;
            (i..n).for_each(|j| self.right[self.order[j] + i * n] = self.qr[i + j * m]);
        }
        self.sigma.resize(k, 0.0);
        for _ in 0..MAX_SWEEPS {
            if !self.sweep() {
                break;
            }
        }
        for (sigma, column) in self.sigma.iter_mut().zip(self.right.chunks_exact_mut(n)) {
            *sigma = kernel::norm(column);
            kernel::scale(column, if *sigma > 0.0 { 1.0 / *sigma } else { 0.0 });
        }
    }

    /// Makes each pair of columns orthogonal in turn, and says whether any needed it.
    #[inline(always)]
    fn sweep(&mut self) -> bool {
        let (n, k, squares) = (self.n, self.k(), &mut self.sigma);
        for (square, column) in squares.iter_mut().zip(self.right.chunks_exact(n)) {
            *square = kernel::dot(column, column);
        }
        let tolerance = (n as f64).sqrt() * f64::EPSILON;
        let mut has_rotated = false;
        for p in 0..k {
            for q in p + 1..k {
                let (a, b) = two_columns(&mut self.right, n, p, q);
                let overlap = kernel::dot(a, b);
                let lengths = squares[p].sqrt() * squares[q].sqrt();
                if overlap.abs() > tolerance * lengths && lengths > 0.0 {
                    let rotation;
                    (rotation, [squares[p], squares[q]]) =
                        Rotation::diagonalising([squares[p], overlap, squares[q]]);
                    rotate(rotation, (a, b));
                    rotate(rotation, two_columns(&mut self.left, k, p, q));
                    has_rotated = true;
                }
            }
        }
        has_rotated
    }
}

#[inline(always)]
fn position_of_largest(range: std::ops::Range<usize>, size: impl Fn(usize) -> f64) -> usize {
    let first = range.start;
    range.fold(first, |best, i| if size(i) > size(best) { i } else { best })
}

/// Turns `a`, whose first entry is its largest, into R's entry and a reflector. Returns its tau.
#[inline(always)]
fn make_reflector(a: &mut [f64]) -> f64 {
    let first = a[0];
    if !first.is_normal() {
        a.fill(0.0);
        return 0.0;
    }
    // In units of the first entry, so that no square overflows.
    kernel::scale(a, 1.0 / first);
    let length = kernel::norm(a);
    kernel::scale(a, 1.0 / (1.0 + length));
    a[0] = -length * first;
    (1.0 + length) / length
}

/// y -= tau v v' y, for v = (1, tail).
#[inline(always)]
fn reflect(tail: &[f64], tau: f64, y: &mut [f64]) {
    let along = tau * (y[0] + kernel::dot(tail, &y[1..]));
    y[0] -= along;
    kernel::axpy(&mut y[1..], -along, tail);
}

/// Columns p < q of a matrix with so many `rows`.
#[inline(always)]
fn two_columns(a: &mut [f64], rows: usize, p: usize, q: usize) -> (&mut [f64], &mut [f64]) {
    let (head, tail) = a.split_at_mut(q * rows);
    (&mut head[p * rows..][..rows], &mut tail[..rows])
}

#[inline(always)]
fn rotate(rotation: Rotation, (a, b): (&mut [f64], &mut [f64])) {
    for (a, b) in a.iter_mut().zip(b) {
        [*a, *b] = rotation.apply_transposed([*a, *b]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::{dense_matrix, random_vector};

    #[test]
    fn the_factors_are_orthonormal_and_multiply_to_the_matrix() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for (m, n) in [(1, 1), (7, 3), (3, 7), (40, 40), (90, 25)] {
            let values = random_vector(rng, m * n);
            let mut svd = Svd::default();
            let a = dense_matrix(m, n, |i, j| values[i + j * m]);
            svd.factor(&a, &vec![1.0; n]).unwrap();
            let (mut rest, mut u, mut unit) = (values.clone(), vec![0.0; m], vec![0.0; m.min(n)]);
            for p in 0..m.min(n) {
                svd.left_vector(p, &mut u);
                svd.project(&u, &mut unit);
                let v = svd.right_vector(p);
                for (q, along) in unit.iter().enumerate() {
                    assert!((along - f64::from(p == q)).abs() < 1e-13);
                    assert!(
                        (kernel::dot(v, svd.right_vector(q)) - f64::from(p == q)).abs() < 1e-13
                    );
                }
                (0..m * n).for_each(|e| rest[e] -= u[e % m] * svd.sigma()[p] * v[e / m]);
            }
            assert!(kernel::norm(&rest) < 1e-12);
        }
    }

    #[test]
    fn rows_of_very_different_sizes_keep_their_singular_values() {
        // The rows are orthogonal, each of length 3 before it is scaled.
        let rows = [[1.0, 2.0, 2.0], [2.0, 1.0, -2.0], [2.0, -2.0, 1.0]];
        let sizes = [1e-20, 1e20, 1.0];
        let mut svd = Svd::default();
        let a = dense_matrix(3, 3, |i, j| sizes[i] * rows[i][j]);
        svd.factor(&a, &[1.0; 3]).unwrap();
        for size in sizes {
            let is_found = |sigma: &f64| (sigma / (3.0 * size) - 1.0).abs() < 1e-14;
            assert!(svd.sigma().iter().any(is_found), "{:?}", svd.sigma());
        }
    }
}
