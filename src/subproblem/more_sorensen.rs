//! The trust-region subproblem in the 2-norm, by factorisations (Moré and Sorensen 1983).
//!
//! The matrix is A = S H S + diag(c). The solution has (A + lambda I) s = -g with A + lambda I
//! positive semidefinite, and lambda = 0 or ||s|| = radius. `z` estimates A's leftmost eigenvector.

use super::{Outcome, step_to_sphere};
use crate::contract;
use crate::error::Error;
use crate::linalg::{Definiteness, Ldl, Symmetric, Workers, kernel};

const MAX_FACTORISATIONS: usize = 100;
/// The model value fixes the step and the multiplier to only half its digits. A tolerance below
/// this asks for them too, and gets a further Newton step or two.
const EXACT: f64 = 1e-10;
/// A cautious search aims for a multiplier of at least the first of these times the known negative
/// curvature, and accepts a short step with one of up to the second.
const CAUTIOUS: [f64; 2] = [2.0, 5.0];
/// Even such a step gains this share of the Cauchy decrease.
const CAUCHY_SHARE: f64 = 1.0 / (1.0 + CAUTIOUS[1]);

/// S H S + diag(c). A variable whose scale is 0 is left out, and its step is 0.
#[derive(Clone, Copy)]
pub(crate) struct Scaled<'a> {
    pub h: &'a Symmetric,
    pub scale: &'a [f64],
    pub diagonal: Option<&'a [f64]>,
}

impl Scaled<'_> {
    fn added(&self, j: usize) -> f64 {
        self.diagonal.map_or(0.0, |c| c[j])
    }

    /// The least diagonal entry, and Gershgorin's bounds on the least and the greatest eigenvalue.
    fn spectrum(&self, radii: &mut [f64]) -> [f64; 3] {
        self.h.multiply_absolute(self.scale, radii);
        let included = (0..radii.len()).filter(|&j| self.scale[j] != 0.0);
        included.fold([f64::MAX, f64::MAX, f64::MIN], |[least, low, high], j| {
            let own = self.scale[j] * self.h.diagonal(j) * self.scale[j];
            let (centre, radius) = (
                own + self.added(j),
                (self.scale[j] * radii[j] - own.abs()).max(0.0),
            );
            [
                least.min(centre),
                low.min(centre - radius),
                high.max(centre + radius),
            ]
        })
    }
}

#[derive(Default)]
pub(crate) struct MoreSorensen {
    pub workers: Workers,
    /// Whether to keep A + lambda I well away from singular where A is indefinite. The step is then
    /// the minimiser for some smaller radius, and is not dominated by the leftmost eigenvector.
    pub is_cautious: bool,
    ldl: Option<Ldl>,
    shift: Vec<f64>,
    trial: Vec<f64>,
    z: Vec<f64>,
    /// The multiplier of the definite factor in hand, if that belongs to the present matrix.
    factored: Option<f64>,
    /// A lower bound on minus the present matrix's least eigenvalue.
    singular: f64,
    /// The last solution's multiplier, from which the next search starts.
    multiplier: f64,
    factorisations: u64,
}

impl MoreSorensen {
    /// Must be called whenever the matrix changes.
    pub fn forget_matrix(&mut self) {
        (self.factored, self.singular) = (None, f64::NEG_INFINITY);
    }

    /// Keeps the analysis and nothing else.
    pub fn restart(&mut self) {
        self.forget_matrix();
        self.multiplier = 0.0;
    }

    /// The factorisation, for a caller to analyse or to use for another matrix.
    pub fn ldl(&mut self) -> &mut Option<Ldl> {
        self.forget_matrix();
        &mut self.ldl
    }

    /// The number of factorisations since the last call of this.
    pub fn take_factorisations(&mut self) -> u64 {
        std::mem::take(&mut self.factorisations)
    }

    /// Writes a step whose model value is within the fraction `tolerance` of the least.
    pub fn solve(
        &mut self,
        a: Scaled,
        g: &[f64],
        radius: f64,
        tolerance: f64,
        s: &mut [f64],
    ) -> Result<Outcome, Error> {
        for vector in [&mut self.shift, &mut self.trial, &mut self.z] {
            vector.resize(g.len(), 0.0);
        }
        Ldl::reuse(&mut self.ldl, a.h.pattern(), &self.workers)?;
        let mut search = Search::new(a, g, radius, tolerance, &mut self.singular, &mut self.trial);
        s.fill(0.0);
        let mut lambda = search.first(self.factored.unwrap_or(self.multiplier));
        for _ in 0..MAX_FACTORISATIONS {
            let newton = if self.factor(a, lambda)? {
                self.advance(&mut search, lambda, s)
            } else {
                None
            };
            search.low = search.low.max(self.singular);
            if search.is_solved() && !search.polishes(lambda, newton) {
                break;
            }
            let [least, most] = CAUTIOUS.map(|factor| factor * self.singular);
            let is_short = self.factored == Some(lambda) && search.high == lambda;
            if self.is_cautious && is_short && lambda <= most && search.best.model_value < 0.0 {
                break;
            }
            lambda = match search.next(lambda, newton, self.singular) {
                Some(next) if self.is_cautious => next.max(least.min(0.99 * search.high)),
                Some(next) => next,
                None => break,
            };
        }
        if tolerance < EXACT {
            // Rounding may favour an early step, but the search ends nearest to the multiplier.
            search.best.multiplier = self.factored.unwrap_or(search.high);
        }
        contract::cauchy_decrease(
            -search.best.model_value,
            CAUCHY_SHARE,
            search.slope,
            search.curvature,
            radius,
        );
        self.multiplier = search.best.multiplier;
        Ok(search.best)
    }

    /// Factors A + lambda I and says whether it is definite. If not, raises `singular`.
    fn factor(&mut self, a: Scaled, lambda: f64) -> Result<bool, Error> {
        if self.factored == Some(lambda) {
            return Ok(true);
        }
        let ldl = Ldl::reuse(&mut self.ldl, a.h.pattern(), &self.workers)?;
        kernel::assign(&mut self.shift, |j| {
            if a.scale[j] == 0.0 {
                1.0
            } else {
                a.added(j) + lambda
            }
        });
        self.factorisations += 1;
        let definiteness = ldl.factor(a.h, a.scale, &self.shift)?;
        self.factored = (definiteness == Definiteness::Definite).then_some(lambda);
        if definiteness == Definiteness::Indefinite {
            let curvature = ldl.first_negative_curvature(&mut self.z);
            self.singular = self
                .singular
                .max(lambda - curvature / kernel::dot(&self.z, &self.z));
        }
        if definiteness != Definiteness::Definite {
            self.singular = self.singular.max(lambda);
        }
        Ok(definiteness == Definiteness::Definite)
    }

    /// Makes a feasible step from the definite factor at `lambda`, keeps it in `s` if it is the
    /// best so far, and returns Newton's estimate of the multiplier.
    fn advance(&mut self, search: &mut Search, lambda: f64, s: &mut [f64]) -> Option<f64> {
        let (ldl, p, radius) = (self.ldl.as_mut()?, &mut self.trial, search.radius);
        kernel::assign(p, |j| -search.g[j]);
        ldl.solve(p);
        let (length, energy) = (kernel::norm(p), -kernel::dot(search.g, p));
        if !(length + energy).is_finite() {
            search.low = search.low.max(lambda);
            return None;
        }
        // Weak duality: no feasible step does better than this.
        search.bound = search.bound.max(-0.5 * (energy + lambda * radius * radius));
        let shrink = (radius / length).min(1.0);
        let mut norm = shrink * length;
        let mut model_value = shrink * (0.5 * shrink - 1.0) * energy - 0.5 * lambda * norm * norm;
        let mut along_z = 0.0;
        if length > radius {
            search.low = search.low.max(lambda);
        } else {
            search.high = lambda;
            if lambda > 0.0 && model_value > (1.0 - search.tolerance) * search.bound {
                let curvature = inverse_iteration(ldl, search.scale, &mut self.z, &mut self.shift);
                // The bound outlives this radius, so the rounding in a large lambda must not raise it.
                let bound = lambda * (1.0 - 16.0 * f64::EPSILON) - curvature;
                self.singular = self.singular.max(bound);
                let pz = kernel::dot(p, &self.z);
                let tau = step_to_sphere(length * length, pz.abs(), 1.0, radius).copysign(pz);
                let extended = 0.5 * (tau * tau * curvature - energy - lambda * radius * radius);
                if extended < model_value && !self.is_cautious {
                    (model_value, norm, along_z) = (extended, radius, tau);
                }
            }
        }
        // The later of two steps that rounding cannot tell apart is the more accurate.
        if model_value <= search.best.model_value + search.noise() {
            search.best = Outcome {
                norm,
                model_value,
                multiplier: lambda,
            };
            kernel::assign(s, |j| shrink * p[j]);
            if along_z != 0.0 {
                kernel::axpy(s, along_z, &self.z);
            }
        }
        if search.is_solved() && search.spare_steps == 0 {
            return None;
        }
        Some(lambda + (length / radius - 1.0) * (length * length / ldl.inverse_form(p)))
            .filter(|next| next.is_finite())
    }
}

/// Leaves a unit vector of low curvature in `z`, and returns that curvature.
fn inverse_iteration(ldl: &mut Ldl, scale: &[f64], z: &mut [f64], previous: &mut [f64]) -> f64 {
    kernel::assign(z, |j| {
        if scale[j] == 0.0 {
            0.0
        } else {
            kernel::scatter(j, 0)
        }
    });
    let mut curvature = f64::INFINITY;
    for _ in 0..3 {
        previous.copy_from_slice(z);
        ldl.solve(z);
        let length = kernel::norm(z);
        kernel::scale(z, 1.0 / length);
        curvature = kernel::dot(z, previous) / length;
    }
    curvature
}

/// What is known of the multiplier and of the least model value.
struct Search<'a> {
    g: &'a [f64],
    scale: &'a [f64],
    radius: f64,
    tolerance: f64,
    /// The norm of g, and a bound on that of A.
    slope: f64,
    curvature: f64,
    low: f64,
    high: f64,
    /// A shift that makes any semidefinite matrix of this size definite despite rounding.
    resolution: f64,
    tried_zero: bool,
    /// The share of the bracket that is kept after a short step.
    stride: f64,
    spare_steps: u32,
    bound: f64,
    best: Outcome,
}

impl<'a> Search<'a> {
    fn new(
        a: Scaled<'a>,
        g: &'a [f64],
        radius: f64,
        tolerance: f64,
        singular: &mut f64,
        work: &mut [f64],
    ) -> Self {
        let [least_diagonal, lowest, highest] = a.spectrum(work);
        *singular = singular.max(-least_diagonal);
        let (slope, curvature) = (kernel::norm(g), highest.max(-lowest));
        let (pull, resolution) = (slope / radius, f64::EPSILON * curvature);
        // For a multiple of the identity this bound is the multiplier itself, which an exact search
        // must be able to reach from inside its bracket.
        let slack = if tolerance < EXACT { 0.99 } else { 1.0 };
        Self {
            g,
            scale: a.scale,
            radius,
            tolerance,
            slope,
            curvature,
            low: singular.max(slack * (pull - highest)).max(0.0),
            high: (pull - lowest).max(0.0) * 1.01 + 100.0 * resolution,
            resolution,
            tried_zero: false,
            stride: tolerance.clamp(0.02, 0.2),
            spare_steps: if tolerance < EXACT { 2 } else { 0 },
            bound: f64::NEG_INFINITY,
            best: Outcome::default(),
        }
    }

    fn first(&self, guess: f64) -> f64 {
        if self.low == 0.0 && guess <= 0.0 {
            0.0
        } else if self.low < guess && guess < self.high {
            guess
        } else {
            self.between()
        }
    }

    fn between(&self) -> f64 {
        (self.low.sqrt() * self.high.sqrt()).max(self.low + 0.01 * (self.high - self.low))
    }

    fn is_solved(&self) -> bool {
        // An interior Newton step, if there is one, is worth its factorisation: it converges fast.
        let newton_possible = self.low == 0.0
            && !self.tried_zero
            && self.best.multiplier > 0.0
            && self.best.norm < 0.9 * self.radius;
        self.best.model_value <= (1.0 - self.tolerance) * self.bound && !newton_possible
    }

    /// The rounding error in the best model value. That from the matrix is overstated if it is
    /// badly scaled, so it counts only where the search runs to the end.
    fn noise(&self) -> f64 {
        let Outcome {
            norm,
            model_value,
            multiplier,
        } = self.best;
        let of_matrix = if self.tolerance < EXACT {
            4.0 * self.resolution
        } else {
            0.0
        };
        100.0 * f64::EPSILON * (multiplier * norm * norm - model_value) + of_matrix * norm * norm
    }

    /// Whether to spend a spare step on Newton's estimate.
    fn polishes(&mut self, lambda: f64, newton: Option<f64>) -> bool {
        let is_new = |next: f64| (next - lambda).abs() > self.tolerance * lambda;
        let is_useful =
            newton.is_some_and(|next| self.low < next && next < self.high && is_new(next));
        if !is_useful || self.spare_steps == 0 {
            return false;
        }
        self.spare_steps -= 1;
        true
    }

    /// The multiplier to try after `lambda`, or `None` if rounding leaves nothing to learn.
    fn next(&mut self, lambda: f64, newton: Option<f64>, singular: f64) -> Option<f64> {
        self.tried_zero |= lambda == 0.0;
        let width = self.high - self.low;
        let next = match newton {
            Some(newton) if self.low < newton && newton < self.high => newton,
            _ if self.low == 0.0 && !self.tried_zero && singular < 0.0 => return Some(0.0),
            // The step is short, and inverse iteration has placed `low` near the eigenvalue.
            _ if lambda == self.high => {
                let next = self.low + width * self.stride;
                // A singular matrix would otherwise cost a factorisation for each digit.
                self.stride = (0.1 * self.stride).max(1e-4);
                next
            }
            _ => self.between(),
        };
        let is_resolved =
            width <= 4.0 * f64::EPSILON * self.high || width <= 1e-4 * self.resolution;
        (!is_resolved && next != lambda && next.is_finite()).then_some(next)
    }
}
