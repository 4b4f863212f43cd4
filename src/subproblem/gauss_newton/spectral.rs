//! Solves by the singular value decomposition, after which any radius is cheap and the rank known.

use crate::error::Error;
use crate::linalg::{Matrix, Svd, kernel};
use crate::subproblem::{Outcome, solve_diagonal};

/// What the decomposition's own rounding adds to the error of a column, for each root of m + n.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

#[derive(Default)]
pub(crate) struct Spectral {
    svd: Svd,
    /// The singular values, with zeros for those that errors in the matrix could explain.
    sigma: Vec<f64>,
    multiplier: f64,
    /// U'b, and the step in the basis V.
    projection: Vec<f64>,
    coefficients: Vec<f64>,
}

impl Spectral {
    /// Decomposes `matrix` diag(`scale`), whose columns have these relative `errors`.
    ///
    /// A singular value u'A v counts as zero if it is within the errors of the columns that v
    /// combines, and of the rows that u does. So no scaling of either changes the rank.
    pub fn factor(&mut self, matrix: &Matrix, scale: &[f64], errors: &[f64]) -> Result<(), Error> {
        self.svd.factor(matrix, scale)?;
        self.svd.sigma().clone_into(&mut self.sigma);
        self.projection.resize(self.sigma.len(), 0.0);
        self.coefficients.resize(self.sigma.len(), 0.0);

        let rounding = ROUNDING * ((matrix.m() + matrix.n()) as f64).sqrt();
        let error = |j: usize| errors[j] + rounding;
        let mut of_columns = vec![0.0; matrix.n()];
        matrix.column_norms(&mut of_columns);
        (0..matrix.n()).for_each(|j| of_columns[j] *= scale[j] * error(j));
        let absolute_dot = |a: &[f64], b: &[f64]| kernel::sum_pairs(a, b, |a, b| a.abs() * b);
        let (mut of_rows, mut u) = (Vec::new(), Vec::new());
        for (k, sigma) in self.sigma.iter_mut().enumerate() {
            if *sigma > absolute_dot(self.svd.right_vector(k), &of_columns) || *sigma == 0.0 {
                continue;
            }
            if u.is_empty() {
                (of_rows, u) = (vec![0.0; matrix.m()], vec![0.0; matrix.m()]);
                matrix.for_each(|i, j, a| of_rows[i] += a.abs() * scale[j] * error(j));
            }
            self.svd.left_vector(k, &mut u);
            if *sigma <= absolute_dot(&u, &of_rows) {
                *sigma = 0.0;
            }
        }
        Ok(())
    }

    /// The singular values that are not zero, each with its right singular vector.
    pub fn directions(&self) -> impl Iterator<Item = (f64, &[f64])> + Clone {
        let all = self.sigma.iter().enumerate();
        all.filter(|&(_, &sigma)| sigma > 0.0)
            .map(|(k, &sigma)| (sigma, self.svd.right_vector(k)))
    }

    pub(super) fn solve(&mut self, b: &[f64], radius: f64, s: &mut [f64]) -> Outcome {
        self.multiplier = 0.0;
        self.find_coefficients(b);
        let (sigma, projection) = (&self.sigma, &self.projection);
        let mut outcome = Outcome {
            norm: kernel::norm(&self.coefficients),
            model_value: -0.5
                * kernel::sum_pairs(sigma, projection, |a, c| if a > 0.0 { c * c } else { 0.0 }),
            multiplier: 0.0,
        };
        if outcome.norm > radius {
            let curvatures: Vec<f64> = sigma.iter().map(|sigma| sigma * sigma).collect();
            let slopes: Vec<f64> = sigma.iter().zip(projection).map(|(a, c)| a * c).collect();
            outcome = solve_diagonal(&curvatures, &slopes, radius, &mut self.coefficients);
            self.multiplier = outcome.multiplier;
        }
        self.combine(s);
        outcome
    }

    /// The step for another right-hand side, with the last multiplier.
    pub(super) fn solve_again(&mut self, b: &[f64], s: &mut [f64]) {
        self.find_coefficients(b);
        self.combine(s);
    }

    fn find_coefficients(&mut self, b: &[f64]) {
        self.svd.project(b, &mut self.projection);
        kernel::assign(&mut self.coefficients, |k| match self.sigma[k] {
            0.0 => 0.0,
            sigma => -self.projection[k] / (sigma + self.multiplier / sigma),
        });
    }

    fn combine(&self, s: &mut [f64]) {
        s.fill(0.0);
        for (k, &coefficient) in self.coefficients.iter().enumerate() {
            kernel::axpy(s, coefficient, self.svd.right_vector(k));
        }
    }
}
