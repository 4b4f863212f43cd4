//! Cuts the tree into parts, and fixes where every number of each part will lie.
//!
//! A front's update waits on one of two stacks, which alternate with the depth in the tree. So a
//! front writes its own update in its final place while it reads those of its children.
//!
//! A crowd of narrow leaves, as the points of a bundle adjustment are, would fill the stack with
//! many times the size of the factor. So their parent forms each update from the leaf's panel.

use std::ops::Range;

use super::dense::{LONGEST_DEFERRED, NARROW};
use crate::linalg::ordering;
use crate::linalg::tree::Tree;

/// A branch has at most this share of the work, so that threads can be kept evenly busy,
const BRANCH_SHARE: f64 = 1.0 / 24.0;
/// and a tree with less work than this, about two milliseconds' worth, is all trunk.
const THREADED_WORK: f64 = 5e7;
/// The work for an entry of a front, beside its share of the flops.
const ENTRY_WORK: f64 = 20.0;

/// The children from which a front has a crowd.
const CROWD: u32 = 32;

pub(super) struct Front {
    /// Its pivots, and the further rows of its panel.
    pub width: u32,
    pub below: u32,
    pub children: u32,
    /// The stack of its update. Its children use the other.
    pub side: bool,
    /// Where its update starts on that stack.
    pub slot: usize,
    /// Whether it leaves its update to its parent.
    pub is_deferred: bool,
}

pub(super) struct Child {
    /// The branch that holds its update, unless that is in the same part.
    pub branch: Option<u32>,
    pub order: u32,
    pub slot: usize,
    /// Where its panel lies among its part's values, if its update is deferred.
    pub panel: Option<Range<usize>>,
    /// Where its rows start in [`Layout::places`].
    first_place: usize,
}

/// An entry of the matrix.
pub(super) struct Entry {
    /// Its position among the stored values, and the variable of its row.
    pub source: u32,
    pub variable: u32,
    /// Its row in the front.
    pub place: u32,
}

/// The lists follow the fronts, which are in postorder.
#[derive(Default)]
pub(super) struct Layout {
    pub fronts: Vec<Front>,
    pub children: Vec<Child>,
    /// For each row of a child's update, the row of the front that it is added to. They rise.
    places: Vec<u32>,
    /// The variable of each pivot, and the number of entries in its column.
    pub variables: Vec<u32>,
    pub lengths: Vec<u32>,
    pub entries: Vec<Entry>,
    /// The sizes of all panels together, of the largest, and of each stack.
    pub values: usize,
    pub largest_panel: usize,
    pub stacks: [usize; 2],
}

impl Layout {
    #[inline(always)]
    pub fn places(&self, child: &Child) -> &[u32] {
        &self.places[child.first_place..][..child.order as usize]
    }
}

/// The rows below each node's pivots, and the tree's links.
struct Shape {
    rows: Vec<u32>,
    starts: Vec<usize>,
    parents: Vec<Option<u32>>,
}

impl Shape {
    fn new(tree: &Tree) -> Self {
        let mut shape = Self {
            rows: Vec::new(),
            starts: vec![0],
            parents: vec![None; tree.nodes.len()],
        };
        let (mut waiting, mut seen_by) = (Vec::new(), vec![usize::MAX; tree.order.len()]);
        let mut rows = Vec::new();
        for (k, node) in tree.nodes.iter().enumerate() {
            let mut include = |steps: &[u32]| {
                for &step in steps.iter().filter(|&&step| step >= node.steps.end) {
                    if std::mem::replace(&mut seen_by[step as usize], k) != k {
                        rows.push(step);
                    }
                }
            };
            for child in waiting
                .drain(waiting.len() - node.children as usize..)
                .rev()
            {
                include(shape.below(child));
                shape.parents[child] = Some(k as u32);
            }
            include(&tree.triangle.rows[tree.triangle.range(node.steps.clone())]);
            // They are a few sorted runs, which the stable sort merges.
            rows.sort();
            if !rows.is_empty() {
                waiting.push(k);
            }
            shape.rows.append(&mut rows);
            shape.starts.push(shape.rows.len());
        }
        shape
    }

    fn below(&self, node: usize) -> &[u32] {
        &self.rows[self.starts[node]..self.starts[node + 1]]
    }

    fn parent(&self, node: usize) -> Option<usize> {
        self.parents[node].map(|parent| parent as usize)
    }

    /// The work in each node's subtree, and in all.
    fn work(&self, tree: &Tree) -> (Vec<f64>, f64) {
        let (mut work, mut total) = (vec![0.0; tree.nodes.len()], 0.0);
        for (k, node) in tree.nodes.iter().enumerate() {
            let (width, below) = (node.steps.len() as f64, self.below(k).len() as f64);
            work[k] += width * (width * width / 3.0 + below * (width + below))
                + ENTRY_WORK * (width + below).powi(2);
            match self.parent(k) {
                Some(parent) => work[parent] += work[k],
                None => total += work[k],
            }
        }
        (work, total)
    }

    /// The branch of each node, or `None` for the trunk. Small subtrees share a branch.
    fn cut(&self, tree: &Tree) -> Vec<Option<u32>> {
        let (work, total) = self.work(tree);
        let mut branches = vec![None; work.len()];
        if total < THREADED_WORK {
            return branches;
        }
        let (limit, mut branch, mut filled) = (BRANCH_SHARE * total, 0, 0.0);
        for k in (0..work.len()).rev().filter(|&k| work[k] <= limit) {
            branches[k] = self.parent(k).and_then(|parent| branches[parent]);
            if branches[k].is_none() {
                if filled + work[k] > limit {
                    (branch, filled) = (branch + 1, 0.0);
                }
                (branches[k], filled) = (Some(branch), filled + work[k]);
            }
        }
        branches
    }

    fn sides(&self) -> Vec<bool> {
        let mut sides = vec![false; self.parents.len()];
        for k in (0..sides.len()).rev() {
            sides[k] = self.parent(k).is_some_and(|parent| !sides[parent]);
        }
        sides
    }
}

/// Returns the branches and the trunk.
pub(super) fn lay_out(tree: &Tree) -> (Vec<Layout>, Layout) {
    let shape = Shape::new(tree);
    let (branches, sides) = (shape.cut(tree), shape.sides());
    let count = branches
        .iter()
        .flatten()
        .max()
        .map_or(0, |&last| last as usize + 1);
    let mut layouts: Vec<Layout> = (0..=count).map(|_| Layout::default()).collect();
    let mut tops = vec![[0; 2]; count + 1];
    let sources = ordering::invert(&tree.triangle.slots);
    let (mut waiting, mut place_of) = (Vec::<(usize, usize, _)>::new(), vec![0; tree.order.len()]);
    for (k, node) in tree.nodes.iter().enumerate() {
        let part = branches[k].map_or(count, |branch| branch as usize);
        let (layout, top, side) = (&mut layouts[part], &mut tops[part], usize::from(sides[k]));
        let (width, below) = (node.steps.len(), shape.below(k).len());
        for (place, step) in node
            .steps
            .clone()
            .chain(shape.below(k).iter().copied())
            .enumerate()
        {
            place_of[step as usize] = place as u32;
        }
        for (child, slot, panel) in waiting.drain(waiting.len() - node.children as usize..) {
            let rows = shape.below(child);
            let branch = branches[child].filter(|_| branches[k].is_none());
            if branch.is_none() {
                top[1 - side] = slot.min(top[1 - side]);
            }
            layout.children.push(Child {
                branch,
                order: rows.len() as u32,
                slot,
                panel,
                first_place: layout.places.len(),
            });
            layout
                .places
                .extend(rows.iter().map(|&step| place_of[step as usize]));
        }
        for step in node.steps.clone() {
            let column = tree.triangle.range(step..step + 1);
            layout.variables.push(tree.order[step as usize]);
            layout.lengths.push(column.len() as u32);
            layout.entries.extend(column.map(|k| {
                let row = tree.triangle.rows[k] as usize;
                Entry {
                    source: sources[k],
                    variable: tree.order[row],
                    place: place_of[row],
                }
            }));
        }
        let is_deferred = node.children == 0
            && width <= NARROW
            && below <= LONGEST_DEFERRED
            && (shape.parent(k)).is_some_and(|parent| tree.nodes[parent].children >= CROWD);
        let panel = layout.values..layout.values + width * (width + below);
        layout.fronts.push(Front {
            width: width as u32,
            below: below as u32,
            children: node.children,
            side: sides[k],
            slot: top[side],
            is_deferred,
        });
        if below > 0 {
            waiting.push((k, top[side], is_deferred.then_some(panel)));
        }
        // The solves pass a vector in any case.
        top[side] += if is_deferred { below } else { below * below };
        layout.stacks[side] = layout.stacks[side].max(top[side]);
        layout.values += width * (width + below);
        layout.largest_panel = layout.largest_panel.max(width * (width + below));
    }
    let trunk = layouts.pop().unwrap_or_default();
    (layouts, trunk)
}
