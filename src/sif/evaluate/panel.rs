//! Adds J' D J to a matrix, for a few groups that have the same long list of variables.
//!
//! A table of positions would grow as the square of the list, so they are found on the way.

use std::ops::Range;

use crate::linalg::Pattern;
use crate::linalg::rows::{Rows, span};

/// The most groups in a panel, whose rows should stay in the first-level cache.
pub(super) const HEIGHT: usize = 32;

/// `groups` are rows of the Jacobian, and `sums` is scratch at least as long as one.
#[inline(always)]
pub(super) fn add(
    groups: Range<usize>,
    (rows, jacobian): (&Rows, &[f64]),
    curvatures: &[f64],
    sums: &mut [f64],
    (pattern, h): (&Pattern, &mut [f64]),
) {
    let variables = rows.row(groups.start);
    let panel = &jacobian[rows.starts[groups.start]..rows.starts[groups.end]];
    let (width, curvatures) = (variables.len(), &curvatures[groups]);
    let factors = &mut [0.0; HEIGHT][..curvatures.len()];
    for (k, &j) in variables.iter().enumerate() {
        for (r, factor) in factors.iter_mut().enumerate() {
            *factor = curvatures[r] * panel[r * width + k];
        }
        let (variables, column) = (&variables[k..], pattern.column(j as usize));
        let entries = &mut h[pattern.range(j as usize)];
        let is_prefix = column.len() == variables.len() || span(variables).is_some();
        if is_prefix {
            accumulate(&mut entries[..width - k], panel, width, factors);
        } else {
            let sums = &mut sums[..width - k];
            sums.fill(0.0);
            accumulate(sums, panel, width, factors);
            scatter(variables, sums, column, entries);
        }
    }
}

/// Adds a combination of the panel's rows, of which only the last entries are wanted.
#[inline(always)]
fn accumulate(sums: &mut [f64], panel: &[f64], width: usize, factors: &[f64]) {
    let sums = add_strips::<16>(sums, panel, width, factors);
    let sums = add_strips::<4>(sums, panel, width, factors);
    add_strips::<1>(sums, panel, width, factors);
}

/// Does that for as many strips of W sums as fit, each held in registers. Returns the rest.
#[inline(always)]
fn add_strips<'a, const W: usize>(
    sums: &'a mut [f64],
    panel: &[f64],
    width: usize,
    factors: &[f64],
) -> &'a mut [f64] {
    let mut start = width - sums.len();
    let (strips, rest) = sums.as_chunks_mut::<W>();
    for strip in strips {
        let mut sums = *strip;
        for (r, factor) in factors.iter().enumerate() {
            let row = &panel[r * width + start..][..W];
            for i in 0..W {
                sums[i] += factor * row[i];
            }
        }
        *strip = sums;
        start += W;
    }
    rest
}

/// Adds `sums` to the entries of a column whose rows include `variables`.
#[inline(always)]
fn scatter(variables: &[u32], sums: &[f64], column: &[u32], entries: &mut [f64]) {
    if let Some(span) = span(column) {
        for (&i, sum) in variables.iter().zip(sums) {
            entries[i as usize - span.start] += sum;
        }
        return;
    }
    let searches = column.len() > 8 * variables.len();
    let mut position = 0;
    for (&i, sum) in variables.iter().zip(sums) {
        if searches {
            position += column[position..].partition_point(|&row| row < i);
        }
        while column[position] < i {
            position += 1;
        }
        entries[position] += sum;
    }
}
