//! The structure of a sparse matrix by rows. Its values are kept apart, since they may change.

use std::ops::Range;

use super::kernel;

/// Rows up to this length have loops of their own, fully unrolled.
pub(crate) const SHORT: usize = 6;

/// Each row holds its columns in increasing order.
pub(crate) struct Rows {
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
    /// The rows in runs of one length, where all that are not short count as one length.
    runs: Vec<(Range<u32>, u8)>,
}

/// Calls `$short::<K>` if the length K is short, and otherwise `$long`.
macro_rules! by_length {
    ($length:expr, $this:ident.$short:ident, $long:ident, $arguments:tt) => {
        match $length {
            0 => $this.$short::<0> $arguments,
            1 => $this.$short::<1> $arguments,
            2 => $this.$short::<2> $arguments,
            3 => $this.$short::<3> $arguments,
            4 => $this.$short::<4> $arguments,
            5 => $this.$short::<5> $arguments,
            SHORT => $this.$short::<SHORT> $arguments,
            _ => $this.$long $arguments,
        }
    };
}

impl Rows {
    pub fn new(starts: Vec<usize>, columns: Vec<u32>) -> Self {
        let mut runs: Vec<(Range<u32>, u8)> = Vec::new();
        for (i, ends) in (0..).zip(starts.windows(2)) {
            let length = (ends[1] - ends[0]).min(SHORT + 1) as u8;
            match runs.last_mut() {
                Some((run, same)) if *same == length => run.end += 1,
                _ => runs.push((i..i + 1, length)),
            }
        }
        Self {
            starts,
            columns,
            runs,
        }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn range(&self, i: usize) -> Range<usize> {
        self.starts[i]..self.starts[i + 1]
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[u32] {
        &self.columns[self.range(i)]
    }

    fn runs(&self) -> impl Iterator<Item = (Range<usize>, usize)> {
        let widen = |(run, length): &(Range<u32>, u8)| {
            (run.start as usize..run.end as usize, usize::from(*length))
        };
        self.runs.iter().map(widen)
    }

    /// y = M x - b
    pub fn multiply(&self, values: &[f64], x: &[f64], b: &[f64], y: &mut [f64]) {
        for (run, length) in self.runs() {
            let (b, y) = (&b[run.clone()], &mut y[run.clone()]);
            by_length!(
                length,
                self.multiply_short,
                multiply_long,
                (run.start, values, x, b, y)
            );
        }
    }

    /// y += M' x
    pub fn add_transposed(&self, values: &[f64], x: &[f64], y: &mut [f64]) {
        for (run, length) in self.runs() {
            let x = &x[run.clone()];
            by_length!(length, self.add_short, add_long, (run.start, values, x, y));
        }
    }

    fn multiply_short<const K: usize>(
        &self,
        first: usize,
        values: &[f64],
        x: &[f64],
        b: &[f64],
        y: &mut [f64],
    ) {
        let entries = self.starts[first]..self.starts[first] + K * y.len();
        let (columns, values) = (&self.columns[entries.clone()], &values[entries]);
        for (i, (y, b)) in y.iter_mut().zip(b).enumerate() {
            let row = columns[K * i..][..K].iter().zip(&values[K * i..][..K]);
            *y = row.fold(-b, |sum, (&j, value)| sum + value * x[j as usize]);
        }
    }

    fn multiply_long(&self, first: usize, values: &[f64], x: &[f64], b: &[f64], y: &mut [f64]) {
        kernel::vectorised(
            #[inline(always)]
            || {
                for (i, (y, b)) in (first..).zip(y.iter_mut().zip(b)) {
                    *y = dot(self.row(i), &values[self.range(i)], x) - b;
                }
            },
        );
    }

    fn add_short<const K: usize>(&self, first: usize, values: &[f64], x: &[f64], y: &mut [f64]) {
        let entries = self.starts[first]..self.starts[first] + K * x.len();
        let (columns, values) = (&self.columns[entries.clone()], &values[entries]);
        for (i, x) in x.iter().enumerate() {
            for (&j, value) in columns[K * i..][..K].iter().zip(&values[K * i..][..K]) {
                y[j as usize] += x * value;
            }
        }
    }

    fn add_long(&self, first: usize, values: &[f64], x: &[f64], y: &mut [f64]) {
        kernel::vectorised(
            #[inline(always)]
            || {
                for (i, &x) in (first..).zip(x) {
                    add_scaled(self.row(i), &values[self.range(i)], x, y);
                }
            },
        );
    }
}

/// The range that increasing `indices` fill, if they leave no gap.
#[inline(always)]
pub(crate) fn span(indices: &[u32]) -> Option<Range<usize>> {
    let span = *indices.first()? as usize..*indices.last()? as usize + 1;
    (span.len() == indices.len()).then_some(span)
}

/// The product of a row with x.
#[inline(always)]
pub(crate) fn dot(columns: &[u32], values: &[f64], x: &[f64]) -> f64 {
    if let Some(span) = span(columns).filter(|span| span.len() >= 16) {
        return kernel::dot(values, &x[span]);
    }
    // Four sums, so that no addition waits for the one before it.
    let ((columns, last_columns), (values, last_values)) =
        (columns.as_chunks::<4>(), values.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (columns, values) in columns.iter().zip(values) {
        for k in 0..4 {
            sums[k] += values[k] * x[columns[k] as usize];
        }
    }
    let rest = last_columns.iter().zip(last_values);
    rest.fold(
        (sums[0] + sums[2]) + (sums[1] + sums[3]),
        |sum, (&j, value)| sum + value * x[j as usize],
    )
}

/// y += factor times a row
#[inline(always)]
pub(crate) fn add_scaled(columns: &[u32], values: &[f64], factor: f64, y: &mut [f64]) {
    if let Some(span) = span(columns).filter(|span| span.len() >= 16) {
        return kernel::axpy(&mut y[span], factor, values);
    }
    for (&j, value) in columns.iter().zip(values) {
        y[j as usize] += factor * value;
    }
}

/// Items grouped by a key below `count`, each group in the order given: where each group starts,
/// and the items.
pub(crate) fn bucket<T: Copy + Default>(
    count: usize,
    items: impl Iterator<Item = (usize, T)> + Clone,
) -> (Vec<usize>, Vec<T>) {
    // Shifted by one, so that filling a group moves its start to where the next group starts.
    let mut starts = vec![0; count + 2];
    items.clone().for_each(|(key, _)| starts[key + 2] += 1);
    for key in 2..starts.len() {
        starts[key] += starts[key - 1];
    }
    let mut sorted = vec![T::default(); starts[count + 1]];
    items.for_each(|(key, item)| {
        sorted[starts[key + 1]] = item;
        starts[key + 1] += 1;
    });
    starts.pop();
    (starts, sorted)
}
