//! Runs a program over a block of elements or groups, one instruction at a time for all of them.
//!
//! Every array here is a sequence of columns, each with an entry for every member of the block.

use super::graph::Node;
use super::operation;

#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Register(usize),
    /// A bank that an earlier program saved, and a column of it.
    Earlier(usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    /// Into a register that is none of the operands.
    Compute(Node<Place>, usize),
    /// Into a column of the results.
    Output(Place, usize),
    /// Into a column that a later program reads.
    Save(Place, usize),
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

impl Arguments<'_> {
    /// Fills `out` with the entries of `x` that one column picks.
    #[inline(always)]
    pub fn gather(&self, slot: usize, x: &[f64], out: &mut [f64]) {
        let indices = column(self.indices, slot, out.len());
        if self.consecutive[slot] {
            copy(out, &x[indices[0] as usize..]);
        } else {
            for (out, &index) in out.iter_mut().zip(indices) {
                *out = x[index as usize];
            }
        }
    }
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
        let Frame { len, earlier, .. } = frame;
        for instruction in &self.instructions {
            let (from, to) = match *instruction {
                Instruction::Output(from, to) => (from, &mut frame.results[to * len..][..len]),
                Instruction::Save(from, to) => (from, &mut frame.saved[to * len..][..len]),
                Instruction::Compute(node, target) => {
                    let (below, rest) = frame.registers.split_at_mut(target * len);
                    let (out, above) = rest.split_at_mut(len);
                    let sources = Sources {
                        below,
                        target,
                        above,
                        earlier,
                    };
                    match node {
                        Node::Variable(slot) => frame.arguments.gather(slot, frame.x, out),
                        _ => compute(node, &sources, out),
                    }
                    continue;
                }
            };
            match from {
                Place::Register(k) => copy(to, column(frame.registers, k, len)),
                Place::Earlier(bank, k) => copy(to, column(earlier[bank], k, len)),
            }
        }
    }
}

/// What an instruction may read while it writes the register `target`.
struct Sources<'a> {
    below: &'a [f64],
    target: usize,
    above: &'a [f64],
    earlier: [&'a [f64]; 3],
}

impl Sources<'_> {
    #[inline(always)]
    fn read(&self, place: Place, len: usize) -> &[f64] {
        match place {
            Place::Register(k) if k < self.target => column(self.below, k, len),
            Place::Register(k) => column(self.above, k - self.target - 1, len),
            Place::Earlier(bank, k) => column(self.earlier[bank], k, len),
        }
    }
}

#[inline(always)]
fn compute(node: Node<Place>, sources: &Sources, out: &mut [f64]) {
    let len = out.len();
    match node {
        Node::Constant(value) => out.fill(value.get()),
        Node::Variable(_) => unreachable!("variables are gathered"),
        Node::Parameter(slot) => copy(out, column(sources.earlier[0], slot, len)),
        Node::Affine(a, scale, shift) => {
            let (scale, shift) = (scale.get(), shift.get());
            operation::map(out, sources.read(a, len), |a| a * scale + shift);
        }
        Node::Unary(operation, a) => operation.map(out, sources.read(a, len)),
        Node::Binary(operation, a, b) => {
            operation.map(out, sources.read(a, len), sources.read(b, len));
        }
        Node::Select(test, a, b) => {
            let test = sources.read(test, len);
            let (a, b) = (sources.read(a, len), sources.read(b, len));
            for k in 0..len {
                let (a, b) = (a[k], b[k]);
                out[k] = if test[k] != 0.0 { a } else { b };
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
        _ => out.copy_from_slice(&source[..out.len()]),
    }
}
