//! A convex quadratic over a box, by truncated Newton multigrid (Gräser and Kornhuber 2009).
//!
//! An active-set method moves the edge of the active set by about one variable a round. So the
//! problem is first solved on the coarser levels, where that edge has less far to go, and each
//! level starts from the solution of the one below.
//!
//! On an irregular mesh the coarse levels see a smooth bound as a rough one, and find too few
//! variables on it. The first projection then holds too many. From that point, which lies on the
//! bound, the coarse levels do see it as it is, so they are asked once more.

mod front;
mod pace;
mod problem;
mod rounds;
#[cfg(test)]
mod tests;

pub(crate) use self::rounds::{Ending, Target};

use self::front::Front;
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
            b[place] = if lower[place] < upper[place] {
                -g[i]
            } else {
                0.0
            };
            s[place] = problem::clip(start(i), lower[place], upper[place]);
        }
        Ok(())
    }

    /// Adds to the point the correction that the coarser levels find, if there are any.
    pub fn correct_from_coarse(&mut self) -> Fallible {
        let (multigrid, workers, top) = (&mut self.multigrid, &self.workers, &self.problem);
        if multigrid.levels().len() == 1 {
            return Ok(());
        }
        multigrid.hold(0, |_| false);
        let mut problems = vec![top.coarsen_around(workers, multigrid, &self.s)];
        for level in 1..multigrid.levels().len() - 1 {
            problems.push(problems[level - 1].coarsen(workers, multigrid.transfer(level)));
        }
        let mut correction = vec![0.0; problems[problems.len() - 1].b.len()];
        while let Some(problem) = &problems.pop() {
            let (level, watch) = (problems.len() + 1, &|| Ok(()));
            let site = &mut Site {
                workers,
                multigrid,
                level,
                problem,
                watch,
            };
            self.rounds
                .run(site, COARSE_TARGET, None, &mut correction)?;
            multigrid.hold(level, |_| false);
            let transfer = multigrid.transfer(level - 1);
            if let Some(fine) = problems.last() {
                let coarse = std::mem::replace(&mut correction, vec![0.0; fine.b.len()]);
                transfer.correct(workers, &coarse, &mut correction, |i, s| fine.clip(i, s));
            } else {
                transfer.correct(workers, &correction, &mut self.s, |i, s| top.clip(i, s));
            }
        }
        Ok(())
    }

    /// Writes the best point found to `s`.
    pub fn minimise(&mut self, target: Target, watch: Watch, s: &mut [f64]) -> Fallible<Ending> {
        let mut front = (self.multigrid.levels().len() > 1).then(Front::default);
        let ending = loop {
            let site = &mut Site {
                workers: &self.workers,
                multigrid: &mut self.multigrid,
                level: 0,
                problem: &self.problem,
                watch,
            };
            match self.rounds.run(site, target, front.take(), &mut self.s)? {
                Some(ending) => break ending,
                None => self.correct_from_coarse()?,
            }
        };
        for (place, &entry) in self.s.iter().enumerate() {
            s[self.multigrid.order().variable(place)] = entry;
        }
        Ok(ending)
    }
}
