//! The error in each value of a vector function: that of its precision, or what has been measured.
//!
//! High differences along a line lose the smooth part and keep the noise (Moré and Wild 2011).

use crate::error::Fallible;
use crate::linalg::{Reduction, Space, kernel};

/// The points of a table beyond the first.
const INTERVALS: usize = 6;
/// The variance of a difference of each order, for values with unit variance.
const VARIANCES: [f64; INTERVALS + 1] = [1.0, 2.0, 6.0, 20.0, 70.0, 252.0, 924.0];
/// The order that gives the estimate. It is noise if that of the order below is at most so much more.
const ORDER: usize = 4;
const PLATEAU: f64 = 3.0;
/// The factor between the lengths of the lines that are tried.
const RESCALING: f64 = 30.0;
const MAX_LINES: usize = 3;
/// An error above this share of the values' magnitude is a jump, as to a penalty, and not noise.
const MOST_NOISE: f64 = 1e-2;
/// Noise is news if it is this many times what was assumed.
const SURPRISE: f64 = 4.0;

/// What a table of differences shows.
enum Finding {
    Noise(Vec<f64>),
    /// Most steps left the values as they were.
    TooShort,
    /// The smooth part, or an undefined value, hides the noise.
    TooLong,
}

pub(super) struct Noise {
    precision: f64,
    /// The standard deviation of each value. Empty unless it is more than the precision explains.
    measured: Vec<f64>,
}

impl Noise {
    pub fn new(precision: f64) -> Self {
        let measured = Vec::new();
        Self {
            precision,
            measured,
        }
    }

    pub fn is_measured(&self) -> bool {
        !self.measured.is_empty()
    }

    /// The error of value `i`, which is made of terms of this `magnitude`.
    #[inline]
    pub fn level(&self, i: usize, magnitude: f64) -> f64 {
        let measured = self.measured.get(i).copied().unwrap_or(0.0);
        kernel::larger(self.precision * magnitude, measured)
    }

    /// Measures the noise, and says whether it is far from what was assumed. `sample(length,
    /// share, values)` evaluates a share of the way along a line from the point with these `values`.
    pub fn measure(
        &mut self,
        space: &Space,
        [values, magnitudes]: [&[f64]; 2],
        mut sample: impl FnMut(f64, f64, &mut [f64]) -> Fallible,
    ) -> Fallible<bool> {
        let norm = |entry: &dyn Fn(usize) -> f64| {
            let squares = (0..values.len()).map(|i| entry(i).powi(2)).sum();
            space.combine(Reduction::Sum, [squares])[0].sqrt()
        };
        let assumed = norm(&|i| self.level(i, magnitudes[i]));
        let magnitude = norm(&|i| magnitudes[i]);
        let (mut table, mut length) = (vec![values.to_vec(); INTERVALS + 1], 1.0);
        for _ in 0..MAX_LINES {
            for (k, row) in table.iter_mut().enumerate().skip(1) {
                sample(length, k as f64 / INTERVALS as f64, row)?;
            }
            match read(space, &table) {
                Finding::TooShort if length >= 1.0 => length *= RESCALING,
                Finding::TooLong if length <= 1.0 => length /= RESCALING,
                Finding::TooShort | Finding::TooLong => break,
                Finding::Noise(levels) => {
                    let found = norm(&|i| levels[i]);
                    let is_noise =
                        found > self.precision * magnitude && found <= MOST_NOISE * magnitude;
                    self.measured = if is_noise { levels } else { Vec::new() };
                    let now = norm(&|i| self.level(i, magnitudes[i]));
                    return Ok(now > SURPRISE * assumed || assumed > SURPRISE * SURPRISE * now);
                }
            }
        }
        Ok(false)
    }
}

fn read(space: &Space, table: &[Vec<f64>]) -> Finding {
    // Over the values that change at all: their steps, those that change nothing, and the variances.
    let (mut sums, mut levels) = ([0.0; 4], Vec::new());
    let column = |i: usize| -> [f64; INTERVALS + 1] { std::array::from_fn(|k| table[k][i]) };
    for mut column in (0..table[0].len()).map(column) {
        let idle = column.windows(2).filter(|pair| pair[0] == pair[1]).count();
        let mut variances = [0.0; ORDER + 1];
        for order in 1..=ORDER {
            let count = INTERVALS + 1 - order;
            (0..count).for_each(|k| column[k] = column[k + 1] - column[k]);
            variances[order] =
                kernel::dot(&column[..count], &column[..count]) / (count as f64 * VARIANCES[order]);
        }
        if idle < INTERVALS {
            let terms = [
                INTERVALS as f64,
                idle as f64,
                variances[ORDER - 1],
                variances[ORDER],
            ];
            (0..4).for_each(|k| sums[k] += terms[k]);
        }
        levels.push(variances[ORDER].sqrt());
    }
    let [steps, idle, below, variance] = space.combine(Reduction::Sum, sums);
    if !variance.is_finite() {
        Finding::TooLong
    } else if 2.0 * idle >= steps {
        Finding::TooShort
    } else if below > PLATEAU * PLATEAU * variance {
        Finding::TooLong
    } else {
        Finding::Noise(levels)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::Setting;

    /// The noise that is found in a hundred smooth values of size 1 to 2, rounded by `round`.
    fn measured(length: f64, round: impl Fn(f64) -> f64) -> Option<f64> {
        let sample = |factor: f64, share: f64, values: &mut [f64]| {
            let t = factor * share;
            kernel::assign(values, |i| {
                round((0.006 * i as f64 + 0.05 + length * t).exp())
            });
            Ok(())
        };
        let (mut noise, mut values) = (Noise::new(f64::EPSILON), [0.0; 100]);
        sample(0.0, 0.0, &mut values).unwrap();
        let is_news = noise.measure(&Setting::free(1).space(), [&values, &values], sample);
        is_news
            .unwrap()
            .then(|| kernel::norm(&noise.measured) / 10.0)
    }

    #[test]
    fn single_precision_is_found_from_a_line_of_any_length() {
        let rounding = f64::from(f32::EPSILON) / 12f64.sqrt();
        for length in [1e-8, 1e-5, 1e-2, 1.0] {
            let level = measured(length, |value| f64::from(value as f32)).unwrap();
            assert!(
                (0.6..1.5).contains(&(level / rounding)),
                "{length}: {level:e}"
            );
        }
    }

    #[test]
    fn a_smooth_function_shows_no_noise() {
        for length in [1e-8, 1e-5, 1e-2] {
            assert_eq!(measured(length, |value| value), None);
        }
    }
}
