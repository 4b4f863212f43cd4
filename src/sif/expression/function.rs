//! The function of a type, with its first and second derivatives.

use std::collections::BTreeMap;

use super::derivative::differentiate;
use super::graph::{Graph, Id, Node};
use super::operation::Binary;
use crate::error::error;
use crate::sif::Result;

/// The entries (i, j) with i >= j of a symmetric matrix. Those left out are zero.
type Triangle = BTreeMap<(usize, usize), Id>;

/// What the cards of a type give, in terms of its internal variables u = R v.
pub(in crate::sif) struct Formulas {
    pub value: Option<Id>,
    /// For each row of R, its columns and coefficients. Without rows, u is v.
    pub range: Vec<Vec<(usize, f64)>>,
    gradient: Option<Vec<Id>>,
    hessian: Triangle,
    arity: usize,
}

impl Formulas {
    pub fn new(variables: usize, internals: usize) -> Self {
        Self {
            value: None,
            range: vec![Vec::new(); internals],
            gradient: None,
            hessian: Triangle::new(),
            arity: variables,
        }
    }

    fn internals(&self) -> usize {
        match self.range.len() {
            0 => self.arity,
            rows => rows,
        }
    }

    pub fn set_first(&mut self, i: usize, id: Id) {
        let count = self.internals();
        self.gradient
            .get_or_insert_with(|| vec![Graph::ZERO; count])[i] = id;
    }

    pub fn set_second(&mut self, i: usize, j: usize, id: Id) {
        self.hessian.insert((i.max(j), i.min(j)), id);
    }

    /// Where some derivatives of an order are given, the others are zero. Where none is, they
    /// are formed from those of the order below.
    pub fn complete(mut self, mut graph: Graph) -> Result<Function> {
        let value = self
            .value
            .ok_or_else(|| error!(File, "this type has no F card"))?;
        let count = self.internals();
        let gradient = match self.gradient.take() {
            Some(gradient) => gradient,
            None => (0..count)
                .map(|j| Ok(differentiate(&mut graph, &[value], j)?[0]))
                .collect::<Result<_>>()?,
        };
        if self.hessian.is_empty() {
            for j in 0..count {
                graph.spend(count - j)?;
                let column = (j..).zip(differentiate(&mut graph, &gradient[j..], j)?);
                let column = column.filter(|&(_, id)| id != Graph::ZERO);
                self.hessian.extend(column.map(|(i, id)| ((i, j), id)));
            }
        }
        let function = Function {
            graph,
            value,
            gradient,
            hessian: self.hessian,
        };
        if self.range.is_empty() {
            return Ok(function);
        }
        function.composed(&self.range, self.arity)
    }
}

pub(in crate::sif) struct Function {
    pub graph: Graph,
    pub(super) value: Id,
    pub(super) gradient: Vec<Id>,
    pub(super) hessian: Triangle,
}

impl Function {
    /// The product of the variables in these slots.
    pub fn product(slots: &[usize]) -> Result<Self> {
        let mut graph = Graph::new(usize::MAX);
        let mut formulas = Formulas::new(slots.iter().max().map_or(0, |last| last + 1), 0);
        formulas.value = Some(slots.iter().fold(Graph::ONE, |product, &slot| {
            let variable = graph.add(Node::Variable(slot));
            graph.binary(Binary::Multiply, product, variable)
        }));
        formulas.complete(graph)
    }

    pub fn arity(&self) -> usize {
        self.gradient.len()
    }

    /// The function with each parameter fixed whose value is given, and times the parameter
    /// `factor` if there is one.
    pub fn specialised(&self, values: &[Option<f64>], factor: Option<usize>) -> Self {
        let mut graph = Graph::new(usize::MAX);
        let parameter = |(slot, value): (usize, &Option<f64>)| match *value {
            Some(value) => graph.constant(value),
            None => graph.add(Node::Parameter(slot)),
        };
        let parameters: Vec<Id> = values.iter().enumerate().map(parameter).collect();
        let copies = self.graph.copy_into(&mut graph, |node| match node {
            Node::Parameter(slot) => Some(parameters[slot]),
            _ => None,
        });
        let factor = factor.map_or(Graph::ONE, |slot| parameters[slot]);
        let mut copy = |id: Id| graph.binary(Binary::Multiply, copies[id], factor);
        let value = copy(self.value);
        let gradient = self.gradient.iter().map(|&id| copy(id)).collect();
        let hessian = self.hessian.iter().map(|(&place, &id)| (place, copy(id)));
        let hessian = hessian.filter(|&(_, id)| id != Graph::ZERO).collect();
        Self {
            graph,
            value,
            gradient,
            hessian,
        }
    }

    /// v -> f(R v), whose gradient is R'g and whose Hessian is R'HR.
    fn composed(&self, range: &[Vec<(usize, f64)>], arity: usize) -> Result<Self> {
        let mut graph = Graph::new(self.graph.budget());
        let accumulate = |graph: &mut Graph, sum: &mut Id, id: Id, coefficient: f64| {
            let term = graph.scale(id, coefficient);
            *sum = graph.binary(Binary::Add, *sum, term);
            graph.spend(1)
        };
        let mut internals = vec![Graph::ZERO; range.len()];
        for (internal, row) in internals.iter_mut().zip(range) {
            for &(slot, coefficient) in row {
                let variable = graph.add(Node::Variable(slot));
                accumulate(&mut graph, internal, variable, coefficient)?;
            }
        }
        let copies = self.graph.copy_into(&mut graph, |node| match node {
            Node::Variable(slot) => Some(internals[slot]),
            _ => None,
        });

        let mut gradient = vec![Graph::ZERO; arity];
        for (row, &id) in range.iter().zip(&self.gradient) {
            for &(slot, coefficient) in row {
                accumulate(&mut graph, &mut gradient[slot], copies[id], coefficient)?;
            }
        }
        let mut hessian = Triangle::new();
        for (&(p, q), &id) in &self.hessian {
            for &(p, q) in &[(p, q), (q, p)][..1 + usize::from(p != q)] {
                graph.spend(range[p].len() * range[q].len())?;
                for &(i, left) in &range[p] {
                    for &(j, right) in range[q].iter().filter(|&&(j, _)| j <= i) {
                        let sum = hessian.entry((i, j)).or_insert(Graph::ZERO);
                        accumulate(&mut graph, sum, copies[id], left * right)?;
                    }
                }
            }
        }
        Ok(Self {
            graph,
            value: copies[self.value],
            gradient,
            hessian,
        })
    }
}
