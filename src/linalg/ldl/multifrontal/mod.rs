//! L D L' with long columns, by the multifrontal method (Duff and Reid 1983).
//!
//! A front eliminates some variables in a dense panel, and leaves an update for its parent. The
//! tree of fronts is cut into branches, which share nothing and so run on separate threads, and
//! the trunk above them, whose fronts are large enough to be threaded within. Neither the cut nor
//! the order of any sum depends on the number of threads.

mod dense;
mod layout;
mod part;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use self::part::{Matrix, Part};
use super::{Cost, Factors};
use crate::error::Error;
use crate::linalg::elimination::Elimination;
use crate::linalg::tree::Tree;
use crate::linalg::{Pattern, Symmetric, Workers, memory};

pub(super) struct Multifrontal {
    /// In the order of elimination, which ends with the trunk.
    branches: Vec<Part>,
    trunk: Part,
    cost: Cost,
    workers: Workers,
    is_allocated: bool,
}

impl Multifrontal {
    pub fn new(pattern: &Arc<Pattern>, elimination: &Elimination) -> Self {
        let (branches, trunk) = layout::lay_out(&Tree::new(pattern, elimination));
        Self {
            branches: branches.into_iter().map(Part::new).collect(),
            trunk: Part::new(trunk),
            cost: Cost {
                factor: elimination.cost(),
                solve: elimination.solve_cost(),
            },
            workers: Workers::default(),
            is_allocated: false,
        }
    }

    fn parts(&mut self) -> impl Iterator<Item = &mut Part> {
        self.branches.iter_mut().chain([&mut self.trunk])
    }

    /// Runs `task` on each branch, with the branch's share of `y`.
    fn on_branches(&mut self, mut y: &mut [f64], task: impl Fn(&mut Part, &mut [f64]) + Sync) {
        if self.branches.is_empty() {
            return;
        }
        let jobs = self.branches.iter_mut().filter_map(|branch| {
            let share = y.split_off_mut(..branch.variables().len())?;
            Some((branch, share))
        });
        self.workers.for_each(jobs, |(branch, y)| task(branch, y));
    }

    fn trunk_share<'y>(&self, y: &'y mut [f64]) -> &'y mut [f64] {
        let first = y.len() - self.trunk.variables().len();
        &mut y[first..]
    }
}

impl Factors for Multifrontal {
    fn cost(&self) -> Cost {
        self.cost
    }

    fn share(&mut self, workers: &Workers) {
        self.workers.clone_from(workers);
    }

    fn factor(
        &mut self,
        h: &Symmetric,
        scale: &[f64],
        shift: &[f64],
        pivots: &mut [f64],
    ) -> Result<bool, Error> {
        if !self.is_allocated {
            let size = self.parts().map(|part| part.size()).sum();
            memory::ensure(size, 8, "the Cholesky factor")?;
            self.parts().for_each(Part::allocate);
            self.is_allocated = true;
        }
        let (a, is_sound) = (Matrix { h, scale, shift }, AtomicBool::new(true));
        self.on_branches(pivots, |branch, pivots| {
            let outcome = branch.factor(a, &[], &Workers::default(), pivots);
            is_sound.fetch_and(outcome, Ordering::Relaxed);
        });
        let pivots = self.trunk_share(pivots);
        Ok(is_sound.into_inner() && self.trunk.factor(a, &self.branches, &self.workers, pivots))
    }

    fn forward(&mut self, b: &[f64], y: &mut [f64]) {
        self.on_branches(y, |branch, y| branch.forward(b, &[], y));
        let y = self.trunk_share(y);
        self.trunk.forward(b, &self.branches, y);
    }

    fn backward(&mut self, y: &mut [f64], x: &mut [f64]) {
        let share = self.trunk_share(y);
        self.trunk.backward(&mut self.branches, share);
        self.on_branches(y, |branch, y| branch.backward(&mut [], y));
        let mut y = y.iter();
        for part in self.parts() {
            let solved = part.variables().iter().zip(&mut y);
            solved.for_each(|(&i, y)| x[i as usize] = *y);
        }
    }
}
