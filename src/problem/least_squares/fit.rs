//! What a least-squares solve reports at its end.

use super::SumOfSquares;
use super::covariance::{Columns, Inverse};
use crate::error::{Error, Fallible, error};
use crate::linalg::Matrix;
use crate::options::Covariance;
use crate::problem::Objective;
use crate::report::{Fit, Solution};
use crate::status::Status;

/// Unless the option says otherwise, the covariance is found for up to this many variables, if a
/// dense Jacobian is at hand or has at most this many entries.
const SMALL_ORDER: usize = 200;
const SMALL_COPY: usize = 1 << 22;

const TOO_LARGE: &str =
    "The Jacobian at the start is too large to be squared. Rescale the residuals.";

impl SumOfSquares<'_> {
    /// Names the first residual that is not finite at the last point evaluated.
    pub fn undefined_residual(&self) -> Option<String> {
        let mut residuals = self.last.residuals.iter().enumerate();
        let (i, r) = residuals.find(|(_, r)| !r.is_finite())?;
        Some(format!(
            "Residual {} (counting from 1) is not finite at the start: it is {r}.",
            i + 1
        ))
    }

    /// The same for an entry of the last Jacobian.
    pub fn undefined_derivative(&self) -> Option<String> {
        let mut first = None;
        self.other.matrix.for_each(|i, j, value| {
            first = first.or((!value.is_finite()).then_some((i + 1, j + 1, value)));
        });
        let Some((i, j, value)) = first else {
            return self.function.has_matrix().then(|| TOO_LARGE.into());
        };
        Some(match self.difference_cost() {
            Some(_) => format!(
                "The residuals are not finite on either side of the start in variable {j} (counting from 1)."
            ),
            None => format!(
                "Entry ({i}, {j}) of the Jacobian (counting from 1) is not finite at the start: it is {value}."
            ),
        })
    }

    /// Completes the `solution`, and gives up the Jacobian to it. It calls the user's functions
    /// only if it `may_call`.
    pub fn conclude(&mut self, solution: &mut Solution, may_call: bool) -> Fallible {
        let (space, x) = (self.context.space, &solution.x);
        let outcome = match space.is_finite(&solution.gradient) {
            true => self.return_to(x, may_call),
            false => Ok(false),
        };
        let known = [&self.current.sample, &self.best, &self.last];
        let residuals = match known.into_iter().find(|sample| sample.is_at(space, x)) {
            Some(sample) => sample.residuals.clone(),
            None => vec![f64::NAN; self.function.m()],
        };
        let fit = solution.fit.insert(Fit::new(residuals));
        let is_linearised = outcome?;
        if is_linearised && (may_call || self.function.has_matrix()) {
            fit.root_error = self.accuracy()?.root_error;
        }
        if is_linearised && self.function.has_matrix() {
            let mut jacobian = std::mem::take(&mut self.current.matrix);
            if !self.loss.is_linear() {
                jacobian.scale_rows(|i| 1.0 / self.current.weights[i]);
            }
            fit.jacobian = Some(jacobian);
        }
        match self.invert(fit.jacobian.as_ref()) {
            Ok(None) => {}
            Ok(Some(inverse)) => {
                let variance = self.loss.variance(&fit.residuals, inverse.rank);
                // Zero and infinity say something that no factor changes.
                let scaled = |entry: &f64| {
                    if entry.is_normal() {
                        variance * entry
                    } else {
                        *entry
                    }
                };
                fit.rank = Some(inverse.rank);
                fit.covariance = inverse.matrix.iter().map(scaled).collect();
                // Beside an infinite variance, there is no covariance.
                for (k, entry) in fit.covariance.iter_mut().enumerate() {
                    if entry.is_infinite() && k % (x.len() + 1) != 0 {
                        *entry = f64::NAN;
                    }
                }
                solution.standard_errors =
                    inverse.diagonal.iter().map(scaled).map(f64::sqrt).collect();
                solution.warning = warning(solution, variance);
            }
            Err(cause) => solution.warning = format!("There is no covariance: {cause}."),
        }
        Ok(())
    }

    /// Makes `x` the model's point, if that can be done. The best point may be an earlier one.
    fn return_to(&mut self, x: &[f64], may_call: bool) -> Fallible<bool> {
        let space = self.context.space;
        self.moved(x);
        if may_call && !self.current.sample.is_at(space, x) {
            match self.gradient(x, &mut x.to_vec()) {
                Err(halt) if !halt.is_limit() => return Err(halt),
                _ => self.moved(x),
            }
        }
        Ok(self.current.sample.is_at(space, x))
    }

    fn invert(&self, jacobian: Option<&Matrix>) -> Result<Option<Inverse>, Error> {
        let (context, wanted) = (self.context, self.context.options.covariance);
        let jacobian = match (jacobian, wanted) {
            (_, Covariance::None) | (None, Covariance::Auto) => return Ok(None),
            (None, _) => {
                return Err(error!(
                    Unsupported,
                    "it needs the Jacobian as a matrix at the final point"
                ));
            }
            (Some(jacobian), _) => jacobian,
        };
        let (m, n) = (jacobian.m(), jacobian.n());
        let mut scale = vec![0.0; n];
        jacobian.column_norms(&mut scale);
        context.space.update(&mut scale, |j, length| {
            f64::from(!context.bounds.is_fixed(j)) / if length.is_normal() { length } else { 1.0 }
        });
        let errors = &self.current.errors;
        let columns = Columns {
            jacobian,
            scale,
            errors,
        };
        let is_small = n <= SMALL_ORDER && m * n <= SMALL_COPY.max(jacobian.values.len());
        Ok(match wanted {
            Covariance::Auto if !is_small => None,
            Covariance::Diagonal if !is_small => {
                Some(columns.invert_diagonal(context.space.workers())?)
            }
            Covariance::Diagonal => Some(Inverse {
                matrix: Vec::new(),
                ..columns.invert()?
            }),
            _ => Some(columns.invert()?),
        })
    }
}

/// Why the standard errors may not be trusted, given the `variance` of a residual.
fn warning(solution: &Solution, variance: f64) -> String {
    let undetermined = solution
        .standard_errors
        .iter()
        .position(|error| error.is_infinite());
    let held = (0..solution.x.len())
        .find(|&j| solution.multipliers[j] != 0.0 && solution.standard_errors[j] != 0.0);
    if variance.is_infinite() {
        "There are too few residuals to estimate their variance, so the standard errors are infinite.".into()
    } else if let Some(j) = undetermined {
        format!(
            "The data do not determine variable {} (counting from 1), nor any other whose standard error is infinite.",
            j + 1
        )
    } else if solution.status != Status::Converged {
        "The solve has not converged, so the standard errors may not be those of the minimum."
            .into()
    } else if let Some(j) = held {
        format!(
            "Variable {} (counting from 1) is on a bound, which the standard errors take no account of.",
            j + 1
        )
    } else {
        String::new()
    }
}
