//! Sparse factorisations of a symmetric matrix that need not be definite.
//!
//! Both are multifrontal (Duff and Reid 1983), and differ only in how they choose the pivots of a
//! front. L and the pivots are indexed by variable, so no permutation appears in their use.

mod front;
mod lower;
mod multifrontal;
mod schnabel_eskow;
mod threshold;

pub(crate) use schnabel_eskow::ModifiedCholesky;
pub(crate) use threshold::Indefinite;

#[cfg(test)]
mod tests;
