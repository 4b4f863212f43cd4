//! The line number in front of an error.

use crate::error::Error;
use crate::sif::Result;

pub(super) trait AtLine {
    /// Puts the line in front of an error's message.
    fn at(self, line: u32) -> Self;
}

impl<T> AtLine for Result<T> {
    #[inline]
    fn at(self, line: u32) -> Self {
        self.map_err(|error| Error::new(error.kind(), format!("line {line}: {error}")))
    }
}
