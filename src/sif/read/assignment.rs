//! The cards that assign parameters, and the caller's values that take the place of some.

use super::card::Card;
use super::number;
use super::parameters::{Integer, Parameters, Real, Template};
use crate::error::error;
use crate::sif::Result;

/// The caller's values for `$-PARAMETER` cards.
pub(in crate::sif) struct Overrides<'a> {
    pub(super) given: &'a [(String, f64)],
    /// The names on such cards so far.
    offered: Vec<String>,
}

impl<'a> Overrides<'a> {
    pub fn new(given: &'a [(String, f64)]) -> Self {
        let offered = Vec::new();
        Self { given, offered }
    }

    fn value_for(&mut self, name: &str) -> Option<f64> {
        self.offered.push(name.to_owned());
        let mut given = self.given.iter();
        given.rfind(|(given, _)| given == name).map(|pair| pair.1)
    }

    /// Checks that each value found a card in `file`.
    pub fn check_used(mut self, file: &str) -> Result {
        let mut names = self.given.iter().map(|(name, _)| name);
        let Some(name) = names.find(|name| !self.offered.contains(name)) else {
            return Ok(());
        };
        self.offered.sort();
        self.offered.dedup();
        let offered = if self.offered.is_empty() {
            "none".to_owned()
        } else {
            self.offered.join(", ")
        };
        Err(error!(
            Argument,
            "{file} has no parameter {name} to set; it has {offered}"
        ))
    }
}

/// What a parameter card does. A byte is one of `+ - * /`.
pub(super) enum Assignment {
    Integer(usize, Integer, u8, Integer),
    Truncate(usize, Real),
    Real(Template, Real, u8, Real),
    Convert(Template, Integer),
    Function(Template, fn(f64) -> f64, Real),
}

impl Assignment {
    pub fn integer_target(&self) -> Option<usize> {
        match *self {
            Self::Integer(slot, ..) | Self::Truncate(slot, _) => Some(slot),
            _ => None,
        }
    }

    pub fn real_target(&self) -> Option<Template> {
        match *self {
            Self::Real(name, ..) | Self::Convert(name, _) | Self::Function(name, ..) => Some(name),
            _ => None,
        }
    }
}

impl Parameters {
    /// The assignment on `card`, or nothing if it is a card of another kind.
    pub fn compile(&mut self, card: &Card, given: &mut Overrides) -> Result<Option<Assignment>> {
        let (kind, action) = (card.code[0], card.code[1]);
        let actions: &[u8] = match kind {
            b'I' => b"ERASMD=+-*/",
            b'R' | b'A' => b"EIASMDF=+-*/(",
            _ => b"",
        };
        if !actions.contains(&action) {
            return Ok(None);
        }
        let value = if b"EASMDF".contains(&action) {
            literal(card, given)?
        } else {
            0.0
        };
        match kind {
            b'I' => self.compile_integer(card, value).map(Some),
            _ => self.compile_real(card, value).map(Some),
        }
    }

    fn compile_integer(&mut self, card: &Card, value: f64) -> Result<Assignment> {
        let target = self.integer_slot(card.field(2))?;
        if card.code[1] == b'R' {
            let source = self.real_operand(card.field(3), false)?;
            return Ok(Assignment::Truncate(target, source));
        }
        let value = number::integer(value)
            .ok_or_else(|| error!(File, "{} is not an integer", card.field(4)))?;
        let (a, operator, b) = arithmetic(card, [value, 1].map(Integer::Literal), |text| {
            self.integer_operand(text)
        })?;
        Ok(Assignment::Integer(target, a, operator, b))
    }

    fn compile_real(&mut self, card: &Card, value: f64) -> Result<Assignment> {
        let array = card.code[0] == b'A';
        let target = self.template(card.field(2), array)?;
        Ok(match card.code[1] {
            b'I' => Assignment::Convert(target, self.integer_operand(card.field(3))?),
            b'F' => Assignment::Function(target, function(card.field(3))?, Real::Literal(value)),
            b'(' => {
                let argument = self.real_operand(card.field(5), array)?;
                Assignment::Function(target, function(card.field(3))?, argument)
            }
            _ => {
                let (a, operator, b) = arithmetic(card, [value, 1.0].map(Real::Literal), |text| {
                    self.real_operand(text, array)
                })?;
                Assignment::Real(target, a, operator, b)
            }
        })
    }

    pub fn assign(&mut self, assignment: &Assignment) -> Result {
        match *assignment {
            Assignment::Integer(target, a, operator, b) => {
                let (a, b) = (self.integer(a)?, self.integer(b)?);
                let value = match operator {
                    b'+' => a.checked_add(b),
                    b'-' => a.checked_sub(b),
                    b'*' => a.checked_mul(b),
                    _ => a.checked_div(b),
                };
                let undefined =
                    || error!(File, "{a} {} {b} has no integer value", operator as char);
                self.set_integer(target, value.ok_or_else(undefined)?);
                Ok(())
            }
            Assignment::Truncate(target, ref source) => {
                let value = self.real(source)?;
                let undefined = || error!(File, "{value:e} is too large for an integer");
                self.set_integer(
                    target,
                    number::integer(value.trunc()).ok_or_else(undefined)?,
                );
                Ok(())
            }
            Assignment::Real(ref target, ref a, operator, ref b) => {
                let (a, b) = (self.real(a)?, self.real(b)?);
                let value = match operator {
                    b'+' => a + b,
                    b'-' => a - b,
                    b'*' => a * b,
                    _ => a / b,
                };
                self.set_real(target, value)
            }
            Assignment::Convert(ref target, source) => {
                self.set_real(target, self.integer(source)? as f64)
            }
            Assignment::Function(ref target, function, ref argument) => {
                self.set_real(target, function(self.real(argument)?))
            }
        }
    }
}

/// The number on a card, or the caller's in its place.
fn literal(card: &Card, overrides: &mut Overrides) -> Result<f64> {
    let name = card.field(2);
    let Some(value) = card.tunable.then(|| overrides.value_for(name)).flatten() else {
        return number::real(card.field(4));
    };
    let (fits, needed) = match card.code[0] {
        b'I' => (number::integer(value).is_some(), "an integer"),
        _ => (value.is_finite(), "finite"),
    };
    if !fits {
        return Err(error!(
            Argument,
            "parameter {name} must be {needed}, not {value:?}"
        ));
    }
    Ok(value)
}

/// The operands and the operator of a card. A plain copy is a product with one.
fn arithmetic<T>(
    card: &Card,
    [literal, one]: [T; 2],
    mut operand: impl FnMut(&str) -> Result<T>,
) -> Result<(T, u8, T)> {
    let mut field = |number| operand(card.field(number));
    Ok(match card.code[1] {
        b'E' => (literal, b'*', one),
        b'=' => (field(3)?, b'*', one),
        b'A' => (literal, b'+', field(3)?),
        b'S' => (literal, b'-', field(3)?),
        b'M' => (literal, b'*', field(3)?),
        b'D' => (literal, b'/', field(3)?),
        operator => (field(3)?, operator, field(5)?),
    })
}

fn function(name: &str) -> Result<fn(f64) -> f64> {
    Ok(match name.to_ascii_uppercase().as_str() {
        "ABS" => f64::abs,
        "SQRT" => f64::sqrt,
        "EXP" => f64::exp,
        "LOG" => f64::ln,
        "LOG10" => f64::log10,
        "SIN" => f64::sin,
        "COS" => f64::cos,
        "TAN" => f64::tan,
        "ARCSIN" => f64::asin,
        "ARCCOS" => f64::acos,
        "ARCTAN" => f64::atan,
        "HYPSIN" => f64::sinh,
        "HYPCOS" => f64::cosh,
        "HYPTAN" => f64::tanh,
        _ => return Err(error!(File, "{name} is not a function of parameter cards")),
    })
}
