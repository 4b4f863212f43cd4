//! The tree of fronts that an order of elimination gives.

use std::ops::Range;
use std::sync::Arc;

use super::elimination::Elimination;
use super::triangle::Triangle;
use super::{Pattern, ordering};

/// A front takes in another column while no more than one in this many of its entries are zeros,
const ENTRIES_PER_ZERO: usize = 5;
/// or while it has no more zeros than this. Wider fronts are faster, and delay fewer pivots.
const FREE_ZEROS: usize = 8;

/// A front, before any pivot is delayed into it.
pub(super) struct Node {
    /// The steps of the elimination at which its own variables are due.
    pub steps: Range<u32>,
    pub children: u32,
}

pub(super) struct Tree {
    pub pattern: Arc<Pattern>,
    /// The variable that is due at each step.
    pub order: Vec<u32>,
    /// The lower triangle, by steps.
    pub triangle: Triangle,
    /// In postorder, so that what a node's children leave is on top of a stack.
    pub nodes: Vec<Node>,
}

impl Tree {
    pub fn new(pattern: &Arc<Pattern>, elimination: &Elimination) -> Self {
        let (n, counts) = (pattern.n(), &elimination.counts);
        let (steps, parent) = (ordering::invert(&elimination.order), |j| {
            elimination.parent(j)
        });
        let places = postorder(n, parent);
        let columns = ordering::invert(&places);
        let nodes = amalgamate(
            n,
            |step| parent(columns[step] as usize).map(|j| places[j] as usize),
            |step| counts[columns[step] as usize] as usize,
        );
        let steps: Vec<u32> = steps.iter().map(|&j| places[j as usize]).collect();
        Self {
            pattern: Arc::clone(pattern),
            order: ordering::invert(&steps),
            triangle: Triangle::new(pattern, &steps, |i, j| (i.max(j), i.min(j))),
            nodes,
        }
    }
}

/// The place of each vertex in a postorder of a forest whose parents follow their children.
fn postorder(n: usize, parent: impl Fn(usize) -> Option<usize>) -> Vec<u32> {
    // Vertex n stands above the roots.
    let parent = |j| parent(j).unwrap_or(n);
    let mut sizes = vec![1; n + 1];
    for j in 0..n {
        sizes[parent(j)] += sizes[j];
    }
    let (mut places, mut ends) = (vec![0; n], vec![n as u32; n + 1]);
    for j in (0..n).rev() {
        places[j] = ends[parent(j)] - 1;
        ends[parent(j)] -= sizes[j];
        ends[j] = places[j];
    }
    places
}

/// Joins chains of columns into fronts. `count` is a column's number of entries in L.
fn amalgamate(
    n: usize,
    parent: impl Fn(usize) -> Option<usize>,
    count: impl Fn(usize) -> usize,
) -> Vec<Node> {
    let (mut nodes, mut children) = (Vec::new(), vec![0; n]);
    let (mut first, mut entries, mut zeros) = (0, 0, 0);
    for j in 0..n {
        entries += count(j);
        if parent(j) == Some(j + 1) {
            zeros += (j + 1 - first) * (count(j + 1) + 1 - count(j));
            if zeros <= FREE_ZEROS.max(entries / ENTRIES_PER_ZERO) {
                continue;
            }
        }
        nodes.push(Node {
            steps: first as u32..j as u32 + 1,
            children: children[first..=j].iter().sum(),
        });
        if let Some(parent) = parent(j) {
            children[parent] += 1;
        }
        (first, entries, zeros) = (j + 1, 0, 0);
    }
    nodes
}
