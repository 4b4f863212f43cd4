//! The elements or the groups of a problem, with their types.

use super::card::Card;
use super::line::AtLine;
use super::name::{Name, Table};
use crate::error::{Error, error};
use crate::sif::Result;
use crate::sif::expression::Function;
use crate::sif::limits::{Limits, MAX_ARITY};

const UNSET: u32 = u32::MAX;

/// What a name is to its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Variable,
    Internal,
    Parameter,
}

#[derive(Default)]
pub(in crate::sif) struct Type {
    pub(super) name: Name,
    pub(super) line: u32,
    pub variables: Vec<Name>,
    pub(super) internals: Vec<Name>,
    pub parameters: Vec<Name>,
    pub function: Option<Function>,
    count: usize,
    /// For one member after another, the problem's variables that it takes.
    arguments: Vec<u32>,
    /// Likewise its parameters, which are NaN until they are set.
    values: Vec<f64>,
}

impl Type {
    pub fn arguments(&self, member: Member) -> &[u32] {
        let arity = self.variables.len();
        &self.arguments[member.index as usize * arity..][..arity]
    }

    pub fn values(&self, member: Member) -> &[f64] {
        let arity = self.parameters.len();
        &self.values[member.index as usize * arity..][..arity]
    }

    pub(super) fn slot(&self, role: Role, name: Name) -> Result<usize> {
        let (names, noun) = match role {
            Role::Variable => (&self.variables, "variable"),
            Role::Internal if self.internals.is_empty() => (&self.variables, "variable"),
            Role::Internal => (&self.internals, "internal variable"),
            Role::Parameter => (&self.parameters, "parameter"),
        };
        let slot = names.iter().position(|&known| known == name);
        slot.ok_or_else(|| error!(File, "type {} has no {noun} {name}", self.name))
    }
}

/// An element or a group.
#[derive(Clone, Copy, Debug)]
pub(in crate::sif) struct Member {
    kind: u32,
    /// Its place among the members of its type.
    index: u32,
    /// Where it first appears.
    line: u32,
}

impl Member {
    /// The number of its type.
    pub fn kind(self) -> usize {
        self.kind as usize
    }
}

pub(in crate::sif) struct Declarations {
    pub types: Vec<Type>,
    pub members: Vec<Member>,
    type_names: Table,
    names: Table,
    default: Option<usize>,
    /// Whether these are groups, which have one argument and need not name it.
    pub(super) of_groups: bool,
    limits: Limits,
}

impl Declarations {
    pub(super) fn of_elements(limits: Limits) -> Self {
        Self {
            types: Vec::new(),
            members: Vec::new(),
            type_names: Table::new("element type", limits),
            names: Table::new("element", limits),
            default: None,
            of_groups: false,
            limits,
        }
    }

    pub(super) fn of_groups(limits: Limits) -> Self {
        Self {
            type_names: Table::new("group type", limits),
            names: Table::new("group", limits),
            of_groups: true,
            ..Self::of_elements(limits)
        }
    }

    pub(super) fn find_type(&self, name: &str) -> Result<usize> {
        self.type_names.find(Name::new(name)?)
    }

    /// The type with this name, if it has members.
    pub(super) fn type_in_use(&self, name: &str) -> Result<Option<usize>> {
        let number = self.type_names.get(Name::new(name)?);
        Ok(number.filter(|&number| self.types[number].count > 0))
    }

    /// Takes a card that adds one or two names to a type.
    pub(super) fn extend_type(&mut self, card: &Card, role: Role) -> Result {
        let name = Name::new(card.field(2))?;
        let number = self.type_names.declare(name)?;
        if number == self.types.len() {
            let kind = Type {
                name,
                line: card.line,
                ..Type::default()
            };
            self.limits.push(&mut self.types, kind)?;
        }
        let kind = &mut self.types[number];
        if kind.count > 0 {
            return Err(error!(File, "type {name} is extended after its first use"));
        }
        let (names, limit, noun) = match role {
            Role::Variable if self.of_groups => (&mut kind.variables, 1, "variable"),
            Role::Variable => (&mut kind.variables, MAX_ARITY, "variables"),
            Role::Internal => (&mut kind.internals, MAX_ARITY, "internal variables"),
            Role::Parameter => (&mut kind.parameters, MAX_ARITY, "parameters"),
        };
        for text in [card.field(3), card.field(5)] {
            if text.is_empty() {
                continue;
            }
            let added = Name::fortran(text)?;
            if names.contains(&added) {
                return Err(error!(File, "type {name} already has {added}"));
            }
            if names.len() == limit {
                return Err(error!(File, "type {name} may have only {limit} {noun}"));
            }
            names.push(added);
        }
        Ok(())
    }

    /// Adds a type that the format implies, once the file's own are all declared.
    pub(super) fn add_implied_type(&mut self, function: Function) -> usize {
        self.types.push(Type {
            variables: vec![Name::default(); function.arity()],
            function: Some(function),
            ..Type::default()
        });
        self.types.len() - 1
    }

    /// Adds a member without a name, once those with names are all declared.
    pub(super) fn add_implied(&mut self, kind: usize, arguments: &[u32]) -> Result<usize> {
        let member = self.add_untyped(0)?;
        self.set_type(Some(member), kind)?;
        overwrite_end(&mut self.types[kind].arguments, arguments);
        Ok(member)
    }

    /// Adds a type with the variables and the parameters of `original`, and another function.
    pub(super) fn add_variant(&mut self, original: usize, function: Function) -> usize {
        let variant = self.add_implied_type(function);
        self.types[variant].parameters = self.types[original].parameters.clone();
        variant
    }

    /// Moves a member to a variant of its type.
    pub(super) fn change_to_variant(&mut self, member: usize, variant: usize) -> Result {
        let original = self.members[member];
        self.set_type(Some(member), variant)?;
        let [from, to] = self
            .types
            .get_disjoint_mut([original.kind(), variant])
            .expect("a variant is another type");
        overwrite_end(&mut to.arguments, from.arguments(original));
        overwrite_end(&mut to.values, from.values(original));
        Ok(())
    }

    /// Adds a copy of a member, in a variant of its type.
    pub(super) fn add_as_variant(&mut self, member: usize, variant: usize) -> Result<usize> {
        let (original, copy) = (self.members[member], self.members.len());
        self.limits.push(&mut self.members, original)?;
        self.change_to_variant(copy, variant).map(|()| copy)
    }

    pub(super) fn parameters(&self, member: usize) -> &[f64] {
        let member = self.members[member];
        self.types[member.kind()].values(member)
    }

    /// The name of a member, unless it is implied.
    pub(super) fn name_of(&self, member: usize) -> Option<Name> {
        Some(self.names.name_of(member)).filter(|&name| name != Name::default())
    }

    fn add_untyped(&mut self, line: u32) -> Result<usize> {
        let (kind, index) = (UNSET, UNSET);
        self.limits
            .push(&mut self.members, Member { kind, index, line })?;
        Ok(self.members.len() - 1)
    }

    pub(super) fn find(&self, name: Name) -> Result<usize> {
        self.names.find(name)
    }

    pub(super) fn declare(&mut self, name: Name, line: u32) -> Result<usize> {
        let member = self.names.declare(name)?;
        if member == self.members.len() {
            self.add_untyped(line)?;
        }
        Ok(member)
    }

    /// Gives a member its type, or without one sets the default.
    pub(super) fn set_type(&mut self, member: Option<usize>, number: usize) -> Result {
        let Some(member) = member else {
            self.default = Some(number);
            return Ok(());
        };
        let (member, kind) = (&mut self.members[member], &mut self.types[number]);
        if member.kind() != number {
            self.limits
                .reserve(&mut kind.arguments, kind.variables.len())?;
            self.limits
                .reserve(&mut kind.values, kind.parameters.len())?;
            (member.kind, member.index) = (number as u32, kind.count as u32);
            kind.count += 1;
            kind.arguments
                .resize(kind.count * kind.variables.len(), UNSET);
            kind.values
                .resize(kind.count * kind.parameters.len(), f64::NAN);
        }
        Ok(())
    }

    /// Gives the default type, or else `fallback`, to the members that have none.
    pub(super) fn type_the_rest(&mut self, fallback: usize) -> Result {
        self.default.get_or_insert(fallback);
        (0..self.members.len()).try_for_each(|member| self.typed(member).map(drop))
    }

    /// The type of a member, which is from now on the default if it had none, and its index there.
    fn typed(&mut self, member: usize) -> Result<(&mut Type, usize)> {
        if self.members[member].kind == UNSET {
            let default = self.default.ok_or_else(|| self.lacks(member, "type"))?;
            self.set_type(Some(member), default)?;
        }
        let member = self.members[member];
        Ok((&mut self.types[member.kind()], member.index as usize))
    }

    pub(super) fn set_argument(&mut self, member: usize, name: Name, variable: usize) -> Result {
        let (kind, index) = self.typed(member)?;
        let place = index * kind.variables.len() + kind.slot(Role::Variable, name)?;
        kind.arguments[place] = variable as u32;
        Ok(())
    }

    pub(super) fn set_parameter(&mut self, member: usize, name: Name, value: f64) -> Result {
        let (kind, index) = self.typed(member)?;
        let place = index * kind.parameters.len() + kind.slot(Role::Parameter, name)?;
        kind.values[place] = value;
        Ok(())
    }

    /// Checks that a member has all that its evaluation needs.
    pub(super) fn check_complete(&self, number: usize) -> Result {
        let member = self.members[number];
        let kind = &self.types[member.kind()];
        if kind.function.is_none() {
            let (noun, name) = (self.type_names.noun, kind.name);
            return Err(error!(
                File,
                "{noun} {name} is used, but no T and F cards define it"
            ))
            .at(kind.line);
        }
        let arguments = kind.arguments(member).iter().zip(&kind.variables);
        let arguments = arguments.filter(|(variable, _)| **variable == UNSET && !self.of_groups);
        let values = kind.values(member).iter().zip(&kind.parameters);
        let values = values.filter(|(value, _)| value.is_nan());
        let mut unset = arguments
            .map(|pair| pair.1)
            .chain(values.map(|pair| pair.1));
        match unset.next() {
            Some(name) => Err(self.lacks(number, &format!("value for {name}"))).at(member.line),
            None => Ok(()),
        }
    }

    fn lacks(&self, member: usize, what: &str) -> Error {
        let (noun, name) = (self.names.noun, self.names.name_of(member));
        error!(File, "{noun} {name} has no {what}")
    }
}

fn overwrite_end<T: Copy>(all: &mut [T], end: &[T]) {
    let start = all.len() - end.len();
    all[start..].copy_from_slice(end);
}
