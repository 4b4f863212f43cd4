//! The sparse matrices of a hierarchy, by rows. Unlike `Rows`, their columns come in no order, and
//! they are built and applied by several threads.

use std::ops::Range;

use crate::linalg::Workers;

/// The fewest rows that are worth a thread's time,
const LEAST_SHARE: usize = 16_384;
/// and the most shares. More would leave more rows on their borders, which one thread must smooth.
const MOST_SHARES: usize = 8;

/// The rows in each share of `count`. It does not depend on the threads, so no result does.
pub(super) fn share_of(count: usize) -> usize {
    let shares = (count / LEAST_SHARE).clamp(1, MOST_SHARES);
    count.div_ceil(1 << shares.ilog2()).max(1)
}

/// Runs `task` on every job, and starts no thread for a single one.
pub(super) fn run_all<J: Send>(
    workers: &Workers,
    jobs: impl ExactSizeIterator<Item = J>,
    task: impl Fn(J) + Sync,
) {
    if jobs.len() > 1 {
        workers.for_each(jobs, task);
    } else {
        jobs.for_each(task);
    }
}

/// y[i] = entry(i, y[i])
#[inline]
pub(super) fn update(workers: &Workers, y: &mut [f64], entry: impl Fn(usize, f64) -> f64 + Sync) {
    let share = share_of(y.len());
    run_all(workers, y.chunks_mut(share).enumerate(), |(k, part)| {
        for (y, i) in part.iter_mut().zip(k * share..) {
            *y = entry(i, *y);
        }
    });
}

/// How a matrix stores its values. All arithmetic is in double precision.
pub(super) trait Stored: Copy + Default + Send + Into<f64> {
    fn round(value: f64) -> Self;
}

impl Stored for f64 {
    fn round(value: f64) -> Self {
        value
    }
}

impl Stored for f32 {
    fn round(value: f64) -> Self {
        value as f32
    }
}

#[derive(Default)]
pub(super) struct Sparse<V = f64> {
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
    pub values: Vec<V>,
}

impl<V: Stored> Sparse<V> {
    /// `writer` makes, for each share, a function that appends the entries of a row. Room is made
    /// for `length` entries in each, and what stays unused costs nothing.
    pub fn from_rows<W: FnMut(usize, &mut Self)>(
        workers: &Workers,
        count: usize,
        length: usize,
        writer: impl Fn() -> W + Sync,
    ) -> Self {
        let with_room = |rows: usize| Self {
            starts: Vec::with_capacity(rows + 1),
            columns: Vec::with_capacity(rows * length),
            values: Vec::with_capacity(rows * length),
        };
        let is_shared = share_of(count) < count && workers.pool().is_some();
        let share = if is_shared { share_of(count) } else { count };
        let mut parts = vec![with_room(count)];
        parts.resize_with(count.div_ceil(share), || with_room(share));
        run_all(workers, parts.iter_mut().enumerate(), |(k, part)| {
            let mut write = writer();
            for i in k * share..count.min((k + 1) * share) {
                part.starts.push(part.len());
                write(i, part);
            }
        });
        let mut whole = parts.remove(0);
        for part in parts {
            let offset = whole.len();
            (whole.starts).extend(part.starts.iter().map(|start| start + offset));
            whole.columns.extend(part.columns);
            whole.values.extend(part.values);
        }
        whole.starts.push(whole.len());
        whole
    }

    /// The matrix of the (row, column, value) that `entries` passes to its argument. It is called
    /// twice, and must pass the same each time.
    #[inline]
    pub fn from_entries(count: usize, entries: impl Fn(&mut Sorter<V>)) -> Self {
        // Shifted by one, so that filling a row moves its start to where the next row starts.
        let mut sorter = Sorter::Counting(vec![0; count + 2]);
        entries(&mut sorter);
        let mut matrix = sorter.into_matrix();
        for i in 2..count + 2 {
            matrix.starts[i] += matrix.starts[i - 1];
        }
        let len = matrix.starts[count + 1];
        (matrix.columns, matrix.values) = (vec![0; len], vec![V::default(); len]);
        let mut sorter = Sorter::Filling(matrix);
        entries(&mut sorter);
        let mut matrix = sorter.into_matrix();
        matrix.starts.pop();
        matrix
    }

    pub fn transposed(&self, columns: usize) -> Self {
        Self::from_entries(columns, |sorter| {
            for i in 0..self.count() {
                self.row(i).for_each(|(j, value)| sorter.put(j, i, value));
            }
        })
    }

    pub fn count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    pub fn push(&mut self, column: usize, value: f64) {
        self.columns.push(column as u32);
        self.values.push(V::round(value));
    }

    #[inline(always)]
    pub fn range(&self, i: usize) -> Range<usize> {
        self.starts[i]..self.starts[i + 1]
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.entries(self.range(i))
    }

    #[inline(always)]
    pub fn entries(
        &self,
        range: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, f64)> + Clone {
        let entries = self.columns[range.clone()].iter().zip(&self.values[range]);
        entries.map(|(&j, &value)| (j as usize, value.into()))
    }

    /// The product of row `i` with the vector whose entries from `first` on are `x`.
    #[inline(always)]
    pub fn dot(&self, i: usize, x: &[f64], first: usize) -> f64 {
        let range = self.range(i);
        let (columns, last_column) = self.columns[range.clone()].as_chunks::<2>();
        let (values, last_value) = self.values[range].as_chunks::<2>();
        let term = |j: u32, value: V| value.into() * x[j as usize - first];
        // Two sums, which halves the wait for the additions.
        let mut sums = [0.0; 2];
        for (columns, values) in columns.iter().zip(values) {
            sums[0] += term(columns[0], values[0]);
            sums[1] += term(columns[1], values[1]);
        }
        if let ([j], [value]) = (last_column, last_value) {
            sums[0] += term(*j, *value);
        }
        sums[0] + sums[1]
    }
}

/// Takes the entries of [`Sparse::from_entries`].
pub(super) enum Sorter<V> {
    Counting(Vec<usize>),
    Filling(Sparse<V>),
}

impl<V: Stored> Sorter<V> {
    #[inline(always)]
    pub fn put(&mut self, i: usize, j: usize, value: f64) {
        match self {
            Self::Counting(counts) => counts[i + 2] += 1,
            Self::Filling(matrix) => {
                let k = matrix.starts[i + 1];
                (matrix.columns[k], matrix.values[k]) = (j as u32, V::round(value));
                matrix.starts[i + 1] += 1;
            }
        }
    }

    fn into_matrix(self) -> Sparse<V> {
        match self {
            Self::Counting(starts) => Sparse {
                starts,
                ..Sparse::default()
            },
            Self::Filling(matrix) => matrix,
        }
    }
}

/// A sparse sum of terms, which is cleared in the time that its entries take.
pub(super) struct Accumulator {
    /// One more than each index's place in `entries`, or 0.
    places: Vec<u32>,
    pub entries: Vec<(usize, f64)>,
}

impl Accumulator {
    pub fn new(n: usize) -> Self {
        Self {
            places: vec![0; n],
            entries: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, value: f64) {
        match self.places[index] {
            0 => {
                self.entries.push((index, value));
                self.places[index] = self.entries.len() as u32;
            }
            place => self.entries[place as usize - 1].1 += value,
        }
    }

    #[inline(always)]
    pub fn place(&self, index: usize) -> Option<usize> {
        (self.places[index] as usize).checked_sub(1)
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<f64> {
        Some(self.entries[self.place(index)?].1)
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        for (index, _) in self.entries.drain(..) {
            self.places[index] = 0;
        }
    }
}
