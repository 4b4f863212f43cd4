//! The only way to a vector function's Jacobian, whichever form it is supplied in.

use super::differences::JacobianDifferences;
use super::noise::Noise;
use super::{JacobianForm, VectorFunction};
use crate::error::Fallible;
use crate::linalg::{Matrix, kernel};
use crate::problem::{Budget, Context, Definition};

/// Where Jacobians come from.
enum Route {
    Supplied,
    /// A small dense matrix, column by column from the user's products.
    Columns,
    /// There is no matrix.
    Products,
    Differences(Box<JacobianDifferences>),
}

pub(crate) struct VectorEvaluator<'a> {
    context: &'a Context<'a>,
    budget: &'a Budget<'a>,
    function: Box<dyn VectorFunction + 'a>,
    route: Route,
    noise: Noise,
    /// Whether the noise has proved far from what the last Jacobian's differences assumed.
    has_stale_steps: bool,
}

impl<'a> VectorEvaluator<'a> {
    /// With `wants_matrix`, products are turned into one.
    pub fn new(
        context: &'a Context<'a>,
        budget: &'a Budget<'a>,
        definition: &Definition,
        function: Box<dyn VectorFunction + 'a>,
        wants_matrix: bool,
    ) -> Self {
        let (m, options) = (function.m(), context.options);
        let route = match function.jacobian_form() {
            JacobianForm::Matrix => Route::Supplied,
            JacobianForm::Products if wants_matrix => Route::Columns,
            JacobianForm::Products => Route::Products,
            JacobianForm::Absent => {
                Route::Differences(Box::new(JacobianDifferences::new(m, definition, options)))
            }
        };
        Self {
            context,
            budget,
            function,
            route,
            noise: Noise::new(options.function_precision),
            has_stale_steps: false,
        }
    }

    /// The number of values on this rank.
    pub fn m(&self) -> usize {
        self.function.m()
    }

    pub fn has_matrix(&self) -> bool {
        !matches!(self.route, Route::Products)
    }

    pub fn has_products(&self) -> bool {
        matches!(self.route, Route::Columns | Route::Products)
    }

    /// The calls that a Jacobian takes, if it is differenced.
    pub fn difference_cost(&self) -> Option<usize> {
        self.differences().map(JacobianDifferences::cost)
    }

    fn differences(&self) -> Option<&JacobianDifferences> {
        match &self.route {
            Route::Differences(differences) => Some(differences),
            _ => None,
        }
    }

    /// The values, for a caller that has spent an evaluation on them.
    pub fn values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible {
        self.context
            .space
            .in_step(|| self.function.values(x, values))
    }

    /// Spends an evaluation on the values.
    pub fn probe(&mut self, x: &[f64], values: &mut [f64]) -> Fallible {
        self.budget.spend_evaluation()?;
        self.values(x, values)
    }

    /// Overwrites `matrix`, if there is one, and the relative `errors` of its columns. Unless it
    /// is differenced, `x` must be where the values were last taken.
    pub fn linearise(
        &mut self,
        [x, values]: [&[f64]; 2],
        matrix: &mut Matrix,
        errors: &mut [f64],
    ) -> Fallible {
        errors.fill(self.context.options.function_precision);
        match &mut self.route {
            Route::Supplied => self.function.jacobian(x, matrix),
            Route::Products => Ok(()),
            Route::Columns => {
                matrix.make_dense(values.len(), x.len())?;
                let mut unit = vec![0.0; x.len()];
                for (j, column) in matrix.values.chunks_exact_mut(values.len()).enumerate() {
                    kernel::assign(&mut unit, |k| f64::from(k == j));
                    self.product(x, &unit, column)?;
                }
                Ok(())
            }
            Route::Differences(differences) => {
                let probe = &mut |x: &[f64], values: &mut [f64]| {
                    self.budget.spend_evaluation()?;
                    self.function.values(x, values)
                };
                differences.estimate(self.context, probe, [x, values], &self.noise, matrix)?;
                kernel::assign(errors, |j| differences.error(j));
                self.has_stale_steps = false;
                Ok(())
            }
        }
    }

    /// y = J(x) v, by the user's function.
    pub fn product(&mut self, x: &[f64], v: &[f64], y: &mut [f64]) -> Fallible {
        self.budget.count(|counts| counts.jacobian_products += 1);
        self.context
            .space
            .in_step(|| self.function.product(x, v, y))
    }

    /// y = J(x)' u, by the user's function.
    pub fn transposed_product(&mut self, x: &[f64], u: &[f64], y: &mut [f64]) -> Fallible {
        self.budget.count(|counts| counts.jacobian_products += 1);
        self.context
            .space
            .in_step(|| self.function.transposed_product(x, u, y))
    }

    /// Whether another Jacobian at the same point could be more accurate.
    pub fn can_refine(&self) -> bool {
        let options = self.context.options;
        (self.differences())
            .is_some_and(|differences| self.has_stale_steps || differences.can_refine(options))
    }

    /// Makes later Jacobians more accurate, if it can.
    pub fn refine(&mut self) -> bool {
        let can_refine = self.can_refine();
        if let Route::Differences(differences) = &mut self.route {
            differences.refine(self.context.options);
        }
        self.has_stale_steps = false;
        can_refine
    }

    /// The error of value `i`, which is made of terms of this `magnitude`.
    #[inline]
    pub fn noise(&self, i: usize, magnitude: f64) -> f64 {
        self.noise.level(i, magnitude)
    }

    /// Whether the values have proved noisier than their precision.
    pub fn is_noisy(&self) -> bool {
        self.noise.is_measured()
    }

    /// Measures the noise in the `values` at `x`, over about the step `s`.
    pub fn measure_noise(&mut self, [x, values, magnitudes]: [&[f64]; 3], s: &[f64]) -> Fallible {
        let (space, bounds) = (self.context.space, self.context.bounds);
        let mut probe = x.to_vec();
        let is_news =
            self.noise
                .measure(space, [values, magnitudes], |length, share, values| {
                    // The line is straight, since a kink at a bound would look like noise.
                    let step = |j: usize| bounds.probe(j, x[j], length * s[j]) - x[j];
                    space.assign(&mut probe, |j| bounds.clip(j, x[j] + share * step(j)));
                    self.budget.spend_evaluation()?;
                    space.in_step(|| self.function.values(&probe, values))
                })?;
        self.has_stale_steps |= is_news;
        Ok(())
    }
}
