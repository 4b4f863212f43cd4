//! Turns a Hessian, as the user stores it, into a [`Symmetric`].

use std::sync::Arc;

use crate::error::{Error, Fallible, check_length, error};
use crate::float_environment;
use crate::linalg::{Pattern, Symmetric};

/// Which entries of a symmetric matrix are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// Both triangles, which are averaged. If one is all zero, the other stands for both.
    Full,
    /// The diagonal and what is below it.
    Lower,
    /// The diagonal and what is above it.
    Upper,
}

/// Receives the Hessian at one point. A call that fails ends the solve with its error.
#[derive(Debug, Default)]
pub struct Hessian {
    n: usize,
    matrix: Symmetric,
    /// The union of the patterns so far: an entry that happens to vanish costs no new analysis.
    pattern: Option<Arc<Pattern>>,
    /// Where each of the user's entries went last time, which is checked before it is trusted.
    slots: Vec<u32>,
    /// The entries above the diagonal, kept apart until both triangles are known.
    mirror: Vec<f64>,
    is_first: bool,
    outcome: Option<Result<(), Error>>,
}

impl Hessian {
    /// Sets the matrix from n² values, by columns. Only `part` is read.
    pub fn set_dense(&mut self, values: &[f64], part: Part) {
        self.outcome = Some(float_environment::enter(|| self.read_dense(values, part)));
    }

    /// Sets the matrix from entries with 0-based indices. Repeated entries are summed, and the
    /// pattern may differ from call to call.
    pub fn set_sparse(&mut self, rows: &[usize], columns: &[usize], values: &[f64], part: Part) {
        let lengths = check_length("rows", rows.len(), "values", values.len()).and(check_length(
            "columns",
            columns.len(),
            "values",
            values.len(),
        ));
        match lengths {
            Ok(()) => self.set_entries(
                rows.iter()
                    .zip(columns)
                    .map(|(&i, &j)| (i as i64, j as i64)),
                0,
                values,
                part,
            ),
            Err(error) => self.refuse(error),
        }
    }

    /// The same for any source of (row, column), with indices that count from `base`.
    pub(crate) fn set_entries(
        &mut self,
        entries: impl Iterator<Item = (i64, i64)> + Clone,
        base: i64,
        values: &[f64],
        part: Part,
    ) {
        self.outcome = Some(float_environment::enter(|| {
            self.read_entries(entries, base, values, part)
        }));
    }

    /// Sets the matrix from valid compressed columns, if they are stored as [`Symmetric`] would store
    /// them. That takes no more than a copy. False if they are not.
    pub(crate) fn set_lower_columns(
        &mut self,
        columns: [&[i64]; 2],
        base: i64,
        values: &[f64],
    ) -> bool {
        let known = (self.pattern.clone()).filter(|pattern| pattern.has_columns(columns, base));
        let may_replace = self.is_first || self.pattern.is_none();
        let new = || Pattern::from_foreign_columns(columns, base).map(Arc::new);
        let Some(pattern) = known.or_else(|| may_replace.then(new).flatten()) else {
            return false;
        };
        self.matrix.set(&pattern, values);
        (self.pattern, self.outcome) = (Some(pattern), Some(Ok(())));
        true
    }

    /// A matrix that is set outside a solve.
    pub(crate) fn of_order(n: usize) -> Self {
        Self {
            n,
            is_first: true,
            ..Self::default()
        }
    }

    /// What was last set.
    pub(crate) fn contents(&self) -> Result<&Symmetric, Error> {
        let outcome = self
            .outcome
            .clone()
            .unwrap_or_else(|| Err(error!(State, "the Hessian has not been set")));
        outcome.map(|()| &self.matrix)
    }

    pub(crate) fn refuse(&mut self, error: Error) {
        self.outcome = Some(Err(error));
    }

    pub(crate) fn n(&self) -> usize {
        self.n
    }

    /// The error of the last call that set the matrix.
    pub(crate) fn error(&self) -> Option<&Error> {
        self.outcome.as_ref()?.as_ref().err()
    }

    /// Lets `write` set the Hessian of order `n`, and leaves it in `matrix`.
    pub(crate) fn receive(
        &mut self,
        n: usize,
        matrix: &mut Symmetric,
        write: impl FnOnce(&mut Self) -> Fallible,
    ) -> Fallible {
        (self.n, self.is_first, self.outcome) = (n, matrix.n() == 0, None);
        self.pattern.take_if(|pattern| pattern.n() != n);
        std::mem::swap(&mut self.matrix, matrix);
        let written = write(self);
        std::mem::swap(&mut self.matrix, matrix);
        match self.outcome.take() {
            Some(outcome) => Ok(outcome?).and(written),
            None => written.and(Err(error!(
                Callback,
                "the Hessian function returned without setting the matrix"
            )
            .into())),
        }
    }

    fn read_dense(&mut self, values: &[f64], part: Part) -> Result<(), Error> {
        let n = self.n;
        check_length(
            "the dense Hessian",
            values.len(),
            "an n by n matrix",
            n.saturating_mul(n),
        )?;
        let pattern = match self
            .pattern
            .take()
            .filter(|pattern| pattern.len() == n * (n + 1) / 2)
        {
            Some(pattern) => pattern,
            None => Arc::new(Pattern::dense(n)?),
        };
        self.begin(&pattern, part);
        for j in 0..n {
            let (range, row) = (pattern.range(j), (j..n).map(|i| values[j + i * n]));
            match part {
                Part::Upper => self.matrix.values[range.clone()]
                    .iter_mut()
                    .zip(row.clone())
                    .for_each(|(to, from)| *to = from),
                _ => self.matrix.values[range.clone()].copy_from_slice(&values[j * n..][j..n]),
            }
            if part == Part::Full {
                self.mirror[range]
                    .iter_mut()
                    .zip(row)
                    .skip(1)
                    .for_each(|(to, from)| *to = from);
            }
        }
        self.merge_triangles()
    }

    fn read_entries(
        &mut self,
        entries: impl Iterator<Item = (i64, i64)> + Clone,
        base: i64,
        values: &[f64],
        part: Part,
    ) -> Result<(), Error> {
        let positions = entries
            .clone()
            .map(|(i, j)| (i.wrapping_sub(base) as usize, j.wrapping_sub(base) as usize));
        if !self.scatter(positions.clone(), values, part) {
            check_entries(entries, base, self.n, part)?;
            // A new solve may be of another problem, whose pattern should not inherit the last one's.
            let old = self.pattern.take().filter(|_| !self.is_first);
            let known = old.iter().flat_map(|pattern| pattern.entries());
            self.pattern = Some(Arc::new(Pattern::from_entries(
                self.n,
                positions.clone().chain(known),
            )?));
            self.scatter(positions, values, part);
        }
        self.merge_triangles()
    }

    fn begin(&mut self, pattern: &Arc<Pattern>, part: Part) {
        self.matrix.reset(pattern);
        self.pattern = Some(Arc::clone(pattern));
        self.mirror.clear();
        self.mirror
            .resize(if part == Part::Full { pattern.len() } else { 0 }, 0.0);
    }

    /// Adds the values into the known pattern. False if an entry is invalid or has no place there.
    fn scatter(
        &mut self,
        positions: impl Iterator<Item = (usize, usize)>,
        values: &[f64],
        part: Part,
    ) -> bool {
        let Some(pattern) = self.pattern.clone() else {
            return false;
        };
        self.begin(&pattern, part);
        self.slots.resize(values.len(), 0);
        let rows = pattern.columns().1;
        positions
            .zip(values)
            .zip(&mut self.slots)
            .all(|(((i, j), value), slot)| {
                if i.max(j) >= self.n || !part.holds(i, j) {
                    return false;
                }
                if !pattern.range(i.min(j)).contains(&(*slot as usize))
                    || rows[*slot as usize] as usize != i.max(j)
                {
                    let Some(position) = pattern.position(i, j) else {
                        return false;
                    };
                    *slot = position as u32;
                }
                let target = if part == Part::Full && i < j {
                    &mut self.mirror
                } else {
                    &mut self.matrix.values
                };
                target[*slot as usize] += value;
                true
            })
    }

    fn merge_triangles(&mut self) -> Result<(), Error> {
        if self.mirror.iter().all(|&upper| upper == 0.0) {
            return Ok(());
        }
        let has_lower =
            (0..self.n).any(|j| self.matrix.below(j).1.iter().any(|&lower| lower != 0.0));
        if has_lower && self.is_first {
            self.check_symmetry()?;
        }
        let (pattern, weight) = (
            Arc::clone(self.matrix.pattern()),
            if has_lower { 0.5 } else { 1.0 },
        );
        for k in (0..self.n).flat_map(|j| pattern.range(j).skip(1)) {
            self.matrix.values[k] = weight * self.matrix.values[k] + weight * self.mirror[k];
        }
        Ok(())
    }

    /// Catches a wrong formula or scattered triangles, but not the noise of a differenced matrix.
    fn check_symmetry(&self) -> Result<(), Error> {
        let largest = self
            .matrix
            .values
            .iter()
            .chain(&self.mirror)
            .fold(0.0, |largest, value| value.abs().max(largest));
        let mut pairs = self
            .matrix
            .pattern()
            .entries()
            .zip(self.matrix.values.iter().zip(&self.mirror));
        match pairs
            .find(|&((i, j), (lower, upper))| i != j && (lower - upper).abs() > 0.25 * largest)
        {
            None => Ok(()),
            Some(((i, j), (lower, upper))) => {
                let (i, j) = (i + 1, j + 1);
                Err(error!(
                    Argument,
                    "the Hessian is not symmetric: counting from 1, entry ({i}, {j}) is {lower:e} but ({j}, {i}) is {upper:e}"
                ))
            }
        }
    }
}

impl Part {
    fn holds<I: Ord>(self, i: I, j: I) -> bool {
        match self {
            Self::Full => true,
            Self::Lower => i >= j,
            Self::Upper => i <= j,
        }
    }
}

/// Names the first entry that lies outside the matrix or outside `part`.
pub(crate) fn check_entries(
    entries: impl Iterator<Item = (i64, i64)>,
    base: i64,
    n: usize,
    part: Part,
) -> Result<(), Error> {
    let range = base..=n as i64 - 1 + base;
    for (i, j) in entries {
        if !range.contains(&i) || !range.contains(&j) {
            return Err(error!(
                Argument,
                "the Hessian has an entry at ({i}, {j}), but its indices run from {base} to {}",
                range.end()
            ));
        }
        if !part.holds(i, j) {
            let triangle = if part == Part::Lower {
                "lower"
            } else {
                "upper"
            };
            return Err(error!(
                Argument,
                "the Hessian has an entry at ({i}, {j}), which is not in the {triangle} triangle"
            ));
        }
    }
    Ok(())
}
