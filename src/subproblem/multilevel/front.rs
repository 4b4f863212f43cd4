//! Hastens the retreat of an active set that is too large.
//!
//! Only the variables at its edge feel that they should leave their bounds, so it would lose one
//! layer a round. While that goes on, ever more layers behind the edge are freed with it. Any that
//! should have stayed are put back by the next projection.

use crate::linalg::Level;

/// The edge is retreating if it frees this many times as many variables as it holds,
const ONE_SIDED: usize = 8;
/// and at least this share of what it freed in the round before.
const STEADY: f64 = 0.6;

#[derive(Default)]
pub(super) struct Front {
    /// The variables that the last round freed of their own accord.
    freed: usize,
    /// The layers that were freed with them.
    layers: usize,
}

impl Front {
    /// `held` has the variables that their bounds hold now, and `a` those of the last round.
    pub fn advance(&mut self, a: &Level, held: &mut [bool]) {
        let changed = (0..a.n()).filter(|&i| held[i] != a.held()[i]);
        let (newly_held, mut layer): (Vec<usize>, Vec<usize>) = changed.partition(|&i| held[i]);
        let is_retreating = layer.len() > crate::knob("OS", ONE_SIDED as f64) as usize * newly_held.len()
            && self.freed > 0
            && layer.len() as f64 > crate::knob("SY", STEADY) * self.freed as f64;
        self.layers = if is_retreating { 2 * self.layers + 2 } else { 0 };
        self.freed = layer.len();
        if crate::knob("V", 0.0) > 0.0 { eprint!("  n {} freed {} held {} layers {}", a.n(), layer.len(), newly_held.len(), self.layers); }
        for _ in 0..self.layers.min(a.n()) {
            let neighbours = layer.iter().flat_map(|&i| a.neighbours(i));
            layer = (neighbours.filter(|&j| std::mem::take(&mut held[j]))).collect();
        }
    }
}
