//! A node of the graph with its Fortran type, and the conversions between types.

use super::graph::{Graph, Id};
use super::operation::Unary;
use crate::error::error;
use crate::sif::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sif) enum Kind {
    Integer,
    Real,
    Logical,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::sif) struct Value {
    pub id: Id,
    pub kind: Kind,
}

impl Value {
    pub fn real(id: Id) -> Self {
        let kind = Kind::Real;
        Self { id, kind }
    }

    /// The value as an assignment to a variable of this kind leaves it.
    pub fn converted(self, kind: Kind, graph: &mut Graph) -> Result<Self> {
        let id = match (self.kind, kind) {
            (Kind::Real, Kind::Integer) => graph.unary(Unary::Truncate, self.id),
            (Kind::Logical, Kind::Logical) => self.id,
            (Kind::Logical, _) => return Err(error!(File, "a logical stands where a number must")),
            (_, Kind::Logical) => return Err(error!(File, "a number stands where a logical must")),
            _ => self.id,
        };
        Ok(Self { id, kind })
    }

    /// The kind of an arithmetic result from these operands.
    pub(super) fn common_kind(operands: &[Self], graph: &mut Graph) -> Result<Kind> {
        for operand in operands {
            operand.converted(Kind::Real, graph)?;
        }
        let whole = operands.iter().all(|operand| operand.kind == Kind::Integer);
        Ok(if whole { Kind::Integer } else { Kind::Real })
    }
}
