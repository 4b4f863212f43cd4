//! Newton's step for a square sparse system, by an LU factorisation.
//!
//! The normal equations square the condition number, which a finely discretised equation cannot
//! afford. This step has no damping, so one that leaves the region is only shortened.

use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

use super::System;
use crate::error::Fallible;
use crate::linalg::matrix::positions;
use crate::linalg::rows::bucket;
use crate::linalg::{Matrix, kernel};
use crate::subproblem::Outcome;

/// A step that leaves more than this share of b is that of a singular matrix.
const MOST_LEFT: f64 = 0.1;

#[derive(Default)]
pub(super) struct Square {
    pub factorisations: u64,
    /// The outer `None` is for a new matrix, and the inner for one that has no factors.
    factors: Option<Option<Lu<u32, f64>>>,
    /// The share of Newton's step that the last solve took.
    share: f64,
    /// The last step, in the scaled variables.
    pub s: Vec<f64>,
}

/// The factors fit within the pattern of those of J'J, whose size has proved affordable.
fn factor(a: &Matrix) -> Option<Lu<u32, f64>> {
    let entries = positions(a.structure()?).zip(&a.values);
    let (starts, entries) = bucket(
        a.n(),
        entries.map(|((i, j), &value)| (j, (i as u32, value))),
    );
    let (rows, values): (Vec<u32>, Vec<f64>) = entries.into_iter().unzip();
    let starts: Vec<u32> = starts.into_iter().map(|start| start as u32).collect();
    let pattern = SymbolicSparseColMatRef::new_checked(a.m(), a.n(), &starts, None, &rows);
    let symbolic = SymbolicLu::try_new(pattern).ok()?;
    Lu::try_new_with_symbolic(symbolic, SparseColMatRef::new(pattern, &values)).ok()
}

impl Square {
    pub fn suits(system: &System) -> bool {
        let is_square = |a: &Matrix| a.m() == a.n() && a.structure().is_some();
        system.jacobian.matrix().is_some_and(is_square) && !system.scale.contains(&0.0)
    }

    pub fn forget_matrix(&mut self) {
        self.factors = None;
    }

    /// `None` if J is singular.
    pub fn solve(
        &mut self,
        system: &mut System,
        b: &[f64],
        radius: f64,
    ) -> Fallible<Option<Outcome>> {
        if self.factors.is_none() {
            self.factorisations += 1;
            self.factors = Some(system.jacobian.matrix().and_then(factor));
        }
        self.share = 1.0;
        self.solve_again(system, b);
        let (mut work, mut image) = (vec![0.0; b.len()], vec![0.0; b.len()]);
        system.multiply(&self.s, &mut work, &mut image)?;
        let (left, length) = (
            kernel::sum_pairs(&image, b, |a, b| (a + b).powi(2)),
            kernel::norm(&self.s),
        );
        if !(left <= MOST_LEFT * MOST_LEFT * kernel::dot(b, b) && length.is_normal()) {
            return Ok(None);
        }
        let t = (radius / length).min(1.0);
        self.share = t;
        kernel::scale(&mut self.s, t);
        Ok(Some(Outcome {
            norm: t * length,
            model_value: t * (kernel::dot(&image, b) + 0.5 * t * kernel::dot(&image, &image)),
            multiplier: 0.0,
        }))
    }

    /// The step for another `b`, shortened as the last was.
    pub fn solve_again(&mut self, system: &System, b: &[f64]) {
        self.s.clear();
        self.s.resize(b.len(), 0.0);
        if let Some(Some(lu)) = &self.factors {
            self.s.copy_from_slice(b);
            lu.solve_in_place(MatMut::from_column_major_slice_mut(&mut self.s, b.len(), 1));
            let (scale, share) = (system.scale, self.share);
            system
                .space
                .update(&mut self.s, |j, s| -share * s / scale[j]);
        }
    }
}
