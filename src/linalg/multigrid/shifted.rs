//! The matrix that a hierarchy is made for: whether it suits one, and its copy by rows.

use super::sparse::Sparse;
use crate::linalg::{Pattern, Symmetric};

/// The rows of a diffusion's matrix have, on average, entries off the diagonal whose sizes add up
/// to between these multiples of the diagonal. A Laplacian has 1, and a plate 2.2.
const DIFFUSION_COUPLING: [f64; 2] = [0.8, 1.6];
/// At least this share of that sum comes from negative entries.
const DIFFUSION_NEGATIVE: f64 = 0.8;
/// Variables are renumbered if neighbours lie on average more than this share of n apart. A random
/// order has a third, and a cube of side m has 1 / 3m.
const SCATTERED: f64 = 0.1;

/// H + diag(shift). A variable whose shift is infinite is fixed, and cut off from the others.
#[derive(Clone, Copy)]
pub(crate) struct Shifted<'a> {
    pub h: &'a Symmetric,
    pub shift: &'a dyn Fn(usize) -> f64,
}

/// What one pass tells of a matrix that looks like a discretised diffusion.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Diffusion {
    /// The sum of the diagonal over the sum of all entries. On a grid that is held at its edge,
    /// this is the number of points a side.
    pub width: f64,
}

impl Shifted<'_> {
    /// The shift that fixes a variable, or leaves it as it is.
    pub fn fixing(is_fixed: bool) -> f64 {
        if is_fixed { f64::INFINITY } else { 0.0 }
    }

    /// `None` unless it looks like a diffusion, which is what coarsening relies on.
    pub fn as_diffusion(&self) -> Option<Diffusion> {
        let mut inverses = self.diagonal();
        inverses.iter_mut().for_each(|entry| *entry = entry.recip());
        let (mut sizes, mut sum, mut count) = (0.0, 0.0, 0.0);
        for (j, &own) in inverses.iter().enumerate().filter(|&(_, &own)| own != 0.0) {
            if !(own > 0.0 && own.is_finite()) {
                return None;
            }
            let (rows, entries) = self.h.below(j);
            for (&i, &entry) in rows.iter().zip(entries) {
                let other = inverses[i as usize];
                let share = if other == 0.0 {
                    0.0
                } else {
                    entry * (own + other)
                };
                (sizes, sum) = (sizes + share.abs(), sum + share);
            }
            count += 1.0;
        }
        let ([least, most], negative) = (DIFFUSION_COUPLING, 0.5 * (sizes - sum));
        let is_diffusion =
            (least..most).contains(&(sizes / count)) && negative >= DIFFUSION_NEGATIVE * sizes;
        is_diffusion.then(|| Diffusion {
            width: (count / (count + sum).max(0.0)).min(count.sqrt()),
        })
    }

    pub(super) fn diagonal(&self) -> Vec<f64> {
        let entry = |i: usize| self.h.diagonal(i) + (self.shift)(i);
        (0..self.h.n()).map(entry).collect()
    }

    /// The entries off the `diagonal`, in sorted rows.
    pub(super) fn rows(&self, diagonal: &[f64]) -> Sparse {
        Sparse::from_entries(diagonal.len(), |sorter| {
            for j in (0..diagonal.len()).filter(|&j| diagonal[j].is_finite()) {
                let (rows, entries) = self.h.below(j);
                for (&i, &entry) in rows.iter().zip(entries) {
                    if entry != 0.0 && diagonal[i as usize].is_finite() {
                        sorter.put(j, i as usize, entry);
                        sorter.put(i as usize, j, entry);
                    }
                }
            }
        })
    }
}

/// An order of the variables in which neighbours are near each other. Otherwise every entry would
/// miss the cache, and every row would lie on a border between threads.
#[derive(Default)]
pub(crate) struct Order {
    /// The variable at each place. Empty if the given order will do.
    variables: Vec<u32>,
}

impl Order {
    /// Breadth first through `rows`, if `pattern` is scattered.
    pub(super) fn new(pattern: &Pattern, rows: &Sparse) -> Self {
        let (n, mut variables) = (pattern.n(), Vec::new());
        let distance: usize = pattern.entries().map(|(i, j)| i - j).sum();
        if distance as f64 > SCATTERED * n as f64 * (pattern.len() - n) as f64 {
            let mut is_seen = vec![false; n];
            let mut roots = 0..n;
            for place in 0..n {
                if place == variables.len() {
                    let root = roots.find(|&i| !is_seen[i]).expect("some are left");
                    is_seen[root] = true;
                    variables.push(root as u32);
                }
                for (j, _) in rows.row(variables[place] as usize) {
                    if !std::mem::replace(&mut is_seen[j], true) {
                        variables.push(j as u32);
                    }
                }
            }
        }
        Self { variables }
    }

    /// The variable at this place.
    #[inline(always)]
    pub fn variable(&self, place: usize) -> usize {
        self.variables.get(place).map_or(place, |&i| i as usize)
    }

    /// The symmetric `rows` in this order, still sorted.
    pub(super) fn permute(&self, rows: Sparse) -> Sparse {
        if self.variables.is_empty() {
            return rows;
        }
        let mut places = vec![0_u32; rows.count()];
        (self.variables.iter().zip(0..)).for_each(|(&i, place)| places[i as usize] = place);
        Sparse::from_entries(rows.count(), |sorter| {
            for (place, &i) in self.variables.iter().enumerate() {
                for (j, entry) in rows.row(i as usize) {
                    sorter.put(places[j] as usize, place, entry);
                }
            }
        })
    }
}
