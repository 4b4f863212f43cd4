//! The gradient from values of f.

use super::noise;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::options::{Differencing, Options};
use crate::problem::{Definition, Evaluator, Gradient, Supplies};

/// Relative to each variable's size.
const LONGEST_FINAL_STEP: f64 = 1e-4;
/// A change this many times both f and the change on the other side is no part of a smooth f.
const JUMP: f64 = 1e9;

pub(in crate::problem) struct GradientDifferences {
    is_central: bool,
    /// The factor on the step that `function_precision` calls for.
    shortening: f64,
    /// The size of each variable while it is near zero. Empty if nothing is differenced.
    typical: Vec<f64>,
    /// Whether `typical` is only a guess from the start.
    is_guess: bool,
    probe: Vec<f64>,
}

impl GradientDifferences {
    pub fn new(
        definition: &Definition,
        options: &Options,
        supplies: Supplies,
        start: &[f64],
    ) -> Self {
        let is_guess = definition.typical.is_empty();
        let guess = |x: &f64| if x.is_normal() { x.abs().min(1.0) } else { 1.0 };
        let typical = match (
            is_guess,
            supplies.has_exact_hessian(options) && !options.check_derivatives,
        ) {
            (false, _) => definition.typical.to_vec(),
            (true, false) => start.iter().map(guess).collect(),
            (true, true) => Vec::new(),
        };
        Self {
            is_central: options.differences == Differencing::Central,
            shortening: 1.0,
            typical,
            is_guess,
            probe: Vec::new(),
        }
    }

    /// The size of variable `i` at the value `x`.
    #[inline]
    pub fn size(&self, i: usize, x: f64) -> f64 {
        x.abs().max(self.typical.get(i).copied().unwrap_or(1.0))
    }
}

impl Evaluator<'_> {
    /// Changes from forward to central differences, and then shortens a step whose truncation error
    /// could pass for a solution. False if neither is left to do.
    pub(in crate::problem) fn refine_differences(&mut self) -> bool {
        let can_refine = self.can_refine_differences();
        if can_refine && self.may_turn_central() {
            self.differences.is_central = true;
        } else if can_refine {
            self.differences.shortening *= 0.1;
        }
        can_refine
    }

    pub fn can_refine_differences(&self) -> bool {
        let may_shorten = || {
            self.context.options.difference_step.is_none()
                && self.relative_step() > LONGEST_FINAL_STEP
        };
        self.supplies.gradient == Gradient::Absent && (self.may_turn_central() || may_shorten())
    }

    fn may_turn_central(&self) -> bool {
        self.context.options.differences == Differencing::Auto && !self.differences.is_central
    }

    /// A bound on what rounding in f adds to entry i of the gradient, as a function of i and x[i].
    pub fn gradient_error(&self, f: f64) -> impl Fn(usize, f64) -> f64 + Sync + Copy {
        let (differences, is_differenced) = (
            &self.differences,
            self.supplies.gradient == Gradient::Absent,
        );
        let noise = if is_differenced {
            self.context.options.function_precision * f.abs() / self.relative_step()
        } else {
            0.0
        };
        move |i, x| {
            if is_differenced {
                noise / differences.size(i, x)
            } else {
                0.0
            }
        }
    }

    /// Measures the noise in f next to `x`, and returns what that adds to each entry of a differenced
    /// gradient.
    pub fn measure_gradient_error(&mut self, x: &[f64]) -> Fallible<Vec<f64>> {
        let (bounds, last) = (self.context.bounds, (noise::POINTS - 1) as f64);
        let step = |i: usize| self.relative_step() * self.differences.size(i, x[i]);
        let steps: Vec<_> = (0..x.len()).map(step).collect();
        let end = |i: usize| bounds.probe(i, x[i], last * steps[i] * kernel::scatter(i, 2));
        let mut probe = x.to_vec();
        let noise = noise::estimate(|t| {
            kernel::assign(&mut probe, |i| {
                bounds.clip(i, x[i] + t / last * (end(i) - x[i]))
            });
            match self.context.space.is_finite(&probe) {
                true => self.value(&probe),
                false => Ok(f64::NAN),
            }
        })?;
        Ok(steps
            .iter()
            .map(|step| noise.unwrap_or(0.0) / step)
            .collect())
    }

    /// The step that balances truncation against rounding.
    fn relative_step(&self) -> f64 {
        let precision = self.context.options.function_precision;
        self.context.options.difference_step.unwrap_or_else(|| {
            if self.differences.is_central {
                self.differences.shortening * precision.cbrt()
            } else {
                self.differences.shortening * precision.sqrt()
            }
        })
    }

    pub(in crate::problem) fn difference_gradient(
        &mut self,
        x: &[f64],
        f: Option<f64>,
        g: &mut [f64],
    ) -> Fallible {
        let f = f.map_or_else(|| self.value(x), Ok)?;
        let mut probe = std::mem::take(&mut self.differences.probe);
        x.clone_into(&mut probe);
        for (i, g) in g.iter_mut().enumerate() {
            *g = if self.context.bounds.is_fixed(i) {
                0.0
            } else {
                self.partial(&mut probe, i, f)?
            };
        }
        self.differences.probe = probe;
        Ok(())
    }

    fn partial(&mut self, x: &mut [f64], i: usize, f: f64) -> Fallible<f64> {
        let noise = 100.0 * self.context.options.function_precision * f.abs();
        loop {
            let size = self.differences.size(i, x[i]);
            let h = (self.relative_step() * size).max(self.context.options.min_difference_step);
            let (slope, change) = self.quotient(x, i, f, h)?;
            // A start such as 1e-20 says nothing about a variable's size: f does not feel the step.
            if change > noise || change.is_nan() || size >= 1.0 || !self.differences.is_guess {
                return Ok(slope);
            }
            self.differences.typical[i] = (1e4 * size).min(1.0);
        }
    }

    /// The difference quotient, and the largest change in f behind it.
    fn quotient(&mut self, x: &mut [f64], i: usize, f: f64, h: f64) -> Fallible<(f64, f64)> {
        let (centre, bounds, is_central) = (x[i], self.context.bounds, self.differences.is_central);
        let mut sample = |at: f64| -> Fallible<Sample> {
            if at == centre || !at.is_finite() {
                return Ok(Sample {
                    step: 0.0,
                    change: f64::NAN,
                });
            }
            x[i] = at;
            let value = self.value(x);
            x[i] = centre;
            Ok(Sample {
                step: at - centre,
                change: value? - f,
            })
        };
        let first = sample(bounds.probe(i, centre, h))?;
        if first.change.is_finite() && !is_central {
            return Ok((first.slope(), first.change.abs()));
        }
        // The mirror image, or at a bound the midpoint: either gives a second-order formula.
        let has_room = bounds.room(i, centre, -first.step) >= 0.5 * first.step.abs();
        let second = if has_room {
            -first.step
        } else {
            0.5 * first.step
        };
        let second = sample(bounds.clip(i, centre + second))?;
        let [mut a, mut b] = Sample::sift([first, second], f);
        // Equal and large changes mean a sharp minimum, or a huge value that stands for "undefined".
        let is_in_doubt = a.change == b.change && a.change.abs() > f.abs();
        if is_central && a.change.is_finite() && (b.change.is_nan() || is_in_doubt) {
            let nearer = sample(centre + 0.3 * a.step)?;
            let sifted = Sample::sift([a, nearer], f);
            match (is_in_doubt, sifted[1].change.is_nan()) {
                // The huge value is there too.
                (true, _) if nearer.change == a.change => a.change = f64::NAN,
                // The minimum is real, and the first two samples stand.
                (true, false) => {}
                // One sample alone would bring an error that the optimality test does not allow for.
                (false, true) if nearer.step != 0.0 => a.change = f64::NAN,
                _ => [a, b] = sifted,
            }
        }
        let slope = if b.change.is_finite() && a.step != b.step {
            (a.slope() * b.step - b.slope() * a.step) / (b.step - a.step)
        } else {
            a.slope()
        };
        Ok((slope, a.change.abs().max(b.change.abs())))
    }
}

/// A step in one variable, and the change in f that it makes.
#[derive(Clone, Copy)]
struct Sample {
    step: f64,
    change: f64,
}

impl Sample {
    fn slope(self) -> f64 {
        self.change / self.step
    }

    /// Puts a sample that is undefined, or out of all proportion, second and makes its change NaN.
    fn sift(mut pair: [Self; 2], f: f64) -> [Self; 2] {
        let is_useless = |this: Self, other: Self| {
            let usual = other.change.abs() + f.abs();
            !this.change.is_finite() || usual > 0.0 && this.change.abs() > JUMP * usual
        };
        if is_useless(pair[0], pair[1]) {
            pair.swap(0, 1);
        }
        if is_useless(pair[1], pair[0]) {
            pair[1].change = f64::NAN;
        }
        pair
    }
}
