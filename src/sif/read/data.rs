//! The data part of a file, from NAME to the first ENDATA.

use super::assignment::Overrides;
use super::card::{Card, Deck, Item, Keyword};
use super::compiler::Compiler;
use super::line::AtLine;
use super::loops::{Interpreter, Purpose, Step};
use super::parsed::ParsedProblem;
use super::survey::Survey;
use crate::error::error;
use crate::sif::Result;
use crate::sif::limits::Limits;

/// If the file proves to be much work, it has to pass the `survey` before more is done.
pub(super) fn read(
    deck: &mut Deck,
    overrides: &mut Overrides,
    limits: Limits,
    survey: &dyn Fn() -> Result,
) -> Result<ParsedProblem> {
    let mut parsed = interpret(deck, overrides, limits, Purpose::Build(Some(survey)))?;
    parsed.finish().at(deck.line)?;
    Ok(parsed)
}

/// Checks the whole of the data against the limits, without building anything.
pub(super) fn survey(deck: &mut Deck, overrides: &mut Overrides, limits: Limits) -> Result {
    interpret(deck, overrides, limits, Purpose::Survey(Survey::default())).map(drop)
}

fn interpret(
    deck: &mut Deck,
    overrides: &mut Overrides,
    limits: Limits,
    purpose: Purpose,
) -> Result<ParsedProblem> {
    let Item::Indicator(Keyword::Name) = deck.next()? else {
        return Err(error!(File, "a SIF file starts with a NAME card")).at(deck.line);
    };
    let mut reader = Reader {
        interpreter: Interpreter::new(ParsedProblem::new(limits), limits, purpose),
        section: Keyword::Name,
        chosen_sets: Vec::new(),
    };
    loop {
        match deck.next()? {
            Item::Data(card) => {
                deck.check_columns().at(card.line)?;
                reader.take(&card, overrides)?;
            }
            Item::Indicator(keyword) => {
                reader.interpreter.check_closed()?;
                if keyword == Keyword::End {
                    return Ok(reader.interpreter.parsed);
                }
                reader.enter(keyword).at(deck.line)?;
            }
        }
    }
}

struct Reader<'a, 's> {
    interpreter: Interpreter<'s>,
    section: Keyword,
    /// The first set named in each section that may hold several.
    chosen_sets: Vec<(Keyword, &'a str)>,
}

impl<'a> Reader<'a, '_> {
    fn enter(&mut self, section: Keyword) -> Result {
        use Keyword::*;
        if matches!(
            section,
            Name | Elements | Temporaries | Globals | Individuals
        ) {
            return Err(error!(File, "ENDATA is missing before this card"));
        }
        self.section = section;
        Ok(())
    }

    fn take(&mut self, card: &Card<'a>, overrides: &mut Overrides) -> Result {
        match &card.code {
            b"DO" => self.interpreter.open_loop(card).at(card.line),
            b"DI" => self.interpreter.set_increment(card).at(card.line),
            b"OD" => self.interpreter.close_loops(1),
            b"ND" => self.interpreter.close_loops(usize::MAX),
            _ => {
                let steps = self.compile(card, overrides).at(card.line)?;
                let mut steps = steps.into_iter();
                steps.try_for_each(|step| self.interpreter.submit(card.line, step))
            }
        }
    }

    fn compile(&mut self, card: &Card<'a>, overrides: &mut Overrides) -> Result<Vec<Step>> {
        if let Some(assignment) = self.interpreter.parameters.compile(card, overrides)? {
            return Ok(vec![Step::Assign(assignment)]);
        }
        if self.is_stray(card) || !self.is_in_chosen_set(card) {
            return Ok(Vec::new());
        }
        let Interpreter {
            parameters, parsed, ..
        } = &mut self.interpreter;
        let statements = Compiler::new(card, parameters, parsed).compile(self.section)?;
        Ok(statements.into_iter().map(Step::Record).collect())
    }

    /// Before the first section, files have unused cards and comments that lack their asterisk.
    /// The code of a group or of an array shows instead that an indicator card is missing.
    fn is_stray(&self, card: &Card) -> bool {
        let is_data = matches!(
            card.code,
            [b'N' | b'E' | b'G' | b'L', b' '] | [b'X' | b'Z', _]
        );
        self.section == Keyword::Name && !is_data
    }

    fn is_in_chosen_set(&mut self, card: &Card<'a>) -> bool {
        use Keyword::*;
        if !matches!(self.section, Constants | Ranges | Bounds | StartPoint) {
            return true;
        }
        match self.chosen_sets.iter().find(|set| set.0 == self.section) {
            Some(&(_, chosen)) => chosen == card.field(2),
            None => {
                self.chosen_sets.push((self.section, card.field(2)));
                true
            }
        }
    }
}
