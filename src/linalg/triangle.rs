//! A pattern in the order of elimination.

use std::ops::Range;

use faer::sparse::SymbolicSparseColMatRef;

use super::Pattern;

/// One triangle of the permuted matrix, with its rows unsorted.
pub(super) struct Triangle {
    pub starts: Vec<u32>,
    pub rows: Vec<u32>,
    /// Where each entry of the original matrix goes.
    pub slots: Vec<u32>,
}

impl Triangle {
    /// `place` turns a position of the permuted matrix into the (row, column) to store it at.
    pub fn new(pattern: &Pattern, steps: &[u32], place: impl Fn(u32, u32) -> (u32, u32)) -> Self {
        let entries = pattern.entries().map(|(i, j)| place(steps[i], steps[j]));
        let mut starts = vec![0; pattern.n() + 1];
        entries
            .clone()
            .for_each(|(_, column)| starts[column as usize + 1] += 1);
        for j in 0..pattern.n() {
            starts[j + 1] += starts[j];
        }
        let (mut next, mut rows) = (starts.clone(), vec![0; pattern.len()]);
        let mut slots = Vec::with_capacity(pattern.len());
        entries.for_each(|(row, column)| {
            let slot = &mut next[column as usize];
            rows[*slot as usize] = row;
            slots.push(*slot);
            *slot += 1;
        });
        Self {
            starts,
            rows,
            slots,
        }
    }

    /// The positions of these columns among the stored entries.
    pub fn range(&self, columns: Range<u32>) -> Range<usize> {
        self.starts[columns.start as usize] as usize..self.starts[columns.end as usize] as usize
    }

    pub fn symbolic(&self) -> SymbolicSparseColMatRef<'_, u32> {
        let n = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_unsorted_checked(n, n, &self.starts, None, &self.rows)
    }
}
