//! Every solver against a dense spectral decomposition, on seeded models of every kind.

mod conjugate_gradients;
mod euclidean;
mod models;
mod norms;
