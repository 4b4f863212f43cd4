//! Integer and real parameters, and the names that they index.

use super::name::{Name, Table};
use crate::error::{Error, error};
use crate::sif::Result;
use crate::sif::limits::Limits;

/// A name with up to three indices, which are integer parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Template {
    stem: Name,
    indices: [u32; 3],
    count: usize,
}

impl Template {
    pub fn has_index(&self, slot: usize) -> bool {
        self.indices[..self.count].contains(&(slot as u32))
    }

    /// What is left without the choice of indices.
    pub fn shape(&self) -> (Name, usize) {
        (self.stem, self.count)
    }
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

    pub fn set_integer(&mut self, slot: usize, value: i64) {
        self.integers[slot] = Some(value);
    }

    pub fn forget_integer(&mut self, slot: usize) {
        self.integers[slot] = None;
    }

    pub fn set_real(&mut self, target: &Template, value: f64) -> Result {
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
