//! The gradient and the Jacobian by differences, where they are not supplied.
//!
//! f and c are sampled at the same points, since the two often share one simulation. What must be
//! accurate is the gradient of the Lagrangian, so the steps suit its noise and its curvature.

use super::calls::Calls;
use super::program::is_finite;
use super::{Program, Site};
use crate::error::Fallible;
use crate::linalg::{Matrix, kernel};
use crate::options::{Differencing, Options};
use crate::problem::differences::noise;
use crate::problem::vector::{Groups, JacobianForm};
use crate::problem::{Bounds, Definition, Gradient};

/// The rounding error of a function, in units of its precision times its terms.
const ROUNDINGS: f64 = 2.0;
/// An error of this share of a function's terms is more than rounding.
const NOISY: f64 = 1e-13;
/// A step that the curvature calls for stays within these multiples of one that the sizes do.
const STEP_RANGE: [f64; 2] = [1e-2, 3.0];
/// No step is more than this share of its variable's size.
const LONGEST_STEP: f64 = 0.1;
/// A change this many times all the terms of f is a huge value that stands for "undefined".
const JUMP: f64 = 1e3;
/// The multiples of a step that are tried in turn, until the functions are defined.
const TRIES: [f64; 5] = [1.0, -1.0, 1.0, 1e-3, -1e-3];
/// The spacings of the tables that may show noise, as shares of the variables' sizes.
const SPACINGS: [f64; 3] = [1e-7, 1e-5, 1e-3];
/// The error in a value, over the standard deviation of its noise.
const DEVIATIONS: f64 = 2.0;

/// One sweep over the variables, for f, for c or for both.
struct Pass {
    has_f: bool,
    has_c: bool,
    groups: Groups,
}

#[derive(Default)]
pub(super) struct Differences {
    passes: Vec<Pass>,
    is_central: bool,
    /// Those of the last derivatives.
    steps: Vec<f64>,
    /// Of the Lagrangian along each axis, if the method knows it.
    curvature: Vec<f64>,
    /// The error in the differenced part of the Lagrangian, and the size of all its terms.
    error: f64,
    terms: f64,
    /// What has been measured of the noise in f and in each nonlinear constraint.
    noise: Option<(f64, Vec<f64>)>,
}

impl Differences {
    pub fn new(calls: &Calls, definition: &Definition, options: &Options) -> Self {
        let has_f = calls.supplies.gradient == Gradient::Absent;
        let has_c = calls.jacobian_form() == Some(JacobianForm::Absent);
        let nonlinear = definition.constraints.nonlinear.as_ref();
        let pattern = nonlinear.and_then(|nonlinear| nonlinear.pattern.as_ref());
        let parts = match pattern {
            Some(_) => [(has_f, false, None), (false, has_c, pattern)],
            None => [(has_f, has_c, None), (false, false, None)],
        };
        let passes = parts
            .into_iter()
            .filter(|&(has_f, has_c, _)| has_f || has_c);
        let pass = |(has_f, has_c, pattern)| Pass {
            has_f,
            has_c,
            groups: Groups::new([if has_c { calls.m() } else { 0 }, definition.n], pattern),
        };
        Self {
            passes: passes.map(pass).collect(),
            is_central: options.differences == Differencing::Central,
            ..Self::default()
        }
    }

    /// The measured noise in constraint `i`, or 0.
    #[inline]
    pub fn noise_in(&self, i: usize) -> f64 {
        let noise = self.noise.as_ref().and_then(|(_, c)| c.get(i));
        noise.copied().unwrap_or(0.0)
    }

    fn noise_in_f(&self) -> f64 {
        self.noise.as_ref().map_or(0.0, |(f, _)| *f)
    }
}

impl Program<'_> {
    /// Whether any first derivative comes from differences.
    pub fn is_differenced(&mut self) -> bool {
        let squares = self.least_squares();
        squares.is_some_and(|squares| squares.difference_cost().is_some())
            || !self.differences.passes.is_empty()
    }

    /// The relative accuracy of the first derivatives.
    pub fn gradient_precision(&mut self) -> f64 {
        let precision = self.context.options.function_precision;
        if self.is_differenced() {
            precision.sqrt().min(0.1)
        } else {
            precision
        }
    }

    /// The last step in variable `j`, or the usual one.
    pub fn difference_length(&self, j: usize, x: f64) -> f64 {
        let last = self.differences.steps.get(j).copied();
        last.unwrap_or_else(|| self.difference_step(j, x))
    }

    /// What rounding and noise may add to entry `j` of the Lagrangian's gradient.
    #[inline]
    pub fn gradient_error(&self, j: usize) -> f64 {
        let step = self.differences.steps.get(j);
        step.map_or(0.0, |step| 2.0 * self.differences.error / step)
    }

    /// The error in f and in constraint `i` at a linearised site.
    pub fn noise_in_f(&self, Site { x, f, g, .. }: &Site) -> f64 {
        let terms = f.abs() + kernel::sum_pairs(g, x, |g, x| (g * x).abs());
        (self.rounding() * terms).max(self.differences.noise_in_f())
    }

    pub fn noise_in_constraint(&self, site: &Site, i: usize) -> f64 {
        let terms = site.c[i].abs() + self.magnitudes[i];
        (self.rounding() * terms).max(self.differences.noise_in(i))
    }

    /// Whether any function is known to err by far more than rounding.
    pub fn is_noisy(&self, site: &Site) -> bool {
        let exceeds = |noise: f64, terms: f64| noise > NOISY * terms;
        self.rounding() > NOISY
            || exceeds(
                self.differences.noise_in_f(),
                site.f.abs() + kernel::sum_pairs(&site.g, &site.x, |g, x| (g * x).abs()),
            )
            || (0..site.c.len()).any(|i| {
                exceeds(
                    self.differences.noise_in(i),
                    site.c[i].abs() + self.magnitudes[i],
                )
            })
    }

    fn rounding(&self) -> f64 {
        (self.context.options.function_precision).max(ROUNDINGS * f64::EPSILON)
    }

    /// Suits later steps to the Lagrangian at the iterate, with this `curvature` along the axes
    /// unless that is empty.
    pub fn tune_differences(&mut self, site: &Site, curvature: Vec<f64>) {
        self.differences.curvature = curvature;
        self.assess_lagrangian(site);
    }

    /// Estimates the error in the Lagrangian, which grows with the multipliers.
    pub fn assess_lagrangian(&mut self, site: &Site) {
        let passes = &self.differences.passes;
        if passes.is_empty() {
            return;
        }
        let weighted = |rows: usize, term: &dyn Fn(usize) -> f64| -> f64 {
            (0..rows).map(|i| site.y[i].abs() * term(i)).sum()
        };
        let mut error = 0.0;
        if passes.iter().any(|pass| pass.has_f) {
            error += self.noise_in_f(site);
        }
        if passes.iter().any(|pass| pass.has_c) {
            error += weighted(self.calls.m(), &|i| self.noise_in_constraint(site, i));
        }
        let of_variable = |j: usize| {
            let curvature = self.differences.curvature.get(j).unwrap_or(&0.0);
            site.g[j].abs() * self.sizes.for_steps(j, site.x[j])
                + curvature * self.sizes.for_errors(j, site.x[j]).powi(2)
        };
        let of_variables: f64 = (0..self.n()).map(of_variable).sum();
        let terms = of_variables + weighted(self.m(), &|i| self.magnitudes[i]);
        (self.differences.error, self.differences.terms) = (error, terms);
    }

    fn difference_step(&self, j: usize, x: f64) -> f64 {
        let (options, this) = (self.context.options, &self.differences);
        let (size, precision) = (self.sizes.for_steps(j, x), options.function_precision);
        let relative_error = match this.curvature.is_empty() {
            true => precision,
            false => kernel::larger(precision, this.error / this.terms).min(1.0),
        };
        let mut h = relative_error.sqrt() * size;
        if let Some(curvature) = this.curvature.get(j) {
            let least = STEP_RANGE[0] * precision.sqrt() * self.sizes.for_errors(j, x);
            let balanced = 2.0 * (this.error / curvature).sqrt();
            h = kernel::larger(least, balanced).min(STEP_RANGE[1] * h);
        }
        if this.is_central {
            h /= relative_error.sqrt().cbrt();
        }
        let chosen = h.min(LONGEST_STEP * size);
        let h = options.difference_step.map_or(chosen, |step| step * size);
        h.max(options.min_difference_step)
    }

    /// Differences c, and f too if it `wants_gradient`. An entry is NaN if no sample was defined.
    pub(super) fn difference(&mut self, site: &mut Site, wants_gradient: bool) -> Fallible {
        if self.differences.passes.is_empty() {
            return Ok(());
        }
        let steps = (0..self.n()).map(|j| self.difference_step(j, site.x[j]));
        self.differences.steps = steps.collect();
        let this = &self.differences;
        let reach = |j: usize| (1.0 + f64::from(this.is_central)) * this.steps[j];
        let mut sampler = Sampler {
            room: self.polytope.room(self.context.bounds, &site.x, reach)?,
            x: site.x.clone(),
            f: [0.0; 2],
            c: [(); 2].map(|()| vec![0.0; self.calls.m()]),
            calls: &mut self.calls,
            settings: this,
        };
        for pass in &this.passes {
            let (has_f, jacobian) = (pass.has_f && wants_gradient, &mut self.assembly.nonlinear);
            if pass.has_c {
                pass.groups.clear(jacobian)?;
            }
            for group in pass.groups.iter().filter(|_| has_f || pass.has_c) {
                sampler.difference(pass, has_f, group, site, jacobian)?;
            }
        }
        Ok(())
    }

    /// Makes the next derivatives at the iterate more accurate. False if nothing would.
    pub fn refine(&mut self, site: &Site) -> Fallible<bool> {
        let is_free = self.context.options.differences == Differencing::Auto;
        let this = &mut self.differences;
        let turns_central = is_free && !this.is_central && !this.passes.is_empty();
        this.is_central |= turns_central;
        let squares = self.least_squares();
        if squares.is_some_and(|squares| squares.refine()) || turns_central {
            return Ok(true);
        }
        let may_measure = self.differences.noise.is_none() && !self.differences.passes.is_empty();
        Ok(may_measure && self.measure_noise(site)?)
    }

    /// Says whether any function is noisier than its rounding would make it.
    fn measure_noise(&mut self, site: &Site) -> Fallible<bool> {
        let (x, m) = (&site.x, self.calls.m());
        let (mut found, mut sample) = (vec![0.0; m + 1], Site::at(x.clone(), self.m()));
        for spacing in SPACINGS {
            let length = |j: usize| spacing * noise::POINTS as f64 * self.sizes.for_steps(j, x[j]);
            let room = self.polytope.room(self.context.bounds, x, length)?;
            let end = |j: usize| room.probe(j, x[j], length(j) * kernel::scatter(j, 3));
            let ends: Vec<_> = (0..x.len()).map(end).collect();
            let mut table = Vec::new();
            for share in (0..noise::POINTS).map(|k| k as f64 / noise::POINTS as f64) {
                kernel::assign(&mut sample.x, |j| {
                    room.clip(j, x[j] + share * (ends[j] - x[j]))
                });
                self.probe(&mut sample)?;
                table.push([&sample.c[..m], &[sample.f]].concat());
            }
            for (i, found) in found.iter_mut().enumerate() {
                let deviation = noise::estimate(|k| Ok(table[k as usize][i]))?;
                *found = f64::max(*found, DEVIATIONS * deviation.unwrap_or(0.0));
            }
        }
        let in_f = found.pop().unwrap_or(0.0);
        let is_news = in_f > self.noise_in_f(site)
            || (0..m).any(|i| found[i] > self.noise_in_constraint(site, i));
        self.differences.noise = Some((in_f, found));
        self.assess_lagrangian(site);
        Ok(is_news)
    }
}

/// Evaluates f and c at one or two points beside a site.
struct Sampler<'s, 'a> {
    calls: &'s mut Calls<'a>,
    settings: &'s Differences,
    room: Bounds,
    x: Vec<f64>,
    f: [f64; 2],
    c: [Vec<f64>; 2],
}

impl Sampler<'_, '_> {
    /// Writes the derivatives by the variables of a `group`.
    fn difference(
        &mut self,
        pass: &Pass,
        has_f: bool,
        group: &[usize],
        site: &mut Site,
        jacobian: &mut Matrix,
    ) -> Fallible {
        let mut places = Vec::new();
        let mut is_defined = false;
        for attempt in 0..TRIES.len() {
            places.clear();
            places.extend(group.iter().map(|&j| (j, self.places(j, attempt))));
            is_defined = self.sample([has_f, pass.has_c], &places, site)?;
            if is_defined {
                break;
            }
        }
        for (j, places) in places {
            let [a, b] = places.map(|place| place - site.x[j]);
            // That of the parabola, if there are three distinct points.
            let slope = |changes: [f64; 2]| match (changes[0] / a, changes[1] / b) {
                _ if !is_defined => f64::NAN,
                _ if a == 0.0 => 0.0,
                (first, _) if a == b || b == 0.0 => first,
                (first, second) => (first * b - second * a) / (b - a),
            };
            if has_f {
                site.g[j] = slope(self.f.map(|f| f - site.f));
            }
            for (i, slot) in pass.groups.entries(j) {
                jacobian.values[slot] = slope([0, 1].map(|k| self.c[k][i] - site.c[i]));
            }
        }
        Ok(())
    }

    /// Two values of variable `j`, which are the same for a forward difference.
    fn places(&self, j: usize, attempt: usize) -> [f64; 2] {
        let (room, x) = (&self.room, self.x[j]);
        // Away from zero first, where many functions end.
        let h = (TRIES[attempt] * self.settings.steps[j]) * if x < 0.0 { -1.0 } else { 1.0 };
        if !self.settings.is_central {
            return [room.probe(j, x, h); 2];
        }
        if attempt == 0 && room.room(j, x, h).min(room.room(j, x, -h)) >= h.abs() {
            return [x + h, x - h].map(|place| room.clip(j, place));
        }
        let far = room.probe(j, x, 2.0 * h);
        [far, x + 0.5 * (far - x)]
    }

    fn sample(
        &mut self,
        [has_f, has_c]: [bool; 2],
        places: &[(usize, [f64; 2])],
        site: &Site,
    ) -> Fallible<bool> {
        let largest_change = match self.settings.terms {
            0.0 => f64::MAX,
            terms => JUMP * (terms + site.f.abs()),
        };
        for k in 0..=usize::from(self.settings.is_central) {
            if !places.iter().all(|(_, places)| places[k].is_finite()) {
                return Ok(false);
            } else if places.iter().all(|&(j, places)| places[k] == site.x[j]) {
                continue;
            }
            places.iter().for_each(|&(j, places)| self.x[j] = places[k]);
            if has_f {
                self.f[k] = self.calls.value(&self.x, &mut [])?;
            }
            let mut is_defined = !has_f || (self.f[k] - site.f).abs() <= largest_change;
            if has_c && is_defined {
                self.calls.constraints(&self.x, &mut self.c[k])?;
                is_defined = is_finite(&self.c[k]);
            }
            places.iter().for_each(|&(j, _)| self.x[j] = site.x[j]);
            if !is_defined {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
