//! The linear inequalities. Once one is met it is held: no call of the user's is made beyond it.

use super::Linear;
use crate::error::Error;
use crate::linalg::{kernel, rows};
use crate::problem::Bounds;

/// The rounding error of a row of A x, as a share of its terms.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// The share of a row's slack that the probes of a difference may use up.
const USABLE: f64 = 0.5;

pub(crate) struct Polytope<'a> {
    pub linear: Option<&'a Linear>,
    held: Vec<usize>,
}

impl<'a> Polytope<'a> {
    pub(super) fn new(linear: Option<&'a Linear>) -> Self {
        let held = Vec::new();
        Self { linear, held }
    }

    pub fn inequalities(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.linear
            .into_iter()
            .flat_map(|Linear { sides, .. }| (0..sides.count()).filter(|&i| !sides.is_equation(i)))
    }

    /// Counting among the linear rows.
    pub fn held(&self) -> &[usize] {
        &self.held
    }

    /// Whether `x` meets inequality `i`: up to rounding, or else `strictly`.
    pub fn meets(&self, i: usize, x: &[f64], strictly: bool) -> bool {
        let Some(Linear { matrix, sides }) = self.linear else {
            return true;
        };
        let (columns, values) = matrix.row(i);
        let terms = columns.iter().zip(values);
        let magnitude: f64 = terms.map(|(&j, a)| (a * x[j as usize]).abs()).sum();
        let value = rows::dot(columns, values, x);
        let slack = sides.slack(i, value, 1.0).min(sides.slack(i, value, -1.0));
        match strictly {
            true => slack > ROUNDING * magnitude,
            false => slack >= -ROUNDING * magnitude,
        }
    }

    pub fn contains(&self, x: &[f64], strictly: bool) -> bool {
        self.inequalities().all(|i| self.meets(i, x, strictly))
    }

    /// From now on, holds just the inequalities that `x` meets.
    pub fn hold(&mut self, x: &[f64], strictly: bool) {
        let met = self.inequalities().filter(|&i| self.meets(i, x, strictly));
        self.held = met.collect();
    }

    /// Holds none, until it is given back those that it returns.
    pub fn release(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.held)
    }

    pub fn resume(&mut self, held: Vec<usize>) {
        self.held = held;
    }

    pub(super) fn admits(&self, x: &[f64]) -> bool {
        self.held.iter().all(|&i| self.meets(i, x, false))
    }

    /// A box about `x` within the `bounds` and the held inequalities. A variable that they do not
    /// leave its `step` on either side has the bounds alone.
    pub fn room(
        &self,
        bounds: &Bounds,
        x: &[f64],
        step: impl Fn(usize) -> f64,
    ) -> Result<Bounds, Error> {
        let Some(Linear { matrix, sides }) = self.linear.filter(|_| !self.held.is_empty()) else {
            return Ok(bounds.clone());
        };
        let whole = |j: usize| [-1.0, 1.0].map(|sense| bounds.room(j, x[j], sense));
        let mut room: Vec<_> = (0..x.len()).map(whole).collect();
        for &i in &self.held {
            let (columns, values) = matrix.row(i);
            let (value, share) = (rows::dot(columns, values, x), USABLE / values.len() as f64);
            for (&j, &a) in columns.iter().zip(values).filter(|&(_, &a)| a != 0.0) {
                for (room, sense) in room[j as usize].iter_mut().zip([-1.0, 1.0]) {
                    let slack = kernel::larger(0.0, sides.slack(i, value, sense * a));
                    *room = room.min(share * slack / a.abs());
                }
            }
        }
        let end = |side: usize, sense: f64| {
            let place = |j: usize| match room[j][0].max(room[j][1]) >= step(j) {
                true => bounds.clip(j, x[j] + sense * room[j][side]),
                false => bounds.clip(j, sense * f64::INFINITY),
            };
            (0..x.len()).map(place).collect::<Vec<_>>()
        };
        Bounds::new(x.len(), Some(&end(0, -1.0)), Some(&end(1, 1.0)))
    }
}
