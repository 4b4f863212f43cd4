//! Rewrites an objective that is a sum of squares, so that its groups are the residuals.
//!
//! A group k r(alpha)^2 with k >= 0 becomes sqrt(k) r(alpha). A group that is just a sum of
//! squared elements gives a residual for each of them, and one for a positive constant.

use super::declarations::Declarations;
use super::parsed::{ParsedProblem, Term};
use crate::error::{Error, error};
use crate::linalg::rows::bucket;
use crate::sif::Result;
use crate::sif::expression::{Factors, Function};

/// A type whose function is a coefficient times a square.
struct Square {
    factors: Factors,
    /// The type of the roots.
    root: usize,
}

enum Shape {
    Square(Square),
    /// A coefficient times the argument.
    Proportional(Factors),
    Other,
}

/// The shape of each type. It adds the types of their roots.
fn shapes(declarations: &mut Declarations) -> Result<Vec<Shape>> {
    let count = declarations.types.len();
    let shape = |kind: usize| {
        let Some(factors) = declarations.types[kind].function.as_ref().map(Factors::of) else {
            return Ok(Shape::Other);
        };
        Ok(match factors.root()? {
            Some(root) => {
                let root = declarations.add_variant(kind, root);
                Shape::Square(Square { factors, root })
            }
            None if factors.is_proportional() => Shape::Proportional(factors),
            None => Shape::Other,
        })
    };
    (0..count).map(shape).collect()
}

/// Returns the groups that are now the residuals, in the order of the file. Whatever else
/// `parsed` holds is then meaningless.
pub(in crate::sif) fn take_roots(parsed: &mut ParsedProblem) -> Result<Vec<u32>> {
    let count = parsed.groups.members.len();
    let group_shapes = shapes(&mut parsed.groups)?;
    let mut has_linear_part = vec![false; count];
    for term in parsed.linear.iter().filter(|term| term.value != 0.0) {
        has_linear_part[term.row as usize] = true;
    }
    let weights = parsed.weights.iter();
    let (starts, elements) = bucket(
        count,
        weights.map(|term| (term.row as usize, (term.column as usize, term.value))),
    );
    let mut rewriter = Rewriter {
        element_shapes: shapes(&mut parsed.elements)?,
        trivial: parsed.groups.add_implied_type(Function::product(&[0])?),
        residuals: Vec::with_capacity(count),
        parsed,
    };
    for group in 0..count {
        match &group_shapes[rewriter.parsed.groups.members[group].kind()] {
            Shape::Square(square) => rewriter.take_square(group, square)?,
            Shape::Proportional(factors) if !has_linear_part[group] => {
                rewriter.take_sum(group, factors, &elements[starts[group]..starts[group + 1]])?;
            }
            _ => return Err(rewriter.refusal(group, "is not a square")),
        }
    }
    if rewriter.residuals.is_empty() {
        return Err(error!(Unsupported, "its objective has no terms"));
    }
    Ok(rewriter.residuals)
}

struct Rewriter<'a> {
    parsed: &'a mut ParsedProblem,
    element_shapes: Vec<Shape>,
    /// The type of a group that is its argument.
    trivial: usize,
    residuals: Vec<u32>,
}

impl Rewriter<'_> {
    fn take_square(&mut self, group: usize, square: &Square) -> Result {
        let factor = self.root_of(self.weight(group, &square.factors), group)?;
        self.parsed.groups.change_to_variant(group, square.root)?;
        self.parsed.scales.set(Some(group), 1.0 / factor)?;
        self.residuals.push(group as u32);
        Ok(())
    }

    /// Takes a group that is a multiple of its constant and these weighted elements.
    fn take_sum(&mut self, group: usize, factors: &Factors, elements: &[(usize, f64)]) -> Result {
        let outer = self.weight(group, factors);
        for &(element, inner) in elements {
            let kind = self.parsed.elements.members[element].kind();
            let Shape::Square(Square { factors, root }) = &self.element_shapes[kind] else {
                return Err(self.refusal(group, "has an element that is not a square"));
            };
            let own = factors.coefficient(self.parsed.elements.parameters(element));
            let factor = self.root_of(outer * inner * own, group)?;
            let element = self.parsed.elements.add_as_variant(element, *root)?;
            let residual = self.add_residual(0.0)?;
            self.parsed
                .add_weight(Term::new(residual, element, factor))?;
        }
        let constant = self.root_of(-outer * self.parsed.constants.get(group), group)?;
        if constant > 0.0 {
            self.add_residual(constant)?;
        }
        Ok(())
    }

    /// Adds a group that has only this value so far.
    fn add_residual(&mut self, value: f64) -> Result<usize> {
        let group = self.parsed.groups.add_implied(self.trivial, &[])?;
        self.parsed.constants.set(Some(group), -value)?;
        self.residuals.push(group as u32);
        Ok(group)
    }

    /// The coefficient of a group's function, over its scale.
    fn weight(&self, group: usize, factors: &Factors) -> f64 {
        factors.coefficient(self.parsed.groups.parameters(group)) / self.parsed.scales.get(group)
    }

    fn root_of(&self, weight: f64, group: usize) -> Result<f64> {
        match weight {
            0.0..=f64::MAX => Ok(weight.abs().sqrt()),
            _ => Err(self.refusal(group, &format!("has a term with the weight {weight}"))),
        }
    }

    fn refusal(&self, group: usize, fault: &str) -> Error {
        match self.parsed.groups.name_of(group) {
            Some(name) => error!(Unsupported, "group {name} {fault}"),
            None => error!(Unsupported, "the quadratic part is not a sum of squares"),
        }
    }
}
