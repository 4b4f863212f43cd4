//! Orders the nodes of a function into a program for each stage of an evaluation.
//!
//! A program holds only what its results need. What depends on the parameters alone is computed
//! once, by `setup`. A costly node is saved by the first stage that needs it, and a cheap one is
//! computed again, which is faster than the round trip to memory.

use super::function::Function;
use super::graph::{Id, Node};
use super::machine::{Instruction, Place, Program};

/// A node that costs this many additions is worth saving.
const SAVING_COST: usize = 4;

/// The stages run in this order, and each may read what those before it saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::sif) enum Stage {
    Value,
    Gradient,
    Hessian,
}

impl Stage {
    pub const ALL: [Self; 3] = [Self::Value, Self::Gradient, Self::Hessian];
}

pub(in crate::sif) struct Compiled {
    /// Saves the fixed columns. It reads the parameters in their place.
    pub setup: Program,
    /// Their results are the value, a derivative for each variable, and one for each of `entries`.
    pub stages: [Program; 3],
    /// The pairs of variables (i, j), with i >= j, whose second derivative is not zero.
    pub entries: Vec<(usize, usize)>,
    /// Whether the second derivatives are the same at every point.
    pub is_quadratic: bool,
}

impl Compiled {
    pub fn new(function: &Function) -> Self {
        let nodes = function.graph.nodes();
        let mut varies = Vec::with_capacity(nodes.len());
        for node in nodes {
            varies.push(matches!(node, Node::Variable(_)) || node.operands().any(|id| varies[id]));
        }
        let second: Vec<Id> = function.hessian.values().copied().collect();
        let results = [&[function.value][..], &function.gradient, &second];

        let mut sharing = Sharing {
            nodes,
            homes: vec![None; nodes.len()],
            shared: vec![None; nodes.len()],
            columns: [0; 4],
        };
        for (id, node) in nodes.iter().enumerate() {
            if !varies[id] && !matches!(node, Node::Constant(_)) {
                sharing.homes[id] = Some(SETUP);
            }
        }
        let bodies = [0, 1, 2].map(|stage| sharing.body(stage + 1, results[stage]));
        Self {
            setup: sharing.setup(),
            stages: [0, 1, 2].map(|k| sharing.program(k + 1, &bodies[k], results[k])),
            entries: function.hessian.keys().copied().collect(),
            is_quadratic: second.iter().all(|&id| !varies[id]),
        }
    }

    pub fn arity(&self) -> usize {
        self.stages[Stage::Gradient as usize].results
    }
}

/// The bank of columns that `setup` fills. The banks of the stages follow it.
const SETUP: usize = 0;

struct Sharing<'a> {
    nodes: &'a [Node],
    /// The bank that a node goes to, should a later program need it.
    homes: Vec<Option<usize>>,
    /// Its column there, once one does.
    shared: Vec<Option<usize>>,
    columns: [usize; 4],
}

impl Sharing<'_> {
    /// The nodes that the program for `bank` computes, in order.
    fn body(&mut self, bank: usize, results: &[Id]) -> Vec<Id> {
        let mut needed = vec![false; self.nodes.len()];
        results.iter().for_each(|&id| needed[id] = true);
        let mut body = Vec::new();
        for (id, node) in self.nodes.iter().enumerate().rev() {
            match self.homes[id] {
                _ if !needed[id] => {}
                Some(home) if home < bank => {
                    self.shared[id].get_or_insert_with(|| {
                        self.columns[home] += 1;
                        self.columns[home] - 1
                    });
                }
                _ => {
                    if node.cost() >= SAVING_COST {
                        self.homes[id] = Some(bank);
                    }
                    node.operands().for_each(|operand| needed[operand] = true);
                    body.push(id);
                }
            }
        }
        body.reverse();
        body
    }

    fn setup(&mut self) -> Program {
        let is_fixed = |&id: &Id| self.homes[id] == Some(SETUP) && self.shared[id].is_some();
        let fixed: Vec<Id> = (0..self.nodes.len()).filter(is_fixed).collect();
        let body = self.body(SETUP, &fixed);
        self.program(SETUP, &body, &[])
    }

    /// Gives each node of `body` a register, which is free again after its last use.
    fn program(&self, bank: usize, body: &[Id], results: &[Id]) -> Program {
        let mut last_use: Vec<Id> = (0..self.nodes.len()).collect();
        for &id in body {
            self.nodes[id]
                .operands()
                .for_each(|operand| last_use[operand] = id);
        }
        let mut result_columns = vec![Vec::new(); self.nodes.len()];
        for (column, &id) in results.iter().enumerate() {
            result_columns[id].push(column);
        }
        let mut program = Program {
            results: results.len(),
            saved: self.columns[bank],
            ..Program::default()
        };
        let mut places: Vec<Option<Place>> = (self.homes.iter().zip(&self.shared))
            .map(|(&home, &column)| {
                Some(Place::Earlier(home.filter(|&home| home < bank)?, column?))
            })
            .collect();
        for (column, &id) in results.iter().enumerate() {
            let earlier = places[id].map(|place| Instruction::Output(place, column));
            program.instructions.extend(earlier);
        }

        let mut free = Vec::new();
        for &id in body {
            let node = self.nodes[id];
            let register = free.pop().unwrap_or(program.registers);
            let place = Place::Register(register);
            program.registers = program.registers.max(register + 1);
            program.cost += node.cost();
            let placed = node.map(|operand| places[operand].expect("operands come first"));
            program
                .instructions
                .push(Instruction::Compute(placed, register));
            places[id] = Some(place);
            let outputs = result_columns[id].iter();
            let outputs = outputs.map(|&column| Instruction::Output(place, column));
            let saving = self.shared[id].filter(|_| self.homes[id] == Some(bank));
            let saving = saving.map(|column| Instruction::Save(place, column));
            program.instructions.extend(outputs.chain(saving));
            for done in node
                .operands()
                .chain([id])
                .filter(|&done| last_use[done] == id)
            {
                if let Some(Place::Register(register)) = places[done] {
                    places[done] = None;
                    free.push(register);
                }
            }
        }
        program.cost += results.len();
        program
    }
}
