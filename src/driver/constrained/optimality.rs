//! How nearly stationary a site is, in the user's units and free of them.
//!
//! Free of units, the error is a backward one. Entry j of the Lagrangian's gradient is measured
//! against its terms: the gradient of f, the multipliers' forces, and what a relative change of 1
//! in x would add through the Hessian. That last term comes only from differences of gradients, so
//! neither a wrong Hessian nor a quasi-Newton one can cause a false success.

use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::constraints::{Program, Site};

/// Every variable's terms count as at least this share of the largest, in the unit of f.
const LEAST_TERMS: f64 = 1e-4;
/// If all of f's terms vanish at the solution, as those of x^4 do, they count as this share of
/// those at the start, or of 1.
const VANISHED: f64 = 1e-4;
/// Huge multipliers excuse an error of up to this many times what f's own terms do.
const LARGEST_EXCUSE: f64 = 10.0;
/// What earlier steps have shown of the curvature keeps this share with each new one.
const DECAY: f64 = 0.25;
/// A step shows the curvature at its end if it changes no variable by more than this share.
const SHORT: f64 = 0.1;
/// Its change in the gradient means nothing unless it is this many times the gradient's precision.
const VISIBLE: f64 = 100.0;
/// The step that measures the curvature, as a share of each variable's size.
const PROBE: f64 = 1e-4;
/// The error in a differenced gradient excuses this many times its size, once no step gains more.
const NOISE_MARGIN: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Errors {
    /// The largest violation.
    pub violation: f64,
    /// The largest entry of clip(x - g - J'y) - x, or product of a multiplier and its constraint's
    /// slack up to 1.
    pub optimality: f64,
    /// The same with the gradient first divided by that of f, where that is larger than 1.
    pub normalised: f64,
    /// The backward error: with what differences may have added, and without that.
    pub relative: f64,
    pub beyond_noise: f64,
}

impl Default for Errors {
    fn default() -> Self {
        let unknown = f64::NAN;
        Self {
            violation: unknown,
            optimality: unknown,
            normalised: unknown,
            relative: unknown,
            beyond_noise: unknown,
        }
    }
}

#[derive(Default)]
pub(super) struct Optimality {
    pub errors: Errors,
    /// g + J'y
    pub gradient: Vec<f64>,
    /// The terms of each of its entries.
    terms: Vec<f64>,
    /// Lower bounds on |H| times the sizes, and on the largest of its terms in f alone.
    curvature: Vec<f64>,
    curvature_of_f: f64,
    /// Whether those have been measured by a step of their own, near here.
    is_measured: bool,
    first_variation: Option<f64>,
    work: [Vec<f64>; 2],
}

impl Optimality {
    pub fn new(n: usize, m: usize) -> Self {
        Self {
            gradient: vec![f64::NAN; n],
            terms: vec![0.0; n],
            curvature: vec![0.0; n],
            work: [vec![0.0; n], vec![0.0; m]],
            ..Self::default()
        }
    }

    /// The iteration has jumped.
    pub fn forget_curvature(&mut self) {
        self.curvature.fill(0.0);
        (self.curvature_of_f, self.is_measured) = (0.0, false);
    }

    /// Learns the curvature at `site` from a linearised site nearby, or forgets it if that is far.
    pub fn compare(&mut self, program: &mut Program, site: &Site, other: &Site) -> Fallible {
        let size = |program: &Program, j: usize| program.sizes.for_errors(j, site.x[j]);
        let change = |j: usize| (site.x[j] - other.x[j]).abs();
        let longest =
            |share: &dyn Fn(usize) -> f64| (0..site.x.len()).map(share).fold(0.0, kernel::larger);
        let length = longest(&|j| change(j) / size(program, j));
        if longest(&|j| change(j) / program.sizes.for_steps(j, site.x[j])) > SHORT {
            self.forget_curvature();
            return Ok(());
        } else if length < VISIBLE * program.gradient_precision() {
            return Ok(());
        }
        self.is_measured = false;
        kernel::scale(&mut self.curvature, DECAY);
        self.curvature_of_f *= DECAY;
        self.learn(program, site, other, length)
    }

    /// From a step of this `length`, relative to the sizes.
    fn learn(&mut self, program: &mut Program, site: &Site, other: &Site, length: f64) -> Fallible {
        let size = |program: &Program, j: usize| program.sizes.for_errors(j, site.x[j]);
        program.lagrangian_gradient(site, &site.y, &mut self.gradient)?;
        program.lagrangian_gradient(other, &site.y, &mut self.work[0])?;
        for (j, curvature) in self.curvature.iter_mut().enumerate() {
            let noise = NOISE_MARGIN * program.gradient_error(j);
            let of_lagrangian = (self.gradient[j] - self.work[0][j]).abs() - noise;
            *curvature = kernel::larger(*curvature, of_lagrangian / length);
            let of_f = (site.g[j] - other.g[j]).abs() - noise;
            self.curvature_of_f =
                kernel::larger(self.curvature_of_f, of_f / length * size(program, j));
        }
        Ok(())
    }

    /// Measures the curvature by a step of its own. False if it has been already.
    pub fn measure_curvature(
        &mut self,
        program: &mut Program,
        site: &Site,
        sample: &mut Site,
    ) -> Fallible<bool> {
        if self.is_measured {
            return Ok(false);
        }
        self.forget_curvature();
        self.is_measured = true;
        let share = PROBE.max(VISIBLE * program.gradient_precision()).min(SHORT);
        let steps: Vec<_> = (0..site.x.len())
            .map(|j| share * program.sizes.for_errors(j, site.x[j]))
            .collect();
        let room = program
            .polytope
            .room(program.context.bounds, &site.x, |_| 0.0)?;
        // A second sample guards against cancellation, unless it would cost n calls.
        for stream in 0..if program.is_differenced() { 1 } else { 2 } {
            kernel::assign(&mut sample.x, |j| {
                room.probe(j, site.x[j], steps[j] * kernel::scatter(j, stream))
            });
            if program.probe(sample)? && program.linearise(sample)? {
                self.learn(program, site, sample, share)?;
            }
        }
        Ok(true)
    }

    /// Sets the errors at a linearised site.
    pub fn examine(&mut self, program: &mut Program, site: &Site) -> Fallible {
        let Site { x, y, g, c, .. } = site;
        program.lagrangian_gradient(site, y, &mut self.gradient)?;
        program.multiply_absolute_transposed(site, y, &mut self.terms)?;
        let size = |j: usize| program.sizes.for_errors(j, x[j]);
        let bounds = program.context.bounds;
        let movable = || (0..x.len()).filter(|&j| !bounds.is_fixed(j));
        let slope = kernel::largest_over([g], |[g]| g.abs());
        let variation = movable()
            .map(|j| g[j].abs() * size(j))
            .fold(self.curvature_of_f, kernel::larger);
        let first = *self.first_variation.get_or_insert(variation.min(1.0));
        let vanished = VANISHED * first;
        let least = (LEAST_TERMS * variation).max(vanished);
        let most = LARGEST_EXCUSE * variation.max(vanished);

        let (mut errors, normaliser) = ([0.0; 4], slope.max(1.0));
        let mut record =
            |new: [f64; 4]| (0..4).for_each(|k| errors[k] = kernel::larger(errors[k], new[k]));
        self.work[0].fill(0.0);
        for j in movable() {
            let (r, size, noise) = (self.gradient[j].abs(), size(j), program.gradient_error(j));
            let terms = (g[j].abs() + self.terms[j] + self.curvature[j])
                .min(most / size)
                .max(least / size);
            let room = bounds.room(j, x[j], -self.gradient[j]);
            // A bound explains the gradient in so far as it is near.
            let unexplained = if r > noise {
                (room / size).min(1.0)
            } else {
                1.0
            };
            let share = |r: f64| {
                if r > 0.0 {
                    unexplained * (r / terms).min(1.0)
                } else {
                    0.0
                }
            };
            record([
                r.min(room),
                ((r + noise) / normaliser).min(if r > noise { room } else { f64::MAX }),
                share(r + noise),
                share(r - NOISE_MARGIN * noise),
            ]);
            (self.terms[j], self.work[0][j]) = (terms, size * size * terms);
        }
        let [weighted, sums] = &mut self.work;
        program.multiply_absolute(site, weighted, sums)?;
        for i in (0..c.len()).filter(|&i| y[i] != 0.0 && !program.sides.is_equation(i)) {
            let (slack, magnitude) = (
                program.sides.slack(i, c[i], y[i]).max(0.0),
                program.magnitudes[i],
            );
            let product = y[i].abs() * slack.min(1.0);
            // The share that the multiplier has in the terms of its variables.
            let share = (y[i].abs() * magnitude / (sums[i] / magnitude).max(least)).min(1.0);
            let relative =
                |slack: f64| (slack / magnitude).min(1.0) * share * f64::from(magnitude > 0.0);
            let noise = NOISE_MARGIN * program.noise_in_constraint(site, i);
            record([
                product,
                product / normaliser,
                relative(slack),
                relative(slack - noise),
            ]);
        }
        let [optimality, normalised, relative, beyond_noise] = errors;
        let violation = program.sides.violation(c);
        self.errors = Errors {
            violation,
            optimality,
            normalised,
            relative,
            beyond_noise,
        };
        Ok(())
    }

    /// The multiplier of variable `j`'s bound, if that is nearer than the variable is stationary.
    pub fn bound_multiplier(&self, program: &Program, x: &[f64], j: usize) -> f64 {
        let (r, size) = (self.gradient[j], program.sizes.for_steps(j, x[j]));
        let room = program.context.bounds.room(j, x[j], -r);
        let is_held = room == 0.0 || room / size <= (r.abs() / self.terms[j]).min(1e-3);
        if is_held && r.is_finite() { r } else { 0.0 }
    }
}
