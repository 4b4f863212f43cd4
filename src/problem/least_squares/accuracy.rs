//! How accurate the variables and the residuals can be at the iteration's point.
//!
//! A residual is taken to be made of terms as large as |J| |x|. Its rounding error, and whether it
//! counts as zero, are judged against those, and so depend on no unit.

use super::SumOfSquares;
use super::linearisation::{Sample, multiply_absolute};
use crate::error::Fallible;
use crate::linalg::{Reduction, kernel};

/// A variable that tends to zero keeps this share of its largest size so far, and of the size at
/// which it would matter as much as the other variables of its residuals.
const SIZE_FLOOR: f64 = 4e-5;
/// The terms of a residual keep that share of its largest value too, up to this factor on them.
const MOST_CREDIT: f64 = 5e4;
/// A probe keeps this share of the largest size.
const PROBE_FLOOR: f64 = 1e-2;
/// A residual within this many times its noise is as good as zero.
const NOISE_MARGIN: f64 = 4.0;
/// The least and the most that the line on which noise is measured changes x, relatively.
const LINE: [f64; 2] = [1e-5, 1e-2];

#[derive(Default)]
pub(crate) struct Accuracy {
    /// The size of each variable: that which this point shows, and that with a share of the past.
    pub own_sizes: Vec<f64>,
    pub sizes: Vec<f64>,
    /// The rounding error or the noise of f.
    pub noise_in_f: f64,
    /// The norm of |J| times the sizes.
    pub sensitivity: f64,
    /// The largest share of that which a residual is, apart from its noise.
    pub backward_error: f64,
    /// The same, with credit for how far each residual has fallen. At a singular root its terms
    /// vanish with it.
    pub root_error: f64,
    /// The largest size of each variable so far.
    extent: Vec<f64>,
    /// The same for each residual.
    peaks: Vec<f64>,
    /// |J| |x| + |r|, before any loss.
    magnitudes: Vec<f64>,
    is_current: bool,
}

impl Accuracy {
    pub(super) fn new(m: usize, n: usize) -> Self {
        Self {
            own_sizes: vec![0.0; n],
            sizes: vec![0.0; n],
            extent: vec![0.0; n],
            peaks: vec![0.0; m],
            ..Self::default()
        }
    }

    /// The scale on which to probe variable `j`, whose value is `x`.
    pub fn probe_size(&self, x: f64, j: usize) -> f64 {
        let size = x.abs().max(PROBE_FLOOR * self.extent[j]);
        if size > 0.0 { size } else { 1.0 }
    }

    /// How far variable `j` might still move. Where it has shrunk to `x` and its column with it,
    /// its size says nothing of that.
    pub fn range(&self, x: f64, j: usize) -> f64 {
        match PROBE_FLOOR * self.extent[j] {
            past if past > x.abs() => past.min(self.sizes[j]),
            _ => self.sizes[j],
        }
    }

    pub(super) fn move_to(&mut self, sample: &Sample) {
        for (largest, values) in [
            (&mut self.extent, sample.x()),
            (&mut self.peaks, &sample.residuals),
        ] {
            (largest.iter_mut().zip(values))
                .for_each(|(largest, value)| *largest = kernel::larger(*largest, value.abs()));
        }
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
            own_sizes,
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
        space.assign(own_sizes, |j| {
            let matching = Some(sizes[j] / lengths[j]).filter(|size| size.is_finite());
            x[j].abs().max(SIZE_FLOOR * matching.unwrap_or(0.0))
        });
        // A variable that has shrunk while its column grew has changed its scale, and is no zero.
        let largest_residual = self.scaling.largest_residual;
        space.assign(sizes, |j| {
            own_sizes[j].max(SIZE_FLOOR * extent[j].min(largest_residual / lengths[j]))
        });
        Ok(())
    }

    fn judge_residuals(&mut self) -> Fallible {
        let (space, at, accuracy) = (self.context.space, &self.current, &mut self.accuracy);
        let jacobian = &mut at.map(&mut self.function, self.budget);
        multiply_absolute(space, jacobian, &accuracy.sizes, &mut self.image)?;
        let (mut sums, mut errors) = ([0.0; 3], [0.0; 2]);
        for (i, magnitude) in accuracy.magnitudes.iter_mut().enumerate() {
            let (r, weight, sensitivity) = (at.r[i], at.weight(i), self.image[i]);
            let raw = at.sample.residuals[i].abs();
            *magnitude = *magnitude / weight + raw;
            let noise = weight * self.function.noise(i, *magnitude);
            let terms = [(r * noise).powi(2), sensitivity * sensitivity, r * r];
            (0..3).for_each(|k| sums[k] += terms[k]);
            let excess = raw - NOISE_MARGIN * self.function.noise(i, *magnitude);
            let terms = sensitivity / weight;
            let credited = (SIZE_FLOOR * accuracy.peaks[i])
                .min(MOST_CREDIT * terms)
                .max(terms);
            errors = [
                kernel::larger(errors[0], excess / terms),
                kernel::larger(errors[1], excess / credited),
            ];
        }
        let [noise, sensitivity, squares] = space.combine(Reduction::Sum, sums);
        accuracy.noise_in_f = noise.sqrt() + f64::EPSILON * squares;
        accuracy.sensitivity = sensitivity.sqrt();
        [accuracy.backward_error, accuracy.root_error] = space.combine(Reduction::Max, errors);
        Ok(())
    }

    /// Measures the residuals' noise along the step `s`, which it overwrites.
    pub fn measure_noise(&mut self, s: &mut [f64]) -> Fallible {
        self.accuracy()?;
        let (space, sample, accuracy) =
            (self.context.space, &self.current.sample, &mut self.accuracy);
        let x = sample.x();
        // Every variable moves, since any may be what is rounded.
        let size = |j: usize| accuracy.probe_size(x[j], j);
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
