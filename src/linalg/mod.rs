//! Vector kernels, symmetric storage and factorisations.

mod cholesky;
mod congruence;
mod dissection;
mod eigen;
mod elimination;
mod indefinite;
pub(crate) mod kernel;
pub(crate) mod memory;
pub(crate) mod ordering;
mod space;
mod symmetric;
#[cfg(test)]
pub(crate) mod testing;
mod tree;
mod triangle;
mod workers;

pub(crate) use cholesky::{Cholesky, Cost, Inertia};
pub(crate) use congruence::{Congruence, Map};
pub(crate) use eigen::{Eigen, Rotation};
pub(crate) use indefinite::{Indefinite, ModifiedCholesky};
pub(crate) use space::{AllReduce, Reduction, Space};
pub(crate) use symmetric::{Pattern, Symmetric};
pub(crate) use workers::Workers;
