//! The cards of a file, cut into their fields, in fixed or free format.

use std::ops::Range;
use std::str::{Lines, Split};

use super::line::AtLine;
use super::text::FOREIGN;
use crate::error::{Error, error};
use crate::sif::Result;

/// Fields 2 to 6, with columns counted from zero. Field 2 takes in the blank column before it.
const FIELDS: [Range<usize>; 5] = [3..14, 14..24, 24..36, 39..49, 49..61];
const FORMULA_COLUMN: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Name,
    Groups,
    Variables,
    Constants,
    Ranges,
    Bounds,
    StartPoint,
    Quadratic,
    ElementType,
    ElementUses,
    GroupType,
    GroupUses,
    ObjectBound,
    Elements,
    Temporaries,
    Globals,
    Individuals,
    End,
    FreeFormat,
    FixedFormat,
}

const KEYWORDS: &[(&str, Keyword)] = &[
    ("NAME", Keyword::Name),
    ("GROUPS", Keyword::Groups),
    ("ROWS", Keyword::Groups),
    ("CONSTRAINTS", Keyword::Groups),
    ("VARIABLES", Keyword::Variables),
    ("COLUMNS", Keyword::Variables),
    ("CONSTANTS", Keyword::Constants),
    ("RHS", Keyword::Constants),
    ("RHS'", Keyword::Constants),
    ("RANGES", Keyword::Ranges),
    ("BOUNDS", Keyword::Bounds),
    ("START POINT", Keyword::StartPoint),
    ("QUADRATIC", Keyword::Quadratic),
    ("HESSIAN", Keyword::Quadratic),
    ("QUADS", Keyword::Quadratic),
    ("QUADOBJ", Keyword::Quadratic),
    ("QSECTION", Keyword::Quadratic),
    ("QMATRIX", Keyword::Quadratic),
    ("ELEMENT TYPE", Keyword::ElementType),
    ("ELEMENT USES", Keyword::ElementUses),
    ("GROUP TYPE", Keyword::GroupType),
    ("GROUP USES", Keyword::GroupUses),
    ("OBJECT BOUND", Keyword::ObjectBound),
    ("ELEMENTS", Keyword::Elements),
    ("TEMPORARIES", Keyword::Temporaries),
    ("GLOBALS", Keyword::Globals),
    ("INDIVIDUALS", Keyword::Individuals),
    ("ENDATA", Keyword::End),
    ("FREE FORMAT", Keyword::FreeFormat),
    ("FIXED FORMAT", Keyword::FixedFormat),
];

/// The keyword that `text` starts with.
fn keyword(text: &str) -> Option<Keyword> {
    KEYWORDS.iter().find_map(|&(word, keyword)| {
        let (head, rest) = text.split_at_checked(word.len())?;
        // Only the first twelve columns count, so GROUP TYPES and OBJECT BOUNDS are in use too.
        let ends = word.contains(' ') || rest.is_empty() || rest.starts_with([' ', '\t']);
        (ends && head.eq_ignore_ascii_case(word)).then_some(keyword)
    })
}

pub(super) enum Item<'a> {
    Indicator(Keyword),
    Data(Card<'a>),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Card<'a> {
    pub line: u32,
    /// Field 1 in upper case, padded with blanks.
    pub code: [u8; 2],
    fields: [&'a str; 5],
    /// Field 7, which overlays fields 4 to 6.
    pub formula: &'a str,
    /// Whether the line is marked `$-PARAMETER`.
    pub tunable: bool,
}

impl<'a> Card<'a> {
    /// One of fields 2 to 6, without the blanks around it.
    pub fn field(&self, number: usize) -> &'a str {
        self.fields[number - 2]
    }

    pub fn unknown_code(&self) -> Error {
        match String::from_utf8_lossy(&self.code).trim() {
            "" => error!(File, "a card in this section needs a code in column 2"),
            code => error!(File, "{code} is not a card code of this section"),
        }
    }

    fn fixed(text: &'a str) -> Result<Self> {
        if let Some(column) = text.find('\t').filter(|&column| column < FORMULA_COLUMN) {
            return Err(tab_error(column));
        }
        let cut = |columns: Range<usize>| {
            text[columns.start.min(text.len())..columns.end.min(text.len())].trim()
        };
        Ok(Self {
            code: code(cut(1..3)),
            fields: FIELDS.map(cut),
            formula: cut(FORMULA_COLUMN..text.len()),
            ..Self::default()
        })
    }

    /// Blanks separate the fields, and an underscore stands for an empty one.
    fn free(text: &'a str) -> Self {
        let mut card = Self::default();
        let mut rest = text;
        for number in 1..=6 {
            rest = rest.trim_start();
            if number == 4 {
                card.formula = rest;
            }
            let field;
            (field, rest) = match rest.strip_prefix('_') {
                Some(after) => ("", after),
                None => rest.split_at(rest.find([' ', '\t', '_']).unwrap_or(rest.len())),
            };
            match number {
                1 => card.code = code(field),
                _ => card.fields[number - 2] = field,
            }
        }
        card
    }
}

fn code(field: &str) -> [u8; 2] {
    [0, 1].map(|k| field.as_bytes().get(k).map_or(b' ', u8::to_ascii_uppercase))
}

fn tab_error(column: usize) -> Error {
    error!(
        File,
        "a tab in column {} leaves the fixed columns ambiguous; replace it with spaces",
        column + 1
    )
}

/// The cards of a file, in order and without the comments.
pub(super) struct Deck<'a> {
    lines: Lines<'a>,
    /// The number of the line last read.
    pub line: u32,
    text: &'a str,
    tunable: bool,
    free: bool,
    /// The cards that remain on a line in free format.
    pending: Option<Split<'a, char>>,
}

impl<'a> Deck<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            lines: text.lines(),
            line: 0,
            text: "",
            tunable: false,
            free: false,
            pending: None,
        }
    }

    /// The next card of a part that has not yet ended.
    pub fn next(&mut self) -> Result<Item<'a>> {
        loop {
            match self.next_item().at(self.line.max(1))? {
                Item::Indicator(Keyword::FreeFormat) => self.free = true,
                Item::Indicator(Keyword::FixedFormat) => self.free = false,
                item => return Ok(item),
            }
        }
    }

    /// Moves past the next ELEMENTS or GROUPS card. Files keep Fortran source between their parts.
    pub fn next_part(&mut self) -> Option<Keyword> {
        (self.free, self.pending) = (false, None);
        while self.advance() {
            if let Some(part @ (Keyword::Elements | Keyword::Groups)) = keyword(self.text) {
                return Some(part);
            }
        }
        None
    }

    /// Checks that no tab has moved fields 4 to 6 of the last card. In a formula it does no harm.
    pub fn check_columns(&self) -> Result {
        match self.text.find('\t') {
            Some(column) if !self.free => Err(tab_error(column)),
            _ => Ok(()),
        }
    }

    fn next_item(&mut self) -> Result<Item<'a>> {
        loop {
            let mut pending = self.pending.iter_mut().flatten().map(str::trim);
            if let Some(text) = pending.find(|text| !text.is_empty()) {
                return Ok(match keyword(text) {
                    Some(keyword) => Item::Indicator(keyword),
                    None => self.data(Card::free(text)),
                });
            }
            if !self.advance() {
                return Err(error!(File, "the file ends before ENDATA"));
            }
            if let Some(column) = self.text.find(FOREIGN) {
                return Err(error!(
                    File,
                    "column {} holds a character that is not plain ASCII, which only a comment may",
                    column + 1
                ));
            }
            if !self.free {
                return self.fixed_item();
            }
            self.pending = Some(self.text.split(';'));
        }
    }

    fn fixed_item(&self) -> Result<Item<'a>> {
        if self.text.starts_with([' ', '\t']) {
            return Ok(self.data(Card::fixed(self.text)?));
        }
        let keyword = keyword(self.text).ok_or_else(|| {
            error!(
                File,
                "\"{:.24}\" is not an indicator card, and a data card starts with a blank",
                self.text
            )
        })?;
        Ok(Item::Indicator(keyword))
    }

    fn data(&self, mut card: Card<'a>) -> Item<'a> {
        (card.line, card.tunable) = (self.line, self.tunable);
        Item::Data(card)
    }

    /// Moves to the next line that holds more than a comment, if there is one.
    fn advance(&mut self) -> bool {
        for line in self.lines.by_ref() {
            self.line += 1;
            if line.starts_with('*') {
                continue;
            }
            // In fixed format a name may hold a dollar sign, though not start with one.
            let opens_comment = |&column: &usize| {
                self.free
                    || column == 0
                    || line[..column].ends_with([' ', '\t'])
                    || column == FIELDS[1].start
                    || column >= FORMULA_COLUMN && !(40..FIELDS[3].end).contains(&column)
            };
            let mut dollars = line.match_indices('$').map(|(column, _)| column);
            let (text, comment) = line.split_at(dollars.find(opens_comment).unwrap_or(line.len()));
            self.text = text.trim_end();
            self.tunable = comment
                .get(..11)
                .is_some_and(|mark| mark.eq_ignore_ascii_case("$-PARAMETER"));
            if !self.text.is_empty() {
                return true;
            }
        }
        false
    }
}
