//! How accurate the variables and the residuals can be at the iteration's point.
//!
//! A residual is taken to be made of terms as large as |J| |x|. Its rounding error, and whether it
//! counts as zero, are judged against those, and so depend on no unit.

use super::SumOfSquares;
use super::linearisation::multiply_absolute;
use crate::error::Fallible;
use crate::linalg::{Reduction, kernel};

/// A variable that tends to zero keeps this share of its largest size so far, and of the size at
/// which it would matter as much as the other variables of its residuals.
const SIZE_FLOOR: f64 = 4e-5;
/// A residual within this many times its noise is as good as zero.
const NOISE_MARGIN: f64 = 4.0;
/// The least and the most that the line on which noise is measured changes x, relatively.
const LINE: [f64; 2] = [1e-5, 1e-2];

#[derive(Default)]
pub(crate) struct Accuracy {
    /// The size of each variable.
    pub sizes: Vec<f64>,
    /// The rounding error or the noise of f.
    pub noise_in_f: f64,
    /// The norm of |J| times the sizes.
    pub sensitivity: f64,
    /// The largest share of that which a residual is, apart from its noise.
    pub root_error: f64,
    /// The largest size of each variable so far.
    extent: Vec<f64>,
    /// |J| |x| + |r|, before any loss.
    magnitudes: Vec<f64>,
    is_current: bool,
}

impl Accuracy {
    pub(super) fn new(n: usize) -> Self {
        Self {
            sizes: vec![0.0; n],
            extent: vec![0.0; n],
            ..Self::default()
        }
    }

    pub(super) fn move_to(&mut self, x: &[f64]) {
        (self.extent.iter_mut().zip(x))
            .for_each(|(extent, x)| *extent = kernel::larger(*extent, x.abs()));
        self.is_current = false;
    }
}

impl SumOfSquares<'_> {
    /// An upper bound on [`Accuracy::sensitivity`] that takes no pass over the Jacobian.
    pub fn sensitivity_bound(&mut self) -> Fallible<f64> {
        self.update_scaling()?;
        let (x, extent) = (self.current.sample.x(), &self.accuracy.extent);
        let [sum, n] = self.context.space.sums(|j| {
            [
                self.scaling.lengths[j] * x[j].abs().max(SIZE_FLOOR * extent[j]),
                1.0,
            ]
        });
        Ok(sum * (1.0 + SIZE_FLOOR * n))
    }

    pub fn accuracy(&mut self) -> Fallible<&Accuracy> {
        if !self.accuracy.is_current {
            self.update_scaling()?;
            self.find_sizes()?;
            self.judge_residuals()?;
            self.accuracy.is_current = true;
        }
        Ok(&self.accuracy)
    }

    /// Leaves |J| |x| in the magnitudes.
    fn find_sizes(&mut self) -> Fallible {
        let (space, at, lengths) = (self.context.space, &self.current, &self.scaling.lengths);
        let Accuracy {
            sizes,
            extent,
            magnitudes,
            ..
        } = &mut self.accuracy;
        let x = at.sample.x();
        magnitudes.resize(at.r.len(), 0.0);
        multiply_absolute(
            space,
            &mut at.map(&mut self.function, self.budget),
            x,
            magnitudes,
        )?;
        // The magnitude of each column's rows. Without a matrix, all rows count alike.
        if self.function.has_matrix() {
            sizes.fill(0.0);
            at.matrix
                .for_each(|i, j, value| sizes[j] += (value / lengths[j]).abs() * magnitudes[i]);
        } else {
            let local = [kernel::dot(magnitudes, magnitudes), magnitudes.len() as f64];
            let [squares, m] = space.combine(Reduction::Sum, local);
            sizes.fill((squares / m).sqrt());
        }
        space.update(sizes, |j, magnitude| {
            let matching = Some(magnitude / lengths[j]).filter(|size| size.is_finite());
            x[j].abs()
                .max(SIZE_FLOOR * extent[j].max(matching.unwrap_or(0.0)))
        });
        Ok(())
    }

    fn judge_residuals(&mut self) -> Fallible {
        let (space, at, accuracy) = (self.context.space, &self.current, &mut self.accuracy);
        let jacobian = &mut at.map(&mut self.function, self.budget);
        multiply_absolute(space, jacobian, &accuracy.sizes, &mut self.image)?;
        let (mut sums, mut root_error) = ([0.0; 3], 0.0);
        for (i, magnitude) in accuracy.magnitudes.iter_mut().enumerate() {
            let (r, weight, sensitivity) = (at.r[i], at.weight(i), self.image[i]);
            let raw = at.sample.residuals[i].abs();
            *magnitude = *magnitude / weight + raw;
            let noise = weight * self.function.noise(i, *magnitude);
            let terms = [(r * noise).powi(2), sensitivity * sensitivity, r * r];
            (0..3).for_each(|k| sums[k] += terms[k]);
            let excess = raw - NOISE_MARGIN * self.function.noise(i, *magnitude);
            root_error = kernel::larger(root_error, excess * weight / sensitivity);
        }
        let [noise, sensitivity, squares] = space.combine(Reduction::Sum, sums);
        accuracy.noise_in_f = noise.sqrt() + f64::EPSILON * squares;
        accuracy.sensitivity = sensitivity.sqrt();
        [accuracy.root_error] = space.combine(Reduction::Max, [root_error]);
        Ok(())
    }

    /// Measures the residuals' noise along the step `s`, which it overwrites.
    pub fn measure_noise(&mut self, s: &mut [f64]) -> Fallible {
        self.accuracy()?;
        let (space, sample, accuracy) =
            (self.context.space, &self.current.sample, &mut self.accuracy);
        let x = sample.x();
        // Every variable moves, since any may be what is rounded.
        let size = |j: usize| {
            if x[j] == 0.0 {
                1.0
            } else {
                x[j].abs().max(SIZE_FLOOR * accuracy.extent[j])
            }
        };
        let share = (LINE[1] / space.max(|j| s[j].abs() / size(j))).clamp(0.0, 1.0);
        space.update(s, |j, s| {
            let step = Some(share * s).filter(|step| step.is_finite());
            step.unwrap_or(0.0) + LINE[0] * kernel::scatter(j, 0) * size(j)
        });
        accuracy.is_current = false;
        self.function
            .measure_noise([x, &sample.residuals, &accuracy.magnitudes], s)
    }
}
