//! Runs a program over a block of elements or groups, one instruction at a time for all of them.
//!
//! Every array here is a sequence of columns, each with an entry for every member of the block.

use super::graph::Node;
use super::operation;

/// The arrays that a program writes.
pub(super) const REGISTERS: usize = 0;
pub(super) const RESULTS: usize = 1;
pub(super) const SAVED: usize = 2;

/// One of those arrays, and a column of it.
pub(super) type Target = (usize, usize);

#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Own(Target),
    /// A bank that an earlier program saved, and a column of it.
    Earlier(usize, usize),
    /// A slot, and the register that it is gathered into unless it can be read in x itself.
    Variable(usize, usize),
}

/// No target is also an operand of its instruction.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Compute(Node<Place>, Target),
    Copy(Place, Target),
}

#[derive(Debug, Default)]
pub(in crate::sif) struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// The columns that it needs for scratch, for its results, and for what it saves.
    pub registers: usize,
    pub results: usize,
    pub saved: usize,
    /// The rough cost for one member, counted in additions.
    pub cost: usize,
}

/// The variables of the members of a block.
#[derive(Clone, Copy, Default)]
pub(in crate::sif) struct Arguments<'a> {
    /// A column for each variable of the type.
    pub indices: &'a [u32],
    /// For each column, whether its indices count up in ones.
    pub consecutive: &'a [bool],
}

/// The memory of one block.
pub(in crate::sif) struct Frame<'a> {
    pub len: usize,
    pub x: &'a [f64],
    pub arguments: Arguments<'a>,
    /// The fixed columns, and those saved with the value and with the gradient.
    pub earlier: [&'a [f64]; 3],
    pub registers: &'a mut [f64],
    pub results: &'a mut [f64],
    pub saved: &'a mut [f64],
}

impl Program {
    /// Inlined, so that it takes on the instruction set of its caller.
    #[inline(always)]
    pub fn run(&self, frame: Frame) {
        let Frame {
            len,
            x,
            arguments,
            earlier,
            ..
        } = frame;
        for instruction in &self.instructions {
            let (Instruction::Compute(_, target) | Instruction::Copy(_, target)) = *instruction;
            let (registers, results, saved) = (
                &mut *frame.registers,
                &mut *frame.results,
                &mut *frame.saved,
            );
            let (written, own): (_, [&[f64]; 3]) = match target.0 {
                REGISTERS => (registers, [&[], results, saved]),
                RESULTS => (results, [registers, &[], saved]),
                _ => (saved, [registers, results, &[]]),
            };
            let (below, rest) = written.split_at_mut(target.1 * len);
            let (out, above) = rest.split_at_mut(len);
            let sources = Sources {
                len,
                x,
                arguments,
                earlier: &earlier,
                own,
                target,
                below,
                above,
            };
            match *instruction {
                Instruction::Compute(node, _) => compute(node, &sources, out),
                Instruction::Copy(from, _) => copy(out, sources.read(from)),
            }
        }
    }
}

/// What an instruction may read while it writes `target`.
struct Sources<'a> {
    len: usize,
    x: &'a [f64],
    arguments: Arguments<'a>,
    earlier: &'a [&'a [f64]; 3],
    own: [&'a [f64]; 3],
    target: Target,
    /// The columns on either side of the target, in its array.
    below: &'a [f64],
    above: &'a [f64],
}

impl Sources<'_> {
    #[inline(always)]
    fn read(&self, place: Place) -> &[f64] {
        let (array, k) = match place {
            Place::Earlier(bank, k) => return column(self.earlier[bank], k, self.len),
            Place::Variable(slot, _) if self.arguments.consecutive[slot] => {
                let first = self.arguments.indices[slot * self.len];
                return &self.x[first as usize..][..self.len];
            }
            Place::Variable(_, register) => (REGISTERS, register),
            Place::Own(own) => own,
        };
        if array != self.target.0 {
            column(self.own[array], k, self.len)
        } else if k < self.target.1 {
            column(self.below, k, self.len)
        } else {
            column(self.above, k - self.target.1 - 1, self.len)
        }
    }
}

#[inline(always)]
fn compute(node: Node<Place>, sources: &Sources, out: &mut [f64]) {
    let len = out.len();
    match node {
        Node::Constant(value) => out.fill(value.get()),
        Node::Variable(slot) if sources.arguments.consecutive[slot] => {}
        Node::Variable(slot) => {
            for (out, &index) in out
                .iter_mut()
                .zip(column(sources.arguments.indices, slot, len))
            {
                *out = sources.x[index as usize];
            }
        }
        Node::Parameter(slot) => copy(out, column(sources.earlier[0], slot, len)),
        Node::Affine(a, scale, shift) => {
            let (scale, shift) = (scale.get(), shift.get());
            operation::map(out, sources.read(a), |a| a * scale + shift);
        }
        Node::Unary(operation, a) => operation.map(out, sources.read(a)),
        Node::Binary(operation, a, b) => operation.map(out, sources.read(a), sources.read(b)),
        Node::Select(test, a, b) => {
            let choices = sources.read(a).iter().zip(sources.read(b));
            for ((out, &test), (&a, &b)) in out.iter_mut().zip(sources.read(test)).zip(choices) {
                *out = if test != 0.0 { a } else { b };
            }
        }
    }
}

#[inline(always)]
fn column<T>(columns: &[T], k: usize, len: usize) -> &[T] {
    &columns[k * len..][..len]
}

#[inline(always)]
fn copy(out: &mut [f64], source: &[f64]) {
    // Small problems have many blocks of one, for which a call of memcpy is the main cost.
    match out {
        [single] => *single = source[0],
        _ => out.copy_from_slice(source),
    }
}
