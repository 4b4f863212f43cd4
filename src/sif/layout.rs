//! Arranges a parsed problem for evaluation: elements and groups sorted by type, and the types compiled.

use super::Result;
use super::expression::{Compiled, Stage};
use super::family::Family;
use super::limits::{BYTES_PER_ITEM, Limits};
use super::read::{Declarations, ParsedProblem, Term, Type};
use crate::linalg::memory;
use crate::linalg::rows::{Rows, SHORT, bucket};

/// Some of a problem's groups: its objective, its constraints or its residuals. They and their
/// elements are numbered in the order of evaluation.
pub(super) struct Layout {
    pub n: usize,
    /// Those that some group uses.
    pub elements: Family,
    /// The first `curved` have a second derivative, and the rest are linear in their argument.
    pub groups: Family,
    pub curved: usize,
    /// For each group, in the order in which they were chosen, its number here.
    pub places: Vec<u32>,
    /// The matrix [A W], whose columns are the variables and then the elements.
    pub rows: Rows,
    pub coefficients: Vec<f64>,
    pub constants: Vec<f64>,
    pub limits: Limits,
}

/// The groups that a layout is to hold, and the terms that belong to them.
struct Selection<'a> {
    parsed: &'a ParsedProblem,
    groups: &'a [u32],
    is_chosen: Vec<bool>,
}

impl<'a> Selection<'a> {
    fn new(parsed: &'a ParsedProblem, groups: &'a [u32]) -> Self {
        let mut is_chosen = vec![false; parsed.groups.members.len()];
        groups.iter().for_each(|&i| is_chosen[i as usize] = true);
        Self {
            parsed,
            groups,
            is_chosen,
        }
    }

    fn linear(&self) -> impl Iterator<Item = &Term> + Clone {
        self.among(&self.parsed.linear)
    }

    fn weights(&self) -> impl Iterator<Item = &Term> + Clone {
        self.among(&self.parsed.weights)
    }

    fn among(&self, terms: &'a [Term]) -> impl Iterator<Item = &Term> + Clone {
        // A problem without constraints need not be searched for theirs.
        let terms = if self.groups.is_empty() { &[] } else { terms };
        terms
            .iter()
            .filter(|term| self.is_chosen[term.row as usize])
    }
}

impl Layout {
    /// Arranges the `chosen` groups of the file.
    pub fn new(parsed: &ParsedProblem, chosen: &[u32], limits: Limits) -> Result<Self> {
        let (n, count) = (parsed.n, chosen.len());
        let terms = parsed.linear.len() + parsed.weights.len();
        limits.check_entries(terms, 28, "the problem")?;
        memory::ensure(
            n + count + parsed.elements.members.len() + terms,
            BYTES_PER_ITEM,
            "the problem",
        )?;

        let selection = Selection::new(parsed, chosen);
        let (elements, element_places) = arrange_elements(&selection, &limits)?;
        let (groups, curved, order) = arrange_groups(&selection, &limits)?;
        let places = inverse(&order, parsed.groups.members.len());
        let entry =
            |term: &Term, column| (places[term.row as usize] as usize, (column, term.value));
        let linear = selection.linear().map(|term| entry(term, term.column));
        let weights = selection.weights();
        let weights =
            weights.map(|term| entry(term, n as u32 + element_places[term.column as usize]));
        let (rows, coefficients) = compress(count, linear.chain(weights));
        let constants = order
            .iter()
            .map(|&group| parsed.constants.get(group as usize));
        let layout = Self {
            n,
            elements,
            groups,
            curved,
            rows,
            coefficients,
            constants: constants.collect(),
            places: chosen.iter().map(|&group| places[group as usize]).collect(),
            limits,
        };
        // An evaluator then has no need to check.
        let reals =
            layout.elements.footprint() + layout.groups.footprint() + 2 * layout.columns() + count;
        memory::ensure(reals, size_of::<f64>(), "evaluating the problem")?;
        Ok(layout)
    }

    /// The number of variables and elements together.
    pub fn columns(&self) -> usize {
        self.n + self.elements.len(Stage::Value)
    }

    /// Whether the Hessian is the same at every point.
    pub fn is_quadratic(&self) -> bool {
        let curved_columns = &self.rows.columns[..self.rows.starts[self.curved]];
        // A group such as |alpha| has no second derivative, but its slope weighs its elements.
        let is_polynomial =
            |group: &Compiled| group.is_linear || group.is_quadratic && !group.entries.is_empty();
        let elements = self.elements.functions();
        elements.iter().all(|element| element.is_quadratic)
            && self.groups.functions().iter().all(is_polynomial)
            && curved_columns.iter().all(|&j| (j as usize) < self.n)
    }
}

/// The elements in use, and where each element of the file is among them.
fn arrange_elements(selection: &Selection, limits: &Limits) -> Result<(Family, Vec<u32>)> {
    let Declarations { types, members, .. } = &selection.parsed.elements;
    let mut used = vec![false; members.len()];
    for term in selection.weights() {
        used[term.column as usize] = true;
    }
    let in_use = (0..members.len()).filter(|&element| used[element]);
    let (starts, order) = bucket(types.len(), in_use.map(|e| (members[e].kind(), e as u32)));

    let mut family = Family::default();
    for (kind, ends) in types.iter().zip(starts.windows(2)) {
        let chosen = &order[ends[0]..ends[1]];
        let member = |k: usize| members[chosen[k] as usize];
        let parameter = |k, slot| kind.values(member(k))[slot];
        let parameters = (kind.parameters.len(), parameter);
        if let Some(function) = compile(kind, chosen.len(), parameters, None) {
            let variable = |k, slot| kind.arguments(member(k))[slot];
            family.extend(function, chosen.len(), variable, parameters, limits)?;
        }
    }
    Ok((family, inverse(&order, members.len())))
}

/// The groups, how many of them are curved, and which group of the file each is.
fn arrange_groups(selection: &Selection, limits: &Limits) -> Result<(Family, usize, Vec<u32>)> {
    const LENGTHS: usize = SHORT + 2;
    let parsed = selection.parsed;
    let Declarations { types, members, .. } = &parsed.groups;
    let mut lengths = vec![0; members.len()];
    for term in selection.linear().chain(selection.weights()) {
        let length = &mut lengths[term.row as usize];
        *length = (*length + 1).min(LENGTHS - 1);
    }
    // Within a type, rows of one length go together, for the unrolled loops.
    let key = |&group: &u32| {
        (
            members[group as usize].kind() * LENGTHS + lengths[group as usize],
            group,
        )
    };
    let (starts, by_type) = bucket(types.len() * LENGTHS, selection.groups.iter().map(key));

    let mut batches = Vec::new();
    for (number, kind) in types.iter().enumerate() {
        let chosen = &by_type[starts[number * LENGTHS]..starts[(number + 1) * LENGTHS]];
        // The reciprocal of the scale is one more parameter.
        let factor = kind.parameters.len();
        let parameter = move |k: usize, slot: usize| {
            let group = chosen[k] as usize;
            let given = kind.values(members[group]).get(slot).copied();
            given.unwrap_or_else(|| 1.0 / parsed.scales.get(group))
        };
        let parameters = (factor + 1, parameter);
        let function = compile(kind, chosen.len(), parameters, Some(factor));
        batches.extend(function.map(|function| (function, chosen, parameters)));
    }
    batches.sort_by_key(|(function, ..)| function.entries.is_empty());

    let (mut family, mut order) = (Family::default(), Vec::with_capacity(by_type.len()));
    for (function, chosen, parameters) in batches {
        let argument = |k, _| (order.len() + k) as u32;
        family.extend(function, chosen.len(), argument, parameters, limits)?;
        order.extend(chosen);
    }
    let curved = family.len(Stage::Hessian);
    Ok((family, curved, order))
}

/// Compiles a type that has members. A parameter on which they all agree becomes a constant.
fn compile(
    kind: &Type,
    count: usize,
    (parameters, parameter): (usize, impl Fn(usize, usize) -> f64),
    factor: Option<usize>,
) -> Option<Compiled> {
    let function = kind.function.as_ref().filter(|_| count > 0)?;
    let shared = |slot| {
        let first = parameter(0, slot);
        (1..count)
            .all(|k| parameter(k, slot) == first)
            .then_some(first)
    };
    let values: Vec<_> = (0..parameters).map(shared).collect();
    Some(Compiled::new(&function.specialised(&values, factor)))
}

/// Where each number below `count` is in `order`.
fn inverse(order: &[u32], count: usize) -> Vec<u32> {
    let mut places = vec![u32::MAX; count];
    for (place, &number) in order.iter().enumerate() {
        places[number as usize] = place as u32;
    }
    places
}

/// A matrix from the row, column and value of entries that may repeat.
fn compress(
    count: usize,
    entries: impl Iterator<Item = (usize, (u32, f64))> + Clone,
) -> (Rows, Vec<f64>) {
    let (mut starts, mut entries) = bucket(count, entries);
    let mut columns = Vec::with_capacity(entries.len());
    let mut values = Vec::with_capacity(entries.len());
    for i in 0..count {
        let row = &mut entries[starts[i]..starts[i + 1]];
        starts[i] = columns.len();
        row.sort_by_key(|entry| entry.0);
        for repeats in row.chunk_by(|a, b| a.0 == b.0) {
            columns.push(repeats[0].0);
            values.push(repeats.iter().map(|entry| entry.1).sum());
        }
    }
    starts[count] = columns.len();
    (Rows::new(starts, columns), values)
}
