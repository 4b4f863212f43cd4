//! Classical algebraic multigrid (Ruge and Stüben 1987) for A = H + diag(shift), from A alone.
//!
//! Level 0 is A. Each level's error that Gauss-Seidel sweeps leave is smooth, and the next level
//! removes it. The levels go on until one needs no more than sweeps, so nothing is factored. Any
//! level can be the top of a cycle, and can hold some of its variables at zero.
//!
//! The coarse levels cost as much to make as some fifty steps with an incomplete factorisation. So
//! that stands in for the cycle until they are asked for.

mod coarsening;
mod incomplete;
mod interpolation;
mod level;
mod scaled;
mod shifted;
mod sparse;
#[cfg(test)]
mod tests;
mod transfer;

pub(crate) use self::level::{Direction, Level};
pub(crate) use self::scaled::ScaledCycle;
pub(crate) use self::shifted::{Diffusion, Shifted};
pub(crate) use self::transfer::Transfer;

use std::sync::Arc;

use self::incomplete::Incomplete;
use self::shifted::Order;
use self::sparse::update;
use super::{Symmetric, Workers, memory};
use crate::error::Error;

/// What a hierarchy takes for each stored entry of H, at its peak.
const BYTES_PER_ENTRY: usize = 160;
/// No level is made whose product would cost more than this many times A's entries. It would be
/// nearly dense, as happens where the graph is not a mesh.
const DEAREST_PRODUCT: usize = 12;
/// The levels are chosen afresh once the diagonal has changed by this share, on average.
const DRIFT: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Depth {
    /// One level, with an incomplete factorisation.
    #[default]
    Single,
    Full,
}

/// The vectors of a cycle: a level's residual, and the right-hand side and solution of the next.
struct Stage {
    residual: Vec<f64>,
    b: Vec<f64>,
    x: Vec<f64>,
}

/// Its vectors are in its own [`Multigrid::order`].
#[derive(Default)]
pub(crate) struct Multigrid {
    workers: Workers,
    order: Order,
    depth: Depth,
    levels: Vec<Level>,
    /// Between each level and the next.
    transfers: Vec<Transfer>,
    stages: Vec<Stage>,
    incomplete: Incomplete,
    /// The last H and its shifted diagonal, by which an unchanged matrix is known.
    source: (Symmetric, Vec<f64>),
    /// The diagonal that the levels were chosen for.
    first_diagonal: Vec<f64>,
}

impl Multigrid {
    /// Takes on a matrix, and keeps what it can of the last one's levels, held variables too.
    pub fn set(&mut self, workers: &Workers, a: Shifted, depth: Depth) -> Result<(), Error> {
        let (diagonal, (h, shifted)) = (a.diagonal(), &mut self.source);
        let is_same_pattern = Arc::ptr_eq(h.pattern(), a.h.pattern());
        if is_same_pattern && depth == self.depth && *shifted == diagonal && h.values == a.h.values
        {
            return Ok(());
        }
        let rows = a.rows(&diagonal);
        if !is_same_pattern {
            memory::ensure(a.h.pattern().len(), BYTES_PER_ENTRY, "the multigrid levels")?;
            self.order = Order::new(a.h.pattern(), &rows);
        }
        let rows = self.order.permute(rows);
        let entry =
            |place: usize| Some(diagonal[self.order.variable(place)]).filter(|d| d.is_finite());
        let ordered: Vec<f64> = (0..diagonal.len())
            .map(|i| entry(i).unwrap_or(1.0))
            .collect();
        (self.workers, self.source) = (workers.clone(), (a.h.clone(), diagonal));
        match self.levels.first_mut() {
            Some(top)
                if depth == self.depth
                    && top.off_diagonal.starts == rows.starts
                    && top.off_diagonal.columns == rows.columns
                    && (depth == Depth::Single
                        || drift(&self.first_diagonal, &ordered) < DRIFT) =>
            {
                (top.diagonal, top.off_diagonal) = (ordered, rows);
                self.refresh(0, vec![true; a.h.n()]);
            }
            _ => self.build(Level::new(rows, ordered), depth),
        }
        Ok(())
    }

    fn build(&mut self, mut level: Level, depth: Depth) {
        (self.levels, self.transfers, self.stages) = Default::default();
        (self.depth, self.incomplete) = (depth, Incomplete::default());
        if depth == Depth::Single {
            self.incomplete.analyse(&level);
            self.incomplete.factor(&level);
            return self.levels.push(level);
        }
        self.first_diagonal.clone_from(&level.diagonal);
        let entries = level.off_diagonal.len() + level.n();
        while has_positive_diagonal(&level)
            && let Some(transfer) = Transfer::new(&self.workers, &level)
            && transfer.coarse_variables().len() < level.n()
            && transfer.cost(&level) <= DEAREST_PRODUCT * entries
        {
            let coarse = transfer.coarsen(&self.workers, &level);
            self.stages.push(Stage {
                residual: vec![0.0; level.n()],
                b: vec![0.0; coarse.n()],
                x: vec![0.0; coarse.n()],
            });
            self.transfers.push(transfer);
            self.levels.push(std::mem::replace(&mut level, coarse));
        }
        self.levels.push(level);
    }

    pub fn order(&self) -> &Order {
        &self.order
    }

    pub fn depth(&self) -> Depth {
        self.depth
    }

    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The passage between `level` and the next.
    pub fn transfer(&self, level: usize) -> &Transfer {
        &self.transfers[level]
    }

    /// False only if the matrix is not positive definite on the free variables. Such a hierarchy
    /// must not be swept.
    pub fn may_be_definite(&self) -> bool {
        self.levels.iter().all(has_positive_diagonal)
    }

    /// Holds these variables of `level` and frees the others. Says whether that changes any.
    pub fn hold(&mut self, level: usize, is_held: impl Fn(usize) -> bool) -> bool {
        let top = &mut self.levels[level];
        let (mut stale, mut is_changed) = (vec![false; top.n()], false);
        for (i, held) in top.held.iter_mut().enumerate() {
            if *held != is_held(i) {
                (*held, stale[i], is_changed) = (!*held, true, true);
                top.off_diagonal.row(i).for_each(|(j, _)| stale[j] = true);
            }
        }
        if is_changed {
            self.refresh(level, stale);
        }
        is_changed
    }

    /// Brings what depends on level `top` up to date with its `stale` rows.
    fn refresh(&mut self, top: usize, mut stale: Vec<bool>) {
        if self.depth == Depth::Single {
            self.incomplete.factor(&self.levels[0]);
        }
        for (k, transfer) in self.transfers.iter().enumerate().skip(top) {
            stale = transfer.spread(&stale);
            let (fine, coarse) = self.levels.split_at_mut(k + 1);
            transfer.refresh(&self.workers, &fine[k], &mut coarse[0], &stale);
        }
    }

    /// One V-cycle from x = 0 for A x = b on the free variables of `level`. As a map from b to x it
    /// is symmetric and positive definite.
    pub fn cycle(&mut self, level: usize, b: &[f64], x: &mut [f64]) {
        let (levels, transfers) = (&self.levels[level..], &self.transfers[level..]);
        match self.depth {
            Depth::Single => self.incomplete.solve(&levels[0], b, x),
            Depth::Full => cycle(
                &self.workers,
                levels,
                transfers,
                &mut self.stages[level..],
                b,
                x,
            ),
        }
    }
}

fn cycle(
    workers: &Workers,
    levels: &[Level],
    transfers: &[Transfer],
    stages: &mut [Stage],
    b: &[f64],
    x: &mut [f64],
) {
    let a = &levels[0];
    let if_free = |i: usize, value: f64| if a.held[i] { 0.0 } else { value };
    x.fill(0.0);
    a.sweep(workers, Direction::Forward, b, x, if_free);
    if let ([transfer, transfers @ ..], [stage, stages @ ..]) = (transfers, stages) {
        update(workers, &mut stage.residual, |i, _| {
            if a.held[i] {
                0.0
            } else {
                b[i] - a.product(i, x)
            }
        });
        transfer.restrict(workers, &stage.residual, &mut stage.b);
        cycle(
            workers,
            &levels[1..],
            transfers,
            stages,
            &stage.b,
            &mut stage.x,
        );
        transfer.correct(workers, &stage.x, x, if_free);
    }
    a.sweep(workers, Direction::Backward, b, x, if_free);
}

fn has_positive_diagonal(level: &Level) -> bool {
    level.diagonal.iter().all(|&d| d > 0.0 && d.is_normal())
}

/// The mean relative difference of two diagonals.
fn drift(old: &[f64], new: &[f64]) -> f64 {
    let change = |(old, new): (&f64, &f64)| (old - new).abs() / old.abs().max(new.abs());
    old.iter().zip(new).map(change).sum::<f64>() / new.len() as f64
}
