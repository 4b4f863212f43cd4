//! A partially separable function f = sum f_i, as the three tools of Shahabuddin see it.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Fallible;

/// The variable-element matrix: for each element, its variables in increasing order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Incidence {
    pub starts: Vec<usize>,
    pub variables: Vec<u32>,
}

impl Incidence {
    /// The number of elements, p.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The positions of element `i` in `variables`.
    pub fn range(&self, i: usize) -> Range<usize> {
        self.starts[i]..self.starts[i + 1]
    }

    /// The variables of element `i`.
    pub fn of(&self, i: usize) -> &[u32] {
        &self.variables[self.range(i)]
    }

    /// The entries of `v` that element `i` uses.
    pub fn gather<'a>(&'a self, i: usize, v: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.of(i).iter().map(|&j| v[j as usize])
    }

    /// The row sums of a matrix that has this pattern.
    pub fn sum_rows(&self, entries: &[f64], sums: &mut [f64]) {
        sums.fill(0.0);
        for (&j, entry) in self.variables.iter().zip(entries) {
            sums[j as usize] += entry;
        }
    }
}

/// Gradients and products are laid out like [`Incidence::variables`].
pub(crate) trait Elements {
    fn incidence(&mut self) -> Fallible<Arc<Incidence>>;

    /// The p values f_i(x). It costs little just after the whole f was evaluated at the same x.
    fn element_values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible;

    /// The gradient of each element.
    fn element_gradients(&mut self, x: &[f64], gradients: &mut [f64]) -> Fallible;

    /// H_i(x) v for each element.
    fn element_products(&mut self, x: &[f64], v: &[f64], products: &mut [f64]) -> Fallible;

    /// Whether H_i is known. If not, its products are zero.
    fn has_hessian(&self, _i: usize) -> bool {
        true
    }

    /// Adds to `blocks` the lower triangle of each H_i(x), packed by columns, one element after
    /// another. False if they can be had only through products.
    fn add_hessians(&mut self, _x: &[f64], _blocks: &mut [f64]) -> Fallible<bool> {
        Ok(false)
    }
}
