//! Quadratic models with a chosen spectrum, and their least values.

use faer::Mat;
use fastrand::Rng;

use crate::linalg::kernel::{dot, norm};
use crate::linalg::testing::{eigen, from_fn, random_matrix, random_vector, times, to_dense};
use crate::linalg::{Pattern, Symmetric};
use crate::subproblem::Outcome;

/// In no order, since a solver may start from what it found for the last one.
pub const RADII: [f64; 11] = [1.0, 1e-10, 1e10, 1e-3, 30.0, 1e6, 3.0, 1e-6, 1e3, 0.1, 1e8];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Definite,
    IllConditioned,
    Indefinite,
    Singular,
    /// Singular, with the gradient in the Hessian's range.
    Consistent,
    Hard,
    /// The hard case with a double leftmost eigenvalue.
    DoublyHard,
    NearlyHard,
    Saddle,
    Linear,
    Sparse,
}

const KINDS: [Kind; 11] = [
    Kind::Definite,
    Kind::IllConditioned,
    Kind::Indefinite,
    Kind::Singular,
    Kind::Consistent,
    Kind::Hard,
    Kind::DoublyHard,
    Kind::NearlyHard,
    Kind::Saddle,
    Kind::Linear,
    Kind::Sparse,
];

pub struct Model {
    pub kind: Kind,
    pub h: Symmetric,
    pub g: Vec<f64>,
}

/// Several models of every kind for each order. With `rotate` false the Hessians are diagonal.
pub fn models(orders: &[usize], rotate: bool) -> Vec<Model> {
    let (rng, mut all) = (&mut Rng::with_seed(1), Vec::new());
    for &n in orders {
        for kind in KINDS
            .into_iter()
            .filter(|&kind| rotate || kind != Kind::Sparse)
        {
            for unit in [1.0, 1.0, 1.0, 1e-4, 1e7] {
                let mut model = Model::new(rng, kind, n, rotate);
                model
                    .h
                    .values
                    .iter_mut()
                    .chain(&mut model.g)
                    .for_each(|value| *value *= unit);
                all.push(model);
            }
        }
    }
    all
}

impl Model {
    fn new(rng: &mut Rng, kind: Kind, n: usize, rotate: bool) -> Self {
        let (mut d, mut c) = (random_vector(rng, n), random_vector(rng, n));
        match kind {
            Kind::Definite | Kind::Singular | Kind::Consistent => {
                d.iter_mut().for_each(|d| *d += 1.1)
            }
            Kind::IllConditioned => d.iter_mut().for_each(|d| *d = 1e-7f64.powf(d.abs())),
            Kind::Saddle => c.fill(0.0),
            Kind::Linear => d.fill(0.0),
            Kind::Sparse => {
                let h = random_matrix(rng, n, 0.0, |rng, _, _| rng.usize(..n) < 3);
                return Self { kind, h, g: c };
            }
            _ => {}
        }
        match kind {
            Kind::Singular => d[0] = 0.0,
            Kind::Consistent => (d[0], c[0]) = (0.0, 0.0),
            Kind::Hard => (d[0], c[0]) = (-1.5, 0.0),
            Kind::DoublyHard => (d[0], c[0], d[n - 1], c[n - 1]) = (-1.5, 0.0, -1.5, 0.0),
            Kind::NearlyHard => (d[0], c[0]) = (-1.5, 10f64.powi(rng.i32(-14..-3))),
            _ => {}
        }
        let u = match rotate {
            true => eigen(&to_dense(&random_matrix(rng, n, 0.0, |_, _, _| true))).1,
            false => Mat::identity(n, n),
        };
        let entry = |i, j| (0..n).map(|k| u[(i, k)] * d[k] * u[(j, k)]).sum();
        Self {
            kind,
            h: from_fn(Pattern::dense(n).unwrap(), entry),
            g: times(&u, &c),
        }
    }
}

/// A model in the 2-norm, with its spectral decomposition.
pub struct Oracle {
    kind: Kind,
    h: Mat<f64>,
    g: Vec<f64>,
    eigenvalues: Vec<f64>,
    components: Vec<f64>,
    /// The rounding error in a curvature.
    pub noise: f64,
}

impl Oracle {
    pub fn of(model: &Model) -> Self {
        Self::new(model.kind, to_dense(&model.h), model.g.clone())
    }

    pub fn new(kind: Kind, h: Mat<f64>, g: Vec<f64>) -> Self {
        let (eigenvalues, u) = eigen(&h);
        let components = times(&u.transpose().to_owned(), &g);
        let noise = 100.0 * f64::EPSILON * h.norm_l2();
        Self {
            kind,
            h,
            g,
            eigenvalues,
            components,
            noise,
        }
    }

    /// The maximum of the dual function, by bisection on the multiplier's excess over its least value.
    pub fn least_value(&self, radius: f64) -> f64 {
        let shift = (-self.eigenvalues[0]).max(0.0);
        let sum = |excess: f64, power| -> f64 {
            let pairs = self.eigenvalues.iter().zip(&self.components);
            pairs
                .map(|(d, c)| c * c / (d + shift + excess).powi(power))
                .sum()
        };
        let (mut low, mut high) = (1e-100f64, 1e100f64);
        for _ in 0..100 {
            let middle = (low * high).sqrt();
            *(if sum(middle, 2) > radius * radius {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        -0.5 * (sum(high, 1) + (shift + high) * radius * radius)
    }

    pub fn value(&self, s: &[f64]) -> f64 {
        dot(&self.g, s) + 0.5 * dot(s, &times(&self.h, s))
    }

    /// The rounding error in a model value. A safely definite Hessian keeps the step short.
    fn slack(&self, radius: f64) -> f64 {
        let newton = norm(&self.g) / (self.eigenvalues[0] - self.noise).max(0.0);
        self.noise * radius.min(newton).powi(2) + 1e-70
    }

    /// Asserts that `s` is feasible and is what `outcome` says, to within the fraction `tolerance`.
    pub fn assert_consistent(&self, radius: f64, s: &[f64], outcome: Outcome, tolerance: f64) {
        let (length, value) = (norm(s), self.value(s));
        let case = format!(
            "{:?}, n = {}, radius {radius:e}: {outcome:?}",
            self.kind,
            s.len()
        );
        assert!(
            length <= radius * (1.0 + tolerance),
            "{case} has length {length:e}"
        );
        assert!(
            (outcome.norm - length).abs() <= tolerance * length,
            "{case} has length {length:e}"
        );
        let error = (outcome.model_value - value).abs();
        assert!(
            error <= tolerance * value.abs() + self.slack(radius),
            "{case} has value {value:e}"
        );
    }

    /// Asserts that `s` gives all but the fraction `tolerance` of the greatest decrease.
    pub fn assert_decrease(&self, radius: f64, s: &[f64], tolerance: f64) {
        let (value, least) = (self.value(s), self.least_value(radius));
        assert!(
            value <= (1.0 - tolerance) * least + self.slack(radius),
            "{:?}, n = {}, radius {radius:e}: {value:e} is above {least:e}",
            self.kind,
            s.len()
        );
    }

    /// Asserts all that, and that the multiplier meets the optimality conditions with `s`.
    pub fn assert_solved(&self, radius: f64, s: &[f64], outcome: Outcome, tolerance: f64) {
        self.assert_consistent(radius, s, outcome, tolerance);
        self.assert_decrease(radius, s, tolerance);
        let (lambda, length) = (outcome.multiplier, norm(s));
        let case = format!(
            "{:?}, n = {}, radius {radius:e}: {outcome:?}",
            self.kind,
            s.len()
        );
        assert!(
            lambda >= 0.0 && lambda + self.eigenvalues[0] >= -self.noise - tolerance * lambda,
            "{case}"
        );
        // The value is stationary at the solution, so it fixes the step only to a square root.
        let tolerance = tolerance.sqrt();
        assert!(
            lambda <= self.noise || length >= (1.0 - tolerance) * radius,
            "{case}"
        );
        let hs = times(&self.h, s);
        let residual: Vec<_> = (0..s.len())
            .map(|i| hs[i] + lambda * s[i] + self.g[i])
            .collect();
        let allowed = tolerance * (norm(&self.g) + lambda * length) + self.noise * length;
        assert!(
            norm(&residual) <= allowed,
            "{case} has residual {:e}",
            norm(&residual)
        );
    }
}
