//! Element problems: their definition, their evaluation and their quasi-Newton updates.

mod assembly;
mod batched;
mod element_type;
mod partitioned;
mod secant;
mod sum;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod tools;

pub(crate) use batched::ElementTypes;
pub(crate) use element_type::{Curvature, ElementType};
pub(crate) use partitioned::with_partitioned_updates;
pub(crate) use tools::Tools;

use super::{Elements, Incidence};
use crate::error::Fallible;

/// The point that a cache belongs to.
#[derive(Default)]
struct Stamp(Vec<f64>);

impl Stamp {
    /// Calls `fill` unless the cache is that of `x`. A failure leaves it belonging to no point.
    fn refresh(&mut self, x: &[f64], fill: impl FnOnce() -> Fallible) -> Fallible {
        let bits = |x: &f64| x.to_bits();
        if !self.0.iter().map(bits).eq(x.iter().map(bits)) {
            self.0.clear();
            fill()?;
            self.0.extend_from_slice(x);
        }
        Ok(())
    }
}

/// The (row, column) of each entry of a packed lower triangle of order `m`.
fn triangle(m: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..m).flat_map(move |column| (column..m).map(move |row| (row, column)))
}

/// Where entry (row, column) is in that triangle, for row >= column.
fn packed(m: usize, row: usize, column: usize) -> usize {
    column * (2 * m - column - 1) / 2 + row
}

fn triangle_size(m: usize) -> usize {
    m * (m + 1) / 2
}
