//! Flexible GMRES (Saad 1993), which refines the solution from an approximate or an unstable
//! factorisation where plain iterative refinement would not (Arioli, Duff, Gratton and Pralet 2007).

use super::kernel;

/// A residual of this share of the solution is rounding error, for a matrix whose entries are near 1.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A solution this many times the right side is rounding error too: the matrix is singular.
const SINGULAR: f64 = 1e13;

pub(super) trait Preconditioned {
    /// y = A v
    fn multiply(&mut self, v: &[f64], y: &mut [f64]);
    /// Overwrites `v` by an approximation of A^-1 v.
    fn precondition(&mut self, v: &mut [f64]);
}

/// Its vectors are allocated as the steps need them.
#[derive(Default)]
pub(super) struct Fgmres {
    /// An orthonormal basis, and the same after preconditioning.
    basis: Vec<Vec<f64>>,
    directions: Vec<Vec<f64>>,
}

impl Fgmres {
    /// Solves A x = b, until the residual is a `reduction` of b. If so many `steps` do not reach
    /// that, it returns false, and x is the preconditioner's own solution.
    pub fn solve(
        &mut self,
        system: &mut impl Preconditioned,
        b: &[f64],
        x: &mut [f64],
        (reduction, steps): (f64, usize),
    ) -> bool {
        x.copy_from_slice(b);
        system.precondition(x);
        let residual = vector(&mut self.basis, 0, b.len());
        system.multiply(x, residual);
        (residual.iter_mut().zip(b)).for_each(|(r, b)| *r = b - *r);
        let [mut length, of_b, of_x] = kernel::vectorised(
            #[inline(always)]
            || [&*residual, b, &*x].map(kernel::norm),
        );
        let goal = (reduction * of_b)
            .max(ROUNDING * of_x)
            .min(reduction.sqrt() * of_b);
        let mut reduced = Hessenberg::new(length);
        for k in 0..steps {
            if reduced.residual() <= goal || !length.is_normal() {
                break;
            }
            kernel::scale(&mut self.basis[k], 1.0 / length);
            let direction = vector(&mut self.directions, k, b.len());
            direction.copy_from_slice(&self.basis[k]);
            system.precondition(direction);
            system.multiply(direction, vector(&mut self.basis, k + 1, b.len()));
            let column = self.orthogonalise(k + 1);
            length = column[k + 1];
            reduced.push(column);
        }
        if reduced.residual() > goal || reduced.residual().is_nan() {
            return false;
        }
        let weights = reduced.solve();
        let lengths = self
            .directions
            .iter()
            .map(|direction| kernel::norm(direction));
        let bound: f64 = weights
            .iter()
            .zip(lengths)
            .map(|(weight, length)| weight.abs() * length)
            .sum();
        let is_regular = of_x + bound <= SINGULAR * of_b;
        for (&weight, direction) in weights.iter().zip(&self.directions).filter(|_| is_regular) {
            kernel::axpy(x, weight, direction);
        }
        is_regular
    }

    /// Takes from vector `k` of the basis its parts along the others. Returns those, and its length.
    fn orthogonalise(&mut self, k: usize) -> Vec<f64> {
        let (known, new) = self.basis.split_at_mut(k);
        kernel::vectorised(
            #[inline(always)]
            || {
                let mut column = Vec::with_capacity(k + 1);
                for known in known {
                    let part = kernel::dot(known, &new[0]);
                    kernel::axpy(&mut new[0], -part, known);
                    column.push(part);
                }
                column.push(kernel::norm(&new[0]));
                column
            },
        )
    }
}

fn vector(vectors: &mut Vec<Vec<f64>>, k: usize, n: usize) -> &mut [f64] {
    vectors.resize_with(vectors.len().max(k + 1), Vec::new);
    vectors[k].resize(n, 0.0);
    &mut vectors[k]
}

/// The small least-squares problem, kept triangular by plane rotations.
struct Hessenberg {
    columns: Vec<Vec<f64>>,
    rotations: Vec<[f64; 2]>,
    right: Vec<f64>,
}

impl Hessenberg {
    fn new(residual: f64) -> Self {
        Self {
            columns: Vec::new(),
            rotations: Vec::new(),
            right: vec![residual],
        }
    }

    fn residual(&self) -> f64 {
        self.right[self.columns.len()].abs()
    }

    fn push(&mut self, mut column: Vec<f64>) {
        let k = self.columns.len();
        for (i, [c, s]) in self.rotations.iter().enumerate() {
            let (a, b) = (column[i], column[i + 1]);
            (column[i], column[i + 1]) = (c * a + s * b, c * b - s * a);
        }
        let length = column[k].hypot(column[k + 1]);
        let [c, s] = [column[k] / length, column[k + 1] / length];
        column[k] = length;
        self.right.push(-s * self.right[k]);
        self.right[k] *= c;
        self.rotations.push([c, s]);
        self.columns.push(column);
    }

    fn solve(mut self) -> Vec<f64> {
        self.right.pop();
        for (k, column) in self.columns.iter().enumerate().rev() {
            self.right[k] /= column[k];
            let (above, rest) = self.right.split_at_mut(k);
            kernel::axpy(above, -rest[0], &column[..k]);
        }
        self.right
    }
}
