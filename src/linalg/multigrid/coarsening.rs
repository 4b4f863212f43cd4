//! Chooses the variables of the next level (the first pass of Ruge and Stüben 1987).

use std::collections::VecDeque;

use super::level::Level;

/// A variable depends on those whose negative entries are at least this share of its largest.
const STRONG: f64 = 0.25;
/// One whose negative entries add up to less than this share of its diagonal depends on none:
/// smoothing alone removes its error.
const LEAST_COUPLING: f64 = 0.2;

/// Which variables depend strongly on which.
pub(super) struct Strength {
    /// For each row, the entry at or below which a connection is strong.
    limits: Vec<f64>,
}

impl Strength {
    pub fn of(a: &Level) -> Self {
        let limit = |i: usize| {
            let negative = a.off_diagonal.row(i).map(|(_, entry)| entry.min(0.0));
            let (least, sum) = negative.fold((0.0, 0.0), |(least, sum), entry| {
                (entry.min(least), sum + entry)
            });
            if -sum > LEAST_COUPLING * a.diagonal[i] {
                STRONG * least
            } else {
                f64::NEG_INFINITY
            }
        };
        Self {
            limits: (0..a.n()).map(limit).collect(),
        }
    }

    /// Whether variable `i` depends on the one that it shares this entry with.
    #[inline(always)]
    pub fn depends(&self, i: usize, entry: f64) -> bool {
        entry <= self.limits[i]
    }

    fn is_independent(&self, i: usize) -> bool {
        self.limits[i] == f64::NEG_INFINITY
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Undecided,
    Coarse,
    Fine,
}

/// The undecided variables, by how many others would gain from their being coarse. An entry whose
/// variable has since moved stays behind, and is passed over.
struct Queue {
    merits: Vec<u32>,
    /// First in, first out, which gives a regular grid a regular coarse one.
    buckets: Vec<VecDeque<u32>>,
    highest: usize,
}

impl Queue {
    fn put(&mut self, i: usize, merit: u32) {
        self.merits[i] = merit;
        let merit = merit as usize;
        if merit >= self.buckets.len() {
            self.buckets.resize_with(merit + 1, VecDeque::new);
        }
        self.buckets[merit].push_back(i as u32);
        self.highest = self.highest.max(merit);
    }

    fn take(&mut self, roles: &[Role]) -> Option<usize> {
        loop {
            match self.buckets.get_mut(self.highest)?.pop_front() {
                None => self.highest = self.highest.checked_sub(1)?,
                Some(i) => {
                    let i = i as usize;
                    if roles[i] == Role::Undecided && self.merits[i] as usize == self.highest {
                        return Some(i);
                    }
                }
            }
        }
    }
}

/// The coarse variables, in order. Every other one depends on one of them, or on nothing.
pub(super) fn coarse_variables(a: &Level, strength: &Strength) -> Vec<u32> {
    let (n, rows) = (a.n(), &a.off_diagonal);
    let mut roles = vec![Role::Undecided; n];
    let mut queue = Queue {
        merits: vec![0; n],
        buckets: Vec::new(),
        highest: 0,
    };
    for (i, role) in roles.iter_mut().enumerate() {
        let dependants = rows.row(i).filter(|&(j, entry)| strength.depends(j, entry));
        if strength.is_independent(i) {
            *role = Role::Fine;
        } else {
            queue.put(i, dependants.count() as u32);
        }
    }
    while let Some(i) = queue.take(&roles) {
        roles[i] = Role::Coarse;
        for (j, entry) in rows.row(i) {
            if roles[j] != Role::Undecided {
                continue;
            }
            if strength.depends(j, entry) {
                roles[j] = Role::Fine;
                for (k, entry) in rows.row(j) {
                    if roles[k] == Role::Undecided && strength.depends(j, entry) {
                        queue.put(k, queue.merits[k] + 1);
                    }
                }
            } else if strength.depends(i, entry) {
                queue.put(j, queue.merits[j].saturating_sub(1));
            }
        }
    }
    let coarse = (0..n as u32).filter(|&i| roles[i as usize] == Role::Coarse);
    coarse.collect()
}
