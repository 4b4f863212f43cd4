//! Integer and real parameters, the cards that assign them, and the names that they index.

use super::card::Card;
use super::name::{Name, Table};
use super::number;
use crate::Error;
use crate::error::error;
use crate::sif::Result;
use crate::sif::limits::Limits;

/// The caller's values for `$-PARAMETER` cards.
pub(in crate::sif) struct Overrides<'a> {
    given: &'a [(String, f64)],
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

/// A name with up to three indices, which are integer parameters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Template {
    stem: Name,
    indices: [u32; 3],
    count: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Integer {
    Literal(i64),
    Parameter(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Real {
    Literal(f64),
    Parameter(usize),
    Array(Template),
}

/// What a parameter card does. A byte is one of `+ - * /`.
pub(super) enum Assignment {
    Integer(usize, Integer, u8, Integer),
    Truncate(usize, Real),
    Real(Template, Real, u8, Real),
    Convert(Template, Integer),
    Function(Template, fn(f64) -> f64, Real),
}

/// Parameters get their numbers when a card is compiled, and their values when it is carried out.
pub(super) struct Parameters {
    integer_names: Table,
    integers: Vec<Option<i64>>,
    real_names: Table,
    reals: Vec<Option<f64>>,
    limits: Limits,
}

impl Parameters {
    pub fn new(limits: Limits) -> Self {
        Self {
            integer_names: Table::new("integer parameter", limits),
            integers: Vec::new(),
            real_names: Table::new("real parameter", limits),
            reals: Vec::new(),
            limits,
        }
    }

    pub fn integer_slot(&mut self, text: &str) -> Result<usize> {
        let slot = self.integer_names.declare(Name::new(text)?)?;
        if slot == self.integers.len() {
            // Files name their constants by their values, so such a name can only mean one thing.
            self.limits.push(&mut self.integers, text.parse().ok())?;
        }
        Ok(slot)
    }

    pub fn integer_operand(&mut self, text: &str) -> Result<Integer> {
        self.integer_slot(text).map(Integer::Parameter)
    }

    #[inline]
    fn real_slot(&mut self, name: Name) -> Result<usize> {
        let slot = self.real_names.declare(name)?;
        if slot == self.reals.len() {
            self.limits.push(&mut self.reals, None)?;
        }
        Ok(slot)
    }

    pub fn real_operand(&mut self, text: &str, array: bool) -> Result<Real> {
        let template = self.template(text, array)?;
        Ok(match template.count {
            0 => Real::Parameter(self.real_slot(template.stem)?),
            _ => Real::Array(template),
        })
    }

    /// Brackets hold indices only on an `array` card. Elsewhere they are part of the name.
    pub fn template(&mut self, text: &str, array: bool) -> Result<Template> {
        let (stem, list) = match text.split_once('(').filter(|_| array) {
            None => (text, ""),
            // As in SIFDecode, the name ends at its closing bracket.
            Some((stem, rest)) => match rest.split_once(')') {
                Some((list, _)) => (stem, list),
                None => return Err(error!(File, "the name {text} has no closing bracket")),
            },
        };
        let mut template = Template {
            stem: Name::new(stem)?,
            indices: [0; 3],
            count: 0,
        };
        for index in list.split(',').map(str::trim).filter(|s| !s.is_empty()) {
            let Some(place) = template.indices.get_mut(template.count) else {
                return Err(error!(File, "the name {text} has more than three indices"));
            };
            *place = self.integer_slot(index)? as u32;
            template.count += 1;
        }
        Ok(template)
    }

    /// The assignment on `card`, or nothing if it is a card of another kind.
    pub fn compile(&mut self, card: &Card, given: &mut Overrides) -> Result<Option<Assignment>> {
        let literal = |given: &mut Overrides| {
            let given = card.tunable.then(|| given.value_for(card.field(2)));
            match given.flatten() {
                Some(value) if value.is_finite() && card.code[0] != b'I' => Ok(value),
                Some(value) if number::integer(value).is_some() => Ok(value),
                Some(value) => Err(unfit(card, value)),
                None => number::real(card.field(4)),
            }
        };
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
            literal(given)?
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

    pub fn set_integer(&mut self, slot: usize, value: i64) {
        self.integers[slot] = Some(value);
    }

    fn set_real(&mut self, target: &Template, value: f64) -> Result {
        let name = self.expand(target)?;
        if value.is_nan() {
            return Err(error!(
                File,
                "the value for parameter {name} is not a number"
            ));
        }
        let slot = self.real_slot(name)?;
        self.reals[slot] = Some(value);
        Ok(())
    }

    #[inline]
    pub fn integer(&self, operand: Integer) -> Result<i64> {
        match operand {
            Integer::Literal(value) => Ok(value),
            Integer::Parameter(slot) => {
                self.integers[slot].ok_or_else(|| undefined(&self.integer_names, slot))
            }
        }
    }

    #[inline]
    pub fn real(&self, operand: &Real) -> Result<f64> {
        let slot = match operand {
            Real::Literal(value) => return Ok(*value),
            Real::Parameter(slot) => *slot,
            Real::Array(template) => self.real_names.find(self.expand(template)?)?,
        };
        self.reals[slot].ok_or_else(|| undefined(&self.real_names, slot))
    }

    /// X(I,J) is X3,4 where I is 3 and J is 4.
    #[inline]
    pub fn expand(&self, template: &Template) -> Result<Name> {
        let mut name = template.stem;
        for (k, &slot) in template.indices[..template.count].iter().enumerate() {
            if k > 0 {
                name = name.followed_by(b',')?;
            }
            name = name.followed_by_integer(self.integer(Integer::Parameter(slot as usize))?)?;
        }
        Ok(name)
    }
}

#[cold]
fn undefined(names: &Table, slot: usize) -> Error {
    error!(
        File,
        "{} {} is not defined",
        names.noun,
        names.name_of(slot)
    )
}

fn unfit(card: &Card, value: f64) -> Error {
    let needed = match card.code[0] {
        b'I' => "an integer",
        _ => "finite",
    };
    let name = card.field(2);
    error!(Argument, "parameter {name} must be {needed}, not {value}")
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
