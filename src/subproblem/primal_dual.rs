//! A convex quadratic over a box, by a primal-dual interior method (Mehrotra 1992).
//!
//! Its iterations hardly grow with the number of bounds that must change, which an active-set
//! method may have to release one layer at a time. Each finite bound has a `slack` and a `dual`.

use crate::error::Error;
use crate::linalg::{Definiteness, Ldl, Symmetric, kernel, memory};

const MAX_ITERATIONS: u32 = 60;
const TO_BOUNDARY: f64 = 0.995;
/// A bound this many times farther away than the step is long is left out, and enforced at the end.
const FAR: f64 = 1e6;

/// Minimise g's + s'Hs/2 with s[i] within limits(i).
pub(crate) struct BoxQuadratic<'a> {
    pub h: &'a Symmetric,
    pub g: &'a [f64],
    pub limits: &'a dyn Fn(usize) -> [f64; 2],
}

#[derive(Clone, Copy)]
struct Bound {
    variable: u32,
    /// 1 for a lower bound and -1 for an upper one.
    sign: f32,
    slack: f64,
    dual: f64,
    /// What the step should make of slack times dual, to first order.
    target: f64,
}

impl Bound {
    /// The changes in the slack and in the dual that go with the step `ds`.
    #[inline]
    fn changes(&self, ds: &[f64]) -> (f64, f64) {
        let slack = f64::from(self.sign) * ds[self.variable as usize];
        (
            slack,
            (self.target - self.dual * slack) / self.slack - self.dual,
        )
    }
}

#[derive(Default)]
pub(crate) struct PrimalDual {
    bounds: Vec<Bound>,
    s: Vec<f64>,
    /// g + H s
    r: Vec<f64>,
    ds: Vec<f64>,
    /// 0 for a fixed variable.
    scale: Vec<f64>,
    shift: Vec<f64>,
    value: f64,
    /// What is left of the first dual residual.
    infeasibility: f64,
    iterations: u32,
}

impl PrimalDual {
    /// Starts from the feasible `s`, moved well inside the box.
    pub fn start(&mut self, problem: &BoxQuadratic, s: &[f64]) -> Result<(), Error> {
        let n = s.len();
        memory::ensure(n, 2 * size_of::<Bound>() + 40, "the interior method")?;
        for vector in [
            &mut self.s,
            &mut self.r,
            &mut self.ds,
            &mut self.scale,
            &mut self.shift,
        ] {
            vector.resize(n, 0.0);
        }
        let width = |i| (problem.limits)(i)[1] - (problem.limits)(i)[0];
        let widest = (0..n)
            .map(width)
            .filter(|width| width.is_finite())
            .fold(0.0, f64::max);
        let moved = (0..n)
            .map(|i| {
                s[i].abs()
                    .max((problem.g[i] / problem.h.diagonal(i)).abs().min(width(i)))
            })
            .filter(|size| size.is_finite())
            .fold(1e-100, f64::max);
        let push = 0.1 * moved.max(0.1 * widest.min(1e3 * moved));
        self.bounds.clear();
        self.bounds.reserve_exact(2 * n);
        for (i, s) in s.iter().enumerate() {
            let [low, high] = (problem.limits)(i);
            let margin = push.min(0.1 * (high - low));
            self.s[i] = s.max(low + margin).min(high - margin);
            let slacks = [(1.0, self.s[i] - low), (-1.0, high - self.s[i])];
            let is_free = slacks.iter().all(|&(_, slack)| slack > 0.0);
            self.scale[i] = f64::from(is_free);
            let near = slacks
                .into_iter()
                .filter(|&(_, slack)| is_free && slack < FAR * push);
            self.bounds.extend(near.map(|(sign, slack)| Bound {
                variable: i as u32,
                sign,
                slack,
                dual: 0.0,
                target: 0.0,
            }));
        }
        self.evaluate(problem);
        let mean: f64 = self
            .bounds
            .iter()
            .map(|bound| self.r[bound.variable as usize].abs() * bound.slack.min(push))
            .sum::<f64>()
            / self.bounds.len() as f64;
        for bound in &mut self.bounds {
            bound.dual = mean.max(1e-200) / bound.slack;
        }
        (self.infeasibility, self.iterations) = (1.0, 0);
        Ok(())
    }

    fn evaluate(&mut self, problem: &BoxQuadratic) {
        problem.h.multiply(&self.s, &mut self.r);
        self.value = kernel::dot(problem.g, &self.s) + 0.5 * kernel::dot(&self.s, &self.r);
        kernel::axpy(&mut self.r, 1.0, problem.g);
    }

    /// Whether the duality gap is below `reduction` times the decrease, or each bound has a slack or
    /// a dual below `largest`.
    pub fn is_solved(&self, reduction: f64, largest: f64) -> bool {
        let is_settled = self.gap() <= reduction * self.value.abs()
            || self
                .bounds
                .iter()
                .all(|bound| bound.slack.min(bound.dual) <= 0.03 * largest);
        is_settled && self.infeasibility <= 1e-4 || self.iterations >= MAX_ITERATIONS
    }

    fn gap(&self) -> f64 {
        self.bounds
            .iter()
            .map(|bound| bound.slack * bound.dual)
            .sum()
    }

    /// One factorisation and its step. False if the quadratic turns out not to be convex.
    pub fn advance(&mut self, problem: &BoxQuadratic, ldl: &mut Ldl) -> Result<bool, Error> {
        self.iterations += 1;
        kernel::assign(&mut self.shift, |i| 1.0 - self.scale[i]);
        for bound in &mut self.bounds {
            self.shift[bound.variable as usize] += bound.dual / bound.slack;
            bound.target = 0.0;
        }
        if ldl.factor(problem.h, &self.scale, &self.shift)? != Definiteness::Definite {
            return Ok(false);
        }
        let (gap, reach) = (self.gap(), self.find_step(ldl).map(|t| t.min(1.0)));
        let product = |bound: &Bound, ds: &[f64], [primal, dual]: [f64; 2]| {
            let (slack_change, dual_change) = bound.changes(ds);
            (bound.slack + primal * slack_change) * (bound.dual + dual * dual_change)
        };
        let predicted: f64 = self
            .bounds
            .iter()
            .map(|bound| product(bound, &self.ds, reach))
            .sum();
        let centre = (predicted / gap).powi(3).clamp(1e-6, 1.0) * gap / self.bounds.len() as f64;
        for bound in &mut self.bounds {
            let (slack_change, dual_change) = bound.changes(&self.ds);
            bound.target = centre - slack_change * dual_change;
        }
        let reach = self.find_step(ldl);
        let [primal, dual] = reach.map(|t| (TO_BOUNDARY * t).min(1.0));
        for bound in &mut self.bounds {
            let (slack_change, dual_change) = bound.changes(&self.ds);
            (bound.slack, bound.dual) = (
                bound.slack + primal * slack_change,
                bound.dual + dual * dual_change,
            );
        }
        kernel::axpy(&mut self.s, primal, &self.ds);
        self.infeasibility *= 1.0 - primal.min(dual);
        self.evaluate(problem);
        Ok(self.value.is_finite())
    }

    /// Newton's step for the bounds' targets. Returns how far the slacks and the duals can follow it.
    fn find_step(&mut self, ldl: &mut Ldl) -> [f64; 2] {
        kernel::assign(&mut self.ds, |i| -self.scale[i] * self.r[i]);
        for bound in &self.bounds {
            self.ds[bound.variable as usize] += f64::from(bound.sign) * bound.target / bound.slack;
        }
        ldl.solve(&mut self.ds);
        let fastest = self.bounds.iter().fold([1e-3; 2], |[primal, dual], bound| {
            let (slack_change, dual_change) = bound.changes(&self.ds);
            [
                kernel::larger(primal, -slack_change / bound.slack),
                kernel::larger(dual, -dual_change / bound.dual),
            ]
        });
        fastest.map(f64::recip)
    }

    /// Writes the step, with each variable on its bound if its own Newton step would reach that.
    pub fn finish(&self, problem: &BoxQuadratic, s: &mut [f64]) {
        kernel::assign(s, |i| {
            self.s[i]
                .max((problem.limits)(i)[0])
                .min((problem.limits)(i)[1])
        });
        for bound in &self.bounds {
            let i = bound.variable as usize;
            if bound.slack * problem.h.diagonal(i) < bound.dual {
                s[i] = (problem.limits)(i)[usize::from(bound.sign < 0.0)];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::{random_matrix, random_vector, times, to_dense};

    #[test]
    fn the_step_meets_the_kkt_conditions() {
        let rng = &mut fastrand::Rng::with_seed(5);
        for n in [1, 7, 60] {
            let (h, g) = (
                &random_matrix(rng, n, 6.0, |_, i, j| i - j < 3),
                &random_vector(rng, n),
            );
            let limits = &|i: usize| {
                [
                    [-0.05, 0.02],
                    [0.0, f64::INFINITY],
                    [0.0, 0.0],
                    [f64::NEG_INFINITY, f64::INFINITY],
                ][i % 4]
            };
            let (problem, mut s) = (BoxQuadratic { h, g, limits }, vec![0.0; n]);
            let (mut method, mut ldl) = (
                PrimalDual::default(),
                Ldl::analyse(h.pattern(), &Default::default()).unwrap(),
            );
            method.start(&problem, &s).unwrap();
            while !method.is_solved(1e-14, 0.0) {
                assert!(method.advance(&problem, &mut ldl).unwrap());
            }
            method.finish(&problem, &mut s);
            assert!(method.iterations < 25);
            for (i, hs) in times(&to_dense(h), &s).iter().enumerate() {
                let [low, high] = limits(i);
                assert!(((s[i] - g[i] - hs).clamp(low, high) - s[i]).abs() < 1e-9);
            }
        }
    }
}
