//! The scale of each variable: the length of its column of the Jacobian (Moré 1978, section 6).

use crate::error::Fallible;
use crate::linalg::{Space, kernel};
use crate::subproblem::LinearMap;

/// The products that estimate the columns' lengths where there is no matrix.
const PROBES: u64 = 8;
/// An estimate within this factor of their geometric mean is put down to chance. Scaling by chance
/// would slow conjugate gradients.
const CHANCE: f64 = 4.0;
/// A scale this far above its column falls as its variable grows. Otherwise an amplitude that has
/// once been tiny could never grow back.
const STALE: f64 = 1e4;
/// The scales stay within these, so that their squares are finite.
const SCALES: [f64; 2] = [1e-150, 1e150];

#[derive(Default)]
pub(super) struct Scaling {
    /// The lengths of the present columns.
    pub lengths: Vec<f64>,
    /// The longest so far, so that a column which fades does not release its variable.
    longest: Vec<f64>,
    /// The size of each variable where its column was longest.
    sizes: Vec<f64>,
    /// That longest length, or a guess where it is zero.
    pub scales: Vec<f64>,
    /// The largest norm of the residuals so far.
    pub largest_residual: f64,
}

impl Scaling {
    /// Takes in the Jacobian at `x`, where the residuals have the norm `residual`. A matrix comes
    /// with the `lengths` of its columns.
    pub fn update(
        &mut self,
        space: &Space,
        jacobian: &mut dyn LinearMap,
        [x, lengths]: [&[f64]; 2],
        residual: f64,
    ) -> Fallible {
        for vector in [
            &mut self.lengths,
            &mut self.longest,
            &mut self.sizes,
            &mut self.scales,
        ] {
            vector.resize(x.len(), 0.0);
        }
        match jacobian.matrix() {
            Some(_) => self.lengths.copy_from_slice(lengths),
            None => self.estimate_lengths(space, jacobian)?,
        }
        self.largest_residual = self.largest_residual.max(residual);
        space.update(&mut self.sizes, |j, size| {
            if self.lengths[j] >= self.longest[j] {
                x[j].abs()
            } else {
                size
            }
        });
        space.update(&mut self.longest, |j, longest| {
            kernel::larger(longest, self.lengths[j])
        });
        space.assign(&mut self.scales, |j| {
            let size = if x[j] == 0.0 { 1.0 } else { x[j].abs() };
            let scale = if self.longest[j] > 0.0 {
                let relaxed = self.longest[j] * self.sizes[j] / size;
                match self.sizes[j] {
                    0.0 => self.longest[j],
                    _ => self.longest[j].min(relaxed.max(STALE * self.lengths[j])),
                }
            } else {
                residual / size
            };
            scale.clamp(SCALES[0], SCALES[1])
        });
        Ok(())
    }

    /// Lets the next update start afresh.
    pub fn forget(&mut self) {
        self.longest.fill(0.0);
    }

    /// For random signs u, the mean square of an entry of J'u is that column's squared length.
    fn estimate_lengths(&mut self, space: &Space, jacobian: &mut dyn LinearMap) -> Fallible {
        let (mut u, image) = (vec![0.0; jacobian.m()], &mut self.scales);
        self.lengths.fill(0.0);
        for stream in 0..PROBES {
            kernel::assign(&mut u, |i| kernel::scatter(i, stream));
            jacobian.multiply_transposed(&u, image)?;
            space.update(&mut self.lengths, |j, sum| sum + image[j] * image[j]);
        }
        // The probes' entries have a mean square of 7 / 12.
        space.update(&mut self.lengths, |_, sum| {
            (sum / PROBES as f64 * 12.0 / 7.0).sqrt()
        });
        let [logarithms, count] = space.sums(|j| match self.lengths[j] {
            length if length.is_normal() => [length.ln(), 1.0],
            _ => [0.0; 2],
        });
        let mean = (logarithms / count).exp();
        let by_chance = mean / CHANCE..mean * CHANCE;
        space.update(&mut self.lengths, |_, length| {
            if by_chance.contains(&length) {
                mean
            } else {
                length
            }
        });
        Ok(())
    }
}
