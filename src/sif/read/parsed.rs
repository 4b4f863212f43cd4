//! A problem as its cards describe it, in the order of the file.

use rustc_hash::FxHashMap;

use super::bounds::{Bound, Bounds, Defaulted};
use super::constraints::{Constraints, GroupKind};
use super::declarations::Declarations;
use super::name::{Name, Table};
use crate::error::error;
use crate::sif::Result;
use crate::sif::expression::Function;
use crate::sif::limits::Limits;

/// An entry of a sparse matrix. Entries in the same place add up.
#[derive(Clone, Copy, Debug)]
pub(in crate::sif) struct Term {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

impl Term {
    pub(super) fn new(row: usize, column: usize, value: f64) -> Self {
        let (row, column) = (row as u32, column as u32);
        Self { row, column, value }
    }
}

/// What a card of the start point may give a value to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unknown {
    Variable,
    Multiplier,
    Either,
}

pub(in crate::sif) struct ParsedProblem {
    pub n: usize,
    pub start: Defaulted,
    pub bounds: Bounds,
    pub elements: Declarations,
    pub groups: Declarations,
    pub constraints: Constraints,
    pub constants: Defaulted,
    pub scales: Defaulted,
    /// Groups by variables.
    pub linear: Vec<Term>,
    /// Groups by elements.
    pub weights: Vec<Term>,
    /// Groups by groups, until `finish` moves them to `linear`.
    combinations: Vec<Term>,
    /// An upper triangle, until `finish` turns it into groups and elements.
    quadratic: Vec<Term>,
    variables: Table,
    limits: Limits,
}

impl ParsedProblem {
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            n: 0,
            start: Defaulted::new(0.0, limits),
            bounds: Bounds::new(limits),
            elements: Declarations::of_elements(limits),
            groups: Declarations::of_groups(limits),
            constraints: Constraints::new(limits),
            constants: Defaulted::new(0.0, limits),
            scales: Defaulted::new(1.0, limits),
            linear: Vec::new(),
            weights: Vec::new(),
            combinations: Vec::new(),
            quadratic: Vec::new(),
            variables: Table::new("variable", limits),
            limits,
        }
    }

    pub(super) fn declare_variable(&mut self, name: Name) -> Result<usize> {
        let variable = self.variables.declare(name)?;
        self.n = self.n.max(variable + 1);
        Ok(variable)
    }

    pub(super) fn declare_group(&mut self, name: Name, kind: GroupKind, line: u32) -> Result {
        let group = self.groups.declare(name, line)?;
        self.constraints.declare(group, kind)
    }

    pub(super) fn add_linear(&mut self, group: Name, variable: Name, value: f64) -> Result {
        let term = Term::new(
            self.groups.find(group)?,
            self.variables.find(variable)?,
            value,
        );
        self.limits.push(&mut self.linear, term)
    }

    pub(super) fn add_combination(&mut self, group: Name, source: Name, factor: f64) -> Result {
        let term = Term::new(self.groups.find(group)?, self.groups.find(source)?, factor);
        self.limits.push(&mut self.combinations, term)
    }

    pub(super) fn add_element(&mut self, group: Name, element: Name, weight: f64) -> Result {
        let term = Term::new(
            self.groups.find(group)?,
            self.elements.find(element)?,
            weight,
        );
        self.add_weight(term)
    }

    pub(super) fn add_weight(&mut self, term: Term) -> Result {
        self.limits.push(&mut self.weights, term)
    }

    pub(super) fn add_quadratic(&mut self, first: Name, second: Name, value: f64) -> Result {
        let (i, j) = (self.variables.find(first)?, self.variables.find(second)?);
        let term = Term::new(i.min(j), i.max(j), value);
        self.limits.push(&mut self.quadratic, term)
    }

    pub(super) fn set_scale(&mut self, group: Name, scale: f64) -> Result {
        if scale == 0.0 {
            return Err(error!(File, "the scale of group {group} is zero"));
        }
        self.scales.set(Some(self.groups.find(group)?), scale)
    }

    pub(super) fn set_constant(&mut self, group: Option<Name>, value: f64) -> Result {
        let group = group.map(|name| self.groups.find(name)).transpose()?;
        self.constants.set(group, value)
    }

    pub(super) fn set_range(&mut self, group: Option<Name>, value: f64) -> Result {
        let group = group.map(|name| self.groups.find(name)).transpose()?;
        self.constraints.ranges.set(group, value)
    }

    pub(super) fn set_bound(&mut self, name: Option<Name>, bound: Bound, value: f64) -> Result {
        let variable = name.map(|name| self.variables.find(name)).transpose()?;
        self.bounds.set(variable, bound, value)
    }

    /// The name of a group stands for its multiplier.
    pub(super) fn set_start(&mut self, name: Option<Name>, unknown: Unknown, value: f64) -> Result {
        let multipliers = &mut self.constraints.multipliers;
        let Some(name) = name else {
            if unknown != Unknown::Multiplier {
                self.start.set(None, value)?;
            }
            if unknown != Unknown::Variable {
                multipliers.set(None, value)?;
            }
            return Ok(());
        };
        if unknown == Unknown::Multiplier {
            return multipliers.set(Some(self.groups.find(name)?), value);
        }
        match self.variables.find(name) {
            Ok(variable) => self.start.set(Some(variable), value),
            Err(error) => multipliers.set(Some(self.groups.find(name).or(Err(error))?), value),
        }
    }

    /// Ends the data part, leaving only groups of linear terms and elements.
    pub(super) fn finish(&mut self) -> Result {
        if self.n == 0 {
            return Err(error!(File, "the problem has no variables"));
        }
        self.expand_combinations()?;
        let trivial = self.groups.add_implied_type(Function::product(&[0])?);
        self.groups.type_the_rest(trivial)?;
        self.expand_quadratic(trivial)
    }

    /// Left to the end, since the coefficients may follow the cards that combine them.
    fn expand_combinations(&mut self) -> Result {
        let combinations = std::mem::take(&mut self.combinations);
        let sources = combinations.iter().map(|term| (term.column, Vec::new()));
        let mut sources: FxHashMap<u32, Vec<Term>> = sources.collect();
        let mut seen = 0;
        for Term { row, column, value } in combinations {
            for term in &self.linear[seen..] {
                if let Some(terms) = sources.get_mut(&term.row) {
                    self.limits.push(terms, *term)?;
                }
            }
            seen = self.linear.len();
            for term in &sources[&column] {
                let value = value * term.value;
                self.limits.push(
                    &mut self.linear,
                    Term {
                        row,
                        value,
                        ..*term
                    },
                )?;
            }
        }
        Ok(())
    }

    /// Writes x'Qx/2 as a trivial group of products for each row of Q's upper triangle.
    fn expand_quadratic(&mut self, trivial: usize) -> Result {
        let mut terms = std::mem::take(&mut self.quadratic);
        terms.sort_unstable_by_key(|term| (term.row, term.column));
        let square = self.elements.add_implied_type(Function::product(&[0, 0])?);
        let product = self.elements.add_implied_type(Function::product(&[0, 1])?);
        for terms in terms.chunk_by(|a, b| a.row == b.row) {
            let group = self.groups.add_implied(trivial, &[])?;
            self.constants.set(Some(group), 0.0)?;
            for &Term { row, column, value } in terms {
                let (element, weight) = if row == column {
                    (self.elements.add_implied(square, &[row])?, 0.5 * value)
                } else {
                    (self.elements.add_implied(product, &[row, column])?, value)
                };
                self.add_weight(Term::new(group, element, weight))?;
            }
        }
        Ok(())
    }

    /// Checks the groups, and the elements that they use.
    pub(super) fn check_complete(&self) -> Result {
        let mut used = self.weights.iter().map(|term| term.column as usize);
        used.try_for_each(|element| self.elements.check_complete(element))?;
        (0..self.groups.members.len()).try_for_each(|group| self.groups.check_complete(group))
    }
}
