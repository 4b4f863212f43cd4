//! The dense arithmetic of one front. Matrices are stored by columns, and only their lower
//! triangles mean anything.

use std::ops::Range;

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};

use crate::linalg::{Workers, kernel};

/// A panel up to this wide is factored one column at a time.
pub(super) const NARROW: usize = 8;
/// The most rows in a deferred update.
pub(super) const LONGEST_DEFERRED: usize = 256;
/// The columns that one thread updates at a time.
const BLOCK: usize = 128;
/// An update with fewer multiplications than this is not worth a call of the blocked kernel.
const BLOCKED_WORK: usize = 600;
/// This many rows of an update are added at once where they stay adjacent in the front.
const GROUP: usize = 8;

/// The pivot columns of a front.
pub(super) struct Panel<'a> {
    pub values: &'a mut [f64],
    pub height: usize,
}

/// Columns of L, and the rows from `top` down of the matrix L D L' that they make.
#[derive(Clone, Copy)]
struct Product<'a> {
    l: &'a [f64],
    height: usize,
    /// The row of the first column's pivot.
    first: usize,
    top: usize,
}

impl Panel<'_> {
    #[inline(always)]
    pub fn pivot(&self, k: usize) -> f64 {
        self.values[k * self.height + k]
    }

    /// Overwrites the panel by L, with D on the diagonal. Returns false on a breakdown.
    pub fn factor(&mut self, scratch: &mut [f64], workers: &Workers) -> bool {
        factor_columns(self.values, self.height, 0, scratch, workers)
    }

    /// Writes minus L D L' for the rows below the pivots. `finish` is called on each block of
    /// its columns, with the first one's number, while the block is still in the cache.
    pub fn write_update(
        &self,
        update: &mut [f64],
        scratch: &mut [f64],
        workers: &Workers,
        finish: impl Fn(&mut [f64], usize) + Sync,
    ) {
        let (l, height) = (&*self.values, self.height);
        let top = l.len() / height;
        let order = height - top;
        if order > 0 {
            let (product, update) = (
                Product {
                    l,
                    height,
                    first: 0,
                    top,
                },
                &mut update[..order * order],
            );
            product.subtract(update, order, Accum::Replace, scratch, workers, finish);
        }
    }
}

/// Factors columns that have had all earlier updates. The first has its pivot in row `first`.
fn factor_columns(
    columns: &mut [f64],
    height: usize,
    first: usize,
    scratch: &mut [f64],
    workers: &Workers,
) -> bool {
    let width = columns.len() / height;
    if width <= NARROW {
        return kernel::vectorised(
            #[inline(always)]
            || factor_narrow(columns, height, first),
        );
    }
    let half = (width / 2).next_multiple_of(NARROW);
    let (l, right) = columns.split_at_mut(half * height);
    if !factor_columns(l, height, first, scratch, workers) {
        return false;
    }
    let top = first + half;
    Product {
        l,
        height,
        first,
        top,
    }
    .subtract(right, height, Accum::Add, scratch, workers, |_, _| ());
    factor_columns(right, height, top, scratch, workers)
}

#[inline(always)]
fn factor_narrow(mut columns: &mut [f64], height: usize, first: usize) -> bool {
    let mut row = first;
    while let Some(column) = columns.split_off_mut(..height) {
        let inverse = 1.0 / column[row];
        if inverse == 0.0 || !inverse.is_finite() {
            return false;
        }
        row += 1;
        for (j, later) in (row..).zip(columns.chunks_exact_mut(height)) {
            kernel::axpy(&mut later[j..], -inverse * column[j], &column[j..]);
        }
        kernel::scale(&mut column[row..], inverse);
    }
    true
}

impl Product<'_> {
    /// Subtracts the leading columns from `target`, or from zero. The target's columns are `stride`
    /// long, and end with the product's rows.
    fn subtract(
        self,
        target: &mut [f64],
        stride: usize,
        accum: Accum,
        scratch: &mut [f64],
        workers: &Workers,
        finish: impl Fn(&mut [f64], usize) + Sync,
    ) {
        let Self {
            l,
            height,
            first,
            top,
        } = self;
        let (rows, columns, depth) = (height - top, target.len() / stride, l.len() / height);
        if rows * columns * depth < BLOCKED_WORK {
            self.subtract_few(target, stride, accum);
            return finish(target, 0);
        }
        let ld = &mut scratch[..columns * depth];
        for (k, (ld, l)) in ld
            .chunks_exact_mut(columns)
            .zip(l.chunks_exact(height))
            .enumerate()
        {
            let pivot = l[first + k];
            ld.iter_mut()
                .zip(&l[top..])
                .for_each(|(ld, l)| *ld = pivot * l);
        }
        let l = MatRef::from_column_major_slice(l, height, depth).subrows(top, rows);
        let ld = MatRef::from_column_major_slice(ld, columns, depth);
        let task = |(number, block): (usize, &mut [f64])| {
            let (j, count) = (number * BLOCK, block.len() / stride);
            let whole = MatMut::from_column_major_slice_mut(&mut *block, stride, count);
            let (mut square, rest) = whole
                .subrows_mut(stride - rows + j, rows - j)
                .split_at_row_mut(count);
            let (l_square, l_rest) = l.subrows(j, rows - j).split_at_row(count);
            let (right, full) = (
                ld.subrows(j, count).transpose(),
                BlockStructure::Rectangular,
            );
            let lower = BlockStructure::TriangularLower;
            triangular::matmul(
                square.rb_mut(),
                lower,
                accum,
                l_square,
                full,
                right,
                full,
                -1.0,
                Par::Seq,
            );
            faer::linalg::matmul::matmul(rest, accum, l_rest, right, -1.0, Par::Seq);
            finish(block, j);
        };
        let blocks = target.chunks_mut(BLOCK * stride).enumerate();
        if columns > 2 * BLOCK {
            workers.for_each(blocks, task);
        } else {
            blocks.for_each(task);
        }
    }

    fn subtract_few(self, target: &mut [f64], stride: usize, accum: Accum) {
        if accum == Accum::Replace {
            target.fill(0.0);
        }
        for (k, l) in (self.first..).zip(self.l.chunks_exact(self.height)) {
            for (j, column) in (self.top..).zip(target.chunks_exact_mut(stride)) {
                kernel::axpy(
                    &mut column[stride + j - self.height..],
                    -l[k] * l[j],
                    &l[j..],
                );
            }
        }
    }
}

/// Adds what belongs of a child's update to some columns of a front, which start with column
/// `first` and hold these `rows`. `places` gives the front's row for each of the child's.
#[inline]
pub(super) fn add_update(
    columns: &mut [f64],
    first: usize,
    rows: Range<usize>,
    update: &[f64],
    places: &[u32],
) {
    let order = places.len();
    for_each_column(
        columns,
        first,
        rows.len(),
        places,
        #[inline(always)]
        |j, column| {
            add_column(
                column,
                rows.start,
                &places[j..],
                &update[j * order..][j..order],
            );
        },
    );
}

/// The same for the update of a child that has only its factored `panel`.
pub(super) fn add_deferred_update(
    columns: &mut [f64],
    first: usize,
    rows: Range<usize>,
    panel: &[f64],
    places: &[u32],
) {
    let order = places.len();
    let width = (1..=NARROW).find(|width| width * (width + order) == panel.len());
    let width = width.expect("a deferred panel is narrow");
    let mut update = [0.0; LONGEST_DEFERRED];
    kernel::vectorised(
        #[inline(always)]
        || {
            for_each_column(
                columns,
                first,
                rows.len(),
                places,
                #[inline(always)]
                |j, column| {
                    let update = &mut update[j..order];
                    update.fill(0.0);
                    for (k, l) in panel.chunks_exact(width + order).enumerate() {
                        kernel::axpy(update, -l[k] * l[width + j], &l[width + j..]);
                    }
                    add_column(column, rows.start, &places[j..], update);
                },
            )
        },
    );
}

/// Visits each of a child's columns that belongs among the front's `columns`, with that column.
#[inline(always)]
fn for_each_column(
    columns: &mut [f64],
    first: usize,
    stride: usize,
    places: &[u32],
    mut visit: impl FnMut(usize, &mut [f64]),
) {
    let skipped = places.partition_point(|&place| (place as usize) < first);
    for (j, &place) in (skipped..).zip(&places[skipped..]) {
        let start = (place as usize - first) * stride;
        let Some(column) = columns.get_mut(start..start + stride) else {
            return;
        };
        visit(j, column);
    }
}

/// Adds `values` at their `places` to a column that is stored from row `top` down.
#[inline(always)]
fn add_column(column: &mut [f64], top: usize, places: &[u32], values: &[f64]) {
    let (groups, last_places) = places.as_chunks::<GROUP>();
    let (values, last_values) = values.as_chunks::<GROUP>();
    let scatter = |column: &mut [f64], places: &[u32], values: &[f64]| {
        for (&place, value) in places.iter().zip(values) {
            column[place as usize - top] += value;
        }
    };
    for (places, values) in groups.iter().zip(values) {
        if (places[GROUP - 1] - places[0]) as usize == GROUP - 1 {
            kernel::axpy(
                &mut column[places[0] as usize - top..][..GROUP],
                1.0,
                values,
            );
        } else {
            scatter(column, places, values);
        }
    }
    scatter(column, last_places, last_values);
}
