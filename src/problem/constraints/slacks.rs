//! The constraints as equations r(x, s) = 0, with a bounded slack variable for each inequality.
//!
//! Row i is w c(x) - s, or w (c(x) - b) for an equation, where w is its weight.

use std::sync::Arc;

use super::Sides;
use crate::error::Error;
use crate::linalg::Matrix;
use crate::linalg::rows::Rows;
use crate::problem::{Bounds, Definition};

pub(crate) struct Slacks {
    n: usize,
    pub weights: Vec<f64>,
    /// Weighted.
    sides: Sides,
    /// The row of each slack.
    rows: Vec<usize>,
    /// The structure of the Jacobian of r, and that of c which it was made from.
    structure: Option<[Arc<Rows>; 2]>,
}

impl Slacks {
    pub fn new(n: usize, sides: Sides, weights: Vec<f64>) -> Self {
        let rows = (0..sides.count())
            .filter(|&i| !sides.is_equation(i))
            .collect();
        let mut this = Self {
            n,
            weights,
            sides: Sides::default(),
            rows,
            structure: None,
        };
        this.set_sides(sides);
        this
    }

    /// The same rows must be equations as before.
    pub fn set_sides(&mut self, mut sides: Sides) {
        for (i, weight) in self.weights.iter().enumerate() {
            // An overflow must not leave a slack without any value.
            sides.lower[i] = (weight * sides.lower[i]).min(f64::MAX);
            sides.upper[i] = (weight * sides.upper[i]).max(f64::MIN);
        }
        self.sides = sides;
    }

    /// The number of variables x.
    pub fn n(&self) -> usize {
        self.n
    }

    /// A problem in x, within `bounds`, and s.
    pub fn define(&self, bounds: &Bounds) -> Result<Definition, Error> {
        let side = |of_x: fn(&Bounds, usize) -> f64, of_rows: &[f64]| -> Vec<f64> {
            let of_slacks = self.rows.iter().map(|&i| of_rows[i]);
            (0..self.n)
                .map(|j| of_x(bounds, j))
                .chain(of_slacks)
                .collect()
        };
        let mut definition = Definition::new(self.n + self.rows.len())?;
        let lower = side(Bounds::lower, &self.sides.lower);
        definition.set_bounds(Some(&lower), Some(&side(Bounds::upper, &self.sides.upper)))?;
        Ok(definition)
    }

    /// `x`, followed by the slacks that bring each r(i) nearest to `target(i)`.
    pub fn start(&self, x: &[f64], c: &[f64], target: impl Fn(usize) -> f64) -> Vec<f64> {
        let slack = |&i: &usize| self.sides.clip(i, self.weights[i] * c[i] - target(i));
        x.iter()
            .copied()
            .chain(self.rows.iter().map(slack))
            .collect()
    }

    /// r, at the variables `v`, whose x gives `c`.
    pub fn residuals(&self, v: &[f64], c: &[f64], r: &mut [f64]) {
        for (i, r) in r.iter_mut().enumerate() {
            let side = if self.sides.is_equation(i) {
                self.sides.lower[i]
            } else {
                0.0
            };
            *r = self.weights[i] * c[i] - side;
        }
        (self.rows.iter().zip(&v[self.n..])).for_each(|(&i, s)| r[i] -= s);
    }

    /// Turns J times the x of `v` into the Jacobian of r times `v`.
    pub fn complete_product(&self, v: &[f64], image: &mut [f64]) {
        (image.iter_mut().zip(&self.weights)).for_each(|(entry, weight)| *entry *= weight);
        (self.rows.iter().zip(&v[self.n..])).for_each(|(&i, s)| image[i] -= s);
    }

    /// Writes the slacks' part of the transposed product with `u` to `out`, and multiplies `u` by
    /// the weights, so that J'u is the rest.
    pub fn begin_transposed_product(&self, u: &mut [f64], out: &mut [f64]) {
        (self.rows.iter().zip(&mut out[self.n..])).for_each(|(&i, out)| *out = -u[i]);
        (u.iter_mut().zip(&self.weights)).for_each(|(u, weight)| *u *= weight);
    }

    /// The Jacobian of r, from the sparse one of c.
    pub fn jacobian(&mut self, of_c: &Matrix, of_r: &mut Matrix) -> Result<(), Error> {
        let given = of_c
            .structure()
            .expect("the constraints' Jacobian is sparse");
        let [structure, _] =
            match (self.structure.take()).filter(|[_, old]| Arc::ptr_eq(old, given)) {
                Some(known) => self.structure.insert(known),
                None => {
                    let extended = Arc::new(self.extend(given));
                    self.structure.insert([extended, Arc::clone(given)])
                }
            };
        of_r.make_sparse(structure, self.n + self.rows.len())?;
        of_r.values.fill(-1.0);
        for (i, weight) in self.weights.iter().enumerate() {
            let row = of_r.values[structure.range(i)].iter_mut();
            (row.zip(of_c.row(i).1)).for_each(|(to, from)| *to = weight * from);
        }
        Ok(())
    }

    fn extend(&self, given: &Rows) -> Rows {
        let (mut starts, mut columns) = (vec![0], Vec::new());
        let mut slacks = self.rows.iter().zip(self.n as u32..).peekable();
        for i in 0..given.count() {
            columns.extend_from_slice(given.row(i));
            columns.extend(slacks.next_if(|&(&row, _)| row == i).map(|(_, j)| j));
            starts.push(columns.len());
        }
        Rows::new(starts, columns)
    }
}
