//! Groups of columns that share no row, so that one difference gives them all (Curtis, Powell and
//! Reid 1974).

use std::sync::Arc;

use crate::error::Error;
use crate::linalg::Matrix;
use crate::linalg::matrix::positions;
use crate::linalg::rows::{Rows, bucket};

/// A pattern, and the same by columns.
struct Sparse {
    structure: Arc<Rows>,
    starts: Vec<usize>,
    /// Each entry's row, and its place among the matrix's values.
    entries: Vec<[u32; 2]>,
}

pub(crate) struct Groups {
    shape: [usize; 2],
    sparse: Option<Sparse>,
    starts: Vec<usize>,
    columns: Vec<usize>,
}

impl Groups {
    /// Without a pattern the matrix is dense, and each column is a group.
    pub fn new([m, n]: [usize; 2], pattern: Option<&Arc<Rows>>) -> Self {
        let sparse = pattern.map(|structure| {
            let entries = positions(structure)
                .zip(0..)
                .map(|((i, j), slot)| (j, [i as u32, slot]));
            let (starts, entries) = bucket(n, entries);
            let structure = Arc::clone(structure);
            Sparse {
                structure,
                starts,
                entries,
            }
        });
        let colours = sparse
            .as_ref()
            .map_or_else(|| (0..n).collect(), Sparse::colour);
        let count = colours.iter().max().map_or(0, |last| last + 1);
        let (starts, columns) = bucket(count, colours.iter().copied().zip(0..n));
        Self {
            shape: [m, n],
            sparse,
            starts,
            columns,
        }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[usize]> {
        self.starts
            .windows(2)
            .map(|ends| &self.columns[ends[0]..ends[1]])
    }

    /// Makes `matrix` the zero matrix on the pattern.
    pub fn clear(&self, matrix: &mut Matrix) -> Result<(), Error> {
        let [m, n] = self.shape;
        match &self.sparse {
            Some(sparse) => matrix.make_sparse(&sparse.structure, n)?,
            None => matrix.make_dense(m, n)?,
        }
        matrix.values.fill(0.0);
        Ok(())
    }

    /// The row of each entry in column `j`, and its place among the matrix's values.
    pub fn entries(&self, j: usize) -> impl Iterator<Item = (usize, usize)> {
        let m = self.shape[0];
        let (dense, sparse) = match &self.sparse {
            Some(sparse) => (0..0, sparse.column(j)),
            None => (0..m, &[][..]),
        };
        let sparse = sparse.iter().map(|&[i, slot]| (i as usize, slot as usize));
        dense.map(move |i| (i, i + j * m)).chain(sparse)
    }
}

impl Sparse {
    fn column(&self, j: usize) -> &[[u32; 2]] {
        &self.entries[self.starts[j]..self.starts[j + 1]]
    }

    /// Gives each column in turn the first colour that none of its rows has yet.
    fn colour(&self) -> Vec<usize> {
        let n = self.starts.len() - 1;
        let (mut colours, mut closed_to) = (Vec::with_capacity(n), vec![usize::MAX; n]);
        for j in 0..n {
            for &[i, _] in self.column(j) {
                let row = self.structure.row(i as usize).iter().map(|&k| k as usize);
                row.take_while(|&k| k < j)
                    .for_each(|k| closed_to[colours[k]] = j);
            }
            colours.push(closed_to.iter().take_while(|&&closed| closed == j).count());
        }
        colours
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::sparse_matrix;

    #[test]
    fn a_band_takes_as_many_groups_as_it_is_wide() {
        let band = sparse_matrix(40, 40, |i, j| (i.abs_diff(j) <= 2).then_some(1.0));
        let groups = Groups::new([40, 40], band.structure());
        assert_eq!(groups.count(), 5);
        assert!(
            groups
                .iter()
                .all(|group| group.windows(2).all(|pair| pair[1] - pair[0] == 5))
        );
    }
}
