//! What a frame holds, and what follows from it without a call of f.

use super::basis::Basis;
use super::domain::Domain;
use super::line::{Difference, Line};
use super::precision::Precision;
use crate::linalg::{Dense, kernel};
use crate::options::Differencing;
use crate::problem::Context;

/// A computed f is a sum of several terms, so its error is taken as this many roundings. A
/// `function_precision` of more than `ROUNDED` is the user's own estimate, and is taken as it is.
const ROUNDINGS: f64 = 10.0;
const ROUNDED: f64 = 1e-14;
/// Where f and its gradient both vanish, x is resolved to this share of its size,
const RESOLUTION: f64 = 1e-12;
/// which for a variable at zero is this share of its typical one.
const SIZE_AT_ZERO: f64 = 1e-2;
/// The shortest and the longest step of a difference, as shares of a variable's size.
const STEPS: [f64; 2] = [1e-14, 0.3];
/// f does not feel a variable whose second difference over its size is within this many times the
/// least visible one. That allows for the longest step being only a share of the size.
const FLAT: f64 = 30.0;

/// What the model rests on at the present point, from the weakest up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    /// A survey, or updates.
    Estimated,
    /// A measurement whose samples contradict each other, or are undefined.
    NotSmooth,
    /// A measurement in a frame that was too far from conjugate to trust it.
    Provisional,
    Confirmed,
}

/// What a gradient may do beyond measuring slopes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refinement {
    Curvature,
    Noise,
    Survey,
}

/// The refinements that have been made without real progress in between.
#[derive(Clone, Copy, Default)]
pub(super) struct Efforts {
    /// f at the first of them.
    pub f: f64,
    pub measurements: u32,
    pub has_estimated_noise: bool,
    pub has_surveyed: bool,
}

/// Noise that was estimated where the value was `f`.
#[derive(Clone, Copy, Default)]
pub(super) struct Noise {
    pub size: f64,
    pub f: f64,
}

pub(crate) struct Frame {
    pub domain: Domain,
    /// A direction of negative curvature at the present point, along which the model's is about 1.
    pub negative_curvature: Option<Vec<f64>>,
    /// The model of the Hessian.
    pub(super) b: Dense,
    pub(super) standing: Standing,
    /// The length of the path since the curvature was measured, in the model's norm.
    pub(super) drift: f64,
    pub(super) basis: Basis,
    /// Along each direction of the basis: the slope, and its difference unless a survey gave it.
    pub(super) slopes: Vec<f64>,
    pub(super) differences: Vec<Option<Difference>>,
    /// Whether differences are taken on both sides. That doubles their cost, and cancels the third
    /// derivatives that mislead them in a curved valley or at a singular minimum.
    pub(super) is_central: bool,
    /// The point of the last gradient. `x` is empty before the first.
    pub(super) x: Vec<f64>,
    pub(super) f: f64,
    pub(super) g: Vec<f64>,
    pub(super) start_f: f64,
    /// The size of each variable while it is near zero, or 0 until that is known.
    pub(super) typical: Vec<f64>,
    pub(super) has_given_sizes: bool,
    pub(super) surveys: u32,
    /// Whether the last survey met a variable that f did not depend on.
    pub(super) has_unfelt_variable: bool,
    pub(super) precision: Precision,
    pub(super) noise: Noise,
    pub(super) efforts: Efforts,
    pub(super) next: Option<Refinement>,
    /// The relative error in f, and the shortest step that the user allows.
    relative_error: f64,
    pub(super) least_step: f64,
}

impl Frame {
    /// A measurement of the curvature costs as much as n / 2 gradients.
    pub const MAX_VARIABLES: usize = 100;

    /// `given_sizes` is empty if the user gave none.
    pub(in crate::problem) fn new(context: &Context, given_sizes: &[f64]) -> Self {
        let (n, precision) = (context.space.n(), context.options.function_precision);
        let mut typical = given_sizes.to_vec();
        typical.resize(n, 0.0);
        Self {
            domain: Domain::new(context.bounds, n),
            negative_curvature: None,
            b: Dense::from_fn(n, |i, j| f64::from(i == j)),
            standing: Standing::Estimated,
            drift: 0.0,
            basis: Basis::default(),
            slopes: vec![0.0; n],
            differences: vec![None; n],
            is_central: context.options.differences == Differencing::Central,
            x: Vec::new(),
            f: f64::NAN,
            g: vec![0.0; n],
            start_f: f64::NAN,
            typical,
            has_given_sizes: !given_sizes.is_empty(),
            surveys: 0,
            has_unfelt_variable: false,
            precision: Precision::default(),
            noise: Noise::default(),
            efforts: Efforts::default(),
            next: Some(Refinement::Survey),
            relative_error: (ROUNDINGS * precision).min(ROUNDED).max(precision),
            least_step: context.options.min_difference_step,
        }
    }

    pub fn model(&self) -> &Dense {
        &self.b
    }

    pub fn standing(&self) -> Standing {
        self.standing
    }

    pub fn start_f(&self) -> f64 {
        self.start_f
    }

    /// The error in a value of f.
    pub fn noise(&self) -> f64 {
        self.precision.noise
    }

    /// The change in f over the steps that measure the curvature.
    pub fn stencil_height(&self) -> f64 {
        self.precision.for_curvature().aim
    }

    /// The size of variable `i` at the present point.
    pub fn size(&self, i: usize) -> f64 {
        self.x[i].abs().max(self.typical[i])
    }

    /// What one rounding of f may add to entry `i` of the gradient.
    pub fn gradient_error(&self, i: usize) -> f64 {
        let length = (0..self.x.len())
            .map(|j| self.basis.w[(i, j)])
            .fold(0.0, f64::hypot);
        length * (self.noise() / ROUNDINGS) / self.precision.for_slope().sqrt()
    }

    /// A variable that no bound holds, and that f does not feel over a good share of its size.
    pub fn flat_variable(&self) -> Option<usize> {
        self.unheld().into_iter().find(|&i| self.is_flat(i))
    }

    pub(super) fn is_flat(&self, i: usize) -> bool {
        self.b[(i, i)] * self.size(i).powi(2) <= FLAT * self.precision.visible()
    }

    /// Makes `x`, where the value is `f`, the present point.
    pub(super) fn move_to(&mut self, x: &[f64], f: f64) {
        if self.x.is_empty() {
            (self.start_f, self.efforts.f) = (f, f);
        }
        if self.x != x {
            self.negative_curvature = None;
        }
        (self.x, self.f) = (x.to_vec(), f);
        self.reassess_precision();
    }

    pub(super) fn reassess_precision(&mut self) {
        // Noise is usually relative, so it falls with f.
        let noise = self.noise.size * (self.f / self.noise.f).abs().min(1.0);
        self.precision = Precision::new(self.rounding(), noise, self.start_f - self.f);
    }

    /// What the rounding of f and of x make of f.
    fn rounding(&self) -> f64 {
        let of_x = |i: usize| {
            let size = self.x[i].abs().max(SIZE_AT_ZERO * self.typical[i]);
            let linear = f64::EPSILON * (self.g[i] * self.x[i]).abs();
            linear + self.b[(i, i)] * (RESOLUTION * size).powi(2)
        };
        let of_x: f64 = match self.surveys {
            0 => 0.0,
            _ => self.unheld().into_iter().map(of_x).sum(),
        };
        (self.relative_error * self.f.abs() + of_x).max(1e-290)
    }

    pub(super) fn line(&self, direction: usize) -> Line<'_> {
        self.line_along(self.basis.z.column(direction))
    }

    pub(super) fn line_along<'z>(&self, z: &'z [f64]) -> Line<'z> {
        let relative = |i: usize| z[i].abs() / self.size(i);
        let fastest = (0..z.len()).map(relative).fold(0.0, kernel::larger);
        let least = self.least_step / kernel::largest_over([z], |[z]| z.abs());
        // A cross term steps along two directions at once, which may both move a variable.
        let is_axis = z.iter().filter(|&&z| z != 0.0).count() == 1;
        let share = if is_axis { 1.0 } else { 0.5 };
        Line {
            z,
            room: self.domain.along(&self.x, z).map(|t| share * t),
            steps: [least.max(STEPS[0] / fastest), STEPS[1] / fastest],
        }
    }

    /// The variables that are not fixed.
    pub(super) fn movable(&self) -> Vec<usize> {
        let is_movable = |&i: &usize| !self.domain.bounds().is_fixed(i);
        (0..self.x.len()).filter(is_movable).collect()
    }

    /// Those of them that the gradient does not clearly press against a bound.
    pub(super) fn unheld(&self) -> Vec<usize> {
        let is_held = |i: usize| {
            self.domain.bounds().room(i, self.x[i], -self.g[i]) == 0.0
                && self.g[i].powi(2) > self.b[(i, i)] * self.stencil_height()
        };
        let movable = self.movable().into_iter();
        movable.filter(|&i| !is_held(i)).collect()
    }
}
