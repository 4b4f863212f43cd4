//! An order of elimination, and the shape of the factor that it gives.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::simplicial::{self, SymbolicSimplicialCholesky};

use super::dissection::nested_dissection;
use super::ordering::{self, out_of_memory, scratch};
use super::triangle::Triangle;
use super::{Pattern, Workers};
use crate::error::Error;

/// Dense blocks pay once a typical entry of L lies in a column this long.
const BLOCKED_LENGTH: f64 = 40.0;

/// With more flops than this for each entry of the matrix, a second ordering is worth its time.
const DISSECTION_FLOPS: f64 = 1000.0;

pub(super) struct Elimination {
    /// The variable that is eliminated at each step.
    pub order: Vec<u32>,
    /// The upper triangle, by steps.
    pub upper: Triangle,
    /// Each step's parent in the elimination tree, or -1.
    parents: Vec<i32>,
    /// The entries in each column of L.
    pub counts: Vec<u32>,
    /// The sum of the counts, and of their squares.
    pub entries: f64,
    pub flops: f64,
    /// The pattern of L, if its columns are too short for dense blocks.
    pub short_columns: Option<SymbolicSimplicialCholesky<u32>>,
}

impl Elimination {
    /// In a fill-reducing order.
    pub fn reducing_fill(pattern: &Pattern, workers: &Workers) -> Result<Self, Error> {
        let local = Self::new(pattern, ordering::minimum_degree(pattern)?)?;
        if local.flops < DISSECTION_FLOPS * pattern.len() as f64 {
            return Ok(local);
        }
        let nested = Self::new(pattern, nested_dissection(pattern, workers));
        Ok(nested
            .ok()
            .filter(|nested| nested.cost() < local.cost())
            .unwrap_or(local))
    }

    pub fn new(pattern: &Pattern, order: Vec<u32>) -> Result<Self, Error> {
        let (n, steps) = (pattern.n(), ordering::invert(&order));
        let upper = Triangle::new(pattern, &steps, |i, j| (i.min(j), i.max(j)));
        let (mut parents, mut counts) = (vec![0; n], vec![0; n]);
        let mut memory = symbolic_scratch(n, pattern.len())?;
        let stack = MemStack::new(&mut memory);
        let tree = simplicial::prefactorize_symbolic_cholesky(
            &mut parents,
            &mut counts,
            upper.symbolic(),
            stack,
        );
        let entries: f64 = counts.iter().map(|&count| f64::from(count)).sum();
        let flops: f64 = counts.iter().map(|&count| f64::from(count).powi(2)).sum();
        super::memory::ensure(entries as usize, 12, "the factorisation")?;
        let short_columns = (flops < BLOCKED_LENGTH * entries)
            .then(|| {
                simplicial::factorize_simplicial_symbolic_cholesky(
                    upper.symbolic(),
                    tree,
                    &counts,
                    stack,
                )
            })
            .transpose()
            .map_err(|_| out_of_memory())?;
        Ok(Self {
            order,
            upper,
            parents,
            counts,
            entries,
            flops,
            short_columns,
        })
    }

    /// The pattern of L, however long its columns are.
    pub fn factor_pattern(&self) -> Result<SymbolicSimplicialCholesky<u32>, Error> {
        let (n, upper) = (self.order.len(), self.upper.symbolic());
        let (mut parents, mut counts) = (vec![0; n], vec![0; n]);
        let mut memory = symbolic_scratch(n, self.upper.rows.len())?;
        let stack = MemStack::new(&mut memory);
        let tree =
            simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, upper, stack);
        simplicial::factorize_simplicial_symbolic_cholesky(upper, tree, &counts, stack)
            .map_err(|_| out_of_memory())
    }

    /// Of a factorisation by dense blocks, in the unit of one entry of a matrix-vector product.
    pub fn cost(&self) -> f64 {
        10.0 * self.entries + 0.025 * self.flops
    }

    /// Of a solve, in the same unit.
    pub fn solve_cost(&self) -> f64 {
        1.2 * self.entries + 8.0 * self.order.len() as f64
    }

    pub fn parent(&self, step: usize) -> Option<usize> {
        usize::try_from(self.parents[step]).ok()
    }
}

fn symbolic_scratch(n: usize, entries: usize) -> Result<MemBuffer, Error> {
    scratch(
        simplicial::prefactorize_symbolic_cholesky_scratch::<u32>(n, entries)
            .or(simplicial::factorize_simplicial_symbolic_cholesky_scratch::<u32>(n)),
    )
}
