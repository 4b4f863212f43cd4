//! The quadratic program of one iteration: the linearised constraints, the bounds and a box.

use crate::linalg::Dense;
use crate::problem::constraints::{Program, Site};
use crate::subproblem::{Minimiser, Row, solve_with_rows};

/// The relative error in a row of a supplied Jacobian, and of a differenced one.
const DEPENDENCE: [f64; 2] = [1e-10, 1e-7];
/// A row that depends on others may be violated by this many times its noise.
const NOISE_MARGIN: f64 = 100.0;
/// A step aims this many roundings inside a linear inequality, where f may end.
const ROUNDINGS_INSIDE: f64 = 4.0;
/// Leaving a violation as it is costs this many times what a step across the box could gain.
const RELUCTANCE: f64 = 1e3;
/// The most variables that relax rows. Beyond that, rows share them.
const MAX_RELAXATIONS: usize = 100;
/// A relaxed step must remove this share of some violation.
const LEAST_GAIN: f64 = 1e-3;

pub(super) struct Step {
    pub d: Vec<f64>,
    pub y: Vec<f64>,
    /// Whether it meets the linearised constraints.
    pub is_consistent: bool,
}

pub(super) struct Quadratic {
    m: usize,
    /// The constraints, and then a row for each variable.
    rows: Vec<Row>,
    /// How far each variable may move, whatever its bounds.
    reach: Vec<f64>,
    dependence: f64,
}

impl Quadratic {
    /// For the constraints' values `c`, within this share of each variable's size.
    pub fn new(program: &mut Program, site: &Site, c: &[f64], radius: f64) -> Self {
        let dependence = DEPENDENCE[usize::from(program.is_differenced())];
        let (bounds, sides, x) = (program.context.bounds, &program.sides, &site.x);
        let constraint = |i: usize| {
            let (columns, values) = site.jacobian.row(i);
            Row {
                columns: columns.to_vec(),
                values: values.to_vec(),
                sides: [sides.lower[i] - c[i], sides.upper[i] - c[i]],
                tolerance: NOISE_MARGIN * program.noise_in_constraint(site, i),
            }
        };
        let reach: Vec<_> = (0..x.len())
            .map(|j| radius * program.sizes.for_steps(j, x[j]))
            .collect();
        let variable = |j: usize| Row {
            columns: vec![j as u32],
            values: vec![1.0],
            sides: [-reach[j], reach[j]].map(|end| bounds.clip_step(j, x[j], end)),
            tolerance: NOISE_MARGIN * f64::EPSILON * program.sizes.for_errors(j, x[j]),
        };
        let mut rows: Vec<_> = (0..c.len())
            .map(constraint)
            .chain((0..x.len()).map(variable))
            .collect();
        for i in (program.polytope.held().iter()).map(|i| program.first_linear() + i) {
            let inside = ROUNDINGS_INSIDE * f64::EPSILON * program.magnitudes[i];
            let [lower, upper] = rows[i].sides;
            rows[i].sides = [(lower + inside).min(0.0), (upper - inside).max(0.0)];
        }
        Self {
            m: c.len(),
            rows,
            reach,
            dependence,
        }
    }

    pub fn solve(&self, b: &Dense, g: &[f64]) -> Option<Step> {
        let minimiser = solve_with_rows(b, g, &self.rows, self.dependence)?;
        Some(self.step(minimiser, true))
    }

    /// Where the rows conflict, each violated one keeps a share of its violation, at a price.
    pub fn solve_relaxed(&self, b: &Dense, g: &[f64]) -> Option<Step> {
        let (n, mut rows, mut count) = (g.len(), self.rows.clone(), 0);
        for row in &mut rows[..self.m] {
            let shortfall = 0f64.max(row.sides[0]).min(row.sides[1]);
            if shortfall != 0.0 {
                row.columns.push((n + count % MAX_RELAXATIONS) as u32);
                row.values.push(shortfall);
                count += 1;
            }
        }
        let order = n + count.min(MAX_RELAXATIONS);
        // No violation may grow.
        rows.extend((n..order).map(|k| Row {
            columns: vec![k as u32],
            values: vec![1.0],
            sides: [-1.0, 1.0],
            tolerance: self.dependence,
        }));
        let gain = |j: usize| (g[j].abs() + b[(j, j)] * self.reach[j]) * self.reach[j];
        let price = RELUCTANCE * (0..n).map(gain).sum::<f64>();
        let b = Dense::from_fn(order, |i, j| {
            if i.max(j) < n {
                b[(i, j)]
            } else {
                price * f64::from(i == j)
            }
        });
        let mut g = g.to_vec();
        g.resize(order, 0.0);
        let minimiser = solve_with_rows(&b, &g, &rows, self.dependence)?;
        let has_gained = minimiser.d[n..]
            .iter()
            .any(|kept| kept.abs() < 1.0 - LEAST_GAIN);
        has_gained.then(|| self.step(minimiser, false))
    }

    fn step(&self, Minimiser { mut d, mut y }: Minimiser, is_consistent: bool) -> Step {
        d.truncate(self.reach.len());
        // Exactly onto each bound that holds.
        for (j, d) in d
            .iter_mut()
            .enumerate()
            .filter(|&(j, _)| y[self.m + j] != 0.0)
        {
            *d = self.rows[self.m + j].sides[usize::from(y[self.m + j] > 0.0)];
        }
        y.truncate(self.m);
        Step {
            d,
            y,
            is_consistent,
        }
    }
}
