//! From the text of a file to a [`ParsedProblem`].
//!
//! Every error from here starts with "line N: ".

mod assignment;
mod bounds;
mod card;
mod compiler;
mod constraints;
mod data;
mod declarations;
mod functions;
mod line;
mod loops;
mod name;
mod number;
mod parameters;
mod parsed;
mod squares;
mod statement;
mod survey;
mod text;

pub(super) use assignment::Overrides;
pub(super) use declarations::{Declarations, Type};
pub(super) use parsed::{ParsedProblem, Term};
pub(super) use squares::take_roots;

use super::Result;
use super::limits::Limits;
use card::{Deck, Keyword};

pub(super) fn read(
    bytes: &[u8],
    overrides: &mut Overrides,
    limits: Limits,
) -> Result<ParsedProblem> {
    let text = text::decode(bytes);
    let mut deck = Deck::new(&text);
    let given = overrides.given;
    let survey = || data::survey(&mut Deck::new(&text), &mut Overrides::new(given), limits);
    let mut parsed = data::read(&mut deck, overrides, limits, &survey)?;
    let mut budget = limits.operations;
    while let Some(part) = deck.next_part() {
        let declarations = match part {
            Keyword::Elements => &mut parsed.elements,
            _ => &mut parsed.groups,
        };
        functions::read(&mut deck, declarations, &mut budget)?;
    }
    parsed.check_complete()?;
    Ok(parsed)
}
