//! Bounds on what a file may ask for, so that a hostile one cannot hang or abort the host.

use super::Result;
use crate::error::error;
use crate::linalg::memory;

/// How deeply loops may nest, and parentheses and operators in an expression.
pub(super) const MAX_DEPTH: usize = 100;

/// How many variables, internal variables or parameters a type may have.
pub(super) const MAX_ARITY: usize = 1000;

/// The memory that arranging a problem takes for each variable, group, element and term.
pub(super) const BYTES_PER_ITEM: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// The size of the file.
    pub bytes: usize,
    /// The cards carried out, each counted on every pass through its loops.
    pub cards: u64,
    /// The variables, the groups, the elements and the real parameters, each on their own.
    pub names: usize,
    /// The entries of any one table of coefficients or indices, which 32 bits must address.
    pub entries: usize,
    /// The operations in all expressions, with those that forming their derivatives takes.
    pub operations: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            bytes: 1 << 30,
            cards: 2_000_000_000,
            names: 100_000_000,
            entries: 2_000_000_000,
            operations: 1_000_000,
        }
    }
}

impl Limits {
    pub fn foresee_cards(&self, count: f64) -> Result {
        let limit = self.cards;
        if count > limit as f64 {
            return Err(error!(
                File,
                "the loops would carry out more cards than the limit of {limit}"
            ));
        }
        Ok(())
    }

    pub fn foresee_names(&self, count: f64, noun: &str) -> Result {
        let limit = self.names;
        if count > limit as f64 {
            return Err(error!(
                File,
                "the loops would declare more {noun}s than the limit of {limit}"
            ));
        }
        Ok(())
    }

    /// Checks that a table of `count` entries, each of `size` bytes, may be formed.
    pub fn check_entries(&self, count: usize, size: usize, what: &str) -> Result {
        if count > self.entries {
            let limit = self.entries;
            return Err(error!(
                Memory,
                "{what} needs {count} entries, but the limit is {limit}"
            ));
        }
        memory::ensure(count, size, what)
    }

    /// Makes room for `more` entries, where growing a vector in the usual way could abort.
    #[inline]
    pub fn reserve<T>(&self, list: &mut Vec<T>, more: usize) -> Result {
        let needed = list.len() + more;
        if needed > list.capacity() {
            let capacity = needed.max((2 * list.capacity()).min(self.entries));
            self.check_entries(capacity, size_of::<T>(), "the problem")?;
            list.reserve_exact(capacity - list.len());
        }
        Ok(())
    }

    #[inline]
    pub fn push<T>(&self, list: &mut Vec<T>, entry: T) -> Result {
        self.reserve(list, 1)?;
        list.push(entry);
        Ok(())
    }
}
