//! Assembles A'A, on a pattern that is analysed once.
//!
//! Consecutive rows with the same columns form a block, and consecutive columns within it a run.
//! A run is contiguous in a column of A'A too, so one position serves all of its entries. That
//! gives the speed of a block format, without the user having to declare any blocks.

use std::ops::Range;
use std::sync::Arc;

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, MatMut, MatRef, Par};

use super::rows::{Rows, bucket};
use super::{Matrix, Pattern, Symmetric, kernel, memory};
use crate::error::Error;

/// A matrix that stores this share of its entries is multiplied faster as a dense one.
const DENSE: f64 = 0.15;

#[derive(Default)]
pub(crate) struct Gram {
    pub product: Symmetric,
    sparse: Option<Plan>,
    /// Dense copies of A and of A'A.
    work: [Vec<f64>; 2],
}

impl Gram {
    /// Sets `product` to A'A, leaving out any row with more than `longest_row` stored entries.
    pub fn assemble(&mut self, a: &Matrix, longest_row: usize) -> Result<(), Error> {
        let Some(structure) =
            (a.structure()).filter(|_| a.density() < DENSE || longest_row < a.n())
        else {
            return self.assemble_dense(a);
        };
        let fits = |plan: &Plan| {
            Arc::ptr_eq(&plan.structure, structure) && plan.longest_row == longest_row
        };
        let plan = match self.sparse.take().filter(fits) {
            Some(plan) => self.sparse.insert(plan),
            None => self
                .sparse
                .insert(Plan::new(structure, a.n(), longest_row)?),
        };
        self.product.reset(&plan.pattern);
        kernel::vectorised(
            #[inline(always)]
            || plan.add(&a.values, &mut self.product.values),
        );
        Ok(())
    }

    fn assemble_dense(&mut self, a: &Matrix) -> Result<(), Error> {
        let (m, n, [copy, square]) = (a.m(), a.n(), &mut self.work);
        if self.product.n() != n || self.product.values.len() != n * (n + 1) / 2 {
            self.product = Symmetric::zeros(Arc::new(Pattern::dense(n)?));
        }
        let values = if a.structure().is_some() {
            a.write_dense(|_| 1.0, copy)?;
            copy
        } else {
            &a.values
        };
        let a = MatRef::from_column_major_slice(values, m, n);
        square.resize(n * n, 0.0);
        matmul(
            MatMut::from_column_major_slice_mut(square, n, n),
            BlockStructure::TriangularLower,
            Accum::Replace,
            a.transpose(),
            BlockStructure::Rectangular,
            a,
            BlockStructure::Rectangular,
            1.0,
            Par::Seq,
        );
        for j in 0..n {
            let range = self.product.pattern().range(j);
            self.product.values[range].copy_from_slice(&square[j * n..][j..n]);
        }
        Ok(())
    }
}

/// Consecutive rows with the same columns.
struct Block {
    rows: Range<usize>,
    /// Its part of [`Plan::run_ends`].
    runs: Range<usize>,
}

struct Plan {
    structure: Arc<Rows>,
    longest_row: usize,
    pattern: Arc<Pattern>,
    blocks: Vec<Block>,
    /// Where each run ends, counted within its row.
    run_ends: Vec<u32>,
    /// Where each piece of a run is added, in the order of [`for_each_piece`].
    targets: Vec<u32>,
}

impl Plan {
    fn new(structure: &Arc<Rows>, n: usize, longest_row: usize) -> Result<Self, Error> {
        let (blocks, run_ends) = find_blocks(structure, longest_row);
        let pattern = find_pattern(structure, &blocks, n)?;
        let mut targets = Vec::new();
        for block in &blocks {
            let (columns, ends) = (
                structure.row(block.rows.start),
                &run_ends[block.runs.clone()],
            );
            let count = targets.len() + ends.iter().map(|&end| end as usize).sum::<usize>();
            memory::reserve(
                &mut targets,
                count,
                "the product of the Jacobian with itself",
            )?;
            for_each_piece(ends, |a, piece| {
                let position = pattern.position(columns[piece.start] as usize, columns[a] as usize);
                targets.push(position.expect("the pattern has every pair in a row") as u32);
            });
        }
        Ok(Self {
            structure: Arc::clone(structure),
            longest_row,
            pattern: Arc::new(pattern),
            blocks,
            run_ends,
            targets,
        })
    }

    /// Takes the rows of a block two at a time, which halves the traffic to `sums`.
    #[inline(always)]
    fn add(&self, values: &[f64], sums: &mut [f64]) {
        let row = |i: usize| &values[self.structure.range(i)];
        let mut first_target = 0;
        for block in &self.blocks {
            let (ends, mut next) = (&self.run_ends[block.runs.clone()], first_target);
            for i in block.rows.clone().step_by(2) {
                let is_pair = i + 1 < block.rows.end;
                let (upper, lower) = (row(i), row(i + usize::from(is_pair)));
                next = first_target;
                for_each_piece(
                    ends,
                    #[inline(always)]
                    |a, piece| {
                        let (p, q) = (upper[a], if is_pair { lower[a] } else { 0.0 });
                        let sums = &mut sums[self.targets[next] as usize..][..piece.len()];
                        let entries = upper[piece.clone()].iter().zip(&lower[piece]);
                        for (sum, (upper, lower)) in sums.iter_mut().zip(entries) {
                            *sum += p * upper + q * lower;
                        }
                        next += 1;
                    },
                );
            }
            first_target = next;
        }
    }
}

/// For each place `a` in a row, visits what each run holds from that place on.
#[inline(always)]
fn for_each_piece(run_ends: &[u32], mut visit: impl FnMut(usize, Range<usize>)) {
    let mut a = 0;
    for (run, &end) in run_ends.iter().enumerate() {
        while a < end as usize {
            let mut start = a;
            for &end in &run_ends[run..] {
                visit(a, start..end as usize);
                start = end as usize;
            }
            a += 1;
        }
    }
}

fn find_blocks(structure: &Rows, longest_row: usize) -> (Vec<Block>, Vec<u32>) {
    let (mut blocks, mut run_ends) = (Vec::<Block>::new(), Vec::new());
    for i in (0..structure.count()).filter(|&i| structure.row(i).len() <= longest_row) {
        let columns = structure.row(i);
        match blocks.last_mut() {
            Some(Block { rows, .. }) if rows.end == i && structure.row(i - 1) == columns => {
                rows.end += 1
            }
            _ => {
                let first = run_ends.len();
                let ends_run = |&k: &usize| columns.get(k) != Some(&(columns[k - 1] + 1));
                run_ends.extend((1..=columns.len()).filter(ends_run).map(|k| k as u32));
                let (rows, runs) = (i..i + 1, first..run_ends.len());
                blocks.push(Block { rows, runs });
            }
        }
    }
    (blocks, run_ends)
}

/// Column j of the lower triangle is the union, from j on, of the rows that hold j.
fn find_pattern(structure: &Rows, blocks: &[Block], n: usize) -> Result<Pattern, Error> {
    let tails = blocks.iter().flat_map(|block| {
        let range = structure.range(block.rows.start);
        (range.clone()).map(move |k| {
            (
                structure.columns[k] as usize,
                [k as u32 + 1, range.end as u32],
            )
        })
    });
    let (first_tail, tails) = bucket(n, tails);
    let (mut starts, mut rows, mut seen_in) = (vec![0], Vec::new(), vec![usize::MAX; n]);
    for j in 0..n {
        if rows.capacity() < rows.len() + n {
            Pattern::check_size(rows.len() + n)?;
            rows.reserve(n);
        }
        rows.push(j as u32);
        for &[from, to] in &tails[first_tail[j]..first_tail[j + 1]] {
            let tail = structure.columns[from as usize..to as usize].iter();
            rows.extend(tail.filter(|&&i| std::mem::replace(&mut seen_in[i as usize], j) != j));
        }
        rows[starts[j]..].sort_unstable();
        starts.push(rows.len());
    }
    Pattern::check_size(rows.len())?;
    rows.shrink_to_fit();
    Ok(Pattern::from_columns(starts, rows))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::{random_vector, sparse_matrix, to_dense};

    #[test]
    fn the_product_is_the_sum_over_the_rows_that_are_short_enough() {
        let (rng, m, n) = (&mut fastrand::Rng::with_seed(2), 50, 60);
        let values = random_vector(rng, m * n);
        // Blocks of three rows with two runs and a stray entry, and a full last row.
        let is_stored =
            |i: usize, j: usize| i == m - 1 || j / 3 == i / 3 || j / 2 == 29 - i / 6 || j == 30;
        let entry = |i, j| is_stored(i, j).then(|| values[i + j * m]);
        let (a, mut gram) = (sparse_matrix(m, n, entry), Gram::default());
        let mut dense = Matrix::default();
        dense.make_dense(m, n).unwrap();
        a.write_dense(|_| 1.0, &mut dense.values).unwrap();
        for (a, longest_row, rows) in [(&a, n, m), (&a, 10, m - 1), (&a, 10, m - 1), (&dense, n, m)]
        {
            gram.assemble(a, longest_row).unwrap();
            let product = to_dense(&gram.product);
            for (p, q) in (0..n * n).map(|e| (e % n, e / n)) {
                let expected: f64 = (0..rows)
                    .filter_map(|i| Some(entry(i, p)? * entry(i, q)?))
                    .sum();
                assert!((product[(p, q)] - expected).abs() < 1e-13);
            }
        }
    }
}
