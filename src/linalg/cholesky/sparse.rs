//! L D L' in a fill-reducing order, by faer's simplicial and supernodal factorisations.

use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::simplicial::{self, SymbolicSimplicialCholesky};
use faer::sparse::linalg::cholesky::supernodal::{self, SymbolicSupernodalCholesky};

use super::{Cost, Factors};
use crate::Error;
use crate::linalg::ordering::{self, out_of_memory, scratch};
use crate::linalg::triangle::Triangle;
use crate::linalg::{Pattern, Symmetric, kernel, memory};

/// Supernodes pay once a typical entry of L lies in a column this long.
const SUPERNODAL_LENGTH: f64 = 40.0;

enum Structure {
    Simplicial(SymbolicSimplicialCholesky<u32>),
    Supernodal(SymbolicSupernodalCholesky<u32>),
}

pub(super) struct Sparse {
    order: Vec<u32>,
    triangle: Triangle,
    structure: Structure,
    cost: Cost,
    permuted: Vec<f64>,
    values: Vec<f64>,
    memory: MemBuffer,
    gathered: Vec<f64>,
}

impl Sparse {
    pub fn analyse(pattern: &Pattern) -> Result<Self, Error> {
        let n = pattern.n();
        let order = ordering::minimum_degree(pattern)?;
        let steps = ordering::invert(&order);
        let upper = Triangle::new(pattern, &steps, |i, j| (i.min(j), i.max(j)));
        let (mut parents, mut counts) = (vec![0; n], vec![0; n]);
        let mut memory =
            scratch(supernodal::factorize_supernodal_symbolic_cholesky_scratch::<u32>(n))?;
        let stack = MemStack::new(&mut memory);
        let tree = simplicial::prefactorize_symbolic_cholesky(
            &mut parents,
            &mut counts,
            upper.symbolic(),
            stack,
        );
        let entries: f64 = counts.iter().map(|&count| f64::from(count)).sum();
        let flops: f64 = counts.iter().map(|&count| f64::from(count).powi(2)).sum();
        memory::ensure(entries as usize, 12, "the Cholesky factor")?;

        let (structure, triangle, request, factor);
        if flops < SUPERNODAL_LENGTH * entries {
            let symbolic = simplicial::factorize_simplicial_symbolic_cholesky(
                upper.symbolic(),
                tree,
                &counts,
                stack,
            );
            structure = Structure::Simplicial(symbolic.map_err(|_| out_of_memory())?);
            request = simplicial::factorize_simplicial_numeric_ldlt_scratch::<u32, f64>(n);
            (triangle, factor) = (upper, 8.0 * entries + 0.3 * flops);
        } else {
            let symbolic = supernodal::factorize_supernodal_symbolic_cholesky(
                upper.symbolic(),
                tree,
                &counts,
                stack,
                Default::default(),
            );
            let symbolic = symbolic.map_err(|_| out_of_memory())?;
            request = supernodal::factorize_supernodal_numeric_ldlt_scratch::<u32, f64>(
                &symbolic,
                Par::Seq,
                Default::default(),
            );
            structure = Structure::Supernodal(symbolic);
            triangle = Triangle::new(pattern, &steps, |i, j| (i.max(j), i.min(j)));
            factor = 10.0 * entries + 0.025 * flops;
        }
        let cost = Cost {
            factor,
            solve: 1.2 * entries + 8.0 * n as f64,
        };
        let (permuted, gathered) = (vec![0.0; pattern.len()], vec![0.0; n]);
        Ok(Self {
            order,
            triangle,
            structure,
            cost,
            permuted,
            values: Vec::new(),
            memory: scratch(request)?,
            gathered,
        })
    }
}

/// The columns of a supernode, each as long as the first.
struct Panel<'a> {
    first: usize,
    width: usize,
    /// The rows below the diagonal block.
    rows: &'a [u32],
    values: &'a [f64],
}

impl<'a> Panel<'a> {
    #[inline(always)]
    fn new(symbolic: &'a SymbolicSupernodalCholesky<u32>, values: &'a [f64], s: usize) -> Self {
        let (first, end) = (
            symbolic.supernode_begin()[s] as usize,
            symbolic.supernode_end()[s] as usize,
        );
        let values = &values[symbolic.col_ptr_for_val()[s] as usize..];
        Self {
            first,
            width: end - first,
            rows: symbolic.supernode(s).pattern(),
            values,
        }
    }

    /// Column k from its diagonal down.
    #[inline(always)]
    fn column(&self, k: usize) -> &'a [f64] {
        let height = self.width + self.rows.len();
        &self.values[k * height..][k..height]
    }

    /// Copies the entries of `y` that the panel touches.
    #[inline(always)]
    fn gather<'w>(&self, y: &[f64], work: &'w mut [f64]) -> &'w mut [f64] {
        let work = &mut work[..self.width + self.rows.len()];
        work[..self.width].copy_from_slice(&y[self.first..][..self.width]);
        work[self.width..]
            .iter_mut()
            .zip(self.rows)
            .for_each(|(w, &i)| *w = y[i as usize]);
        work
    }
}

/// The rows and values of column j of a simplicial factor, below the diagonal.
#[inline(always)]
fn below<'a>(
    symbolic: &'a SymbolicSimplicialCholesky<u32>,
    values: &'a [f64],
    j: usize,
) -> impl Iterator<Item = (usize, f64)> {
    let range = symbolic.col_ptr()[j] as usize + 1..symbolic.col_ptr()[j + 1] as usize;
    symbolic.row_idx()[range.clone()]
        .iter()
        .zip(&values[range])
        .map(|(&i, &l)| (i as usize, l))
}

impl Factors for Sparse {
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
        if self.values.is_empty() {
            let size = match &self.structure {
                Structure::Simplicial(symbolic) => symbolic.len_val(),
                Structure::Supernodal(symbolic) => symbolic.len_val(),
            };
            memory::ensure(size, 8, "the Cholesky factor")?;
            self.values = vec![0.0; size];
        }
        for j in 0..h.n() {
            let slots = &self.triangle.slots[h.pattern().range(j)];
            self.permuted[slots[0] as usize] = scale[j] * h.diagonal(j) * scale[j] + shift[j];
            let (rows, values) = h.below(j);
            for ((&i, value), &slot) in rows.iter().zip(values).zip(&slots[1..]) {
                self.permuted[slot as usize] = scale[i as usize] * value * scale[j];
            }
        }
        let matrix = SparseColMatRef::new(self.triangle.symbolic(), &self.permuted);
        let (stack, values) = (MemStack::new(&mut self.memory), &mut self.values);
        match &self.structure {
            Structure::Simplicial(symbolic) => {
                if simplicial::factorize_simplicial_numeric_ldlt(
                    values,
                    matrix,
                    Default::default(),
                    symbolic,
                    stack,
                )
                .is_err()
                {
                    return Ok(false);
                }
                kernel::assign(pivots, |j| values[symbolic.col_ptr()[j] as usize]);
            }
            Structure::Supernodal(symbolic) => {
                if supernodal::factorize_supernodal_numeric_ldlt(
                    values,
                    matrix,
                    Default::default(),
                    symbolic,
                    Par::Seq,
                    stack,
                    Default::default(),
                )
                .is_err()
                {
                    return Ok(false);
                }
                for panel in (0..symbolic.n_supernodes()).map(|s| Panel::new(symbolic, values, s)) {
                    kernel::assign(&mut pivots[panel.first..][..panel.width], |k| {
                        panel.column(k)[0]
                    });
                }
            }
        }
        Ok(true)
    }

    fn forward(&mut self, b: &[f64], y: &mut [f64]) {
        kernel::assign(y, |k| b[self.order[k] as usize]);
        match &self.structure {
            Structure::Simplicial(symbolic) => {
                for j in 0..y.len() {
                    let known = y[j];
                    below(symbolic, &self.values, j).for_each(|(i, l)| y[i] -= l * known);
                }
            }
            Structure::Supernodal(symbolic) => kernel::vectorised(
                #[inline(always)]
                || {
                    for s in 0..symbolic.n_supernodes() {
                        let panel = Panel::new(symbolic, &self.values, s);
                        let work = panel.gather(y, &mut self.gathered);
                        for k in 0..panel.width {
                            let known = work[k];
                            kernel::axpy(&mut work[k + 1..], -known, &panel.column(k)[1..]);
                            y[panel.first + k] = known;
                        }
                        work[panel.width..]
                            .iter()
                            .zip(panel.rows)
                            .for_each(|(&w, &i)| y[i as usize] = w);
                    }
                },
            ),
        }
    }

    fn backward(&mut self, y: &mut [f64], x: &mut [f64]) {
        match &self.structure {
            Structure::Simplicial(symbolic) => {
                for j in (0..y.len()).rev() {
                    y[j] -= below(symbolic, &self.values, j)
                        .map(|(i, l)| l * y[i])
                        .sum::<f64>();
                }
            }
            Structure::Supernodal(symbolic) => kernel::vectorised(
                #[inline(always)]
                || {
                    for s in (0..symbolic.n_supernodes()).rev() {
                        let panel = Panel::new(symbolic, &self.values, s);
                        let work = panel.gather(y, &mut self.gathered);
                        for k in (0..panel.width).rev() {
                            work[k] -= kernel::dot(&work[k + 1..], &panel.column(k)[1..]);
                            y[panel.first + k] = work[k];
                        }
                    }
                },
            ),
        }
        self.order
            .iter()
            .zip(y)
            .for_each(|(&i, y)| x[i as usize] = *y);
    }
}
