//! Orders the nodes of a function into a program for each stage of an evaluation.
//!
//! A program holds only what its results need. What depends on the parameters alone is computed
//! once, by `setup`. A costly node is saved by the first stage that needs it, and a cheap one is
//! computed again, which is faster than the round trip to memory.

use super::function::Function;
use super::graph::{Id, Node};
use super::machine::{Instruction, Place, Program, REGISTERS, RESULTS, SAVED, Target};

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
    /// Whether the first derivatives are the same at every point.
    pub is_linear: bool,
    /// Whether the second derivatives are.
    pub is_quadratic: bool,
}

impl Compiled {
    pub fn new(function: &Function) -> Self {
        let (nodes, varies) = (function.graph.nodes(), function.graph.varying());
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
            is_linear: function.gradient.iter().all(|&id| !varies[id]),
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

    /// A node goes straight to a column that it must end in. Any other gets a register, which is
    /// free again after its last use.
    fn program(&self, bank: usize, body: &[Id], results: &[Id]) -> Program {
        let mut program = Program {
            results: results.len(),
            saved: self.columns[bank],
            cost: results.len() + body.iter().map(|&id| self.nodes[id].cost()).sum::<usize>(),
            ..Program::default()
        };
        let mut last_use: Vec<Id> = (0..self.nodes.len()).collect();
        for &id in body {
            self.nodes[id]
                .operands()
                .for_each(|operand| last_use[operand] = id);
        }
        let mut targets: Vec<Vec<Target>> = vec![Vec::new(); self.nodes.len()];
        for (column, &id) in results.iter().enumerate() {
            targets[id].push((RESULTS, column));
        }
        let mut places = vec![None; self.nodes.len()];
        for (id, targets) in targets.iter_mut().enumerate() {
            match self.homes[id].zip(self.shared[id]) {
                Some((home, column)) if home == bank => targets.push((SAVED, column)),
                Some((home, column)) if home < bank => {
                    places[id] = Some(Place::Earlier(home, column));
                    program.copy(Place::Earlier(home, column), targets);
                }
                _ => {}
            }
        }

        let mut free = Vec::new();
        for &id in body {
            let node = self.nodes[id];
            let mut register = || {
                let register = free.pop().unwrap_or(program.registers);
                program.registers = program.registers.max(register + 1);
                (REGISTERS, register)
            };
            let (target, place) = if let Node::Variable(slot) = node {
                let target = register();
                (target, Place::Variable(slot, target.1))
            } else {
                let target = targets[id].pop().unwrap_or_else(register);
                (target, Place::Own(target))
            };
            let placed = node.map(|operand| places[operand].expect("operands come first"));
            program
                .instructions
                .push(Instruction::Compute(placed, target));
            program.copy(place, &targets[id]);
            places[id] = Some(place);
            for done in node
                .operands()
                .chain([id])
                .filter(|&done| last_use[done] == id)
            {
                if let Some(Place::Own((REGISTERS, register)) | Place::Variable(_, register)) =
                    places[done].take()
                {
                    free.push(register);
                }
            }
        }
        program
    }
}

impl Program {
    fn copy(&mut self, from: Place, targets: &[Target]) {
        let copies = targets.iter().map(|&to| Instruction::Copy(from, to));
        self.instructions.extend(copies);
    }
}
