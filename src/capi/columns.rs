//! The Jacobian of a final report, in the layout that C reads.

use crate::linalg::Matrix;
use crate::linalg::matrix::positions;
use crate::linalg::rows::bucket;

/// A sparse matrix in compressed columns.
pub(super) struct Columns {
    pub starts: Vec<i64>,
    pub rows: Vec<i64>,
    pub values: Vec<f64>,
}

impl Columns {
    /// `None` if the matrix is dense.
    pub fn of(matrix: &Matrix) -> Option<Self> {
        let entries = positions(matrix.structure()?).zip(&matrix.values);
        let (starts, entries) = bucket(
            matrix.n(),
            entries.map(|((i, j), &value)| (j, (i as i64, value))),
        );
        let (rows, values) = entries.into_iter().unzip();
        let starts = starts.into_iter().map(|start| start as i64).collect();
        Some(Self {
            starts,
            rows,
            values,
        })
    }
}
