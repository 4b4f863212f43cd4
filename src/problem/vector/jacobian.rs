//! Turns a Jacobian, as the user stores it, into a [`Matrix`].

use std::sync::Arc;

use crate::error::{Error, Fallible, check_length, error};
use crate::float_environment::enter;
use crate::linalg::Matrix;
use crate::linalg::matrix::{positions, structure_of};
use crate::linalg::rows::Rows;

/// Entries are indexed with 32 bits.
const MAX_ENTRIES: usize = u32::MAX as usize;

/// Receives the Jacobian at one point: m by n, with a row for each residual or constraint. A call that fails ends
/// the solve with its error.
pub struct Jacobian {
    shape: [usize; 2],
    matrix: Matrix,
    /// The union of the patterns so far: an entry that happens to vanish costs no new analysis.
    structure: Option<Arc<Rows>>,
    /// Where each of the user's entries went last time, which is checked before it is trusted.
    slots: Vec<u32>,
    outcome: Option<Result<(), Error>>,
}

impl Jacobian {
    /// Sets the matrix from m times n values, by columns.
    pub fn set_dense(&mut self, values: &[f64]) {
        let [m, n] = self.shape;
        let outcome = check_length(
            "the dense Jacobian",
            values.len(),
            "an m by n matrix",
            m.saturating_mul(n),
        )
        .and_then(|()| enter(|| self.matrix.make_dense(m, n)));
        self.outcome = Some(outcome.map(|()| self.matrix.values.copy_from_slice(values)));
    }

    /// Sets the matrix from entries with 0-based indices. Repeated entries are summed, and the
    /// pattern may differ from call to call.
    pub fn set_sparse(&mut self, rows: &[usize], columns: &[usize], values: &[f64]) {
        let lengths = check_length("rows", rows.len(), "values", values.len()).and(check_length(
            "columns",
            columns.len(),
            "values",
            values.len(),
        ));
        let entries = rows
            .iter()
            .zip(columns)
            .map(|(&i, &j)| (i as i64, j as i64));
        self.outcome = Some(enter(|| {
            lengths.and_then(|()| self.read_entries(entries, 0, values))
        }));
    }

    pub(crate) fn new() -> Self {
        Self {
            shape: [0; 2],
            matrix: Matrix::default(),
            structure: None,
            slots: Vec::new(),
            outcome: None,
        }
    }

    /// The sparse matrix of this `shape` with these entries, which count from `base`.
    pub(crate) fn assemble(
        shape: [usize; 2],
        entries: impl Iterator<Item = (i64, i64)> + Clone,
        base: i64,
        values: &[f64],
    ) -> Result<Matrix, Error> {
        let mut this = Self {
            shape,
            ..Self::new()
        };
        this.read_entries(entries, base, values)?;
        Ok(this.matrix)
    }

    /// The same for any source of (row, column), with indices that count from `base`.
    pub(crate) fn set_entries(
        &mut self,
        entries: impl Iterator<Item = (i64, i64)> + Clone,
        base: i64,
        values: &[f64],
    ) {
        self.outcome = Some(self.read_entries(entries, base, values));
    }

    /// Copies the values of compressed rows, if those are exactly the known ones. Says whether.
    pub(crate) fn set_known_rows(
        &mut self,
        starts: &[i64],
        columns: &[i64],
        base: i64,
        values: &[f64],
    ) -> bool {
        let is_same = |known: &&Arc<Rows>| {
            let given = |index: &i64| index.wrapping_sub(base);
            starts
                .iter()
                .map(given)
                .eq(known.starts.iter().map(|&k| k as i64))
                && columns
                    .iter()
                    .map(given)
                    .eq(known.columns.iter().map(|&j| i64::from(j)))
        };
        let Some(structure) = self.structure.as_ref().filter(is_same) else {
            return false;
        };
        let outcome = self.matrix.make_sparse(structure, self.shape[1]);
        self.slots = Vec::new();
        self.outcome = Some(outcome.map(|()| self.matrix.values.copy_from_slice(values)));
        true
    }

    /// m and n.
    pub(crate) fn shape(&self) -> [usize; 2] {
        self.shape
    }

    pub(crate) fn refuse(&mut self, error: Error) {
        self.outcome = Some(Err(error));
    }

    /// The error of the last call that set the matrix.
    pub(crate) fn error(&self) -> Option<&Error> {
        self.outcome.as_ref()?.as_ref().err()
    }

    /// Lets `write` set a Jacobian of this `shape`, and leaves it in `matrix`.
    pub(crate) fn receive(
        &mut self,
        shape: [usize; 2],
        matrix: &mut Matrix,
        write: impl FnOnce(&mut Self) -> Fallible,
    ) -> Fallible {
        (self.shape, self.outcome) = (shape, None);
        std::mem::swap(&mut self.matrix, matrix);
        let written = write(self);
        std::mem::swap(&mut self.matrix, matrix);
        let unset = || {
            error!(
                Callback,
                "the Jacobian function returned without setting the matrix"
            )
        };
        match self.outcome.take() {
            Some(outcome) => Ok(outcome?).and(written),
            None => written.and_then(|()| Err(unset().into())),
        }
    }

    fn read_entries(
        &mut self,
        entries: impl Iterator<Item = (i64, i64)> + Clone,
        base: i64,
        values: &[f64],
    ) -> Result<(), Error> {
        if !self.scatter(entries.clone(), base, values)? {
            let old = self.structure.take();
            let known = old.iter().flat_map(|old| positions(old));
            let known = known.map(|(i, j)| (i as i64 + base, j as i64 + base));
            let union = checked_structure(self.shape, entries.clone().chain(known), base)?;
            self.structure = Some(Arc::new(union));
            self.scatter(entries, base, values)?;
        }
        Ok(())
    }

    /// Adds the values into the known pattern. False if an entry is invalid or has no place there.
    fn scatter(
        &mut self,
        entries: impl Iterator<Item = (i64, i64)>,
        base: i64,
        values: &[f64],
    ) -> Result<bool, Error> {
        let (Some(structure), [m, n]) = (&self.structure, self.shape) else {
            return Ok(false);
        };
        self.matrix.make_sparse(structure, n)?;
        self.matrix.values.fill(0.0);
        self.slots.resize(values.len(), 0);
        let mut entries = entries.zip(values).zip(&mut self.slots);
        Ok(entries.all(|(((i, j), value), slot)| {
            let (i, j) = (i.wrapping_sub(base) as usize, j.wrapping_sub(base) as usize);
            if i >= m || j >= n {
                return false;
            }
            let row = structure.range(i);
            if !row.contains(&(*slot as usize)) || structure.columns[*slot as usize] != j as u32 {
                let Ok(place) = structure.row(i).binary_search(&(j as u32)) else {
                    return false;
                };
                *slot = (row.start + place) as u32;
            }
            self.matrix.values[*slot as usize] += value;
            true
        }))
    }
}

/// The structure with these entries, which count from `base`, or an error that names a stray one.
pub(crate) fn checked_structure(
    [m, n]: [usize; 2],
    entries: impl Iterator<Item = (i64, i64)> + Clone,
    base: i64,
) -> Result<Rows, Error> {
    let is_within = |index: i64, count: usize| (base..count as i64 + base).contains(&index);
    if let Some((i, j)) = entries
        .clone()
        .find(|&(i, j)| !is_within(i, m) || !is_within(j, n))
    {
        return Err(error!(
            Argument,
            "the Jacobian has an entry at ({i}, {j}), counting from {base}, but must be {m} by {n}: a row for each function and a column for each variable"
        ));
    }
    let structure = structure_of(
        m,
        entries.map(|(i, j)| ((i - base) as usize, (j - base) as usize)),
    )?;
    match structure.columns.len() {
        ..=MAX_ENTRIES => Ok(structure),
        count => Err(error!(
            Memory,
            "the Jacobian has {count} entries, but the limit is {MAX_ENTRIES}; give products instead"
        )),
    }
}
