//! The Hessian as the sum of its elements' dense blocks.

use std::sync::{Arc, OnceLock};

use super::{Elements, Incidence, packed, triangle, triangle_size};
use crate::error::{Error, Fallible};
use crate::linalg::{Pattern, Symmetric};

/// Blocks are affordable if they have this many entries in all,
const FEW_ENTRIES: usize = 1 << 22;
/// or this many for each entry of the variable-element matrix.
const ENTRIES_PER_VARIABLE: usize = 16;

/// What follows from the variable-element matrix alone, and so serves every solve.
pub(super) struct Structure {
    pub n: usize,
    pub incidence: Arc<Incidence>,
    /// The number of entries in the lower triangles of all the blocks.
    pub entries: usize,
    assembly: OnceLock<Assembly>,
    colours: OnceLock<Vec<u32>>,
}

struct Assembly {
    pattern: Arc<Pattern>,
    /// Where each entry of each block is in the pattern.
    slots: Vec<u32>,
}

impl Structure {
    pub fn new(n: usize, incidence: Arc<Incidence>) -> Self {
        let sizes = (0..incidence.count()).map(|i| triangle_size(incidence.of(i).len()));
        Self {
            n,
            entries: sizes.fold(0, usize::saturating_add),
            incidence,
            assembly: OnceLock::new(),
            colours: OnceLock::new(),
        }
    }

    pub fn affords_matrix(&self) -> bool {
        self.entries <= FEW_ENTRIES.max(ENTRIES_PER_VARIABLE * self.incidence.variables.len())
    }

    fn assembly(&self) -> Result<&Assembly, Error> {
        if let Some(assembly) = self.assembly.get() {
            return Ok(assembly);
        }
        Pattern::check_size(self.entries)?;
        let positions = (0..self.incidence.count()).flat_map(|i| {
            let variables = self.incidence.of(i);
            triangle(variables.len()).map(|(a, b)| (variables[a] as usize, variables[b] as usize))
        });
        let pattern = Arc::new(Pattern::from_entries(self.n, positions.clone())?);
        let mut slots = Vec::with_capacity(self.entries);
        slots.extend(positions.filter_map(|(i, j)| Some(pattern.position(i, j)? as u32)));
        Ok(self.assembly.get_or_init(|| Assembly { pattern, slots }))
    }

    /// Overwrites `h` by the Hessian at `x`. `blocks` and `products` are workspace.
    pub fn assemble(
        &self,
        elements: &mut dyn Elements,
        x: &[f64],
        [blocks, products]: [&mut Vec<f64>; 2],
        h: &mut Symmetric,
    ) -> Fallible {
        let Assembly { pattern, slots } = self.assembly()?;
        blocks.clear();
        blocks.resize(self.entries, 0.0);
        if !elements.add_hessians(x, blocks)? {
            self.probe(elements, x, products, blocks)?;
        }
        h.reset(pattern);
        for (&slot, entry) in slots.iter().zip(blocks) {
            h.values[slot as usize] += *entry;
        }
        Ok(())
    }

    /// The number of products that give all the blocks.
    pub fn probes(&self) -> Result<u32, Error> {
        Ok(self.colours()?.iter().max().map_or(0, |last| last + 1))
    }

    /// No element has two variables of one colour, so the product with the indicator of a colour
    /// holds one column of each block.
    fn colours(&self) -> Result<&[u32], Error> {
        let pattern = &self.assembly()?.pattern;
        Ok(self.colours.get_or_init(|| {
            let (mut colours, mut barred_for) = (vec![0; self.n], vec![usize::MAX; self.n]);
            for j in (0..self.n).rev() {
                for &i in &pattern.column(j)[1..] {
                    barred_for[colours[i as usize] as usize] = j;
                }
                colours[j] = barred_for.iter().take_while(|&&by| by == j).count() as u32;
            }
            colours
        }))
    }

    fn probe(
        &self,
        elements: &mut dyn Elements,
        x: &[f64],
        products: &mut Vec<f64>,
        blocks: &mut [f64],
    ) -> Fallible {
        let (colours, incidence) = (self.colours()?, &self.incidence);
        // The direction shares the workspace, so that forming a matrix allocates nothing.
        products.resize(incidence.variables.len() + self.n, 0.0);
        let (v, products) = products.split_at_mut(self.n);
        for colour in 0..self.probes()? {
            for (v, &own) in v.iter_mut().zip(colours) {
                *v = f64::from(own == colour);
            }
            elements.element_products(x, v, products)?;
            let mut start = 0;
            for i in 0..incidence.count() {
                let (product, m) = (&products[incidence.range(i)], incidence.of(i).len());
                if let Some(column) = incidence.gather(i, v).position(|v| v != 0.0) {
                    blocks[start + packed(m, column, column)..][..m - column]
                        .copy_from_slice(&product[column..]);
                }
                start += triangle_size(m);
            }
        }
        Ok(())
    }
}
