//! The elements and groups at the latest point, evaluated only as far as has been asked.

use super::assembly::SecondOrder;
use super::jacobian::Jacobian;
use crate::linalg::{Workers, kernel};
use crate::sif::expression::Stage;
use crate::sif::family::Workspace;
use crate::sif::layout::Layout;

pub(super) struct Point {
    /// How many stages are done.
    stages: usize,
    /// x, and then the values of the elements.
    columns: Vec<f64>,
    alpha: Vec<f64>,
    /// [A W]' phi'
    weights: Vec<f64>,
    /// Whether `weights` belongs to this point.
    is_weighed: bool,
    pub element_gradients: Vec<f64>,
    pub element_hessians: Vec<f64>,
    /// phi, phi' and phi'', with the scales applied. Only curved groups have the last.
    pub phi: [Vec<f64>; 3],
    element_workspace: Workspace,
    group_workspace: Workspace,
    workers: Workers,
}

impl Point {
    pub fn new(layout: &Layout, workers: Workers) -> Self {
        Self {
            stages: 0,
            columns: vec![0.0; layout.columns()],
            alpha: vec![0.0; layout.rows.count()],
            weights: vec![0.0; layout.columns()],
            is_weighed: false,
            element_gradients: vec![0.0; layout.elements.len(Stage::Gradient)],
            element_hessians: vec![0.0; layout.elements.len(Stage::Hessian)],
            phi: Stage::ALL.map(|stage| vec![0.0; layout.groups.len(stage)]),
            element_workspace: layout.elements.workspace(),
            group_workspace: layout.groups.workspace(),
            workers,
        }
    }

    /// Moves to `x`, and prepares the derivatives of the sum of the groups up to `last`.
    pub fn reach(&mut self, layout: &Layout, x: &[f64], last: Stage) {
        self.reach_groups(layout, x, last);
        if last > Stage::Value && !self.is_weighed {
            let slopes = &self.phi[Stage::Gradient as usize];
            self.weights.fill(0.0);
            layout
                .rows
                .add_transposed(&layout.coefficients, slopes, &mut self.weights);
            self.is_weighed = true;
        }
    }

    /// Moves to `x`, and runs those stages up to `last` that have not been run there.
    pub fn reach_groups(&mut self, layout: &Layout, x: &[f64], last: Stage) {
        let current = &mut self.columns[..layout.n];
        if !identical(current, x) {
            current.copy_from_slice(x);
            (self.stages, self.is_weighed) = (0, false);
        }
        while self.stages <= last as usize {
            self.run(layout, Stage::ALL[self.stages]);
            self.stages += 1;
        }
    }

    fn run(&mut self, layout: &Layout, stage: Stage) {
        let Layout {
            elements,
            groups,
            rows,
            coefficients,
            ..
        } = layout;
        let (x, values) = self.columns.split_at_mut(layout.n);
        let results = match stage {
            Stage::Value => values,
            Stage::Gradient => &mut self.element_gradients,
            Stage::Hessian => &mut self.element_hessians,
        };
        elements.run(
            stage,
            x,
            results,
            &mut self.element_workspace,
            &self.workers,
        );
        if stage == Stage::Value {
            rows.multiply(
                coefficients,
                &self.columns,
                &layout.constants,
                &mut self.alpha,
            );
        }
        let phi = &mut self.phi[stage as usize];
        groups.run(
            stage,
            &self.alpha,
            phi,
            &mut self.group_workspace,
            &self.workers,
        );
    }

    /// The factor c of each element's derivatives in those of f.
    fn element_weights(&self, layout: &Layout) -> &[f64] {
        &self.weights[layout.n..]
    }

    /// The terms of the Hessian of the sum of the groups.
    pub fn second_order(&self, layout: &Layout) -> SecondOrder<'_> {
        SecondOrder {
            element_weights: self.element_weights(layout),
            element_gradients: &self.element_gradients,
            element_hessians: &self.element_hessians,
            curvatures: &self.phi[Stage::Hessian as usize],
        }
    }

    /// Writes the value of each group, in the order of the layout's `places`.
    pub fn group_values(&self, layout: &Layout, values: &mut [f64]) {
        for (value, &place) in values.iter_mut().zip(&layout.places) {
            *value = self.phi[Stage::Value as usize][place as usize];
        }
    }

    /// Writes the gradient of each group. `jacobian` has them all, in that order.
    pub fn group_gradients(&self, layout: &Layout, jacobian: &Jacobian, entries: &mut [f64]) {
        jacobian.fill(&self.element_gradients, entries);
        for (group, &place) in layout.places.iter().enumerate() {
            let slope = self.phi[Stage::Gradient as usize][place as usize];
            if slope != 1.0 {
                kernel::scale(&mut entries[jacobian.rows.range(group)], slope);
            }
        }
    }

    pub fn value(&self) -> f64 {
        let phi = &self.phi[Stage::Value as usize];
        kernel::vectorised(
            #[inline(always)]
            || kernel::sum_pairs(phi, phi, |phi, _| phi),
        )
    }

    pub fn gradient(&self, layout: &Layout, g: &mut [f64]) {
        let (elements, weights) = (&layout.elements, self.element_weights(layout));
        g.copy_from_slice(&self.weights[..layout.n]);
        kernel::vectorised(
            #[inline(always)]
            || {
                for block in &elements.blocks {
                    let (weights, arguments) =
                        (&weights[block.members()], elements.arguments(block));
                    for slot in 0..elements.function(block).arity() {
                        let derivatives =
                            &self.element_gradients[block.column(Stage::Gradient, slot)];
                        let terms = weights.iter().zip(derivatives).map(|(c, d)| c * d);
                        let variables = elements.slot(block, slot);
                        if arguments.consecutive[slot] {
                            let run = &mut g[variables[0] as usize..];
                            run.iter_mut().zip(terms).for_each(|(g, term)| *g += term);
                        } else {
                            variables
                                .iter()
                                .zip(terms)
                                .for_each(|(&j, term)| g[j as usize] += term);
                        }
                    }
                }
            },
        );
    }
}

/// Whether two points have the same bits, so that every function has the same value at both.
pub(super) fn identical(a: &[f64], b: &[f64]) -> bool {
    const CHUNK: usize = 256;
    a.len() == b.len()
        && kernel::vectorised(
            #[inline(always)]
            || {
                for (a, b) in a.chunks(CHUNK).zip(b.chunks(CHUNK)) {
                    let mut difference = 0;
                    for (a, b) in a.iter().zip(b) {
                        difference |= a.to_bits() ^ b.to_bits();
                    }
                    if difference != 0 {
                        return false;
                    }
                }
                true
            },
        )
}

/// Makes `copy` equal to `source`, allocating only the first time.
pub(super) fn keep(copy: &mut Vec<f64>, source: &[f64]) {
    copy.clear();
    copy.extend_from_slice(source);
}
