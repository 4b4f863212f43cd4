//! The Hessian, or its product with a vector, from gradients.

use std::sync::Arc;

use super::colouring::colour;
use crate::error::Fallible;
use crate::linalg::{Pattern, Symmetric};
use crate::problem::{Evaluator, Gradient, Point};

/// The step, relative to each variable's size, that suits the accuracy of the gradient.
fn relative_step(evaluator: &Evaluator) -> f64 {
    let root = evaluator.context.options.function_precision.sqrt();
    if evaluator.supplies.gradient == Gradient::Absent {
        root.sqrt()
    } else {
        root
    }
}

pub(in crate::problem) struct MatrixDifferences {
    pattern: Arc<Pattern>,
    /// For each group, its variables.
    members: Vec<Vec<u32>>,
    /// For each group, the entries that it determines: where each is stored, its row and column.
    entries: Vec<Vec<[u32; 3]>>,
    probe: Point,
}

impl MatrixDifferences {
    pub fn new(pattern: Arc<Pattern>) -> Self {
        let n = pattern.n();
        let groups = if pattern.len() == n * (n + 1) / 2 {
            (0..n as u32).collect()
        } else {
            colour(&pattern)
        };
        let count = groups.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut members, mut entries) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (k, (i, j)) in pattern.entries().enumerate() {
            let (row, column) = if groups[j] <= groups[i] {
                (i, j)
            } else {
                (j, i)
            };
            entries[groups[column] as usize].push([k, row, column].map(|index| index as u32));
            if i == j {
                members[groups[j] as usize].push(j as u32);
            }
        }
        Self {
            pattern,
            members,
            entries,
            probe: Point::new(n),
        }
    }

    pub fn estimate(
        &mut self,
        evaluator: &mut Evaluator,
        point: &Point,
        h: &mut Symmetric,
    ) -> Fallible {
        let (step, Point { x, g, .. }) = (relative_step(evaluator), &mut self.probe);
        h.reset(&self.pattern);
        x.copy_from_slice(&point.x);
        for (members, entries) in self.members.iter().zip(&self.entries) {
            let members = members.iter().map(|&j| j as usize);
            for j in members.clone() {
                let moved = evaluator.context.bounds.probe(
                    j,
                    x[j],
                    step * evaluator.differences.size(j, x[j]),
                );
                x[j] = if moved.is_finite() { moved } else { x[j] };
            }
            if members.clone().all(|j| x[j] == point.x[j]) {
                continue;
            }
            evaluator.gradient(x, None, g)?;
            for [k, i, j] in entries
                .iter()
                .map(|entry| entry.map(|index| index as usize))
            {
                h.values[k] = if x[j] == point.x[j] {
                    0.0
                } else {
                    (g[i] - point.g[i]) / (x[j] - point.x[j])
                };
            }
            members.for_each(|j| x[j] = point.x[j]);
        }
        Ok(())
    }
}

#[derive(Default)]
pub(in crate::problem) struct ProductDifferences {
    x: Vec<f64>,
    g: Vec<f64>,
}

impl ProductDifferences {
    /// y = H v. The entries of v that a bound blocks are differenced backwards, by a second gradient.
    /// The step is this `share` of the usual one.
    pub fn estimate(
        &mut self,
        evaluator: &mut Evaluator,
        point: &Point,
        v: &[f64],
        share: f64,
        y: &mut [f64],
    ) -> Fallible {
        let (space, bounds, x) = (evaluator.context.space, evaluator.context.bounds, &point.x);
        let (step, differences) = (relative_step(evaluator), &evaluator.differences);
        let h = share
            / space.max(|i| {
                let widest = bounds.room(i, x[i], 1.0).max(bounds.room(i, x[i], -1.0));
                let longest = (step * differences.size(i, x[i])).min(widest);
                if longest > 0.0 {
                    v[i].abs() / longest
                } else {
                    0.0
                }
            });
        let is_blocked =
            |i: usize| !bounds.is_fixed(i) && bounds.room(i, x[i], v[i]) < h * v[i].abs();
        self.x.resize(x.len(), 0.0);
        space.assign(&mut self.x, |i| {
            if is_blocked(i) {
                x[i]
            } else {
                bounds.clip(i, x[i] + h * v[i])
            }
        });
        if !h.is_normal() || !space.is_finite(&self.x) {
            y.fill(0.0);
            return space.check();
        }
        evaluator.gradient(&self.x, None, y)?;
        let mut behind = &point.g;
        if space.any(is_blocked) {
            space.assign(&mut self.x, |i| {
                if is_blocked(i) {
                    bounds.clip(i, x[i] - h * v[i])
                } else {
                    x[i]
                }
            });
            self.g.resize(x.len(), 0.0);
            evaluator.gradient(&self.x, None, &mut self.g)?;
            behind = &self.g;
        }
        space.update(y, |i, ahead| (ahead - behind[i]) / h);
        Ok(())
    }
}
