//! Adds J' D J to a matrix, for a few groups that have the same long list of variables.
//!
//! A table of positions would grow as the square of the list, so they are found on the way.

use std::ops::Range;

use crate::linalg::{Pattern, kernel};
use crate::sif::rows::{Rows, span};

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
    for (k, &j) in variables.iter().enumerate() {
        let (variables, column) = (&variables[k..], pattern.column(j as usize));
        let entries = &mut h[pattern.range(j as usize)];
        let is_prefix = column.len() == variables.len() || span(variables).is_some();
        if is_prefix {
            accumulate(&mut entries[..width - k], panel, width, curvatures);
        } else {
            let sums = &mut sums[..width - k];
            sums.fill(0.0);
            accumulate(sums, panel, width, curvatures);
            scatter(variables, sums, column, entries);
        }
    }
}

/// Adds the part of a column of J' D J that runs from the diagonal to the end.
#[inline(always)]
fn accumulate(sums: &mut [f64], panel: &[f64], width: usize, curvatures: &[f64]) {
    let len = sums.len();
    let row = |r: usize| {
        let tail = &panel[(r + 1) * width - len..][..len];
        (curvatures[r] * tail[0], tail)
    };
    // Four rows at a time, to load and store each sum less often.
    let in_fours = curvatures.len() / 4 * 4;
    for r in (0..in_fours).step_by(4) {
        let ((p, a), (q, b), (s, c), (t, d)) = (row(r), row(r + 1), row(r + 2), row(r + 3));
        for i in 0..len {
            sums[i] += (p * a[i] + q * b[i]) + (s * c[i] + t * d[i]);
        }
    }
    for r in in_fours..curvatures.len() {
        let (factor, tail) = row(r);
        kernel::axpy(sums, factor, tail);
    }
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
