//! Elements that share a function, and the passage between their variables and its arguments.
//!
//! An element is f(U x_e), where x_e are its `arity` variables and U is the type's map, or the
//! identity. The m entries of U x_e are its internal variables.

use super::{Incidence, packed, triangle_size};
use crate::error::{Error, check_length, error};
use crate::linalg::{kernel, memory};

/// How a type gives its second derivatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curvature {
    Absent,
    Matrices,
    Products,
}

pub(crate) struct ElementType {
    pub(super) count: usize,
    pub(super) m: usize,
    pub(super) curvature: Curvature,
    arity: usize,
    variables: Vec<u32>,
    /// The rank of each of `variables` among the distinct ones of its element.
    places: Vec<u32>,
    /// The number of distinct variables in each element.
    widths: Vec<u32>,
    /// U, by rows.
    map: Option<Vec<f64>>,
}

impl ElementType {
    /// `variables` has `arity` 0-based indices for each element, and `map` as many columns.
    pub fn new(
        arity: usize,
        variables: Vec<u32>,
        map: Option<Vec<f64>>,
        curvature: Curvature,
    ) -> Result<Self, Error> {
        let m = map.as_ref().map_or(arity, |map| map.len() / arity.max(1));
        if m == 0 || arity == 0 {
            return Err(error!(
                Argument,
                "an element needs at least one variable and one internal variable"
            ));
        }
        if let Some(map) = &map {
            check_length("the map", map.len(), "a whole matrix", m * arity)?;
            if let Some(k) = map.iter().position(|entry| !entry.is_finite()) {
                return Err(error!(
                    Argument,
                    "entry {} (counting from 1) of the map is {}, but must be finite",
                    k + 1,
                    map[k]
                ));
            }
        }
        memory::ensure(variables.len(), 8, "the element type")?;
        let (mut places, mut widths) = (Vec::with_capacity(variables.len()), Vec::new());
        let mut distinct = Vec::new();
        for element in variables.chunks_exact(arity) {
            element.clone_into(&mut distinct);
            distinct.sort_unstable();
            distinct.dedup();
            let rank = |j: &u32| distinct.partition_point(|other| other < j) as u32;
            places.extend(element.iter().map(rank));
            widths.push(distinct.len() as u32);
        }
        Ok(Self {
            count: widths.len(),
            m,
            curvature,
            arity,
            variables,
            places,
            widths,
            map,
        })
    }

    fn elements(&self) -> impl Iterator<Item = (&[u32], usize)> {
        let widths = self.widths.iter().map(|&width| width as usize);
        self.places.chunks_exact(self.arity).zip(widths)
    }

    /// Appends the type's elements to the variable-element matrix.
    pub(super) fn extend(&self, incidence: &mut Incidence) {
        let elements = self.variables.chunks_exact(self.arity);
        for ((places, width), variables) in self.elements().zip(elements) {
            let start = incidence.variables.len();
            incidence.variables.resize(start + width, 0);
            incidence.starts.push(start + width);
            for (&place, &j) in places.iter().zip(variables) {
                incidence.variables[start + place as usize] = j;
            }
        }
    }

    /// Fills `internal` with U x_e, for the elements from `first` on.
    pub(super) fn gather(&self, first: usize, x: &[f64], internal: &mut [f64]) {
        let variables = &self.variables[first * self.arity..];
        let Some(map) = &self.map else {
            for (to, &j) in internal.iter_mut().zip(variables) {
                *to = x[j as usize];
            }
            return;
        };
        let elements = variables.chunks_exact(self.arity);
        for (internal, variables) in internal.chunks_exact_mut(self.m).zip(elements) {
            for (to, row) in internal.iter_mut().zip(map.chunks_exact(self.arity)) {
                let terms = row.iter().zip(variables).map(|(u, &j)| u * x[j as usize]);
                *to = terms.sum();
            }
        }
    }

    /// Adds U' times each element's `internal` vector to `entries`, which are laid out like the
    /// variable-element matrix. Returns the entries that belong to later types.
    pub(super) fn scatter<'e>(
        &self,
        internal: &[f64],
        mut entries: &'e mut [f64],
    ) -> &'e mut [f64] {
        for ((places, width), internal) in self.elements().zip(internal.chunks_exact(self.m)) {
            let own;
            (own, entries) = entries.split_at_mut(width);
            self.add_transposed(places, internal, own);
        }
        entries
    }

    fn add_transposed(&self, places: &[u32], internal: &[f64], own: &mut [f64]) {
        let Some(map) = &self.map else {
            for (&place, value) in places.iter().zip(internal) {
                own[place as usize] += value;
            }
            return;
        };
        for (row, value) in map.chunks_exact(self.arity).zip(internal) {
            for (&place, u) in places.iter().zip(row) {
                own[place as usize] += u * value;
            }
        }
    }

    /// Adds U' H U to each element's packed block, and returns the blocks of later types.
    pub(super) fn add_blocks<'b>(
        &self,
        hessians: &[f64],
        mut blocks: &'b mut [f64],
        work: &mut Vec<f64>,
    ) -> &'b mut [f64] {
        let (m, arity) = (self.m, self.arity);
        work.resize(m, 0.0);
        for ((places, width), h) in self.elements().zip(hessians.chunks_exact(m * m)) {
            let block;
            (block, blocks) = blocks.split_at_mut(triangle_size(width));
            for (b, &column) in places.iter().enumerate() {
                if let Some(map) = &self.map {
                    kernel::assign(work, |r| {
                        (0..m).map(|c| h[r * m + c] * map[c * arity + b]).sum()
                    });
                }
                // Both orders of a pair reach the diagonal if its variables are the same one.
                for (a, &row) in places.iter().enumerate().filter(|(_, row)| **row >= column) {
                    block[packed(width, row as usize, column as usize)] += match &self.map {
                        Some(map) => (0..m).map(|r| map[r * arity + a] * work[r]).sum(),
                        None => h[a * m + b],
                    };
                }
            }
        }
        blocks
    }

    /// The type's share of the variable-element matrix and of the packed blocks.
    pub(super) fn sizes(&self) -> [usize; 2] {
        self.elements()
            .fold([0, 0], |[entries, blocks], (_, width)| {
                [entries + width, blocks + triangle_size(width)]
            })
    }
}
