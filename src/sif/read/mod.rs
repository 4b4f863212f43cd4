//! From the text of a file to a [`Draft`] of its problem.
//!
//! Every error from here starts with "line N: ".

mod assignment;
mod bounds;
mod card;
mod compiler;
mod data;
mod draft;
mod functions;
mod loops;
mod name;
mod number;
mod parameters;
mod roster;
mod statement;
mod text;

pub(super) use assignment::Overrides;
pub(super) use draft::{Draft, Term};
pub(super) use roster::{Member, Roster, Type};

use super::Result;
use super::limits::Limits;
use crate::Error;
use card::{Deck, Keyword};

pub(super) fn read(bytes: &[u8], overrides: &mut Overrides, limits: Limits) -> Result<Draft> {
    let text = text::decode(bytes);
    let mut deck = Deck::new(&text);
    let mut draft = data::read(&mut deck, overrides, limits)?;
    let mut budget = limits.operations;
    while let Some(part) = deck.next_part() {
        let roster = match part {
            Keyword::Elements => &mut draft.elements,
            _ => &mut draft.groups,
        };
        functions::read(&mut deck, roster, &mut budget)?;
    }
    draft.check_complete()?;
    Ok(draft)
}

trait AtLine {
    /// Puts the line in front of an error's message.
    fn at(self, line: u32) -> Self;
}

impl<T> AtLine for Result<T> {
    #[inline]
    fn at(self, line: u32) -> Self {
        self.map_err(|error| Error::new(error.kind(), format!("line {line}: {error}")))
    }
}
