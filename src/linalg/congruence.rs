//! What the factorisations that define a norm have in common.

use super::Symmetric;
use crate::error::Error;

/// One of the four linear maps that a nonsingular W gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Map {
    Direct,
    Transposed,
    Inverse,
    InverseTransposed,
}

impl Map {
    pub fn is_transposed(self) -> bool {
        matches!(self, Self::Transposed | Self::InverseTransposed)
    }

    pub fn is_inverse(self) -> bool {
        matches!(self, Self::Inverse | Self::InverseTransposed)
    }

    /// Whether, for W = A B, the map applies its form of A before that of B.
    pub fn starts_on_the_left(self) -> bool {
        self.is_transposed() != self.is_inverse()
    }
}

/// A factorisation S H S + E = W diag(theta) W', for a diagonal S.
pub(crate) trait Congruence {
    fn factor(&mut self, h: &Symmetric, scale: &[f64]) -> Result<(), Error>;

    fn theta(&self) -> &[f64];

    /// Whether E is zero.
    fn is_exact(&self) -> bool {
        true
    }

    /// Overwrites `v` by its image under a form of W.
    fn apply(&mut self, map: Map, v: &mut [f64]);
}
