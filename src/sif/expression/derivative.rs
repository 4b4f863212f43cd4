//! Forward differentiation, for the types whose files leave their derivatives out.

use std::f64::consts::LOG10_E;

use super::graph::{Graph, Id, Node};
use super::operation::Binary::{self, *};
use super::operation::Unary::{self, *};
use crate::sif::Result;

/// The derivatives of `roots` with respect to one variable.
pub(super) fn differentiate(graph: &mut Graph, roots: &[Id], variable: usize) -> Result<Vec<Id>> {
    let count = roots.iter().max().map_or(0, |last| last + 1);
    let mut d: Vec<Id> = Vec::with_capacity(count);
    for id in 0..count {
        graph.spend(1)?;
        d.push(match graph.nodes()[id] {
            Node::Variable(slot) if slot == variable => Graph::ONE,
            node if node.operands().all(|operand| d[operand] == Graph::ZERO) => Graph::ZERO,
            Node::Affine(a, scale, _) => graph.scale(d[a], scale.get()),
            Node::Unary(operation, a) => {
                let slope = slope(graph, operation, a, id);
                graph.binary(Multiply, slope, d[a])
            }
            Node::Binary(operation, a, b) => binary(graph, operation, [a, b], [d[a], d[b]], id),
            Node::Select(test, a, b) => graph.add(Node::Select(test, d[a], d[b])),
            Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => Graph::ZERO,
        });
    }
    Ok(roots.iter().map(|&root| d[root]).collect())
}

/// The derivative of an operation that takes `a` to `result`.
fn slope(graph: &mut Graph, operation: Unary, a: Id, result: Id) -> Id {
    let over = |graph: &mut Graph, numerator: f64, denominator: Id| {
        let numerator = graph.constant(numerator);
        graph.binary(Divide, numerator, denominator)
    };
    let one_plus_square = |graph: &mut Graph, sign: f64, a: Id| {
        let square = graph.binary(Multiply, a, a);
        graph.affine(square, sign, 1.0)
    };
    match operation {
        Truncate | Round => Graph::ZERO,
        Abs => graph.binary(Sign, Graph::ONE, a),
        Sqrt => over(graph, 0.5, result),
        Exp => result,
        Log => over(graph, 1.0, a),
        Log10 => over(graph, LOG10_E, a),
        Sin => graph.unary(Cos, a),
        Cos => {
            let sine = graph.unary(Sin, a);
            graph.scale(sine, -1.0)
        }
        Tan => one_plus_square(graph, 1.0, result),
        Asin | Acos => {
            let square = one_plus_square(graph, -1.0, a);
            let root = graph.unary(Sqrt, square);
            over(graph, if operation == Asin { 1.0 } else { -1.0 }, root)
        }
        Atan => {
            let denominator = one_plus_square(graph, 1.0, a);
            over(graph, 1.0, denominator)
        }
        Sinh => graph.unary(Cosh, a),
        Cosh => graph.unary(Sinh, a),
        Tanh => one_plus_square(graph, -1.0, result),
    }
}

fn binary(
    graph: &mut Graph,
    operation: Binary,
    [a, b]: [Id; 2],
    [da, db]: [Id; 2],
    result: Id,
) -> Id {
    // p * q + r * s, or their difference
    let products = |graph: &mut Graph, [p, q]: [Id; 2], join: Binary, [r, s]: [Id; 2]| {
        let (first, second) = (graph.binary(Multiply, p, q), graph.binary(Multiply, r, s));
        graph.binary(join, first, second)
    };
    match operation {
        Add | Subtract => graph.binary(operation, da, db),
        Multiply => products(graph, [da, b], Add, [a, db]),
        Divide => {
            let numerator = products(graph, [da, Graph::ONE], Subtract, [result, db]);
            graph.binary(Divide, numerator, b)
        }
        Power => {
            let (exponent, log) = (graph.affine(b, 1.0, -1.0), graph.unary(Log, a));
            let lower = graph.binary(Power, a, exponent);
            let (by_a, by_b) = (
                graph.binary(Multiply, b, lower),
                graph.binary(Multiply, result, log),
            );
            products(graph, [by_a, da], Add, [by_b, db])
        }
        Atan2 => {
            let numerator = products(graph, [da, b], Subtract, [a, db]);
            let denominator = products(graph, [a, a], Add, [b, b]);
            graph.binary(Divide, numerator, denominator)
        }
        Remainder => {
            let quotient = graph.binary(Divide, a, b);
            let quotient = graph.unary(Truncate, quotient);
            products(graph, [da, Graph::ONE], Subtract, [quotient, db])
        }
        Min | Max => {
            let is_first = graph.binary(Equal, result, a);
            graph.add(Node::Select(is_first, da, db))
        }
        Sign => {
            let product = graph.binary(Multiply, a, result);
            let sign = graph.binary(Sign, Graph::ONE, product);
            graph.binary(Multiply, sign, da)
        }
        Less | LessOrEqual | Equal => Graph::ZERO,
    }
}
