//! The interior methods of Coleman and Li (1996) and of Branch, Coleman and Li (1999).

mod affine;
mod back_off;
mod centring;
mod newton;
mod planes;
mod stir;
mod subspaces;
mod tir;

pub(super) use stir::Stir;
pub(super) use tir::Tir;

/// The ratio above which a step is accepted.
const MU: f64 = 0.25;
/// The ratio from which the radius may grow.
const ETA: f64 = 0.75;

/// The radius after a step of this length and ratio was rejected.
fn shrunk(radius: f64, length: f64, ratio: f64) -> f64 {
    let next = if ratio <= 0.0 {
        0.0625 * radius
    } else {
        (0.0625 * radius).max(0.5 * length)
    };
    // The papers' rule can leave the rejected step inside the region, to be evaluated again.
    if next < length { next } else { 0.25 * length }
}
