//! A convex quadratic over a box, by truncated Newton multigrid (Gräser and Kornhuber 2009).
//!
//! An active-set method moves the edge of the active set by about one variable a round. So the
//! problem is first solved on the coarser levels, where that edge has less far to go, and each
//! level starts from the solution of the one below.

mod front;
mod pace;
mod problem;
mod rounds;
#[cfg(test)]
mod tests;

pub(crate) use self::rounds::{Ending, Target};

use self::problem::LevelProblem;
use self::rounds::{Rounds, Site};
use super::BoxQuadratic;
use crate::error::Fallible;
use crate::linalg::{Depth, Multigrid, Shifted, Workers};

/// A coarse problem only approximates the next finer one, so two rounds are all that it merits.
const COARSE_TARGET: Target = Target {
    norm: 0.0,
    largest_entry: 0.0,
    steps: 2,
};

/// Called before each step on the finest level. It may end the solve.
pub(crate) type Watch<'a> = &'a dyn Fn() -> Fallible;

#[derive(Default)]
pub(crate) struct Multilevel {
    workers: Workers,
    multigrid: Multigrid,
    /// The problem and its solution so far, in the hierarchy's order.
    problem: LevelProblem,
    s: Vec<f64>,
    rounds: Rounds,
}

impl Multilevel {
    /// Takes on a problem, which is to be solved from `start`.
    pub fn set(
        &mut self,
        workers: &Workers,
        BoxQuadratic { h, g, limits }: &BoxQuadratic,
        depth: Depth,
        start: impl Fn(usize) -> f64,
    ) -> Fallible {
        let is_fixed = |[lower, upper]: [f64; 2]| lower >= upper;
        let shift = &|i: usize| Shifted::fixing(is_fixed(limits(i)));
        self.multigrid.set(workers, Shifted { h, shift }, depth)?;
        self.workers.clone_from(workers);
        let (LevelProblem { b, lower, upper }, s) = (&mut self.problem, &mut self.s);
        for vector in [&mut *b, lower, upper, s] {
            vector.resize(g.len(), 0.0);
        }
        for place in 0..g.len() {
            let i = self.multigrid.order().variable(place);
            [lower[place], upper[place]] = limits(i);
            b[place] = if lower[place] < upper[place] { -g[i] } else { 0.0 };
            s[place] = problem::clip(start(i), lower[place], upper[place]);
        }
        Ok(())
    }

    /// Replaces the start by the interpolated solution of the coarser levels' problems, if any.
    pub fn start_from_coarse(&mut self) -> Fallible {
        let (multigrid, workers) = (&mut self.multigrid, &self.workers);
        multigrid.hold(0, |_| false);
        let mut problems: Vec<LevelProblem> = Vec::new();
        for level in 1..multigrid.levels().len() {
            let fine = problems.last().unwrap_or(&self.problem);
            let transfer = multigrid.transfer(level - 1);
            let coarse = transfer.coarse_variables();
            let mut b = vec![0.0; coarse.len()];
            transfer.restrict(workers, &fine.b, &mut b);
            let [lower, upper] = [&fine.lower, &fine.upper]
                .map(|limits| coarse.iter().map(|&i| limits[i as usize]).collect());
            problems.push(LevelProblem { b, lower, upper });
        }
        if let Some(coarsest) = problems.last() {
            self.s = vec![0.0; coarsest.b.len()];
        }
        while let Some(problem) = &problems.pop() {
            let (level, watch) = (problems.len() + 1, &|| Ok(()));
            let site = &mut Site { workers, multigrid, level, problem, watch };
            self.rounds.run(site, COARSE_TARGET, &mut self.s)?;
            multigrid.hold(level, |_| false);
            let fine = problems.last().unwrap_or(&self.problem);
            let coarse = std::mem::replace(&mut self.s, vec![0.0; fine.b.len()]);
            let transfer = multigrid.transfer(level - 1);
            transfer.correct(workers, &coarse, &mut self.s, |i, s| fine.clip(i, s));
        }
        Ok(())
    }

    /// Writes the best point found to `s`.
    pub fn minimise(&mut self, target: Target, watch: Watch, s: &mut [f64]) -> Fallible<Ending> {
        let site = &mut Site {
            workers: &self.workers,
            multigrid: &mut self.multigrid,
            level: 0,
            problem: &self.problem,
            watch,
        };
        let ending = self.rounds.run(site, target, &mut self.s)?;
        for (place, &entry) in self.s.iter().enumerate() {
            s[self.multigrid.order().variable(place)] = entry;
        }
        Ok(ending)
    }
}
