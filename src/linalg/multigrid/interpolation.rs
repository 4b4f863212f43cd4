//! The weights by which each fine variable follows the coarse ones: after the "extended+i" rule
//! of De Sterck, Falgout, Nolting and Yang 2008, which spares the coarsening its second pass.
//!
//! A smooth error nearly satisfies row i of A e = 0. The sources of i are the coarse variables that
//! it depends on, and those of any strong fine neighbour that shares none of them. In its row, each
//! strong fine neighbour is replaced by its weighted mean over the sources and i, and any other
//! neighbour by i itself.

use super::coarsening::Strength;
use super::level::Level;
use super::sparse::{Accumulator, Sparse};
use crate::linalg::Workers;

/// A weight below this share of its row's largest is dropped, and so is one that is clearly below
/// so many others. That keeps the coarse matrices sparse.
const LEAST_WEIGHT: f64 = 0.2;
const MOST_WEIGHTS: usize = 4;
/// In place of the coarse index of a fine variable.
const FINE: u32 = u32::MAX;

struct Rule<'a> {
    a: &'a Level,
    strength: &'a Strength,
    coarse_index: &'a [u32],
}

/// The matrix P that takes values of the `coarse` variables to values of all.
pub(super) fn interpolation(
    workers: &Workers,
    a: &Level,
    strength: &Strength,
    coarse: &[u32],
) -> Sparse<f32> {
    let mut coarse_index = vec![FINE; a.n()];
    (coarse.iter().zip(0..)).for_each(|(&i, index)| coarse_index[i as usize] = index);
    let rule = &Rule {
        a,
        strength,
        coarse_index: &coarse_index,
    };
    Sparse::from_rows(workers, a.n(), MOST_WEIGHTS, || {
        let (mut sources, mut links) = (Accumulator::new(a.n()), Vec::new());
        move |i: usize, p: &mut Sparse<f32>| match rule.coarse_index[i] {
            FINE => {
                rule.find_sources(i, &mut sources);
                let diagonal = rule.eliminate(i, &mut sources, &mut links);
                links.clear();
                links.extend_from_slice(&sources.entries);
                rule.write(&mut links, diagonal, p);
                sources.clear();
            }
            index => p.push(index as usize, 1.0),
        }
    })
}

impl Rule<'_> {
    fn is_coarse(&self, j: usize) -> bool {
        self.coarse_index[j] != FINE
    }

    #[inline(always)]
    fn strong(&self, i: usize) -> impl Iterator<Item = usize> {
        let row = self.a.off_diagonal.row(i);
        row.filter_map(move |(j, entry)| self.strength.depends(i, entry).then_some(j))
    }

    fn find_sources(&self, i: usize, sources: &mut Accumulator) {
        let coarse = |j: usize| self.strong(j).filter(|&k| self.is_coarse(k));
        coarse(i).for_each(|j| sources.add(j, 0.0));
        let own = sources.entries.len();
        for j in self.strong(i).filter(|&j| !self.is_coarse(j)) {
            if !coarse(j).any(|k| sources.place(k).is_some_and(|place| place < own)) {
                coarse(j).for_each(|k| sources.add(k, 0.0));
            }
        }
    }

    /// Adds to `sources` their entries in the reduced row i, and returns its diagonal.
    fn eliminate(&self, i: usize, sources: &mut Accumulator, links: &mut Vec<(usize, f64)>) -> f64 {
        let (rows, mut diagonal) = (&self.a.off_diagonal, self.a.diagonal[i]);
        for (j, entry) in rows.row(i) {
            if entry < 0.0 && sources.get(j).is_some() {
                sources.add(j, entry);
            } else if self.strength.depends(i, entry) {
                let is_link = |&(k, link): &(usize, f64)| link < 0.0 && sources.get(k).is_some();
                links.clear();
                links.extend(rows.row(j).filter(is_link));
                let share = entry / links.iter().fold(entry, |sum, (_, link)| sum + link);
                (links.iter()).for_each(|&(k, link)| sources.add(k, share * link));
                diagonal += share * entry;
            } else {
                diagonal += entry;
            }
        }
        diagonal
    }

    /// Appends the larger weights, scaled to keep the sum of all.
    fn write(&self, sources: &mut [(usize, f64)], diagonal: f64, p: &mut Sparse<f32>) {
        let least = sources.iter().map(|&(_, entry)| entry).fold(0.0, f64::min);
        let mut limit = LEAST_WEIGHT * least;
        if sources.len() > MOST_WEIGHTS {
            sources.sort_by(|a, b| a.1.total_cmp(&b.1));
            // Equal weights stand or fall together, or the row would lean to one side.
            limit = limit.min((1.0 - f64::EPSILON.sqrt()) * sources[MOST_WEIGHTS - 1].1);
        }
        let entries = sources.iter().map(|&(_, entry)| entry);
        let all: f64 = entries.clone().sum();
        let kept: f64 = entries.filter(|&entry| entry <= limit).sum();
        // A row that is not diagonally dominant would give weights that add up to more than 1.
        let scale = -all / kept / diagonal.max(-all);
        for &(j, entry) in sources.iter().filter(|&&(_, entry)| entry <= limit) {
            p.push(self.coarse_index[j] as usize, scale * entry);
        }
    }
}
