//! Methods with a trust radius for each element of a partially separable function.
//!
//! An element's region bounds the largest change in its variables, so the regions meet in a box
//! (`region`). `reductions` compares each element's decrease with its model's. Conn, Gould,
//! Sartenaer and Toint's method (`cgst`) steps by `projected` searches, or within a `convex` set;
//! Shahabuddin's four (`shahabuddin`) step in a `plane` and judge elements by `criteria`.

mod cgst;
mod convex;
mod criteria;
mod decrease;
mod direction;
mod plane;
mod projected;
mod radii;
mod reductions;
mod region;
mod shahabuddin;
#[cfg(test)]
mod tests;

pub(super) use cgst::Structured;
pub(super) use shahabuddin::Shahabuddin;
