//! The gradients of the arguments of some groups, as the rows of a sparse matrix.

use std::sync::Arc;

use crate::linalg::memory;
use crate::linalg::rows::Rows;
use crate::sif::Result;
use crate::sif::expression::Stage;
use crate::sif::layout::Layout;

/// One first derivative of an element, on its way to an entry of the matrix.
struct Share {
    from: u32,
    to: u32,
    weight: f64,
}

pub(super) struct Jacobian {
    pub rows: Arc<Rows>,
    /// The part that comes from A.
    linear: Vec<f64>,
    shares: Vec<Share>,
}

impl Jacobian {
    pub fn new(layout: &Layout, groups: impl Iterator<Item = usize> + Clone) -> Result<Self> {
        let (n, elements) = (layout.n, &layout.elements);
        let blocks = elements.blocks.iter().enumerate();
        let block_of = blocks.flat_map(|(k, block)| block.members().map(move |_| k as u32));
        let block_of: Vec<u32> = block_of.collect();
        // Where the first derivatives are of the element in column j of [A W], if it has one.
        let derivatives = |j: u32| {
            let Some(element) = (j as usize).checked_sub(n) else {
                return (0..0).step_by(1);
            };
            let block = &elements.blocks[block_of[element] as usize];
            let first = block.column(Stage::Gradient, 0).start + element - block.members().start;
            (first..first + elements.function(block).arity() * block.len).step_by(block.len)
        };
        let all_columns = groups.clone().flat_map(|group| layout.rows.row(group));
        let (most, shares) = all_columns.fold((0, 0), |(most, shares), &j| {
            let count = derivatives(j).len();
            (most + count.max(1), shares + count)
        });
        layout
            .limits
            .check_entries(most, 36, "the gradients of the groups")?;
        memory::ensure(n, size_of::<u32>(), "the gradients of the groups")?;

        let (mut starts, mut columns, mut linear) = (vec![0], Vec::new(), Vec::new());
        let mut shares = Vec::with_capacity(shares);
        // The latest entry of each variable, counted from one.
        let mut entry_of = vec![0; n];
        for group in groups {
            let (row, start) = (layout.rows.row(group), columns.len());
            let own = row.iter().copied().take_while(|&j| (j as usize) < n);
            let through = row.iter().flat_map(|&j| derivatives(j));
            for j in own.chain(through.map(|from| elements.variables[from])) {
                if entry_of[j as usize] as usize <= start {
                    columns.push(j);
                    entry_of[j as usize] = columns.len() as u32;
                }
            }
            columns[start..].sort_unstable();
            for (entry, &j) in (start as u32 + 1..).zip(&columns[start..]) {
                entry_of[j as usize] = entry;
            }
            linear.resize(columns.len(), 0.0);
            for (&j, &weight) in row
                .iter()
                .zip(&layout.coefficients[layout.rows.range(group)])
            {
                if let Some(&entry) = entry_of.get(j as usize) {
                    linear[entry as usize - 1] = weight;
                }
                shares.extend(derivatives(j).map(|from| Share {
                    from: from as u32,
                    to: entry_of[elements.variables[from] as usize] - 1,
                    weight,
                }));
            }
            starts.push(columns.len());
        }
        Ok(Self {
            rows: Arc::new(Rows::new(starts, columns)),
            linear,
            shares,
        })
    }

    /// Writes the entries, given the first derivatives of the elements.
    pub fn fill(&self, derivatives: &[f64], values: &mut [f64]) {
        values.copy_from_slice(&self.linear);
        self.add_elements(derivatives, values);
    }

    /// Like `fill`, for a vector that is empty or holds the entries at another point.
    pub fn update(&self, derivatives: &[f64], values: &mut Vec<f64>) {
        if values.is_empty() || !self.shares.is_empty() {
            values.resize(self.linear.len(), 0.0);
            self.fill(derivatives, values);
        }
    }

    /// Adds to each row the weighted sum of a vector for each of its elements. The vectors are
    /// laid out like the elements' first derivatives.
    pub fn add_elements(&self, vectors: &[f64], values: &mut [f64]) {
        for share in &self.shares {
            values[share.to as usize] += share.weight * vectors[share.from as usize];
        }
    }
}
