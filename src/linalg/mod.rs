//! Vector kernels, symmetric storage and factorisations.

pub(crate) mod kernel;
pub(crate) mod memory;
mod symmetric;
mod workers;

pub(crate) use symmetric::{Pattern, Symmetric};
pub(crate) use workers::Workers;
