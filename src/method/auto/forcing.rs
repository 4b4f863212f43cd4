//! How hard to work on a model: about as accurately as the last one predicted f.

use crate::options::Options;

/// The reduction of the model's gradient, as a share of the last prediction's relative error,
const SHARE_OF_ERROR: f64 = 0.3;
/// but within these.
const TIGHTEST: f64 = 1e-7;
const LOOSEST: f64 = 0.1;
/// A model that predicts within this error earns a long search for its active set,
const TRUSTED_ERROR: f64 = 0.1;
/// and within this one, a step all the way along negative curvature.
const BOLD_ERROR: f64 = 1e-3;

/// How long to search for the model's active set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Search {
    Brief,
    Thorough,
}

/// How far a factorised step follows negative curvature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NegativeCurvature {
    /// It stops short of the boundary.
    Cautious,
    /// It is the model's minimiser. That spends the whole radius on a few directions, and may
    /// carry them past several of f's valleys.
    Bold,
}

#[derive(Clone, Copy)]
pub(super) struct Forcing {
    /// The factor by which to reduce the model's projected gradient.
    pub reduction: f64,
    pub search: Search,
    pub negative_curvature: NegativeCurvature,
}

impl Forcing {
    /// `ratio` is the last step's, and is not finite if there was none or f was undefined.
    pub fn after(ratio: f64, is_approximate: bool, options: &Options) -> Self {
        let error = if ratio.is_finite() {
            (ratio - 1.0).abs()
        } else {
            1.0
        };
        let reduction = (SHARE_OF_ERROR * error).clamp(TIGHTEST, LOOSEST);
        Self {
            reduction: options.cg_tolerance.unwrap_or(reduction),
            search: if error < TRUSTED_ERROR && !is_approximate {
                Search::Thorough
            } else {
                Search::Brief
            },
            negative_curvature: if error > BOLD_ERROR {
                NegativeCurvature::Cautious
            } else {
                NegativeCurvature::Bold
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_model_is_solved_in_full_and_an_untried_one_loosely() {
        let after = |ratio, is_approximate| {
            let forcing = Forcing::after(ratio, is_approximate, &Options::default());
            (
                forcing.reduction,
                forcing.search,
                forcing.negative_curvature,
            )
        };
        let exact = (TIGHTEST, Search::Thorough, NegativeCurvature::Bold);
        assert_eq!(after(1.0, false), exact);
        assert_eq!(after(1.0, true).1, Search::Brief);
        for ratio in [f64::NAN, f64::NEG_INFINITY, 0.3, 3.0] {
            let loose = (LOOSEST, Search::Brief, NegativeCurvature::Cautious);
            assert_eq!(after(ratio, false), loose);
        }
    }
}
