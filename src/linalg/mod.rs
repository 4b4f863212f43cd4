//! Vector kernels, symmetric storage and factorisations.

mod cholesky;
pub(crate) mod kernel;
pub(crate) mod memory;
pub(crate) mod ordering;
mod space;
mod symmetric;
#[cfg(test)]
pub(crate) mod testing;
mod workers;

pub(crate) use cholesky::{Cholesky, Cost, Inertia};
pub(crate) use space::{Reduction, Space};
pub(crate) use symmetric::{Pattern, Symmetric};
pub(crate) use workers::Workers;
