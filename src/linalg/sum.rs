//! A sum of two symmetric matrices whose patterns differ.

use std::sync::Arc;

use super::{Pattern, Symmetric, memory};
use crate::error::Error;

/// Keeps the pattern of the sum for as long as those of the terms stay the same.
#[derive(Default)]
pub(crate) struct SymmetricSum(Option<Union>);

struct Union {
    parts: [Arc<Pattern>; 2],
    pattern: Arc<Pattern>,
    /// Where each entry of each part is in it.
    positions: [Vec<u32>; 2],
}

impl SymmetricSum {
    /// Overwrites `sum` by a A + b B. A matrix of lower order is the leading block.
    pub fn add(&mut self, terms: [(f64, &Symmetric); 2], sum: &mut Symmetric) -> Result<(), Error> {
        let parts = terms.map(|(_, matrix)| matrix.pattern());
        let fits = |union: &Union| (0..2).all(|k| Arc::ptr_eq(&union.parts[k], parts[k]));
        let union = match self.0.take().filter(fits) {
            Some(union) => self.0.insert(union),
            None => self.0.insert(Union::of(parts)?),
        };
        sum.reset(&union.pattern);
        for ((factor, matrix), positions) in terms.into_iter().zip(&union.positions) {
            for (&position, value) in positions.iter().zip(&matrix.values) {
                sum.values[position as usize] += factor * value;
            }
        }
        Ok(())
    }
}

impl Union {
    fn of(parts: [&Arc<Pattern>; 2]) -> Result<Self, Error> {
        let [first, second] = parts;
        memory::ensure(first.len() + second.len(), size_of::<u32>(), "the Hessian")?;
        let entries = first.entries().chain(second.entries());
        let pattern = Pattern::from_entries(first.n().max(second.n()), entries)?;
        let position = |(i, j)| pattern.position(i, j).expect("the union has every entry") as u32;
        Ok(Self {
            positions: parts.map(|part| part.entries().map(position).collect()),
            parts: parts.map(Arc::clone),
            pattern: Arc::new(pattern),
        })
    }
}
