//! Recognises a function as a multiple of a square, or of its argument, from its formula.

use super::function::{Formulas, Function};
use super::graph::{Graph, Id, Node};
use super::operation::{Binary, Unary};
use crate::sif::Result;

/// A function's value as a coefficient, which no variable enters, times powers of nodes.
pub(in crate::sif) struct Factors {
    graph: Graph,
    arity: usize,
    coefficient: Id,
    /// Nodes that depend on a variable and are not products, each with its whole exponent.
    powers: Vec<(Id, f64)>,
}

impl Factors {
    pub fn of(function: &Function) -> Self {
        let (nodes, varies) = (function.graph.nodes(), function.graph.varying());
        let mut graph = function.graph.clone();
        let (mut coefficient, mut powers) = (Graph::ONE, Vec::new());
        // Operands come before their node, so one backward pass hands down every exponent.
        let mut exponents = vec![0.0; nodes.len()];
        exponents[function.value] = 1.0;
        for (id, &node) in nodes.iter().enumerate().rev() {
            let exponent = exponents[id];
            match node {
                _ if exponent == 0.0 => {}
                _ if !varies[id] => {
                    coefficient = times_power(&mut graph, coefficient, id, exponent)
                }
                Node::Affine(a, scale, shift) if shift.get() == 0.0 => {
                    let scale = graph.constant(scale.get());
                    coefficient = times_power(&mut graph, coefficient, scale, exponent);
                    exponents[a] += exponent;
                }
                Node::Binary(Binary::Multiply, a, b) => {
                    exponents[a] += exponent;
                    exponents[b] += exponent;
                }
                Node::Binary(Binary::Divide, a, b) => {
                    exponents[a] += exponent;
                    exponents[b] -= exponent;
                }
                // The root of |a|^2 is smooth only as a.
                Node::Unary(Unary::Abs, a) if is_even(exponent) => exponents[a] += exponent,
                _ => powers.push((id, exponent)),
            }
        }
        Self {
            graph,
            arity: function.arity(),
            coefficient,
            powers,
        }
    }

    /// Whether the function is the coefficient times a variable.
    pub fn is_proportional(&self) -> bool {
        matches!(self.powers[..], [(id, 1.0)] if matches!(self.graph.nodes()[id], Node::Variable(_)))
    }

    /// The function r such that this one is the coefficient times r^2, if the formula shows one.
    pub fn root(&self) -> Result<Option<Function>> {
        if !self.powers.iter().all(|&(_, exponent)| is_even(exponent)) {
            return Ok(None);
        }
        let (mut graph, mut formulas) = (self.graph.clone(), Formulas::new(self.arity, 0));
        formulas.value = Some(
            self.powers
                .iter()
                .fold(Graph::ONE, |root, &(id, exponent)| {
                    times_power(&mut graph, root, id, 0.5 * exponent)
                }),
        );
        formulas.complete(graph).map(Some)
    }

    /// The coefficient of a member with these parameters.
    pub fn coefficient(&self, parameters: &[f64]) -> f64 {
        if let Some(constant) = self.graph.as_constant(self.coefficient) {
            return constant;
        }
        let mut values: Vec<f64> = Vec::with_capacity(self.coefficient + 1);
        for node in &self.graph.nodes()[..=self.coefficient] {
            values.push(match node.map(|id| values[id]) {
                Node::Constant(value) => value.get(),
                Node::Variable(_) => f64::NAN,
                Node::Parameter(slot) => parameters[slot],
                Node::Affine(a, scale, shift) => a * scale.get() + shift.get(),
                Node::Unary(operation, a) => operation.apply(a),
                Node::Binary(operation, a, b) => operation.apply(a, b),
                Node::Select(0.0, _, b) => b,
                Node::Select(_, a, _) => a,
            });
        }
        values[self.coefficient]
    }
}

fn is_even(exponent: f64) -> bool {
    exponent % 2.0 == 0.0
}

/// product * base^exponent
fn times_power(graph: &mut Graph, product: Id, base: Id, exponent: f64) -> Id {
    let exponent = graph.constant(exponent);
    let power = graph.binary(Binary::Power, base, exponent);
    graph.binary(Binary::Multiply, product, power)
}
