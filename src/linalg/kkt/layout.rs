//! The matrix [H J'; J 0], stored as one lower triangle.

use std::sync::Arc;

use crate::error::Error;
use crate::linalg::matrix::positions;
use crate::linalg::rows::Rows;
use crate::linalg::{Matrix, Pattern, Symmetric};

pub(super) struct Layout {
    pub of_hessian: Arc<Pattern>,
    of_jacobian: Arc<Rows>,
    pattern: Arc<Pattern>,
    /// Where each entry of J goes. Each column of H goes to the start of its own.
    slots: Vec<u32>,
}

impl Layout {
    pub fn new(of_hessian: &Arc<Pattern>, of_jacobian: &Arc<Rows>) -> Result<Self, Error> {
        let (n, m) = (of_hessian.n(), of_jacobian.count());
        Pattern::check_size(of_hessian.len() + of_jacobian.columns.len() + m)?;
        let mut starts = vec![0; n + m + 1];
        (of_jacobian.columns.iter()).for_each(|&j| starts[j as usize + 1] += 1);
        for j in 0..n + m {
            starts[j + 1] += starts[j] + if j < n { of_hessian.column(j).len() } else { 1 };
        }
        let (mut rows, mut ends) = (vec![0; starts[n + m]], starts[..n].to_vec());
        for (j, end) in ends.iter_mut().enumerate() {
            let column = of_hessian.column(j);
            rows[*end..][..column.len()].copy_from_slice(column);
            *end += column.len();
        }
        (n..n + m).for_each(|j| rows[starts[j]] = j as u32);
        let place = |(i, j): (usize, usize)| {
            rows[ends[j]] = (n + i) as u32;
            ends[j] += 1;
            (ends[j] - 1) as u32
        };
        let slots = positions(of_jacobian).map(place).collect();
        Ok(Self {
            of_hessian: Arc::clone(of_hessian),
            of_jacobian: Arc::clone(of_jacobian),
            pattern: Arc::new(Pattern::from_columns(starts, rows)),
            slots,
        })
    }

    pub fn fits(&self, of_hessian: &Arc<Pattern>, of_jacobian: &Arc<Rows>) -> bool {
        Arc::ptr_eq(&self.of_hessian, of_hessian) && Arc::ptr_eq(&self.of_jacobian, of_jacobian)
    }

    /// Overwrites `whole` with sigma H and with J's rows times their `weights`.
    pub fn write(
        &self,
        (sigma, h): (f64, &Symmetric),
        (weights, jacobian): (&[f64], &Matrix),
        whole: &mut Symmetric,
    ) {
        whole.reset(&self.pattern);
        for j in 0..h.n() {
            let column = whole.values[self.pattern.range(j)].iter_mut();
            let given = &h.values[self.of_hessian.range(j)];
            column.zip(given).for_each(|(to, from)| *to = sigma * from);
        }
        for (i, weight) in weights.iter().enumerate() {
            let row = self.of_jacobian.range(i);
            for (&slot, value) in self.slots[row.clone()].iter().zip(&jacobian.values[row]) {
                whole.values[slot as usize] = weight * value;
            }
        }
    }
}
