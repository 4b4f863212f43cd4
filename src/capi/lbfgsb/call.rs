//! The arguments of setulb that describe the problem and the current point.

use crate::error::{Error, error};

pub(super) struct Call<'a> {
    pub x: &'a mut [f64],
    pub f: &'a mut f64,
    pub g: &'a mut [f64],
    pub l: &'a [f64],
    pub u: &'a [f64],
    /// Which bounds a variable has: 0 none, 1 the lower, 2 both, 3 the upper.
    pub nbd: &'a [i64],
    pub factr: f64,
    pub pgtol: f64,
}

impl Call<'_> {
    /// In L-BFGS-B's words. Of several faults, it too names the last.
    pub fn check(&self) -> Result<(), Error> {
        let of_variable = |i: usize| match self.nbd[i] {
            2 if self.l[i] > self.u[i] => Some("NO FEASIBLE SOLUTION"),
            0..=3 => None,
            _ => Some("INVALID NBD"),
        };
        let fault = (0..self.x.len()).rev().find_map(of_variable);
        match fault.or((self.factr < 0.0).then_some("FACTR .LT. 0")) {
            Some(fault) => Err(error!(Argument, "{fault}")),
            None => Ok(()),
        }
    }

    pub fn lower(&self, i: usize) -> f64 {
        match self.nbd[i] {
            1 | 2 => self.l[i],
            _ => f64::NEG_INFINITY,
        }
    }

    pub fn upper(&self, i: usize) -> f64 {
        match self.nbd[i] {
            2 | 3 => self.u[i],
            _ => f64::INFINITY,
        }
    }

    pub fn move_to(&mut self, x: &[f64], f: f64, g: &[f64]) {
        self.x.copy_from_slice(x);
        *self.f = f;
        self.g.copy_from_slice(g);
    }

    /// The largest entry of clip(x - g) - x, in absolute value.
    pub fn projected_gradient(&self) -> f64 {
        let entry = |i: usize| {
            let room = match self.g[i] > 0.0 {
                true => self.x[i] - self.lower(i),
                false => self.upper(i) - self.x[i],
            };
            self.g[i].abs().min(room)
        };
        (0..self.x.len()).map(entry).fold(0.0, f64::max)
    }

    /// The number of variables that are on neither bound.
    pub fn count_free(&self) -> usize {
        let is_free = |&i: &usize| self.lower(i) < self.x[i] && self.x[i] < self.upper(i);
        (0..self.x.len()).filter(is_free).count()
    }
}
