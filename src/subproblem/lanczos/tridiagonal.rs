//! The Lanczos matrix T, and its subproblem: minimise gamma h_1 + h'Th/2 over ||h|| <= radius.

use crate::linalg::kernel;
use crate::subproblem::step_to_sphere;

const MAX_STEPS: usize = 100;
/// How far the length of a step on the boundary may be from the radius, relatively.
const ON_BOUNDARY: f64 = 1e-12;

#[derive(Default)]
pub(super) struct Tridiagonal {
    pub diagonal: Vec<f64>,
    /// Entry k joins k to k + 1, so the last one lies outside T.
    pub beside: Vec<f64>,
    /// Gershgorin's bound on T's norm.
    pub size: f64,
    pub h: Vec<f64>,
    pivots: Vec<f64>,
    work: Vec<f64>,
}

impl Tridiagonal {
    pub fn clear(&mut self) {
        self.diagonal.clear();
        self.beside.clear();
        self.h.clear();
        self.size = 0.0;
    }

    pub fn order(&self) -> usize {
        self.diagonal.len()
    }

    pub fn push(&mut self, diagonal: f64, beside: f64) {
        self.size = self
            .size
            .max(self.beside.last().unwrap_or(&0.0) + diagonal.abs() + beside);
        self.diagonal.push(diagonal);
        self.beside.push(beside);
    }

    /// The part of the full problem's residual that lies outside the Krylov space.
    pub fn residual(&self) -> f64 {
        self.beside
            .last()
            .zip(self.h.last())
            .map_or(0.0, |(beta, h)| (beta * h).abs())
    }

    /// Factors T + lambda I, and says whether it is definite.
    fn factor(&mut self, lambda: f64) -> bool {
        self.pivots.clear();
        let mut update = 0.0;
        for (alpha, beta) in self.diagonal.iter().zip(&self.beside) {
            let pivot = alpha + lambda - update;
            if pivot <= 0.0 {
                return false;
            }
            self.pivots.push(pivot);
            update = beta / pivot * beta;
        }
        true
    }

    /// Overwrites `v` by (T + lambda I)^-1 v.
    fn solve(pivots: &[f64], beside: &[f64], v: &mut [f64]) {
        for k in 1..v.len() {
            v[k] -= beside[k - 1] / pivots[k - 1] * v[k - 1];
        }
        let mut next = 0.0;
        for k in (0..v.len()).rev() {
            v[k] = (v[k] - beside[k] * next) / pivots[k];
            next = v[k];
        }
    }

    /// Sets h to -(T + lambda I)^-1 gamma e_1 and returns its length, if that matrix is definite.
    pub fn step_for(&mut self, lambda: f64, gamma: f64) -> Option<f64> {
        self.factor(lambda).then(|| {
            self.h.clear();
            self.h.resize(self.order(), 0.0);
            self.h[0] = -gamma;
            Self::solve(&self.pivots, &self.beside, &mut self.h);
            kernel::norm(&self.h)
        })
    }

    /// The least shift, to within rounding, that makes T definite.
    fn least_shift(&mut self) -> f64 {
        let size = self.size.max(f64::MIN_POSITIVE / f64::EPSILON);
        let (mut low, mut high) = (-size, 2.0 * size);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = 0.5 * low + 0.5 * high;
            *(if self.factor(middle) {
                &mut high
            } else {
                &mut low
            }) = middle;
        }
        high
    }

    /// Leaves the leftmost eigenvector in `work`, by inverse iteration with the factor in hand.
    fn inverse_iteration(&mut self) {
        self.work.resize(self.order(), 0.0);
        kernel::assign(&mut self.work, |k| kernel::scatter(k, 0));
        let least = self.pivots.iter().copied().fold(f64::MAX, f64::min);
        for _ in 0..3 {
            kernel::scale(&mut self.work, least);
            Self::solve(&self.pivots, &self.beside, &mut self.work);
            let length = kernel::norm(&self.work);
            kernel::scale(&mut self.work, 1.0 / length);
        }
    }

    /// Sets h to the leftmost eigenvector, and returns minus its eigenvalue.
    pub fn leftmost(&mut self) -> f64 {
        let shift = self.least_shift();
        self.factor(shift);
        self.inverse_iteration();
        self.h.clone_from(&self.work);
        shift
    }

    /// Sets h to the minimiser, and returns the multiplier.
    pub fn minimise(&mut self, gamma: f64, radius: f64) -> f64 {
        // In units of the radius, where no square overflows.
        let lambda = self.minimise_in_unit_ball(gamma / radius);
        kernel::scale(&mut self.h, radius);
        lambda
    }

    /// Newton's method on 1 / ||h|| = 1, within a bracket.
    fn minimise_in_unit_ball(&mut self, gamma: f64) -> f64 {
        let mut low = match self.step_for(0.0, gamma) {
            Some(length) if length <= 1.0 => return 0.0,
            Some(_) => 0.0,
            None => self.least_shift().max(0.0),
        };
        let mut high = (low + gamma) * (1.0 + 4.0 * f64::EPSILON);
        let mut lambda = low.max(gamma - self.size);
        for _ in 0..MAX_STEPS {
            let length = self.step_for(lambda, gamma).unwrap_or(f64::INFINITY);
            if (length - 1.0).abs() <= ON_BOUNDARY {
                return lambda;
            }
            *(if length < 1.0 { &mut high } else { &mut low }) = lambda;
            let resolution = f64::EPSILON * high;
            if high - low <= 4.0 * resolution {
                break;
            }
            let newton = lambda + self.newton_step(length);
            lambda = if low <= newton && newton <= high {
                newton.clamp(low + resolution, high - resolution)
            } else {
                0.5 * (low + high)
            };
        }
        // Rounding hides the multiplier, which happens only next to the leftmost eigenvalue.
        if let Some(length) = self.step_for(high, gamma) {
            self.inverse_iteration();
            let along = kernel::dot(&self.h, &self.work);
            let tau = step_to_sphere(length * length, along.abs(), 1.0, 1.0);
            kernel::axpy(&mut self.h, tau.copysign(along), &self.work);
        }
        high
    }

    /// NaN if h is not the finite solution with the factor in hand.
    fn newton_step(&mut self, length: f64) -> f64 {
        if !length.is_finite() {
            return f64::NAN;
        }
        self.work.clone_from(&self.h);
        kernel::scale(&mut self.work, 1.0 / length);
        Self::solve(&self.pivots, &self.beside, &mut self.work);
        (length - 1.0) * length / kernel::dot(&self.work, &self.h)
    }
}
