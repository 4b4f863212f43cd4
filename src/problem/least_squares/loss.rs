//! Robust losses: f = c^2 sum rho(z) / 2, with z = (r / c)^2 for a scale c.
//!
//! Each residual is replaced by the signed root of its loss (Zach 2014). That leaves a plain sum of
//! squares, so nothing else in the solver knows of losses.

use crate::options::{LossName, Options};

/// A weight stays above this, so that a weighted row can be divided by it again.
const LEAST_WEIGHT: f64 = 1e-100;
/// Beyond this many scales, z would overflow.
const FARTHEST: f64 = 1e75;

#[derive(Clone, Copy)]
pub(super) struct Loss {
    name: LossName,
    scale: f64,
}

impl Loss {
    pub fn new(options: &Options) -> Self {
        let (name, scale) = (options.loss, options.loss_scale);
        Self { name, scale }
    }

    pub fn is_linear(self) -> bool {
        self.name == LossName::Linear
    }

    /// rho(z) / z, rho'(z), and the curvature rho'(z) + 2 z rho''(z) of the loss in r.
    fn shape(self, r: f64) -> [f64; 3] {
        let u = (r / self.scale).abs().min(FARTHEST);
        let z = u * u;
        match self.name {
            LossName::Huber if u > 1.0 => [(2.0 * u - 1.0) / z, 1.0 / u, 0.0],
            LossName::Linear | LossName::Huber => [1.0; 3],
            _ if z < f64::EPSILON * f64::EPSILON => [1.0; 3],
            LossName::SoftL1 => {
                let root = (1.0 + z).sqrt();
                [2.0 / (1.0 + root), 1.0 / root, root.powi(-3)]
            }
            LossName::Cauchy => [
                z.ln_1p() / z,
                1.0 / (1.0 + z),
                (1.0 - z) / (1.0 + z).powi(2),
            ],
            LossName::Arctan => {
                let slope = 1.0 / (1.0 + z * z);
                [z.atan() / z, slope, (1.0 - 3.0 * z * z) * slope * slope]
            }
        }
    }

    /// What stands for the residual `r`. It is finite only if `r` is.
    #[inline]
    pub fn root(self, r: f64) -> f64 {
        if self.is_linear() {
            r
        } else {
            r * self.shape(r)[0].sqrt()
        }
    }

    /// The derivative of that.
    pub fn weight(self, r: f64) -> f64 {
        let [share, slope, _] = self.shape(r);
        (slope / share.sqrt()).max(LEAST_WEIGHT)
    }

    /// The factor that turns the inverse of J'J into the covariance (Huber 1981, equation 7.6.5).
    /// Without a loss it is the sum of squares over m - rank. It is infinite if nothing estimates it.
    pub fn variance(self, residuals: &[f64], rank: usize) -> f64 {
        let (m, rank) = (residuals.len() as f64, rank as f64);
        let mean = |term: &dyn Fn(f64) -> f64| residuals.iter().map(|&r| term(r)).sum::<f64>() / m;
        let curvature = mean(&|r| self.shape(r)[2]);
        if m <= rank || curvature <= 0.0 {
            return f64::INFINITY;
        }
        let spread = mean(&|r| (self.shape(r)[2] / curvature - 1.0).powi(2));
        let correction = (1.0 + rank / m * spread) / curvature;
        correction * correction * mean(&|r| (r * self.shape(r)[1]).powi(2)) * m / (m - rank)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: [LossName; 5] = [
        LossName::Linear,
        LossName::Huber,
        LossName::SoftL1,
        LossName::Cauchy,
        LossName::Arctan,
    ];

    #[test]
    fn a_root_squares_to_the_published_loss() {
        // z = 9
        let expected = [
            9.0,
            5.0,
            2.0 * (10f64.sqrt() - 1.0),
            10f64.ln(),
            9f64.atan(),
        ];
        for (name, rho) in NAMES.into_iter().zip(expected) {
            let loss = Loss { name, scale: 2.0 };
            assert!(
                (loss.root(-6.0) + 2.0 * rho.sqrt()).abs() < 1e-14,
                "{name:?}"
            );
            assert_eq!([loss.root(0.0), loss.weight(0.0)], [0.0, 1.0]);
            assert!(!loss.root(f64::INFINITY).is_finite() && loss.root(f64::NAN).is_nan());
        }
    }

    #[test]
    fn weights_and_curvatures_agree_with_differences() {
        for (name, r) in NAMES
            .into_iter()
            .flat_map(|name| [(name, 0.7), (name, -5.0)])
        {
            let (loss, h) = (Loss { name, scale: 2.0 }, 1e-4);
            let [behind, at, ahead] = [r - h, r, r + h].map(|r| loss.root(r));
            assert!(((ahead - behind) / (2.0 * h) - loss.weight(r)).abs() < 1e-8);
            let second = (ahead * ahead - 2.0 * at * at + behind * behind) / (2.0 * h * h);
            assert!((second - loss.shape(r)[2]).abs() < 1e-6, "{name:?}");
        }
    }
}
