//! Nested dissection by level structures (after George and Liu 1978).
//!
//! A separator is one level of a breadth-first search. That is far quicker to find than a
//! multilevel one and as good on regular meshes. On other graphs it may be poor, so the caller
//! compares the result with minimum degree's.

use super::{Pattern, Workers};

/// A graph of up to this order is not divided further.
const LEAF: usize = 6;
/// Each side of a separator must keep this share of the vertices.
const LEAST_SHARE: f64 = 0.15;
/// The rounds of division that run side by side. They leave a job for each of many threads.
const ROUNDS: usize = 6;
const UNSEEN: u32 = u32::MAX;

struct Graph {
    /// The variable of each vertex.
    names: Vec<u32>,
    starts: Vec<u32>,
    neighbours: Vec<u32>,
}

/// The vertices in the order in which a search has met them.
#[derive(Default)]
struct Levels {
    queue: Vec<u32>,
    /// Each vertex's position in the queue.
    positions: Vec<u32>,
    /// Where each level starts in the queue, and where the last ends.
    starts: Vec<u32>,
}

/// Entry k is the variable to eliminate at step k.
pub(super) fn nested_dissection(pattern: &Pattern, workers: &Workers) -> Vec<u32> {
    let mut order = vec![0; pattern.n()];
    let graph = Graph::new(pattern);
    let (sparse, dense) = order.split_at_mut(graph.len());
    let mut kept = graph.names.iter().peekable();
    let left_out = (0..pattern.n() as u32).filter(|i| kept.next_if_eq(&i).is_none());
    dense.iter_mut().zip(left_out).for_each(|(to, i)| *to = i);

    let mut jobs = vec![Some((graph, sparse))];
    for _ in 0..ROUNDS {
        let mut halves: Vec<[_; 2]> = jobs.iter().map(|_| [None, None]).collect();
        workers.for_each(
            jobs.into_iter().flatten().zip(&mut halves),
            |((graph, order), halves)| {
                *halves = graph.divide(order, &mut Default::default());
            },
        );
        jobs = halves.into_iter().flatten().collect();
    }
    workers.for_each(jobs.into_iter().flatten(), |job| {
        let (mut stack, mut searches) = (vec![job], Default::default());
        while let Some((graph, order)) = stack.pop() {
            stack.extend(graph.divide(order, &mut searches).into_iter().flatten());
        }
    });
    order
}

impl Graph {
    /// Leaves out the variables of nearly dense rows, which would put every vertex in a few levels.
    fn new(pattern: &Pattern) -> Self {
        let n = pattern.n();
        let edges = pattern.entries().filter(|(i, j)| i != j);
        let mut starts = vec![0; n + 1];
        edges.clone().for_each(|(i, j)| {
            starts[i + 1] += 1;
            starts[j + 1] += 1;
        });
        let is_sparse = |&i: &u32| f64::from(starts[i as usize + 1]) <= 10.0 * (n as f64).sqrt();
        let kept: Vec<u32> = (0..n as u32).filter(is_sparse).collect();
        for i in 0..n {
            starts[i + 1] += starts[i];
        }
        let (mut next, mut neighbours) = (starts.clone(), vec![0; starts[n] as usize]);
        edges
            .flat_map(|(i, j)| [(i, j), (j, i)])
            .for_each(|(from, to)| {
                neighbours[next[from] as usize] = to as u32;
                next[from] += 1;
            });
        let names = (0..n as u32).collect();
        let mut numbers = vec![UNSEEN; n];
        Self {
            names,
            starts,
            neighbours,
        }
        .restrict(&kept, &mut numbers)
    }

    fn len(&self) -> usize {
        self.names.len()
    }

    #[inline(always)]
    fn around(&self, v: u32) -> &[u32] {
        &self.neighbours[self.starts[v as usize] as usize..self.starts[v as usize + 1] as usize]
    }

    /// The graph on these vertices. Their neighbours outside must have the number `UNSEEN`.
    fn restrict(&self, vertices: &[u32], numbers: &mut [u32]) -> Self {
        let mut edges = 0;
        for (number, &v) in vertices.iter().enumerate() {
            numbers[v as usize] = number as u32;
            edges += self.around(v).len();
        }
        let (mut neighbours, mut starts) = (Vec::with_capacity(edges), vec![0; vertices.len() + 1]);
        for (&v, end) in vertices.iter().zip(&mut starts[1..]) {
            let around = self.around(v).iter().map(|&w| numbers[w as usize]);
            neighbours.extend(around.filter(|&number| number != UNSEEN));
            *end = neighbours.len() as u32;
        }
        let names = vertices.iter().map(|&v| self.names[v as usize]).collect();
        Self {
            names,
            starts,
            neighbours,
        }
    }

    /// Writes a separator at the end of `order`, and returns each side with its part of the rest.
    fn divide<'o>(
        self,
        order: &'o mut [u32],
        searches: &mut [Levels; 2],
    ) -> [Option<(Self, &'o mut [u32])>; 2] {
        let Some([near, far]) = self.separate(searches) else {
            order.copy_from_slice(&self.names);
            return [None, None];
        };
        let Levels {
            queue, positions, ..
        } = &mut searches[0];
        let (sides, separator) = order.split_at_mut(order.len() - (far - near));
        for (to, &v) in separator.iter_mut().zip(&queue[near..far]) {
            (*to, positions[v as usize]) = (self.names[v as usize], UNSEEN);
        }
        let (first, second) = sides.split_at_mut(near);
        [(&queue[..near], first), (&queue[far..], second)]
            .map(|(vertices, order)| Some((self.restrict(vertices, positions), order)))
    }

    /// Leaves the vertices in the first search's queue, and returns the separator's range there.
    fn separate(&self, [best, other]: &mut [Levels; 2]) -> Option<[usize; 2]> {
        if self.len() <= LEAF {
            return None;
        }
        best.restart(self);
        best.spread(self, 0);
        if best.queue.len() < self.len() {
            return Some([best.gather_components(self); 2]);
        }
        // Each further search starts where the last ended, at a far corner of the graph.
        let mut cut = best.thinnest();
        let mut root = best.queue[self.len() - 1];
        for _ in 0..2 {
            other.restart(self);
            other.spread(self, root);
            root = other.queue[self.len() - 1];
            let found = other.thinnest();
            if found.0 < cut.0 {
                std::mem::swap(best, other);
                cut = found;
            }
        }
        cut.0.is_finite().then(|| best.trim(self, cut.1))
    }
}

impl Levels {
    fn restart(&mut self, graph: &Graph) {
        self.queue.clear();
        self.starts.clear();
        self.positions.clear();
        self.positions.resize(graph.len(), UNSEEN);
    }

    #[inline(always)]
    fn meet(&mut self, v: u32) {
        if self.positions[v as usize] == UNSEEN {
            self.positions[v as usize] = self.queue.len() as u32;
            self.queue.push(v);
        }
    }

    fn spread(&mut self, graph: &Graph, root: u32) {
        let mut start = self.queue.len();
        self.meet(root);
        loop {
            self.starts.push(start as u32);
            let level = start..self.queue.len();
            if level.is_empty() {
                return;
            }
            start = level.end;
            for k in level {
                graph
                    .around(self.queue[k])
                    .iter()
                    .for_each(|&w| self.meet(w));
            }
        }
    }

    /// Searches the other components too. Returns the end of one, near the middle of the queue.
    fn gather_components(&mut self, graph: &Graph) -> usize {
        let (n, mut split) = (graph.len(), self.queue.len());
        for v in 0..n as u32 {
            if self.positions[v as usize] == UNSEEN {
                let end = self.queue.len();
                if (2 * end).abs_diff(n) < (2 * split).abs_diff(n) {
                    split = end;
                }
                self.spread(graph, v);
            }
        }
        split
    }

    /// The least ratio of a level's size to the product of its sides', and that level's range.
    fn thinnest(&self) -> (f64, [usize; 2]) {
        let n = self.queue.len() as f64;
        let mut best = (f64::INFINITY, [0, 0]);
        for level in self.starts.windows(2) {
            let (near, far) = (f64::from(level[0]), n - f64::from(level[1]));
            let ratio = (n - near - far) / (near * far);
            if near.min(far) >= LEAST_SHARE * (near + far) && ratio < best.0 {
                best = (ratio, [level[0] as usize, level[1] as usize]);
            }
        }
        best
    }

    /// Gives the near side those vertices of a level that do not touch the far side.
    fn trim(&mut self, graph: &Graph, [start, far]: [usize; 2]) -> [usize; 2] {
        let mut near = start;
        for k in start..far {
            let around = graph.around(self.queue[k]);
            if around
                .iter()
                .all(|&w| (self.positions[w as usize] as usize) < far)
            {
                self.queue.swap(near, k);
                near += 1;
            }
        }
        [near, far]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::elimination::Elimination;

    fn grid(m: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let across = (0..m * m).filter(move |i| i % m > 0).map(|i| (i, i - 1));
        across.chain((m..m * m).map(move |i| (i, i - m)))
    }

    fn entries(pattern: &Pattern) -> f64 {
        let order = nested_dissection(pattern, &Workers::new(2));
        assert_eq!(order, nested_dissection(pattern, &Workers::new(1)));
        let mut sorted = order.clone();
        sorted.sort_unstable();
        assert!(sorted.into_iter().eq(0..pattern.n() as u32));
        Elimination::new(pattern, order).unwrap().entries
    }

    #[test]
    fn a_grid_fills_less_than_georges_bound_and_a_dense_row_adds_only_itself() {
        let (m, n) = (128, 128 * 128);
        let plain = entries(&Pattern::from_entries(n, grid(m)).unwrap());
        assert!(plain < 7.75 * n as f64 * (m as f64).log2());
        let bordered = grid(m).chain((0..n).map(|j| (n, j)));
        let with_row = entries(&Pattern::from_entries(n + 1, bordered).unwrap());
        assert_eq!(with_row, plain + (n + 1) as f64);
    }

    #[test]
    fn any_graph_gets_a_permutation() {
        let rng = &mut fastrand::Rng::with_seed(7);
        for (n, edges) in [(1, 0), (900, 0), (900, 400), (900, 2000), (200, 15_000)] {
            let pairs: Vec<_> = (0..edges)
                .map(|_| (rng.usize(..n), rng.usize(..n)))
                .collect();
            entries(&Pattern::from_entries(n, pairs.into_iter()).unwrap());
        }
    }
}
