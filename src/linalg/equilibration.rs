//! A diagonal scaling that brings the largest entry of each row near 1.

use super::{Symmetric, kernel};

/// Each pass halves the logarithm of the imbalance.
const PASSES: usize = 4;

/// The scaling of Ruiz (2001), from `scale` = 1. An empty row gets the least scale of the others.
/// `largest` is scratch.
pub(crate) fn equilibrate(h: &Symmetric, scale: &mut [f64], largest: &mut [f64]) {
    for _ in 0..PASSES {
        largest.fill(0.0);
        for j in 0..h.n() {
            let range = h.pattern().range(j);
            for (&i, value) in h.pattern().column(j).iter().zip(&h.values[range]) {
                let (i, size) = (i as usize, (scale[i as usize] * value * scale[j]).abs());
                largest[i] = kernel::larger(largest[i], size);
                largest[j] = kernel::larger(largest[j], size);
            }
        }
        for (scale, largest) in scale.iter_mut().zip(&*largest) {
            *scale /= if largest.is_normal() {
                largest.sqrt()
            } else {
                1.0
            };
        }
    }
    let filled = (0..h.n()).filter(|&i| largest[i].is_normal());
    if let Some(least) = filled.map(|i| scale[i]).reduce(f64::min) {
        (0..h.n())
            .filter(|&i| !largest[i].is_normal())
            .for_each(|i| scale[i] = least);
    }
}
