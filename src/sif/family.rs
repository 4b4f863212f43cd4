//! All the elements, or all the groups, in blocks of one type that are evaluated together.
//!
//! The results of a stage lie block after block, and within a block column after column. So
//! values are in the order of the members, and first derivatives are laid out like `variables`.

use std::ops::Range;

use super::Result;
use super::expression::{Arguments, Compiled, Frame, Stage};
use super::limits::Limits;
use crate::linalg::{Workers, kernel};

/// Long enough to hide the cost of decoding an instruction, and short enough that the registers
/// of a program stay in the first-level cache.
const BLOCK: usize = 128;

/// A stage is shared among threads if it costs this many additions, about half a millisecond.
const PARALLEL_COST: usize = 4_000_000;
const JOBS: usize = 32;

/// The entries in a cache line, to which registers are aligned.
const LINE: usize = 8;

/// How far into each of a family's arrays a block starts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Offsets {
    pub results: [usize; 3],
    saved: [usize; 3],
    fixed: usize,
    slots: usize,
}

#[derive(Debug)]
pub(super) struct Block {
    function: usize,
    pub len: usize,
    pub at: Offsets,
}

impl Block {
    pub fn members(&self) -> Range<usize> {
        let first = self.at.results[Stage::Value as usize];
        first..first + self.len
    }

    /// Where one column of a stage's results is.
    #[inline(always)]
    pub fn column(&self, stage: Stage, column: usize) -> Range<usize> {
        let start = self.at.results[stage as usize] + column * self.len;
        start..start + self.len
    }
}

#[derive(Default)]
pub(super) struct Family {
    pub blocks: Vec<Block>,
    pub variables: Vec<u32>,
    functions: Vec<Compiled>,
    consecutive: Vec<bool>,
    /// The columns that depend only on parameters.
    fixed: Vec<f64>,
    end: Offsets,
    registers: usize,
    costs: [usize; 3],
}

/// What the stages of a family keep between calls, beside their results.
#[derive(Default)]
pub(super) struct Workspace {
    saved: [Vec<f64>; 3],
    registers: Vec<f64>,
}

impl Family {
    /// Adds `count` members of one type. The closures give the variable, and the value of the
    /// parameter, that a member has in a slot.
    pub fn extend(
        &mut self,
        function: Compiled,
        count: usize,
        variable: impl Fn(usize, usize) -> u32,
        (parameters, parameter): (usize, impl Fn(usize, usize) -> f64),
        limits: &Limits,
    ) -> Result {
        let Compiled { setup, stages, .. } = &function;
        let columns: usize = stages.iter().map(|stage| stage.results + stage.saved).sum();
        let registers = stages.iter().chain([setup]).map(|stage| stage.registers);
        let registers = registers.max().unwrap_or(0) * count.min(BLOCK);
        self.registers = self.registers.max(registers.next_multiple_of(LINE));
        let entries = self.footprint() + count * columns;
        limits.check_entries(entries, size_of::<f64>(), "evaluating the problem")?;
        limits.reserve(&mut self.fixed, count * setup.saved)?;
        limits.reserve(&mut self.variables, count * function.arity())?;

        let (mut registers, mut values) = (vec![0.0; registers], Vec::new());
        for first in (0..count).step_by(BLOCK) {
            let members = first..count.min(first + BLOCK);
            let len = members.len();
            for slot in 0..function.arity() {
                let start = self.variables.len();
                self.variables
                    .extend(members.clone().map(|member| variable(member, slot)));
                self.consecutive
                    .push(self.variables[start..].is_sorted_by(|a, b| a + 1 == *b));
            }
            values.clear();
            for slot in 0..parameters {
                values.extend(members.clone().map(|member| parameter(member, slot)));
            }
            self.fixed.resize(self.end.fixed + len * setup.saved, 0.0);
            setup.run(Frame {
                len,
                x: &[],
                arguments: Arguments::default(),
                earlier: [&values, &[], &[]],
                registers: &mut registers,
                results: &mut [],
                saved: &mut self.fixed[self.end.fixed..],
            });
            self.push_block(&function, len);
        }
        self.functions.push(function);
        Ok(())
    }

    fn push_block(&mut self, function: &Compiled, len: usize) {
        self.blocks.push(Block {
            function: self.functions.len(),
            len,
            at: self.end,
        });
        for (k, stage) in function.stages.iter().enumerate() {
            self.end.results[k] += len * stage.results;
            self.end.saved[k] += len * stage.saved;
            self.costs[k] += len * stage.cost;
        }
        (self.end.fixed, self.end.slots) = (self.fixed.len(), self.consecutive.len());
    }

    /// The number of results of a stage.
    pub fn len(&self, stage: Stage) -> usize {
        self.end.results[stage as usize]
    }

    /// The number of reals that an evaluation needs.
    pub fn footprint(&self) -> usize {
        let stored: usize = self.end.results.iter().chain(&self.end.saved).sum();
        stored + self.registers * self.jobs(Stage::ALL)
    }

    pub fn functions(&self) -> &[Compiled] {
        &self.functions
    }

    pub fn function(&self, block: &Block) -> &Compiled {
        &self.functions[block.function]
    }

    #[inline(always)]
    pub fn arguments(&self, block: &Block) -> Arguments<'_> {
        Arguments {
            indices: &self.variables[block.at.results[Stage::Gradient as usize]..],
            consecutive: &self.consecutive[block.at.slots..],
        }
    }

    /// The variables that the members of a block have in one slot.
    #[inline(always)]
    pub fn slot(&self, block: &Block, slot: usize) -> &[u32] {
        &self.variables[block.column(Stage::Gradient, slot)]
    }

    /// The most jobs that any of these stages is split into.
    pub fn jobs(&self, stages: impl IntoIterator<Item = Stage>) -> usize {
        let is_large = |stage: Stage| self.costs[stage as usize] >= PARALLEL_COST;
        if stages.into_iter().any(is_large) {
            JOBS
        } else {
            1
        }
    }

    pub fn workspace(&self) -> Workspace {
        Workspace {
            saved: self.end.saved.map(|len| vec![0.0; len]),
            registers: vec![0.0; self.registers * self.jobs(Stage::ALL) + LINE],
        }
    }

    /// Runs a stage at `x`, where those before it were last run. Each result is computed by one
    /// thread, and in the same way by any.
    pub fn run(
        &self,
        stage: Stage,
        x: &[f64],
        mut results: &mut [f64],
        workspace: &mut Workspace,
        workers: &Workers,
    ) {
        let k = stage as usize;
        let (before, rest) = workspace.saved.split_at_mut(k);
        let earlier = [0, 1].map(|bank| before.get(bank).map_or(&[][..], Vec::as_slice));
        let mut saved = &mut rest[0][..];
        let padding = workspace
            .registers
            .as_ptr()
            .align_offset(LINE * size_of::<f64>());
        let mut registers = &mut workspace.registers[padding.min(LINE)..];
        let perform = |job: Job| self.perform(job, stage, x, earlier);
        if self.jobs([stage]) == 1 || workers.pool().is_none() {
            return perform(Job {
                blocks: &self.blocks,
                results,
                saved,
                registers,
            });
        }
        let size = self.blocks.len().div_ceil(JOBS);
        let jobs = self.blocks.chunks(size).enumerate().map(|(job, blocks)| {
            let start = blocks[0].at;
            let end = self
                .blocks
                .get((job + 1) * size)
                .map_or(self.end, |next| next.at);
            Job {
                blocks,
                results: take(&mut results, end.results[k] - start.results[k]),
                saved: take(&mut saved, end.saved[k] - start.saved[k]),
                registers: take(&mut registers, self.registers),
            }
        });
        workers.for_each(jobs, perform);
    }

    fn perform(&self, mut job: Job, stage: Stage, x: &[f64], earlier: [&[f64]; 2]) {
        kernel::vectorised(
            #[inline(always)]
            || {
                for block in job.blocks {
                    let program = &self.function(block).stages[stage as usize];
                    let bank = |k: usize| earlier[k].get(block.at.saved[k]..).unwrap_or(&[]);
                    program.run(Frame {
                        len: block.len,
                        x,
                        arguments: self.arguments(block),
                        earlier: [&self.fixed[block.at.fixed..], bank(0), bank(1)],
                        registers: job.registers,
                        results: take(&mut job.results, block.len * program.results),
                        saved: take(&mut job.saved, block.len * program.saved),
                    });
                }
            },
        );
    }
}

/// Consecutive blocks, with the memory that they write.
struct Job<'a> {
    blocks: &'a [Block],
    results: &'a mut [f64],
    saved: &'a mut [f64],
    registers: &'a mut [f64],
}

/// Splits the first `count` entries off `entries`.
#[inline(always)]
fn take<'a>(entries: &mut &'a mut [f64], count: usize) -> &'a mut [f64] {
    let taken;
    (taken, *entries) = std::mem::take(entries).split_at_mut(count);
    taken
}
