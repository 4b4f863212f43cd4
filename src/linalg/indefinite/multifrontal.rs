//! Assembles each front from the matrix and from what its children left, and keeps its columns.

use std::sync::Arc;

use super::front::Front;
use super::lower::Lower;
use crate::error::{Error, error};
use crate::linalg::elimination::Elimination;
use crate::linalg::tree::{Node, Tree};
use crate::linalg::{Ldl, Pattern, Symmetric, Workers, memory};

const ABSENT: u32 = u32::MAX;

/// Where a Schur complement starts on the stack. Its first `delayed` rows were refused as pivots.
#[derive(Clone, Copy)]
struct Block {
    first_step: usize,
    first_value: usize,
    order: usize,
    delayed: usize,
}

#[derive(Default)]
pub(super) struct Multifrontal {
    pub lower: Lower,
    tree: Option<Tree>,
    assembly: Assembly,
}

/// Rows are known here by the step at which they were due, and in a front by their variable.
#[derive(Default)]
struct Assembly {
    /// The values of the tree's triangle.
    entries: Vec<f64>,
    step_of: Vec<u32>,
    /// The rows of the front, and the place of each step among them.
    rows: Vec<u32>,
    places: Vec<u32>,
    /// The stack of Schur complements, with their rows and their packed lower triangles.
    blocks: Vec<Block>,
    steps: Vec<u32>,
    values: Vec<f64>,
    front: Front,
}

impl Multifrontal {
    /// Factors S H S. `eliminate` takes as many pivots as it can among a front's summed rows.
    pub fn factor(
        &mut self,
        h: &Symmetric,
        scale: &[f64],
        mut eliminate: impl FnMut(&mut Front),
    ) -> Result<(), Error> {
        let tree = match self
            .tree
            .take()
            .filter(|tree| Arc::ptr_eq(&tree.pattern, h.pattern()))
        {
            Some(tree) => self.tree.insert(tree),
            None => self.tree.insert(analyse(h.pattern())?),
        };
        let assembly = &mut self.assembly;
        assembly.start(tree, h, scale);
        self.lower.clear();
        for node in &tree.nodes {
            assembly.assemble(tree, node)?;
            eliminate(&mut assembly.front);
            assembly.front.apply_updates();
            self.lower.push(&mut assembly.front)?;
            assembly.push_complement()?;
        }
        Ok(())
    }
}

fn analyse(pattern: &Arc<Pattern>) -> Result<Tree, Error> {
    let n = pattern.n();
    memory::ensure(pattern.len() + 4 * n, 16, "the analysis of the Hessian")?;
    let elimination = if Ldl::is_banded(pattern) {
        Elimination::new(pattern, (0..n as u32).collect())?
    } else {
        Elimination::reducing_fill(pattern, &Workers::default())?
    };
    Ok(Tree::new(pattern, &elimination))
}

impl Assembly {
    fn start(&mut self, tree: &Tree, h: &Symmetric, scale: &[f64]) {
        self.entries.resize(h.values.len(), 0.0);
        let entries = h.pattern().entries().zip(&h.values);
        for (((i, j), value), &slot) in entries.zip(&tree.triangle.slots) {
            self.entries[slot as usize] = scale[i] * value * scale[j];
        }
        self.step_of.resize(h.n(), 0);
        for (step, &variable) in tree.order.iter().enumerate() {
            self.step_of[variable as usize] = step as u32;
        }
        self.places.clear();
        self.places.resize(h.n(), ABSENT);
        self.blocks.clear();
        self.steps.clear();
        self.values.clear();
    }

    /// Lists the delayed rows, then the node's own and the rest in the order of their steps. A
    /// child's rows then keep their order, so its lower triangle lands in the front's.
    fn list_rows(&mut self, tree: &Tree, node: &Node, children: usize) -> usize {
        self.rows.clear();
        for block in &self.blocks[children..] {
            self.rows
                .extend_from_slice(&self.steps[block.first_step..][..block.delayed]);
        }
        self.rows.extend(node.steps.clone());
        let summed = self.rows.len();
        let own = &tree.triangle.rows[tree.triangle.range(node.steps.clone())];
        let inherited = self
            .blocks
            .get(children)
            .map_or(&[][..], |block| &self.steps[block.first_step..]);
        for &step in inherited.iter().chain(own) {
            if step >= node.steps.end && self.places[step as usize] == ABSENT {
                self.places[step as usize] = 0;
                self.rows.push(step);
            }
        }
        self.rows[summed..].sort_unstable();
        summed
    }

    fn assemble(&mut self, tree: &Tree, node: &Node) -> Result<(), Error> {
        let children = self.blocks.len() - node.children as usize;
        let summed = self.list_rows(tree, node, children);
        let (front, places, triangle) = (&mut self.front, &mut self.places, &tree.triangle);
        front.variables.clear();
        for (place, &step) in self.rows.iter().enumerate() {
            places[step as usize] = place as u32;
            front.variables.push(tree.order[step as usize]);
        }
        front.clear(summed)?;
        for j in node.steps.clone().map(|step| step as usize) {
            let column = front.column(places[j] as usize);
            for k in triangle.starts[j] as usize..triangle.starts[j + 1] as usize {
                column[places[triangle.rows[k] as usize] as usize] = self.entries[k];
            }
        }
        for block in self.blocks.drain(children..).rev() {
            let rows = &mut self.steps[block.first_step..];
            rows.iter_mut().for_each(|row| *row = places[*row as usize]);
            let mut values = &self.values[block.first_value..];
            for k in 0..block.order {
                let column = front.column(rows[k] as usize);
                for (&i, value) in rows[k..].iter().zip(values) {
                    column[i as usize] += value;
                }
                values = &values[block.order - k..];
            }
            self.steps.truncate(block.first_step);
            self.values.truncate(block.first_value);
        }
        self.rows
            .iter()
            .for_each(|&step| places[step as usize] = ABSENT);
        Ok(())
    }

    fn push_complement(&mut self) -> Result<(), Error> {
        let front = &mut self.front;
        let block = Block {
            first_step: self.steps.len(),
            first_value: self.values.len(),
            order: front.order() - front.done,
            delayed: front.summed - front.done,
        };
        if block.order == 0 {
            return Ok(());
        }
        // A root has every row summed, and a finite matrix always has an acceptable pivot.
        if block.delayed == block.order {
            return Err(error!(
                Argument,
                "the Hessian is so large that its factorisation overflows"
            ));
        }
        let size = block.first_value + block.order * (block.order + 1) / 2;
        memory::reserve(&mut self.values, size, "the factorisation")?;
        for j in front.done..front.order() {
            self.steps.push(self.step_of[front.variables[j] as usize]);
            self.values.extend_from_slice(&front.column(j)[j..]);
        }
        self.blocks.push(block);
        Ok(())
    }
}
