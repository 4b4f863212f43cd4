//! The Lanczos process, in bounded memory.
//!
//! The first vectors are kept. A combination that needs later ones repeats the recurrence.

use super::Product;
use super::tridiagonal::Tridiagonal;
use crate::error::Fallible;
use crate::linalg::{Reduction, Space, memory};

/// The kept vectors have at most this many entries in all, or are two.
const KEPT_ENTRIES: usize = 1 << 23;
/// Orthogonalising costs the square of the number of vectors, so it ends after this many.
const ORTHOGONALISED: usize = 200;

#[derive(Default)]
pub(super) struct Krylov {
    pub t: Tridiagonal,
    /// The length of the start vector.
    pub gamma: f64,
    /// Whether the space is invariant, so that there is no next vector.
    pub is_complete: bool,
    /// The number of vectors to keep, if not as many as fit.
    pub capacity: Option<usize>,
    limit: usize,
    kept: Vec<f64>,
    /// The last two vectors, and room for the next.
    latest: [Vec<f64>; 3],
    repeated: [Vec<f64>; 3],
}

impl Krylov {
    pub fn start(&mut self, space: &Space, entry: impl Fn(usize) -> f64 + Sync) {
        // Every rank must repeat the same products.
        let [longest] = space.combine(Reduction::Max, [space.n() as f64]);
        self.limit = self
            .capacity
            .unwrap_or(KEPT_ENTRIES / longest as usize)
            .max(2);
        self.t.clear();
        self.kept.clear();
        for vector in &mut self.latest {
            vector.clear();
            vector.resize(space.n(), 0.0);
        }
        let first = &mut self.latest[1];
        let largest = space.max(|i| entry(i).abs());
        self.is_complete = !largest.is_normal();
        self.gamma = 0.0;
        if !self.is_complete {
            space.assign(first, |i| entry(i) / largest);
            let length = space.norm(first);
            space.update(first, |_, q| q / length);
            self.gamma = length * largest;
        }
    }

    /// Adds a row to T.
    pub fn extend(&mut self, space: &Space, multiply: Product, orthogonalise: bool) -> Fallible {
        let ([previous, q, next], k, n) = (&mut self.latest, self.t.order(), space.n());
        if k < self.limit {
            space.in_step(|| {
                Ok(memory::reserve(
                    &mut self.kept,
                    (k + 1) * n,
                    "the Lanczos vectors",
                )?)
            })?;
            self.kept.extend_from_slice(q);
        }
        multiply(q, next)?;
        space.axpy(next, -self.t.beside.last().unwrap_or(&0.0), previous);
        let alpha = space.dot(q, next);
        space.axpy(next, -alpha, q);
        // A vector that is not kept must be one that the plain recurrence can give again.
        if orthogonalise && k + 1 < self.limit.min(ORTHOGONALISED) {
            for j in (0..=k).chain(0..=k) {
                let earlier = &self.kept[j * n..][..n];
                let overlap = space.dot(earlier, next);
                space.axpy(next, -overlap, earlier);
            }
        }
        let beta = space.norm(next);
        if !(alpha + beta).is_finite() {
            // The products overflow: the model is taken to be flat along the last vector.
            self.t.push(0.0, 0.0);
            self.is_complete = true;
            return Ok(());
        }
        self.t.push(alpha, beta);
        self.is_complete = beta <= f64::EPSILON * self.t.size;
        if !self.is_complete {
            space.update(next, |_, w| w / beta);
            self.latest.rotate_left(1);
        }
        Ok(())
    }

    /// s = Q h
    pub fn combine(&mut self, space: &Space, multiply: Product, s: &mut [f64]) -> Fallible {
        let (
            Tridiagonal {
                diagonal,
                beside,
                h,
                ..
            },
            n,
        ) = (&self.t, space.n());
        let kept = |k: usize| &self.kept[k * n..][..n];
        s.fill(0.0);
        for (k, &weight) in h.iter().enumerate().take(self.limit) {
            space.axpy(s, weight, kept(k));
        }
        if h.len() <= self.limit {
            return Ok(());
        }
        kept(self.limit - 2).clone_into(&mut self.repeated[0]);
        kept(self.limit - 1).clone_into(&mut self.repeated[1]);
        self.repeated[2].resize(n, 0.0);
        for k in self.limit - 1..h.len() - 1 {
            let [previous, q, next] = &mut self.repeated;
            multiply(q, next)?;
            // Rounded exactly as in `extend`: the recurrence would magnify any difference.
            space.update(next, |i, w| {
                (w - beside[k - 1] * previous[i] - diagonal[k] * q[i]) / beside[k]
            });
            space.axpy(s, h[k + 1], next);
            self.repeated.rotate_left(1);
        }
        Ok(())
    }
}
