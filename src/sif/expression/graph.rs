//! Expressions as a graph in which constants are folded and equal subexpressions are one node.
//!
//! No simplification changes the rounding of a finite result, except that of a power.

use rustc_hash::FxHashMap;

use super::operation::{Binary, Unary};
use crate::error::error;
use crate::sif::Result;

/// The place of a node in its graph, which is after those of its operands.
pub(in crate::sif) type Id = usize;

/// Whole exponents up to this size become products.
const MAX_EXPANDED_POWER: f64 = 64.0;

/// A real number that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::sif) struct Bits(u64);

impl Bits {
    fn of(value: f64) -> Self {
        Self(value.to_bits())
    }

    #[inline(always)]
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// An operation on operands of type `T`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::sif) enum Node<T = Id> {
    Constant(Bits),
    Variable(usize),
    Parameter(usize),
    /// The operand times one constant, plus another.
    Affine(T, Bits, Bits),
    Unary(Unary, T),
    Binary(Binary, T, T),
    /// The second operand where the first is true, and elsewhere the third.
    Select(T, T, T),
}

impl<T: Copy> Node<T> {
    pub fn map<U>(self, mut new: impl FnMut(T) -> U) -> Node<U> {
        match self {
            Self::Constant(value) => Node::Constant(value),
            Self::Variable(slot) => Node::Variable(slot),
            Self::Parameter(slot) => Node::Parameter(slot),
            Self::Affine(a, scale, shift) => Node::Affine(new(a), scale, shift),
            Self::Unary(operation, a) => Node::Unary(operation, new(a)),
            Self::Binary(operation, a, b) => Node::Binary(operation, new(a), new(b)),
            Self::Select(test, a, b) => Node::Select(new(test), new(a), new(b)),
        }
    }

    pub fn operands(self) -> impl Iterator<Item = T> {
        let operands = match self {
            Self::Constant(_) | Self::Variable(_) | Self::Parameter(_) => [None; 3],
            Self::Affine(a, ..) | Self::Unary(_, a) => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Select(test, a, b) => [Some(test), Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }

    /// The rough cost, counted in additions.
    pub fn cost(self) -> usize {
        match self {
            Self::Unary(operation, _) => operation.cost(),
            Self::Binary(operation, ..) => operation.cost(),
            Self::Variable(_) => 3,
            _ => 1,
        }
    }
}

#[derive(Clone)]
pub(in crate::sif) struct Graph {
    nodes: Vec<Node>,
    ids: FxHashMap<Node, Id>,
    /// The operations that may yet be formed.
    budget: usize,
}

impl Graph {
    pub const ZERO: Id = 0;
    pub const ONE: Id = 1;

    pub fn new(budget: usize) -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            ids: FxHashMap::default(),
            budget,
        };
        graph.intern(Node::Constant(Bits::of(0.0)));
        graph.intern(Node::Constant(Bits::of(1.0)));
        graph
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// For each node, whether it depends on a variable.
    pub fn varying(&self) -> Vec<bool> {
        let mut varies = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            varies.push(matches!(node, Node::Variable(_)) || node.operands().any(|id| varies[id]));
        }
        varies
    }

    pub fn budget(&self) -> usize {
        self.budget
    }

    /// Charges for work beyond the nodes added, and fails once the budget is gone.
    pub fn spend(&mut self, operations: usize) -> Result {
        self.budget = self.budget.saturating_sub(operations);
        if self.budget == 0 {
            return Err(error!(
                File,
                "the expressions and their derivatives take more operations than the limit"
            ));
        }
        Ok(())
    }

    pub fn as_constant(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Constant(value) => Some(value.get()),
            _ => None,
        }
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.add(Node::Constant(Bits::of(value)))
    }

    pub fn unary(&mut self, operation: Unary, a: Id) -> Id {
        self.add(Node::Unary(operation, a))
    }

    pub fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        self.add(Node::Binary(operation, a, b))
    }

    /// a * factor
    pub fn scale(&mut self, a: Id, factor: f64) -> Id {
        self.affine(a, factor, 0.0)
    }

    /// a * scale + shift
    pub fn affine(&mut self, a: Id, scale: f64, shift: f64) -> Id {
        self.add(Node::Affine(a, Bits::of(scale), Bits::of(shift)))
    }

    /// The simplest node with the value of `node`.
    pub fn add(&mut self, node: Node) -> Id {
        self.budget = self.budget.saturating_sub(1);
        let simpler = match node {
            Node::Constant(value) if value.get() == 0.0 => Some(Self::ZERO),
            Node::Affine(a, scale, shift) => Some(self.add_affine(a, scale.get(), shift.get())),
            Node::Unary(operation, a) => {
                let folded = self.as_constant(a).map(|a| operation.apply(a));
                folded.map(|value| self.constant(value))
            }
            Node::Binary(operation, a, b) => self.simplify_binary(operation, a, b),
            Node::Select(_, a, b) if a == b => Some(a),
            Node::Select(test, a, b) => {
                let test = self.as_constant(test);
                test.map(|test| if test != 0.0 { a } else { b })
            }
            _ => None,
        };
        simpler.unwrap_or_else(|| self.intern(node))
    }

    fn intern(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    /// The operand and the factor, if `id` is a multiple of another node.
    fn as_multiple(&self, id: Id) -> Option<(Id, f64)> {
        match self.nodes[id] {
            Node::Affine(a, scale, shift) if shift.get() == 0.0 => Some((a, scale.get())),
            _ => None,
        }
    }

    fn as_negation(&self, id: Id) -> Option<Id> {
        let (a, factor) = self.as_multiple(id)?;
        (factor == -1.0).then_some(a)
    }

    fn add_affine(&mut self, mut a: Id, mut scale: f64, shift: f64) -> Id {
        if let Some(a) = self.as_constant(a) {
            return self.constant(a * scale + shift);
        }
        if scale == 0.0 {
            return self.constant(shift);
        }
        if let Some((inner, factor)) = self.as_multiple(a)
            && (is_power_of_two(scale) || is_power_of_two(factor))
            && (scale * factor).is_normal()
        {
            (a, scale) = (inner, scale * factor);
        }
        if scale == 1.0 && shift == 0.0 {
            return a;
        }
        // Only the negative zero leaves the sign of every product as it is.
        let shift = if shift == 0.0 { -0.0 } else { shift };
        self.intern(Node::Affine(a, Bits::of(scale), Bits::of(shift)))
    }

    fn simplify_binary(&mut self, operation: Binary, a: Id, b: Id) -> Option<Id> {
        use Binary::*;
        Some(
            match (operation, self.as_constant(a), self.as_constant(b)) {
                (_, Some(a), Some(b)) => self.constant(operation.apply(a, b)),
                (Add, Some(a), _) => self.affine(b, 1.0, a),
                (Add, _, Some(b)) => self.affine(a, 1.0, b),
                (Subtract, Some(a), _) => self.affine(b, -1.0, a),
                (Subtract, _, Some(b)) => self.affine(a, 1.0, -b),
                (Multiply, Some(a), _) => self.scale(b, a),
                (Multiply, _, Some(b)) => self.scale(a, b),
                (Divide, Some(0.0), _) => Self::ZERO,
                (Divide, _, Some(b)) if is_power_of_two(b) => self.scale(a, 1.0 / b),
                (Power, _, Some(b)) => self.expand_power(a, b)?,
                (Add, ..) if a == b => self.scale(a, 2.0),
                (Add, ..) => match (self.as_negation(a), self.as_negation(b)) {
                    (_, Some(b)) => self.binary(Subtract, a, b),
                    (Some(a), _) => self.binary(Subtract, b, a),
                    _ => self.intern(Node::Binary(Add, a.min(b), a.max(b))),
                },
                (Multiply, ..) => self.intern(Node::Binary(Multiply, a.min(b), a.max(b))),
                _ => return None,
            },
        )
    }

    /// A power by products and a square root, if twice its exponent is whole.
    fn expand_power(&mut self, base: Id, exponent: f64) -> Option<Id> {
        let size = exponent.abs();
        if size > MAX_EXPANDED_POWER || (2.0 * size).fract() != 0.0 {
            return None;
        }
        let mut power = match size.fract() {
            0.0 => Self::ONE,
            _ => self.unary(Unary::Sqrt, base),
        };
        let (mut square, mut bits) = (base, size as u32);
        while bits > 0 {
            if bits & 1 == 1 {
                power = self.binary(Binary::Multiply, power, square);
            }
            square = self.binary(Binary::Multiply, square, square);
            bits >>= 1;
        }
        if exponent < 0.0 {
            power = self.binary(Binary::Divide, Self::ONE, power);
        }
        Some(power)
    }

    /// A copy of this graph in `target`, with some nodes replaced. Returns where each node went.
    pub fn copy_into(&self, target: &mut Self, replace: impl Fn(Node) -> Option<Id>) -> Vec<Id> {
        let mut copies = Vec::with_capacity(self.nodes.len());
        for &node in &self.nodes {
            let copy = replace(node).unwrap_or_else(|| target.add(node.map(|id| copies[id])));
            copies.push(copy);
        }
        copies
    }
}

/// Whether products with `value`, of either sign, are exact.
fn is_power_of_two(value: f64) -> bool {
    value.is_normal() && value.to_bits() << 12 == 0
}
