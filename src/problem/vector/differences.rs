//! A Jacobian by differences. Every probe lies within the bounds.
//!
//! Each column is judged once it is known, and taken again if its step was far from the best. So
//! neither the variables' sizes nor their start matter.

use super::groups::Groups;
use super::noise::Noise;
use super::step::{Formula, Observation, StepRule};
use crate::error::Fallible;
use crate::linalg::Matrix;
use crate::options::{Differencing, Options};
use crate::problem::{Bounds, Context, Definition};

/// The most differences for one column.
const MAX_ROUNDS: usize = 6;

/// Where a column is probed.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Either,
    /// Towards this sign, since the values are undefined the other way.
    Only(f64),
}

#[derive(Clone, Copy)]
struct Column {
    rule: StepRule,
    side: Side,
    /// Whether it has finite entries, whether they are new, and whether it is to be probed.
    is_known: bool,
    is_fresh: bool,
    is_pending: bool,
    /// The norm of its second derivatives.
    curvature: f64,
}

pub(super) struct JacobianDifferences {
    groups: Groups,
    formula: Formula,
    least_step: f64,
    columns: Vec<Column>,
    probe: Vec<f64>,
    /// The values at the first and the second probe.
    samples: [Vec<f64>; 2],
    magnitudes: Vec<f64>,
}

impl JacobianDifferences {
    pub fn new(m: usize, definition: &Definition, options: &Options) -> Self {
        let column = |j: usize| Column {
            rule: StepRule::new(definition.typical.get(j).copied().unwrap_or(0.0)),
            side: Side::Either,
            is_known: false,
            is_fresh: false,
            is_pending: false,
            curvature: 0.0,
        };
        Self {
            groups: Groups::new([m, definition.n], definition.jacobian_pattern.as_ref()),
            least_step: options.min_difference_step,
            formula: match options.differences {
                Differencing::Central => Formula::Central,
                _ => Formula::Forward,
            },
            columns: (0..definition.n).map(column).collect(),
            probe: Vec::new(),
            samples: [vec![0.0; m], vec![0.0; m]],
            magnitudes: vec![0.0; m],
        }
    }

    /// The calls that a Jacobian usually takes.
    pub fn cost(&self) -> usize {
        self.groups.count() * self.probes()
    }

    fn probes(&self) -> usize {
        match self.formula {
            Formula::Forward => 1,
            Formula::Central => 2,
        }
    }

    pub fn can_refine(&self, options: &Options) -> bool {
        self.formula == Formula::Forward && options.differences == Differencing::Auto
    }

    pub fn refine(&mut self, options: &Options) {
        if self.can_refine(options) {
            self.formula = Formula::Central;
        }
    }

    /// The estimated relative error of column `j` of the last Jacobian.
    pub fn error(&self, j: usize) -> f64 {
        self.columns[j].rule.error
    }

    /// Differences `function`, whose `values` at `x` are finite. A column is NaN if no probe was.
    pub fn estimate(
        &mut self,
        context: &Context,
        function: &mut dyn FnMut(&[f64], &mut [f64]) -> Fallible,
        [x, values]: [&[f64]; 2],
        noise: &Noise,
        jacobian: &mut Matrix,
    ) -> Fallible {
        let (bounds, options) = (context.bounds, context.options);
        self.groups.clear(jacobian)?;
        x.clone_into(&mut self.probe);
        for (j, column) in self.columns.iter_mut().enumerate() {
            column
                .rule
                .begin(x[j], self.formula, options.function_precision);
            if let Some(relative_step) = options.difference_step {
                column.rule.impose(relative_step);
            }
            (column.is_known, column.is_pending) = (bounds.is_fixed(j), !bounds.is_fixed(j));
            column.side = Side::Either;
        }
        for _ in 0..MAX_ROUNDS {
            self.probe_pending(bounds, function, [x, values], jacobian)?;
            self.review(
                [x, values],
                noise,
                jacobian,
                options.difference_step.is_none(),
            );
            if !self.columns.iter().any(|column| column.is_pending) {
                break;
            }
        }
        for j in (0..x.len()).filter(|&j| !self.columns[j].is_known) {
            (self.groups.entries(j)).for_each(|(_, slot)| jacobian.values[slot] = f64::NAN);
        }
        Ok(())
    }

    fn probe_pending(
        &mut self,
        bounds: &Bounds,
        function: &mut dyn FnMut(&[f64], &mut [f64]) -> Fallible,
        [x, values]: [&[f64]; 2],
        jacobian: &mut Matrix,
    ) -> Fallible {
        let (count, mut pending) = (self.probes(), Vec::new());
        for group in self.groups.iter() {
            let members = group.iter().filter(|&&j| self.columns[j].is_pending);
            pending.clear();
            pending.extend(members.map(|&j| {
                (
                    j,
                    self.columns[j].places(bounds, j, x[j], self.formula, self.least_step),
                )
            }));
            if pending.is_empty() {
                continue;
            }
            for (k, sample) in self.samples[..count].iter_mut().enumerate() {
                pending
                    .iter()
                    .for_each(|&(j, places)| self.probe[j] = places[k]);
                function(&self.probe, sample)?;
            }
            for &(j, places) in &pending {
                self.probe[j] = x[j];
                let (column, offsets) = (&mut self.columns[j], places.map(|place| place - x[j]));
                let is_undefined = |&k: &usize| {
                    self.groups
                        .entries(j)
                        .any(|(i, _)| !self.samples[k][i].is_finite())
                };
                if let Some(k) = (0..count).find(is_undefined) {
                    column.avoid(offsets[k]);
                    continue;
                }
                let (mut squares, [a, b]) = (0.0, offsets);
                for (i, slot) in self.groups.entries(j) {
                    let quotient = |k: usize| (self.samples[k][i] - values[i]) / offsets[k];
                    // The parabola's divided difference, if there are three distinct points.
                    let second = if count == 2 && a != b && b != 0.0 {
                        (quotient(1) - quotient(0)) / (b - a)
                    } else {
                        0.0
                    };
                    jacobian.values[slot] = quotient(0) - a * second;
                    squares += second * second;
                }
                (column.is_known, column.is_fresh) = (true, true);
                (column.rule.h, column.curvature) = (a.abs(), 2.0 * squares.sqrt());
            }
        }
        Ok(())
    }

    /// Judges the fresh columns, and leaves pending those that another step would improve.
    fn review(
        &mut self,
        [x, values]: [&[f64]; 2],
        noise: &Noise,
        jacobian: &Matrix,
        may_adapt: bool,
    ) {
        jacobian.multiply_absolute(x, &mut self.magnitudes);
        for (j, column) in self.columns.iter_mut().enumerate() {
            if !std::mem::take(&mut column.is_fresh) {
                continue;
            }
            let mut squares = [0.0; 4];
            for (i, slot) in self.groups.entries(j) {
                let magnitude = self.magnitudes[i] + values[i].abs();
                let terms = match (jacobian.values[slot], noise.level(i, magnitude)) {
                    (0.0, noise) => [0.0, 0.0, 0.0, noise],
                    (entry, noise) => [entry, noise, magnitude, 0.0],
                };
                (0..4).for_each(|k| squares[k] += terms[k] * terms[k]);
            }
            let [slope, noise, magnitude, idle_noise] = squares.map(f64::sqrt);
            let seen = Observation {
                slope,
                curvature: column.curvature,
                noise,
                magnitude,
                idle_noise,
            };
            let is_shortest = column.rule.h < 2.0 * self.least_step;
            column.is_pending = column.rule.review(self.formula, seen)
                && may_adapt
                && !(is_shortest && column.rule.h < self.least_step);
        }
    }
}

impl Column {
    /// Two feasible values of variable `j` near `x`, of which a forward difference takes the first.
    fn places(
        &self,
        bounds: &Bounds,
        j: usize,
        x: f64,
        formula: Formula,
        least_step: f64,
    ) -> [f64; 2] {
        let h = self
            .rule
            .h
            .max(2.0 * f64::EPSILON * x.abs())
            .max(least_step + f64::MIN_POSITIVE);
        let sign = match self.side {
            Side::Only(sign) if bounds.room(j, x, sign) > 0.0 => sign,
            // Away from zero, where many functions end.
            _ if x < 0.0 => -1.0,
            _ => 1.0,
        };
        let has_room = bounds.room(j, x, 1.0).min(bounds.room(j, x, -1.0)) >= h;
        let places = match formula {
            Formula::Forward => [bounds.probe(j, x, sign * h); 2],
            Formula::Central if has_room && self.side == Side::Either => [x + h, x - h],
            Formula::Central => {
                let far = bounds.probe(j, x, 2.0 * sign * h);
                let near = x + 0.5 * (far - x);
                [if near == x { far } else { near }, far]
            }
        };
        places.map(|place| bounds.clip(j, place).clamp(f64::MIN, f64::MAX))
    }

    /// The values were undefined at this `offset`: tries the other side, and then nearer.
    fn avoid(&mut self, offset: f64) {
        if self.side != Side::Either {
            self.rule.retreat();
        }
        (self.side, self.is_pending) = (Side::Only(-offset.signum()), !self.is_known);
    }
}
