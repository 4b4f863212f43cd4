//! A dense frontal matrix, and its elimination by pivots that the caller chooses.
//!
//! The updates of a panel of pivots wait, so that they can be applied as one matrix product. A
//! candidate column is brought up to date on its own, and costs nothing more if it is refused.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, MatMut, MatRef, Par};

use crate::error::Error;
use crate::linalg::{kernel, memory};

const PANEL: usize = 32;
/// A smaller update than this is faster without faer's blocking.
const BLOCKED_ORDER: usize = 24;

#[derive(Default)]
pub(super) struct Front {
    /// The variable of each row and column.
    pub variables: Vec<u32>,
    /// The leading rows, which have had all their updates and so may be pivots.
    pub summed: usize,
    /// The leading columns, which have become columns of L.
    pub done: usize,
    /// The leading columns whose updates have been applied.
    applied: usize,
    /// The lower triangle of a square matrix, by columns.
    a: Vec<f64>,
    /// The columns of L B whose updates wait, and then two candidates.
    w: Vec<f64>,
}

impl Front {
    pub fn order(&self) -> usize {
        self.variables.len()
    }

    /// Makes this the zero matrix on `variables`.
    pub fn clear(&mut self, summed: usize) -> Result<(), Error> {
        let m = self.order();
        (self.summed, self.done, self.applied) = (summed, 0, 0);
        self.a.clear();
        memory::reserve(&mut self.a, m.saturating_mul(m), "the factorisation")?;
        self.a.resize(m * m, 0.0);
        self.w.resize(self.w.len().max(m * (PANEL + 2)), 0.0);
        Ok(())
    }

    /// Column `j`, of which only the entries from the diagonal down have a meaning.
    pub fn column(&mut self, j: usize) -> &mut [f64] {
        let m = self.order();
        &mut self.a[j * m..][..m]
    }

    /// Makes the up-to-date column `j` candidate 0 or 1.
    #[inline(always)]
    pub fn load(&mut self, candidate: usize, j: usize) {
        let (m, done, a) = (self.order(), self.done, &self.a);
        let (waiting, free) = self.w.split_at_mut((done - self.applied) * m);
        let column = &mut free[candidate * m..][..m];
        for i in done..j {
            column[i] = a[j + i * m];
        }
        column[j..].copy_from_slice(&a[j * m..][j..m]);
        for (k, w) in (self.applied..done).zip(waiting.chunks_exact(m)) {
            kernel::axpy(&mut column[done..], -w[j], &a[k * m..][done..m]);
        }
    }

    /// A loaded column, of which the entries from `done` on have a meaning.
    #[inline(always)]
    pub fn candidate(&self, candidate: usize) -> &[f64] {
        let m = self.order();
        &self.w[(self.done - self.applied + candidate) * m..][..m]
    }

    /// Eliminates candidate 0, which is column `j`, with `pivot` for its diagonal entry.
    #[inline(always)]
    pub fn eliminate_one(&mut self, j: usize, pivot: f64) {
        let (m, k) = (self.order(), self.done);
        self.exchange(k, j);
        let w = &self.w[(k - self.applied) * m..][k + 1..m];
        for (l, w) in self.a[k * m..][k + 1..m].iter_mut().zip(w) {
            *l = if pivot == 0.0 { 0.0 } else { w / pivot };
        }
        self.advance(1);
    }

    /// Eliminates both candidates, which are columns `i` and `j`. `solve` applies the inverse of
    /// their pivot.
    #[inline(always)]
    pub fn eliminate_two(&mut self, [i, j]: [usize; 2], solve: impl Fn([f64; 2]) -> [f64; 2]) {
        let (m, k) = (self.order(), self.done);
        self.exchange(k, i);
        self.exchange(k + 1, if j == k { i } else { j });
        let (w, l) = (&self.w[(k - self.applied) * m..], &mut self.a[k * m..]);
        l[k + 1] = 0.0;
        for row in k + 2..m {
            [l[row], l[row + m]] = solve([w[row], w[row + m]]);
        }
        self.advance(2);
    }

    #[inline(always)]
    fn advance(&mut self, columns: usize) {
        self.done += columns;
        if self.done - self.applied >= PANEL {
            self.apply_updates();
        }
    }

    /// Exchanges rows and columns `p <= q`.
    fn exchange(&mut self, p: usize, q: usize) {
        if p == q {
            return;
        }
        let (m, a) = (self.order(), &mut self.a);
        self.variables.swap(p, q);
        a.swap(p + p * m, q + q * m);
        (0..p).for_each(|k| a.swap(p + k * m, q + k * m));
        (p + 1..q).for_each(|k| a.swap(k + p * m, q + k * m));
        (q + 1..m).for_each(|k| a.swap(k + p * m, k + q * m));
        (0..self.done - self.applied + 2).for_each(|k| self.w.swap(p + k * m, q + k * m));
    }

    /// Leaves the Schur complement in the columns from `done` on.
    pub fn apply_updates(&mut self) {
        let (m, done) = (self.order(), self.done);
        let (width, rest) = (done - self.applied, m - done);
        let (l, trailing) = self.a[self.applied * m..].split_at_mut(width * m);
        let w = &self.w[..width * m];
        self.applied = done;
        if rest < BLOCKED_ORDER {
            for (j, column) in (done..m).zip(trailing.chunks_exact_mut(m)) {
                for (l, w) in l.chunks_exact(m).zip(w.chunks_exact(m)) {
                    kernel::axpy(&mut column[j..], -w[j], &l[j..]);
                }
            }
            return;
        }
        let below = |panel| MatRef::from_column_major_slice(panel, m, width).subrows(done, rest);
        matmul(
            MatMut::from_column_major_slice_mut(trailing, m, rest).subrows_mut(done, rest),
            BlockStructure::TriangularLower,
            Accum::Add,
            below(l),
            BlockStructure::Rectangular,
            below(w).transpose(),
            BlockStructure::Rectangular,
            -1.0,
            Par::Seq,
        );
    }
}
