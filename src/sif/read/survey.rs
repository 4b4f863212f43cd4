//! Foresees from a few passes of each loop how much a file asks for, so that one past the limits is
//! refused before the work is done.
//!
//! Every count errs on the low side. An integer that depends on a pass that was left out is unknown,
//! and a loop with an unknown range counts as empty. Between two samples, a pass is taken to do as
//! much as the lesser of them.

use rustc_hash::FxHashMap;

use super::assignment::Assignment;
use super::line::AtLine;
use super::loops::{Loop, Step};
use super::parameters::{Parameters, Template};
use super::statement::Statement;
use crate::linalg::memory;
use crate::sif::Result;
use crate::sif::limits::{BYTES_PER_ITEM, Limits};

/// The passes that are sampled divide a loop into this many parts.
const PARTS: u64 = 8;
/// After this many steps of its own, the survey counts nothing more.
const MOST_STEPS: u32 = 1 << 19;

const VARIABLE: &str = "variable";
const GROUP: &str = "group";
const ELEMENT: &str = "element";
const REAL: &str = "real parameter";

/// What some steps do.
#[derive(Default)]
struct Tally {
    cards: f64,
    /// Coefficients and weights.
    terms: f64,
    /// The distinct names that each template declares, by what they stand for.
    names: FxHashMap<(&'static str, Template), f64>,
}

impl Tally {
    fn declare(&mut self, key: (&'static str, Template), count: f64) {
        let known = self.names.entry(key).or_default();
        *known = known.max(count);
    }

    /// Takes in steps that may declare the same names again.
    fn append(&mut self, later: Self) {
        self.cards += later.cards;
        self.terms += later.terms;
        (later.names.into_iter()).for_each(|(key, count)| self.declare(key, count));
    }

    /// Takes in `count` passes, each of which does as much as the lesser of two samples. Their names
    /// differ if they have the `index` in them.
    fn add_passes(&mut self, count: f64, [a, b]: [&Self; 2], index: Option<usize>) {
        self.cards += count * a.cards.min(b.cards);
        self.terms += count * a.terms.min(b.terms);
        for (&key, in_a) in &a.names {
            let each = b.names.get(&key).map_or(0.0, |in_b| in_a.min(*in_b));
            match index.is_some_and(|index| key.1.has_index(index)) {
                true => *self.names.entry(key).or_default() += count * each,
                false => self.declare(key, each),
            }
        }
    }

    /// Templates of one shape may stand for the same names.
    fn count(&self, noun: &str) -> f64 {
        let mut by_shape = FxHashMap::default();
        for ((_, template), &count) in self.names.iter().filter(|(key, _)| key.0 == noun) {
            let largest = by_shape.entry(template.shape()).or_insert(count);
            *largest = count.max(*largest);
        }
        by_shape.values().sum()
    }
}

#[derive(Default)]
pub(super) struct Survey {
    total: Tally,
    steps: u32,
    /// From the first loop on, the real parameters are unknown.
    has_looped: bool,
}

impl Survey {
    /// Takes a step that is in no loop, and checks what the file has asked for so far.
    pub fn take(&mut self, parameters: &mut Parameters, limits: Limits, step: &Step) -> Result {
        let tally = self.sample(parameters, step);
        let Step::Repeat(Loop { line, .. }) = step else {
            return Ok(());
        };
        self.total.append(tally);
        match self.steps < 2 * MOST_STEPS {
            true => self.check(limits).at(*line),
            false => Ok(()),
        }
    }

    fn check(&mut self, limits: Limits) -> Result {
        self.steps += self.total.names.len() as u32;
        let total = &self.total;
        for noun in [VARIABLE, GROUP, ELEMENT, REAL] {
            limits.foresee_names(total.count(noun), noun)?;
        }
        limits.foresee_cards(total.cards)?;
        // The objective's groups and the constraints are arranged apart.
        let names = total.count(VARIABLE) + total.count(ELEMENT) + 0.5 * total.count(GROUP);
        memory::ensure(
            (names + total.terms) as usize,
            BYTES_PER_ITEM,
            "the problem",
        )
    }

    fn sample(&mut self, parameters: &mut Parameters, step: &Step) -> Tally {
        let mut tally = Tally::default();
        match step {
            Step::Repeat(inner) => return self.sample_loop(parameters, inner),
            Step::Assign(assignment) => {
                self.assign(parameters, assignment);
                if let Some(target) = assignment.real_target() {
                    tally.declare((REAL, target), 1.0);
                }
            }
            Step::Record(Statement::Variable(name)) => tally.declare((VARIABLE, *name), 1.0),
            Step::Record(Statement::Group(name, _)) => tally.declare((GROUP, *name), 1.0),
            Step::Record(
                Statement::ElementType(Some(name), _)
                | Statement::ElementVariable(name, ..)
                | Statement::ElementParameter(name, ..),
            ) => tally.declare((ELEMENT, *name), 1.0),
            Step::Record(
                Statement::Linear(..) | Statement::GroupElement(..) | Statement::Quadratic(..),
            ) => tally.terms = 1.0,
            Step::Record(_) => {}
        }
        tally
    }

    fn assign(&self, parameters: &mut Parameters, assignment: &Assignment) {
        let is_known = !self.has_looped || matches!(assignment, Assignment::Integer(..));
        if !(is_known && parameters.assign(assignment).is_ok())
            && let Some(slot) = assignment.integer_target()
        {
            parameters.forget_integer(slot);
        }
    }

    fn sample_loop(&mut self, parameters: &mut Parameters, this: &Loop) -> Tally {
        self.has_looped = true;
        let (first, increment, passes) = this.range(parameters).unwrap_or_default();
        let mut changed = Vec::new();
        list_changes(&this.body, &mut changed);
        let index = Some(this.index).filter(|index| !changed.contains(index));
        changed.push(this.index);

        let (mut tally, mut last) = (Tally::default(), None::<(u64, Tally)>);
        for pass in samples(passes) {
            if self.steps >= MOST_STEPS {
                break;
            }
            self.steps += (changed.len() + this.body.len()) as u32;
            (changed.iter()).for_each(|&slot| parameters.forget_integer(slot));
            let offset = increment.wrapping_mul(pass as i64);
            parameters.set_integer(this.index, first.wrapping_add(offset));
            let mut sample = Tally {
                cards: this.body.len() as f64 + 1.0,
                ..Tally::default()
            };
            for (_, step) in &this.body {
                sample.append(self.sample(parameters, step));
            }
            if let Some((earlier, before)) = &last {
                tally.add_passes((pass - earlier - 1) as f64, [before, &sample], index);
            }
            tally.add_passes(1.0, [&sample, &sample], index);
            last = Some((pass, sample));
        }
        (changed.iter()).for_each(|&slot| parameters.forget_integer(slot));
        tally
    }
}

/// The first pass, the last, and evenly spaced ones between, counting from 0.
fn samples(passes: u64) -> impl Iterator<Item = u64> {
    let (last, count) = (u128::from(passes.saturating_sub(1)), passes.min(PARTS + 1));
    (0..count).map(move |k| (last * u128::from(k) / u128::from(count.max(2) - 1)) as u64)
}

/// Lists the integer parameters that the steps set.
fn list_changes(steps: &[(u32, Step)], slots: &mut Vec<usize>) {
    for (_, step) in steps {
        match step {
            Step::Assign(assignment) => slots.extend(assignment.integer_target()),
            Step::Repeat(inner) => {
                slots.push(inner.index);
                list_changes(&inner.body, slots);
            }
            Step::Record(_) => {}
        }
    }
}
