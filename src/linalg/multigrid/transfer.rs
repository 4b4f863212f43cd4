//! The passage between two levels: P, its transpose R, and the coarse matrix R A P.
//!
//! A held variable is cut out of P, so that no coarse correction moves it (Gräser and Kornhuber
//! 2009). Holding or freeing one changes only the coarse rows near it, and only those are redone.

use super::coarsening::{Strength, coarse_variables};
use super::interpolation::interpolation;
use super::level::Level;
use super::sparse::{Accumulator, Sparse, run_all, share_of, update};
use crate::linalg::Workers;

/// A coarse row is seldom more than this many times as long as a fine one.
const GROWTH: usize = 3;

pub(crate) struct Transfer {
    /// The fine index of each coarse variable.
    coarse: Vec<u32>,
    /// Any P gives an exact coarse problem, so single precision costs nothing.
    p: Sparse<f32>,
    r: Sparse<f32>,
}

/// The sums for one row of R A, and of R A P.
struct Scratch {
    ra: Accumulator,
    rap: Accumulator,
}

impl Transfer {
    /// `None` if smoothing alone serves this level.
    pub(super) fn new(workers: &Workers, fine: &Level) -> Option<Self> {
        let strength = Strength::of(fine);
        let coarse = coarse_variables(fine, &strength);
        if coarse.is_empty() {
            return None;
        }
        let p = interpolation(workers, fine, &strength, &coarse);
        let r = p.transposed(coarse.len());
        Some(Self { coarse, p, r })
    }

    /// The fine index of each coarse variable.
    pub fn coarse_variables(&self) -> &[u32] {
        &self.coarse
    }

    /// coarse = R fine
    pub fn restrict(&self, workers: &Workers, fine: &[f64], coarse: &mut [f64]) {
        update(workers, coarse, |i, _| self.r.dot(i, fine, 0));
    }

    /// fine[i] = place(i, fine[i] + (P coarse)[i])
    pub fn correct(
        &self,
        workers: &Workers,
        coarse: &[f64],
        fine: &mut [f64],
        place: impl Fn(usize, f64) -> f64 + Sync,
    ) {
        update(workers, fine, |i, x| place(i, x + self.p.dot(i, coarse, 0)));
    }

    /// The multiplications that R A takes, which bounds what the coarse matrix costs.
    pub(super) fn cost(&self, fine: &Level) -> usize {
        let row = |i: usize| self.p.range(i).len() * (1 + fine.off_diagonal.range(i).len());
        (0..fine.n()).map(row).sum()
    }

    /// The coarse matrix of a level that holds no variable.
    pub(super) fn coarsen(&self, workers: &Workers, fine: &Level) -> Level {
        let n = self.coarse.len();
        let length = GROWTH * (1 + fine.off_diagonal.len() / fine.n());
        let mut rows = Sparse::from_rows(workers, n, length, || {
            let mut scratch = self.scratch();
            move |i: usize, rows: &mut Sparse| {
                // The diagonal comes first, where it is found below.
                scratch.rap.add(i, 0.0);
                self.sum_row(fine, i, &mut scratch);
                (scratch.rap.entries.iter()).for_each(|&(j, entry)| rows.push(j, entry));
                scratch.rap.clear();
            }
        });
        let diagonal = (0..n).map(|i| rows.values[rows.starts[i]]).collect();
        for i in 0..n {
            let (range, start) = (rows.starts[i] + 1..rows.starts[i + 1], rows.starts[i] - i);
            rows.columns.copy_within(range.clone(), start);
            rows.values.copy_within(range, start);
            rows.starts[i] = start;
        }
        rows.starts[n] -= n;
        rows.columns.truncate(rows.starts[n]);
        rows.values.truncate(rows.starts[n]);
        Level::new(rows, diagonal)
    }

    /// Flags the coarse rows that draw on the `stale` fine ones.
    pub(super) fn spread(&self, stale: &[bool]) -> Vec<bool> {
        let mut coarse = vec![false; self.coarse.len()];
        for i in (0..stale.len()).filter(|&i| stale[i]) {
            self.p.row(i).for_each(|(j, _)| coarse[j] = true);
        }
        coarse
    }

    /// Computes the `stale` rows of the coarse matrix again. One that no free variable feeds is
    /// left with a unit diagonal and no right-hand side, and stands for nothing further down.
    pub(super) fn refresh(&self, workers: &Workers, fine: &Level, to: &mut Level, stale: &[bool]) {
        let (share, rows) = (share_of(to.n()), &mut to.off_diagonal);
        let (starts, columns, mut rest) = (&rows.starts, &rows.columns, &mut rows.values[..]);
        let shares = to.diagonal.chunks_mut(share).zip(to.held.chunks_mut(share));
        let jobs = shares.enumerate().map(|(k, (diagonal, held))| {
            let (first, values);
            first = k * share;
            let len = starts[first + diagonal.len()] - starts[first];
            (values, rest) = std::mem::take(&mut rest).split_at_mut(len);
            (first, diagonal, held, values)
        });
        run_all(workers, jobs, |(first, diagonal, held, values)| {
            let mut scratch = self.scratch();
            for i in (first..first + diagonal.len()).filter(|&i| stale[i]) {
                self.sum_row(fine, i, &mut scratch);
                for k in starts[i]..starts[i + 1] {
                    values[k - starts[first]] = scratch.rap.get(columns[k] as usize).unwrap_or(0.0);
                }
                let entry = scratch.rap.get(i);
                (diagonal[i - first], held[i - first]) = (entry.unwrap_or(1.0), entry.is_none());
                scratch.rap.clear();
            }
        });
    }

    fn scratch(&self) -> Scratch {
        Scratch {
            ra: Accumulator::new(self.p.count()),
            rap: Accumulator::new(self.coarse.len()),
        }
    }

    /// Adds row `row` of R A P to `rap`.
    #[inline(always)]
    fn sum_row(&self, fine: &Level, row: usize, Scratch { ra, rap }: &mut Scratch) {
        for (i, weight) in self.r.row(row).filter(|&(i, _)| !fine.held[i]) {
            ra.add(i, weight * fine.diagonal[i]);
            (fine.off_diagonal.row(i)).for_each(|(j, entry)| ra.add(j, weight * entry));
        }
        for &(j, entry) in ra.entries.iter().filter(|&&(j, _)| !fine.held[j]) {
            (self.p.row(j)).for_each(|(k, weight)| rap.add(k, entry * weight));
        }
        ra.clear();
    }
}
