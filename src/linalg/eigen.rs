//! Spectral decompositions: of a 2 by 2 matrix, and of a dense one.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{MatMut, MatRef, Par};

use super::ordering::scratch;
use super::{Congruence, Map, Symmetric, kernel, memory};
use crate::error::{Error, error};

/// The orthogonal matrix [cos sin; -sin cos].
#[derive(Clone, Copy)]
pub(crate) struct Rotation {
    cos: f64,
    sin: f64,
}

impl Rotation {
    /// The eigenvectors and eigenvalues of [a b; b c]. Jacobi's formulas keep a small eigenvalue
    /// accurate beside a large one.
    pub fn diagonalising([a, b, c]: [f64; 3]) -> (Self, [f64; 2]) {
        let cotangent = (c - a) / (2.0 * b);
        let tangent = if b == 0.0 {
            0.0
        } else {
            1f64.copysign(cotangent) / (cotangent.abs() + cotangent.hypot(1.0))
        };
        let cos = 1.0 / tangent.hypot(1.0);
        let sin = tangent * cos;
        (Self { cos, sin }, [a - tangent * b, c + tangent * b])
    }

    pub fn apply(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.cos * x + self.sin * y, self.cos * y - self.sin * x]
    }

    pub fn apply_transposed(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.cos * x - self.sin * y, self.sin * x + self.cos * y]
    }
}

/// The dense decomposition, in which W is orthogonal.
#[derive(Default)]
pub(crate) struct Eigen {
    matrix: Vec<f64>,
    vectors: Vec<f64>,
    values: Vec<f64>,
    work: Vec<f64>,
    memory: Option<MemBuffer>,
}

impl Congruence for Eigen {
    fn factor(&mut self, h: &Symmetric, scale: &[f64]) -> Result<(), Error> {
        let n = h.n();
        let mut memory = match self.memory.take().filter(|_| self.values.len() == n) {
            Some(memory) => memory,
            None => {
                // The matrix, its eigenvectors, and about four more for faer.
                memory::ensure(n.saturating_mul(n), 6 * 8, "the spectral decomposition")?;
                let vectors = ComputeEigenvectors::Yes;
                scratch(self_adjoint_evd_scratch::<f64>(
                    n,
                    vectors,
                    Par::Seq,
                    Default::default(),
                ))?
            }
        };
        self.matrix.clear();
        self.matrix.resize(n * n, 0.0);
        self.vectors.resize(n * n, 0.0);
        self.values.resize(n, 0.0);
        self.work.resize(n, 0.0);
        for ((i, j), value) in h.pattern().entries().zip(&h.values) {
            self.matrix[i + j * n] = scale[i] * value * scale[j];
        }
        // faer's deflation tests assume entries of about unit size.
        let size = kernel::largest_over([&self.matrix], |[a]| a.abs()).max(f64::MIN_POSITIVE);
        kernel::scale(&mut self.matrix, 1.0 / size);
        let outcome = self_adjoint_evd(
            MatRef::from_column_major_slice(&self.matrix, n, n),
            DiagMut::from_slice_mut(&mut self.values),
            Some(MatMut::from_column_major_slice_mut(&mut self.vectors, n, n)),
            Par::Seq,
            MemStack::new(&mut memory),
            Default::default(),
        );
        self.memory = Some(memory);
        kernel::scale(&mut self.values, size);
        outcome.map_err(|_| error!(Internal, "the spectral decomposition did not converge"))
    }

    fn theta(&self) -> &[f64] {
        &self.values
    }

    fn apply(&mut self, map: Map, v: &mut [f64]) {
        self.work.copy_from_slice(v);
        v.fill(0.0);
        for (j, column) in self.vectors.chunks_exact(v.len()).enumerate() {
            if map.starts_on_the_left() {
                v[j] = kernel::dot(column, &self.work);
            } else {
                kernel::axpy(v, self.work[j], column);
            }
        }
    }
}
