//! Vector kernels, sparse storage and factorisations.

mod congruence;
mod dense;
mod dissection;
mod eigen;
mod elimination;
mod equilibration;
mod gram;
mod indefinite;
pub(crate) mod kernel;
mod kkt;
mod krylov;
mod ldl;
pub(crate) mod matrix;
pub(crate) mod memory;
mod multigrid;
pub(crate) mod ordering;
pub(crate) mod rows;
mod space;
mod sum;
mod svd;
mod symmetric;
#[cfg(test)]
pub(crate) mod testing;
mod tree;
mod triangle;
mod workers;

pub(crate) use congruence::{Congruence, Map};
pub(crate) use dense::{Dense, DenseCholesky};
pub(crate) use eigen::{Eigen, Rotation};
pub(crate) use equilibration::equilibrate;
pub(crate) use gram::Gram;
pub(crate) use indefinite::{Indefinite, ModifiedCholesky};
pub(crate) use kkt::{Kkt, LowRank, Solved, UseOfMultigrid};
pub(crate) use ldl::{Cost, Definiteness, InverseDiagonal, Ldl};
pub(crate) use matrix::Matrix;
pub(crate) use multigrid::{
    Depth, Diffusion, Direction, Level, Multigrid, ScaledCycle, Shifted, Transfer,
};
pub(crate) use space::{AllReduce, BLOCK, Reduction, Space};
pub(crate) use sum::SymmetricSum;
pub(crate) use svd::Svd;
pub(crate) use symmetric::{Pattern, Symmetric};
pub(crate) use workers::{STACK_BYTES, Workers};
