//! The factorisation and the solves on one branch, or on the trunk.
//!
//! A solve passes vectors along the tree, in the places that the factorisation's updates had.

use super::dense::{self, Panel};
use super::layout::{Child, Front, Layout};
use crate::linalg::{Symmetric, Workers, kernel};

/// S H S + diag(shift)
#[derive(Clone, Copy)]
pub(super) struct Matrix<'a> {
    pub h: &'a Symmetric,
    pub scale: &'a [f64],
    pub shift: &'a [f64],
}

pub(super) struct Part {
    layout: Layout,
    /// The panels, by columns, with D on their diagonals.
    values: Vec<f64>,
    stacks: [Vec<f64>; 2],
    scratch: Vec<f64>,
}

impl Front {
    /// Its width and its height.
    #[inline(always)]
    fn shape(&self) -> (usize, usize) {
        (self.width as usize, (self.width + self.below) as usize)
    }

    /// Its own stack from its slot on, and its children's.
    #[inline(always)]
    fn stacks<'s>(&self, [even, odd]: &'s mut [Vec<f64>; 2]) -> (&'s mut [f64], &'s mut [f64]) {
        let (own, other) = if self.side { (odd, even) } else { (even, odd) };
        (&mut own[self.slot..], other)
    }

    /// What a child has left, given this part's stack for it.
    #[inline(always)]
    fn left_by<'s>(&self, child: &Child, stack: &'s [f64], branches: &'s [Part]) -> &'s [f64] {
        let stack = child.branch.map_or(stack, |branch| {
            &branches[branch as usize].stacks[usize::from(!self.side)]
        });
        &stack[child.slot..]
    }
}

/// Removes the first `count` items.
#[inline(always)]
fn take<'a, T>(items: &mut &'a [T], count: usize) -> &'a [T] {
    let head;
    (head, *items) = items.split_at(count);
    head
}

/// Removes the last `count` items.
#[inline(always)]
fn take_last<'a, T>(items: &mut &'a [T], count: usize) -> &'a [T] {
    let tail;
    (*items, tail) = items.split_at(items.len() - count);
    tail
}

impl Part {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            values: Vec::new(),
            stacks: Default::default(),
            scratch: Vec::new(),
        }
    }

    pub fn variables(&self) -> &[u32] {
        &self.layout.variables
    }

    /// The numbers that `allocate` makes room for.
    pub fn size(&self) -> usize {
        self.layout.values + self.layout.largest_panel + self.layout.stacks.iter().sum::<usize>()
    }

    pub fn allocate(&mut self) {
        self.values = vec![0.0; self.layout.values];
        self.stacks = self.layout.stacks.map(|size| vec![0.0; size]);
        self.scratch = vec![0.0; self.layout.largest_panel];
    }

    /// Writes D to `pivots`. Returns false on a breakdown.
    pub fn factor(
        &mut self,
        a: Matrix,
        branches: &[Part],
        workers: &Workers,
        pivots: &mut [f64],
    ) -> bool {
        let layout = &self.layout;
        let (mut children, mut entries) = (&layout.children[..], &layout.entries[..]);
        let (mut first, mut start) = (0, 0);
        layout.fronts.iter().all(|front| {
            let ((width, height), (update, stack)) =
                (front.shape(), front.stacks(&mut self.stacks));
            let (earlier, values) = self.values[..start + width * height].split_at_mut(start);
            let earlier = &*earlier;
            values.fill(0.0);
            for (k, column) in values.chunks_exact_mut(height).enumerate() {
                let j = layout.variables[first + k] as usize;
                for entry in take(&mut entries, layout.lengths[first + k] as usize) {
                    let value = a.h.values[entry.source as usize];
                    column[entry.place as usize] =
                        a.scale[entry.variable as usize] * value * a.scale[j];
                }
                column[k] += a.shift[j];
            }
            let (children, stack) = (take(&mut children, front.children as usize), &*stack);
            // Adds to the front's columns from `column` on, which are stored from row `top` down.
            let inherit = |columns: &mut [f64], column: usize, top: usize| {
                for child in children {
                    let (rows, places) = (top..height, layout.places(child));
                    if let Some(panel) = child.panel.clone() {
                        let values = (child.branch)
                            .map_or(earlier, |branch| &branches[branch as usize].values);
                        dense::add_deferred_update(columns, column, rows, &values[panel], places);
                    } else {
                        let update = front.left_by(child, stack, branches);
                        dense::add_update(columns, column, rows, update, places);
                    }
                }
            };
            inherit(values, 0, 0);
            let mut panel = Panel { values, height };
            if !panel.factor(&mut self.scratch, workers) {
                return false;
            }
            kernel::assign(&mut pivots[first..][..width], |k| panel.pivot(k));
            if !front.is_deferred {
                panel.write_update(update, &mut self.scratch, workers, |columns, column| {
                    inherit(columns, width + column, width)
                });
            }
            (first, start) = (first + width, start + width * height);
            true
        })
    }

    /// This part's share of y = L^-1 P' b.
    pub fn forward(&mut self, b: &[f64], branches: &[Part], y: &mut [f64]) {
        let layout = &self.layout;
        let (mut children, mut values, mut first) = (&layout.children[..], &self.values[..], 0);
        kernel::vectorised(
            #[inline(always)]
            || {
                for front in &layout.fronts {
                    let ((width, height), (own, stack)) =
                        (front.shape(), front.stacks(&mut self.stacks));
                    let work = &mut self.scratch[..height];
                    let variables = &layout.variables[first..][..width];
                    kernel::assign(work, |k| variables.get(k).map_or(0.0, |&i| b[i as usize]));
                    for child in take(&mut children, front.children as usize) {
                        let passed = front.left_by(child, stack, branches);
                        for (&place, value) in layout.places(child).iter().zip(passed) {
                            work[place as usize] += value;
                        }
                    }
                    for k in 0..width {
                        let (known, column) = (work[k], take(&mut values, height));
                        kernel::axpy(&mut work[k + 1..], -known, &column[k + 1..]);
                        y[first + k] = known;
                    }
                    own[..height - width].copy_from_slice(&work[width..]);
                    first += width;
                }
            },
        );
    }

    /// Overwrites this part's share of `y` by that of L^-T y.
    pub fn backward(&mut self, branches: &mut [Part], y: &mut [f64]) {
        let layout = &self.layout;
        let (mut children, mut values, mut first) =
            (&layout.children[..], &self.values[..], y.len());
        kernel::vectorised(
            #[inline(always)]
            || {
                for front in layout.fronts.iter().rev() {
                    let ((width, height), (own, stack)) =
                        (front.shape(), front.stacks(&mut self.stacks));
                    let work = &mut self.scratch[..height];
                    first -= width;
                    work[width..].copy_from_slice(&own[..height - width]);
                    for k in (0..width).rev() {
                        let column = take_last(&mut values, height);
                        y[first + k] -= kernel::dot(&work[k + 1..], &column[k + 1..]);
                        work[k] = y[first + k];
                    }
                    for child in take_last(&mut children, front.children as usize) {
                        let stack = child.branch.map_or(&mut *stack, |branch| {
                            &mut branches[branch as usize].stacks[usize::from(!front.side)]
                        });
                        for (value, &place) in
                            stack[child.slot..].iter_mut().zip(layout.places(child))
                        {
                            *value = work[place as usize];
                        }
                    }
                }
            },
        );
    }
}
