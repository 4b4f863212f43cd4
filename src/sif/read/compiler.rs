//! What each data card means in its section.

use super::bounds::Bound;
use super::card::{Card, Keyword};
use super::constraints::GroupKind;
use super::declarations::Role;
use super::name::Name;
use super::number;
use super::parameters::{Parameters, Real, Template};
use super::parsed::{ParsedProblem, Unknown};
use super::statement::Statement;
use crate::error::error;
use crate::sif::Result;

const DEFAULT: &str = "'DEFAULT'";
const SCALE: &str = "'SCALE'";

/// Turns one card into statements. The cards that declare types take effect at once.
pub(super) struct Compiler<'a> {
    card: &'a Card<'a>,
    parameters: &'a mut Parameters,
    parsed: &'a mut ParsedProblem,
    /// Whether names may have indices, as on X and Z cards.
    array: bool,
    /// Whether the value is the parameter in field 5, as on Z cards.
    indirect: bool,
    /// The letter of the code that follows any X or Z.
    letter: u8,
    statements: Vec<Statement>,
}

impl<'a> Compiler<'a> {
    pub fn new(
        card: &'a Card,
        parameters: &'a mut Parameters,
        parsed: &'a mut ParsedProblem,
    ) -> Self {
        let array = matches!(card.code[0], b'X' | b'Z');
        Self {
            card,
            parameters,
            parsed,
            array,
            indirect: card.code[0] == b'Z',
            letter: card.code[usize::from(array)],
            statements: Vec::new(),
        }
    }

    pub fn compile(mut self, section: Keyword) -> Result<Vec<Statement>> {
        match section {
            Keyword::Variables => self.variables(),
            Keyword::Groups => self.groups(),
            Keyword::Constants => self.constants(),
            Keyword::Ranges => self.ranges(),
            Keyword::Bounds => self.bounds(),
            Keyword::StartPoint => self.start_point(),
            Keyword::Quadratic => self.quadratic(),
            Keyword::ElementType => self.element_type(),
            Keyword::ElementUses => self.element_uses(),
            Keyword::GroupType => self.group_type(),
            Keyword::GroupUses => self.group_uses(),
            // Bounds on f are only advice.
            Keyword::ObjectBound => Ok(()),
            _ => Err(self.card.unknown_code()),
        }?;
        Ok(self.statements)
    }

    /// For sections whose codes are blank, X and Z. Files add a letter to the last two at will.
    fn check_plain_code(&self) -> Result {
        if !self.array && self.letter != b' ' {
            return Err(self.card.unknown_code());
        }
        Ok(())
    }

    fn variables(&mut self) -> Result {
        self.check_plain_code()?;
        let variable = self.name(2)?;
        self.statements.push(Statement::Variable(variable));
        for (field, value) in self.pairs(0.0)? {
            match self.card.field(field).to_ascii_uppercase().as_str() {
                // A variable's scale is advice to a solver, and leaves f as it is.
                SCALE => {}
                "'INTEGER'" | "'ZERO-ONE'" | "'MARKER'" => {
                    return Err(error!(File, "integer variables are not supported"));
                }
                _ => {
                    let group = self.name(field)?;
                    self.statements
                        .push(Statement::Linear(group, variable, value));
                }
            }
        }
        Ok(())
    }

    fn groups(&mut self) -> Result {
        let combines = self.card.code[0] == b'D';
        let letter = if combines {
            self.card.code[1]
        } else {
            self.letter
        };
        let group = self.name(2)?;
        let kind = match letter {
            b'N' => GroupKind::Objective,
            b'E' => GroupKind::Zero,
            b'G' => GroupKind::NonNegative,
            b'L' => GroupKind::NonPositive,
            _ => return Err(self.card.unknown_code()),
        };
        self.statements.push(Statement::Group(group, kind));
        for (field, value) in self.pairs(0.0)? {
            let statement = if self.holds(field, SCALE) {
                Statement::Scale(group, value)
            } else if combines {
                Statement::Combination(group, self.name(field)?, value)
            } else {
                Statement::Linear(group, self.name(field)?, value)
            };
            self.statements.push(statement);
        }
        Ok(())
    }

    fn constants(&mut self) -> Result {
        self.check_plain_code()?;
        self.for_pairs(0.0, |this, field, value| {
            Ok(Statement::Constant(this.name_or_default(field)?, value))
        })
    }

    fn ranges(&mut self) -> Result {
        self.check_plain_code()?;
        self.for_pairs(0.0, |this, field, value| {
            Ok(Statement::Range(this.name_or_default(field)?, value))
        })
    }

    fn bounds(&mut self) -> Result {
        let bound = match &self.card.code {
            b"LO" | b"XL" | b"ZL" => Bound::Lower,
            b"UP" | b"XU" | b"ZU" => Bound::Upper,
            b"FX" | b"XX" | b"ZX" => Bound::Fixed,
            b"FR" | b"XR" => Bound::Free,
            b"MI" | b"XM" => Bound::NoLower,
            b"PL" | b"XP" => Bound::NoUpper,
            _ => return Err(self.card.unknown_code()),
        };
        let statement = Statement::Bound(self.name_or_default(3)?, bound, self.value(3, 0.0)?);
        self.statements.push(statement);
        Ok(())
    }

    fn start_point(&mut self) -> Result {
        let unknown = match self.letter {
            b'V' => Unknown::Variable,
            b'M' => Unknown::Multiplier,
            b' ' => Unknown::Either,
            _ => return Err(self.card.unknown_code()),
        };
        self.for_pairs(0.0, |this, field, value| {
            Ok(Statement::Start(
                this.name_or_default(field)?,
                unknown,
                value,
            ))
        })
    }

    fn quadratic(&mut self) -> Result {
        self.check_plain_code()?;
        self.for_pairs(0.0, |this, field, value| {
            Ok(Statement::Quadratic(
                this.name(2)?,
                this.name(field)?,
                value,
            ))
        })
    }

    fn element_type(&mut self) -> Result {
        let role = match &self.card.code {
            b"EV" => Role::Variable,
            b"IV" => Role::Internal,
            b"EP" => Role::Parameter,
            _ => return Err(self.card.unknown_code()),
        };
        self.parsed.elements.extend_type(self.card, role)
    }

    fn group_type(&mut self) -> Result {
        let role = match &self.card.code {
            b"GV" => Role::Variable,
            b"GP" => Role::Parameter,
            _ => return Err(self.card.unknown_code()),
        };
        self.parsed.groups.extend_type(self.card, role)
    }

    /// Only a type can be a default, and files leave out the code of such a card.
    fn use_letter(&self) -> u8 {
        if self.holds(2, DEFAULT) {
            b'T'
        } else {
            self.letter
        }
    }

    fn element_uses(&mut self) -> Result {
        let statement = match self.use_letter() {
            b'T' => {
                let kind = self.parsed.elements.find_type(self.card.field(3))?;
                Statement::ElementType(self.name_or_default(2)?, kind)
            }
            b'V' => Statement::ElementVariable(self.name(2)?, self.slot(3)?, self.name(5)?),
            b'P' => {
                return self.for_pairs(0.0, |this, field, value| {
                    Ok(Statement::ElementParameter(
                        this.name(2)?,
                        this.slot(field)?,
                        value,
                    ))
                });
            }
            _ => return Err(self.card.unknown_code()),
        };
        self.statements.push(statement);
        Ok(())
    }

    fn group_uses(&mut self) -> Result {
        match self.use_letter() {
            b'T' => {
                let kind = self.parsed.groups.find_type(self.card.field(3))?;
                let group = self.name_or_default(2)?;
                self.statements.push(Statement::GroupType(group, kind));
                Ok(())
            }
            b'E' => self.for_pairs(1.0, |this, field, weight| {
                Ok(Statement::GroupElement(
                    this.name(2)?,
                    this.name(field)?,
                    weight,
                ))
            }),
            b'P' => self.for_pairs(0.0, |this, field, value| {
                Ok(Statement::GroupParameter(
                    this.name(2)?,
                    this.slot(field)?,
                    value,
                ))
            }),
            _ => Err(self.card.unknown_code()),
        }
    }

    fn for_pairs(
        &mut self,
        blank: f64,
        statement: impl Fn(&mut Self, usize, Real) -> Result<Statement>,
    ) -> Result {
        for (field, value) in self.pairs(blank)? {
            let statement = statement(self, field, value)?;
            self.statements.push(statement);
        }
        Ok(())
    }

    /// Those of fields 3 and 5 that name something, each with its value.
    fn pairs(&mut self, blank: f64) -> Result<Vec<(usize, Real)>> {
        let fields: &[usize] = if self.indirect { &[3] } else { &[3, 5] };
        let card = self.card;
        let named = fields
            .iter()
            .filter(|&&field| !card.field(field).is_empty());
        named
            .map(|&field| Ok((field, self.value(field, blank)?)))
            .collect()
    }

    /// The value for the name in `field`, which is `blank` if none is given.
    fn value(&mut self, field: usize, blank: f64) -> Result<Real> {
        if self.indirect {
            return self.parameters.real_operand(self.card.field(5), true);
        }
        match self.card.field(field + 1) {
            "" => Ok(Real::Literal(blank)),
            text => number::real(text).map(Real::Literal),
        }
    }

    fn holds(&self, field: usize, word: &str) -> bool {
        self.card.field(field).eq_ignore_ascii_case(word)
    }

    fn name(&mut self, field: usize) -> Result<Template> {
        self.parameters.template(self.card.field(field), self.array)
    }

    fn name_or_default(&mut self, field: usize) -> Result<Option<Template>> {
        let named = !self.holds(field, DEFAULT);
        named.then(|| self.name(field)).transpose()
    }

    fn slot(&self, field: usize) -> Result<Name> {
        Name::fortran(self.card.field(field))
    }
}
