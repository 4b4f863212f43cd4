//! L D L' with short columns, in a fill-reducing order, by faer's simplicial factorisation.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::simplicial::{self, SymbolicSimplicialCholesky};

use super::{Cost, Factors};
use crate::error::Error;
use crate::linalg::elimination::Elimination;
use crate::linalg::ordering::scratch;
use crate::linalg::triangle::Triangle;
use crate::linalg::{Symmetric, kernel, memory};

pub(super) struct Simplicial {
    order: Vec<u32>,
    upper: Triangle,
    symbolic: SymbolicSimplicialCholesky<u32>,
    cost: Cost,
    values: Vec<f64>,
    scratch: Option<Scratch>,
}

/// What only the factorisation needs.
struct Scratch {
    permuted: Vec<f64>,
    memory: MemBuffer,
}

impl Scratch {
    fn new(h: &Symmetric) -> Result<Self, Error> {
        memory::ensure(h.values.len(), size_of::<f64>(), "the Cholesky factor")?;
        Ok(Self {
            permuted: vec![0.0; h.values.len()],
            memory: scratch(simplicial::factorize_simplicial_numeric_ldlt_scratch::<
                u32,
                f64,
            >(h.n()))?,
        })
    }
}

impl Simplicial {
    pub fn new(elimination: Elimination, symbolic: SymbolicSimplicialCholesky<u32>) -> Self {
        let cost = Cost {
            factor: 8.0 * elimination.entries + 0.3 * elimination.flops,
            solve: elimination.solve_cost(),
        };
        let Elimination { order, upper, .. } = elimination;
        Self {
            cost,
            values: Vec::new(),
            scratch: None,
            order,
            upper,
            symbolic,
        }
    }

    /// The order, and the factors by sorted columns that each start with their pivot: the starts,
    /// the rows and the values.
    pub fn parts(&mut self) -> (&[u32], &[u32], &[u32], &mut [f64]) {
        let (starts, rows) = (self.symbolic.col_ptr(), self.symbolic.row_idx());
        (&self.order, starts, rows, &mut self.values)
    }

    /// The rows and values of column j, below the diagonal.
    #[inline(always)]
    fn below(&self, j: usize) -> impl Iterator<Item = (usize, f64)> {
        let starts = self.symbolic.col_ptr();
        let range = starts[j] as usize + 1..starts[j + 1] as usize;
        self.symbolic.row_idx()[range.clone()]
            .iter()
            .zip(&self.values[range])
            .map(|(&i, &l)| (i as usize, l))
    }
}

impl Factors for Simplicial {
    fn cost(&self) -> Cost {
        self.cost
    }

    fn factor(
        &mut self,
        h: &Symmetric,
        scale: &[f64],
        shift: &[f64],
        pivots: &mut [f64],
    ) -> Result<bool, Error> {
        memory::reserve(
            &mut self.values,
            self.symbolic.len_val(),
            "the Cholesky factor",
        )?;
        self.values.resize(self.symbolic.len_val(), 0.0);
        let mut work = self.scratch.take().map_or_else(|| Scratch::new(h), Ok)?;
        for j in 0..h.n() {
            let slots = &self.upper.slots[h.pattern().range(j)];
            work.permuted[slots[0] as usize] = scale[j] * h.diagonal(j) * scale[j] + shift[j];
            let (rows, values) = h.below(j);
            for ((&i, value), &slot) in rows.iter().zip(values).zip(&slots[1..]) {
                work.permuted[slot as usize] = scale[i as usize] * value * scale[j];
            }
        }
        let outcome = simplicial::factorize_simplicial_numeric_ldlt(
            &mut self.values,
            SparseColMatRef::new(self.upper.symbolic(), &work.permuted),
            Default::default(),
            &self.symbolic,
            MemStack::new(&mut work.memory),
        );
        self.scratch = memory::is_worth_keeping(h.values.len()).then_some(work);
        kernel::assign(pivots, |j| self.values[self.symbolic.col_ptr()[j] as usize]);
        Ok(outcome.is_ok())
    }

    fn forward(&mut self, b: &[f64], y: &mut [f64]) {
        kernel::assign(y, |k| b[self.order[k] as usize]);
        for j in 0..y.len() {
            let known = y[j];
            self.below(j).for_each(|(i, l)| y[i] -= l * known);
        }
    }

    fn backward(&mut self, y: &mut [f64], x: &mut [f64]) {
        for j in (0..y.len()).rev() {
            y[j] -= self.below(j).map(|(i, l)| l * y[i]).sum::<f64>();
            x[self.order[j] as usize] = y[j];
        }
    }
}
