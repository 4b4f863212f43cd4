//! Which groups are constraints, and what the file says of those.

use super::bounds::{Defaulted, widen};
use crate::sif::Result;
use crate::sif::limits::Limits;

/// What a group is to the problem: the letter N, E, G or L on its first card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GroupKind {
    Objective,
    Zero,
    NonNegative,
    NonPositive,
}

/// Everything here is indexed by the number of a group.
pub(in crate::sif) struct Constraints {
    /// Only the groups that the file names have an entry. Any after them are in the objective.
    kinds: Vec<GroupKind>,
    pub(super) ranges: Defaulted,
    pub multipliers: Defaulted,
    limits: Limits,
}

impl Constraints {
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            kinds: Vec::new(),
            ranges: Defaulted::new(f64::INFINITY, limits),
            multipliers: Defaulted::new(0.0, limits),
            limits,
        }
    }

    /// A group keeps the kind on its first card.
    pub(super) fn declare(&mut self, group: usize, kind: GroupKind) -> Result {
        if group < self.kinds.len() {
            return Ok(());
        }
        self.limits.push(&mut self.kinds, kind)
    }

    /// The least and the greatest value that a group may take, if it is a constraint.
    pub fn sides(&self, group: usize) -> Option<(f64, f64)> {
        let range = || widen(self.ranges.get(group).abs());
        match self.kinds.get(group)? {
            GroupKind::Objective => None,
            GroupKind::Zero => Some((0.0, 0.0)),
            GroupKind::NonNegative => Some((0.0, range())),
            GroupKind::NonPositive => Some((-range(), 0.0)),
        }
    }
}
