//! Sums the second derivatives of the elements, and of the groups up to some width, in a matrix.

use std::ops::Range;
use std::sync::Arc;

use super::jacobian::Jacobian;
use super::{panel, sparsity};
use crate::linalg::rows::{Rows, span};
use crate::linalg::{Pattern, Symmetric, kernel};
use crate::sif::Result;
use crate::sif::expression::Stage;
use crate::sif::layout::Layout;

/// Whether the positions of a group's entries are kept in a table. The bound on its width keeps
/// the table in proportion to the Jacobian, and consecutive variables soon do better without.
pub(super) fn is_tabled(variables: &[u32]) -> bool {
    variables.len() <= if span(variables).is_some() { 12 } else { 32 }
}

/// A wider group with scattered variables is tabled too, for as long as the table is this small.
const SMALL_TABLE: usize = 1 << 22;

/// Whether a panel would gain nothing from vector instructions.
fn is_lone_and_scattered(rows: &Rows, group: usize) -> bool {
    let variables = rows.row(group);
    let repeats = |other: usize| other < rows.count() && rows.row(other) == variables;
    span(variables).is_none() && !repeats(group + 1) && !repeats(group.wrapping_sub(1))
}

/// What a Hessian is summed from: H = sum_e c_e hess e + J' diag(curvatures) J.
#[derive(Clone, Copy)]
pub(super) struct SecondOrder<'a> {
    pub element_weights: &'a [f64],
    pub element_gradients: &'a [f64],
    pub element_hessians: &'a [f64],
    pub curvatures: &'a [f64],
}

pub(super) struct Assembly {
    pattern: Arc<Pattern>,
    /// The position of each second derivative of the elements.
    element_positions: Vec<u32>,
    /// The elements and second derivatives that fall on the diagonal from off their own, because
    /// two slots hold one variable. Their mirror images fall there too.
    mirrored: Vec<(u32, u32)>,
    /// Runs of groups, and the position of each entry of their lower triangles, by columns.
    tabled: Vec<Range<usize>>,
    group_positions: Vec<u32>,
    panels: Vec<Range<usize>>,
    /// The groups that are too wide, and left out.
    pub omitted: Vec<u32>,
}

impl Assembly {
    /// `jacobian` has a row for each curved group.
    pub fn new(layout: &Layout, jacobian: &Jacobian, max_width: usize) -> Result<Self> {
        let rows = &jacobian.rows;
        let (mut tabled, mut panels, mut omitted) = (Vec::new(), Vec::new(), Vec::new());
        let mut table_size = 0;
        for group in 0..rows.count() {
            let variables = rows.row(group);
            let size = variables.len() * (variables.len() + 1) / 2;
            if variables.len() > max_width {
                omitted.push(group as u32);
            } else if is_tabled(variables)
                || table_size + size <= SMALL_TABLE && is_lone_and_scattered(rows, group)
            {
                table_size += size;
                join(&mut tabled, group, |_| true);
            } else {
                join(&mut panels, group, |panel| {
                    panel.len() < panel::HEIGHT && rows.row(panel.start) == variables
                });
            }
        }
        let tabled_rows = tabled
            .iter()
            .cloned()
            .flatten()
            .map(|group| rows.row(group));
        let panel_rows = panels.iter().map(|panel| rows.row(panel.start));
        let pattern = sparsity::pattern(layout, tabled_rows.clone().chain(panel_rows))?;

        let element_size = layout.elements.len(Stage::Hessian);
        layout
            .limits
            .check_entries(table_size + element_size, size_of::<u32>(), "the Hessian")?;
        let position = |(i, j): (u32, u32)| {
            let position = pattern.position(i as usize, j as usize);
            position.expect("the pattern has every pair") as u32
        };
        let mut element_positions = Vec::with_capacity(element_size);
        element_positions.extend(sparsity::element_pairs(&layout.elements).map(position));
        let mut group_positions = Vec::with_capacity(table_size);
        for variables in tabled_rows {
            for (k, &j) in variables.iter().enumerate() {
                group_positions.extend(variables[k..].iter().map(|&i| position((i, j))));
            }
        }
        Ok(Self {
            pattern: Arc::new(pattern),
            element_positions,
            mirrored: mirrored(layout)?,
            tabled,
            group_positions,
            panels,
            omitted,
        })
    }

    pub fn pattern(&self) -> &Arc<Pattern> {
        &self.pattern
    }

    /// Overwrites `h`. `jacobian` is that of the curved groups, at the point of `terms`.
    pub fn assemble(
        &self,
        layout: &Layout,
        terms: SecondOrder,
        jacobian: (&Rows, &[f64]),
        scratch: &mut Vec<f64>,
        h: &mut Symmetric,
    ) {
        h.reset(&self.pattern);
        let (h, curvatures) = (&mut h.values[..], terms.curvatures);
        self.add_elements(layout, terms, h);
        self.add_tabled(jacobian, curvatures, h);
        if self.panels.is_empty() {
            return;
        }
        scratch.resize(layout.n, 0.0);
        kernel::vectorised(
            #[inline(always)]
            || {
                for groups in &self.panels {
                    panel::add(
                        groups.clone(),
                        jacobian,
                        curvatures,
                        scratch,
                        (&self.pattern, h),
                    );
                }
            },
        );
    }

    fn add_elements(&self, layout: &Layout, terms: SecondOrder, h: &mut [f64]) {
        let (weights, derivatives) = (terms.element_weights, terms.element_hessians);
        for block in &layout.elements.blocks {
            let weights = &weights[block.members()];
            for entry in 0..layout.elements.function(block).entries.len() {
                let column = block.column(Stage::Hessian, entry);
                let terms = weights.iter().zip(&derivatives[column.clone()]);
                for (&position, (c, d)) in self.element_positions[column].iter().zip(terms) {
                    h[position as usize] += c * d;
                }
            }
        }
        for &(element, k) in &self.mirrored {
            let position = self.element_positions[k as usize];
            h[position as usize] += weights[element as usize] * derivatives[k as usize];
        }
    }

    fn add_tabled(&self, (rows, jacobian): (&Rows, &[f64]), curvatures: &[f64], h: &mut [f64]) {
        let mut positions = &self.group_positions[..];
        for group in self.tabled.iter().cloned().flatten() {
            let (row, curvature) = (&jacobian[rows.range(group)], curvatures[group]);
            // The same call for each short length, which lets the compiler unroll it.
            positions = match row.len() {
                1 => add_outer_product(&row[..1], curvature, positions, h),
                2 => add_outer_product(&row[..2], curvature, positions, h),
                3 => add_outer_product(&row[..3], curvature, positions, h),
                4 => add_outer_product(&row[..4], curvature, positions, h),
                _ => add_outer_product(row, curvature, positions, h),
            };
        }
    }
}

/// Returns the positions that are left.
#[inline(always)]
fn add_outer_product<'a>(
    row: &[f64],
    factor: f64,
    mut positions: &'a [u32],
    h: &mut [f64],
) -> &'a [u32] {
    for k in 0..row.len() {
        let (scaled, column) = (factor * row[k], &positions[..row.len() - k]);
        positions = &positions[column.len()..];
        for (&position, value) in column.iter().zip(&row[k..]) {
            h[position as usize] += scaled * value;
        }
    }
    positions
}

/// Puts `group` in the last of `runs` if it follows on and `fits`, or else in a new one.
fn join(runs: &mut Vec<Range<usize>>, group: usize, fits: impl Fn(&Range<usize>) -> bool) {
    match runs.last_mut() {
        Some(run) if run.end == group && fits(run) => run.end += 1,
        _ => runs.push(group..group + 1),
    }
}

fn mirrored(layout: &Layout) -> Result<Vec<(u32, u32)>> {
    let (elements, mut mirrored) = (&layout.elements, Vec::new());
    for block in &elements.blocks {
        for (entry, &(a, b)) in elements.function(block).entries.iter().enumerate() {
            let pairs = elements.slot(block, a).iter().zip(elements.slot(block, b));
            let places = block.members().zip(block.column(Stage::Hessian, entry));
            for (_, (element, k)) in pairs.zip(places).filter(|((i, j), _)| a != b && i == j) {
                layout
                    .limits
                    .push(&mut mirrored, (element as u32, k as u32))?;
            }
        }
    }
    Ok(mirrored)
}
