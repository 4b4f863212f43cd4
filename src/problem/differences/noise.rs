//! The noise in a function, from a table of its differences along a line (Moré and Wild 2011).
//!
//! The differences of a smooth function fall with their order. Those of noise do not, and once
//! each order is scaled by a known factor they all estimate its standard deviation.

use crate::error::Fallible;

/// The values in a table.
pub(in crate::problem) const POINTS: usize = 10;
/// The orders that may be the first of three that agree,
const ORDERS: std::ops::RangeInclusive<usize> = 2..=5;
/// within this factor.
const AGREEMENT: f64 = 4.0;
/// Noise is everywhere along the line: most differences reach this share of their root mean
/// square. A lone jump or kink leaves most of them near zero.
const TYPICAL_SHARE: f64 = 0.02;

/// The standard deviation of the noise in `sample(t)` for t = 0, 1, and so on. It is `None` if the
/// function is smooth, constant or undefined at that spacing, or has only a jump or a kink.
pub(crate) fn estimate(sample: impl FnMut(f64) -> Fallible<f64>) -> Fallible<Option<f64>> {
    let values = (0..POINTS).map(|t| t as f64).map(sample);
    Ok(from_table(values.collect::<Fallible<_>>()?))
}

/// What one order of differences shows.
struct Order {
    deviation: f64,
    is_noise_like: bool,
}

fn from_table(mut differences: Vec<f64>) -> Option<f64> {
    let (mut orders, mut factor) = (Vec::new(), 1.0);
    for k in 1..=ORDERS.end() + 2 {
        differences = differences.windows(2).map(|d| d[1] - d[0]).collect();
        // The variance of a difference of order k is that of the noise over this.
        factor *= 0.5 * k as f64 / (2 * k - 1) as f64;
        let count = differences.len();
        let rms = differences.iter().fold(0.0, |sum: f64, d| sum.hypot(*d)) / (count as f64).sqrt();
        let has_sign = |sign: f64| differences.iter().any(|d| sign * d > 0.0);
        let typical = differences.iter().filter(|d| d.abs() > TYPICAL_SHARE * rms);
        orders.push(Order {
            deviation: factor.sqrt() * rms,
            is_noise_like: has_sign(1.0) && has_sign(-1.0) && 2 * typical.count() > count,
        });
    }
    let agree = |three: &[Order]| {
        let deviations = || three.iter().map(|order| order.deviation);
        deviations().fold(0.0, f64::max) <= AGREEMENT * deviations().fold(f64::MAX, f64::min)
    };
    let first = orders[ORDERS.start() - 1..].windows(3).find(|w| agree(w))?;
    Some(first[0].deviation).filter(|deviation| first[0].is_noise_like && deviation.is_normal())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(mut f: impl FnMut(f64) -> f64) -> Option<f64> {
        estimate(|t| Ok(f(t))).unwrap()
    }

    #[test]
    fn noise_on_a_smooth_function_is_usually_found_within_a_factor_of_four() {
        let rng = &mut fastrand::Rng::with_seed(1);
        // Uniform noise of width w has the deviation w / sqrt(12).
        let expected = 1e-7 / 12f64.sqrt();
        let found = (0..200).filter_map(|_| of(|t| (1e-3 * t).exp() + 1e-7 * rng.f64()));
        let close = found.filter(|found| (0.25..4.0).contains(&(found / expected)));
        assert!(close.count() >= 185);
    }

    #[test]
    fn smoothness_a_jump_a_kink_and_an_undefined_value_are_not_noise() {
        assert_eq!(of(|t| (0.1 * t).exp()), None);
        assert_eq!(of(|_| 3.0), None);
        assert_eq!(of(|t| t + 1e10 * f64::from(t > 4.5)), None);
        assert_eq!(of(|t| (t - 4.3).abs()), None);
        assert_eq!(of(|t| (5.5 - t).sqrt()), None);
    }
}
