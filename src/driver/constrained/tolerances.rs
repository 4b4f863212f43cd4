//! When the errors are small enough.

use super::optimality::Errors;
use crate::options::Options;
use crate::problem::constraints::{Accuracy, Program, Site};

/// The aim for the normalised error, which is what scripts and other solvers look at.
pub(super) const NORMALISED_AIM: f64 = 1e-6;
/// The backward error that confirms a tolerance of the user's.
pub(super) const CONFIRMING: f64 = 1e-4;
/// The aim for both errors with differenced derivatives.
const DIFFERENCED_AIM: f64 = 3e-6;

/// How well the first derivatives are known.
#[derive(Clone, Copy)]
pub(super) enum Derivatives {
    Supplied,
    Differenced,
    /// Differenced from functions whose errors are well above rounding.
    Noisy,
}

impl Derivatives {
    pub fn at(program: &mut Program, site: &Site) -> Self {
        if !program.is_differenced() {
            Self::Supplied
        } else if program.is_noisy(site) {
            Self::Noisy
        } else {
            Self::Differenced
        }
    }

    /// For the backward error and the normalised one.
    fn aims(self) -> [f64; 2] {
        match self {
            Self::Supplied => [1e-9, NORMALISED_AIM],
            _ => [DIFFERENCED_AIM; 2],
        }
    }

    /// The backward error that is accepted once progress has stopped: beyond the noise, and in all.
    /// Without the second, differences that show nothing would excuse anything.
    fn tolerances(self) -> [f64; 2] {
        match self {
            Self::Supplied => [1e-7, f64::INFINITY],
            Self::Differenced => [1e-6, 1e-4],
            Self::Noisy => [1e-6, 3e-2],
        }
    }

    /// The normalised error that is accepted then, and the backward error that excuses a larger one,
    /// as a variable in a small unit may need.
    fn normalised_tolerance(self) -> [f64; 2] {
        match self {
            Self::Supplied => [1e-5, 1e-12],
            Self::Differenced => [1e-2, 1e-6],
            Self::Noisy => [f64::INFINITY; 2],
        }
    }
}

/// Whether the errors, apart from the violation, are those of a solution.
pub(super) fn is_stationary(
    errors: &Errors,
    options: &Options,
    derivatives: Derivatives,
    accuracy: Accuracy,
) -> bool {
    let by_default = match accuracy {
        Accuracy::Full => {
            let [relative, normalised] = derivatives.aims();
            errors.relative <= relative && errors.normalised <= normalised
        }
        Accuracy::Tolerable => {
            let [beyond_noise, in_all] = derivatives.tolerances();
            let [normalised, excuse] = derivatives.normalised_tolerance();
            let least = 10.0 * options.function_precision;
            errors.beyond_noise <= beyond_noise.max(least)
                && errors.relative <= in_all
                && (errors.normalised <= normalised || errors.relative <= excuse.max(least))
        }
    };
    match (options.gradient_tolerance).map(|tolerance| errors.optimality <= tolerance) {
        None => by_default,
        Some(is_met) if options.confirm_minimum => {
            is_met && errors.relative <= CONFIRMING || by_default && accuracy == Accuracy::Tolerable
        }
        Some(is_met) => is_met,
    }
}

/// Whether the errors are so near their aims that finer differences are not worth their calls.
pub(super) fn needs_no_refinement(errors: &Errors) -> bool {
    errors.relative <= 1e-6 && errors.normalised <= 1e-5
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_excuses_an_error_only_up_to_a_limit() {
        let passes = |relative: f64, derivatives: Derivatives| {
            let errors = Errors {
                relative,
                beyond_noise: 0.0,
                normalised: relative,
                ..Errors::default()
            };
            is_stationary(
                &errors,
                &Options::default(),
                derivatives,
                Accuracy::Tolerable,
            )
        };
        assert!(passes(1e-5, Derivatives::Differenced) && passes(1e-3, Derivatives::Noisy));
        assert!(!passes(1e-3, Derivatives::Differenced) && !passes(0.5, Derivatives::Noisy));
    }
}
