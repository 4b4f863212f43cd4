//! The commonest elementary functions, without branches or calls, so that loops over them
//! vectorise. Each reduces its argument and sums a Taylor series, and is within two units in the
//! last place. No multiply-add is fused, so that every instruction set gives the same bits.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, LOG2_E};

/// Adding this rounds a moderate number to an integer, and leaves that in the lowest bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Constants as sums. All but the last part have 33 bits, so that small multiples are exact.
const LN_2: [f64; 2] = [0.693_147_180_485_539_1, 7.440_617_110_012_397e-11];
const HALF_PI: [f64; 3] = [
    1.570_796_326_734_125_6,
    6.077_100_506_303_966e-11,
    2.022_266_248_795_950_6e-21,
];

/// 1/first!, 1/(first + step)!, and so on.
const fn inverse_factorials<const N: usize>(first: u64, step: u64) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut factorial, mut order, mut k) = (1, 1, 0);
    while k < N {
        while order < first + step * k as u64 {
            order += 1;
            factorial *= order;
        }
        terms[k] = 1.0 / factorial as f64;
        k += 1;
    }
    terms
}

/// The even and odd terms are summed apart, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<const N: usize>(coefficients: [f64; N], x: f64) -> f64 {
    let (mut even, mut odd) = (coefficients[N - 2], coefficients[N - 1]);
    for k in (0..N / 2 - 1).rev() {
        even = even * (x * x) + coefficients[2 * k];
        odd = odd * (x * x) + coefficients[2 * k + 1];
    }
    even + x * odd
}

#[inline(always)]
pub(super) fn exp(x: f64) -> f64 {
    // Beyond these the result is zero or infinite.
    let x = x.clamp(-746.0, 710.0);
    let k = (x * LOG2_E + ROUNDER) - ROUNDER;
    let r = (x - k * LN_2[0]) - k * LN_2[1];
    let near_one = 1.0 + (r + r * r * polynomial(const { inverse_factorials::<12>(2, 1) }, r));
    // In two factors, since 2^k itself may be out of range.
    let half = (0.5 * k + ROUNDER) - ROUNDER;
    let power_of_two = |k: f64| f64::from_bits((k + (ROUNDER + 1023.0)).to_bits() << 52);
    near_one * power_of_two(half) * power_of_two(k - half)
}

/// Whether `log` applies.
#[inline(always)]
pub(super) fn is_positive_normal(x: f64) -> bool {
    (f64::MIN_POSITIVE..=f64::MAX).contains(&x)
}

/// With x = 2^k (1 + f) and s = f / (2 + f), log(1 + f) = 2 s + 2 s^3 / 3 + ...
#[inline(always)]
pub(super) fn log(x: f64) -> f64 {
    // The offset moves the step in the exponent from 1 to the square root of a half.
    let offset = 1f64.to_bits() - FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(offset);
    let k = f64::from_bits(ROUNDER.to_bits() + (bits >> 52)) - (ROUNDER + 1023.0);
    let f = f64::from_bits((bits << 12 >> 12) + FRAC_1_SQRT_2.to_bits()) - 1.0;
    let s = f / (2.0 + f);
    let odd_terms: [f64; 10] = std::array::from_fn(|k| 2.0 / (2 * k + 3) as f64);
    // 2 s is f - s f, which leaves the rounding of s in the smaller term.
    let correction = s * (f - s * s * polynomial(odd_terms, s * s));
    k * LN_2[0] + (f - (correction - k * LN_2[1]))
}

/// Whether `sin` and `cos` apply.
#[inline(always)]
pub(super) fn is_moderate(x: f64) -> bool {
    x.abs() < 1e6
}

#[inline(always)]
pub(super) fn sin(x: f64) -> f64 {
    turned_sine(x, 0)
}

#[inline(always)]
pub(super) fn cos(x: f64) -> f64 {
    turned_sine(x, 1)
}

/// sin(x + quarters pi / 2)
#[inline(always)]
fn turned_sine(x: f64, quarters: u64) -> f64 {
    let rounded = x * FRAC_2_PI + ROUNDER;
    let k = rounded - ROUNDER;
    let r = ((x - k * HALF_PI[0]) - k * HALF_PI[1]) - k * HALF_PI[2];
    let z = -(r * r);
    let sine = r + r * z * polynomial(const { inverse_factorials::<8>(3, 2) }, z);
    let cosine = 1.0 + z * polynomial(const { inverse_factorials::<8>(2, 2) }, z);
    let quadrant = rounded.to_bits().wrapping_add(quarters);
    let size = if quadrant & 1 == 0 { sine } else { cosine };
    f64::from_bits(size.to_bits() ^ (quadrant & 2) << 62)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::super::operation::Unary;

    #[track_caller]
    fn assert_agrees(operation: Unary, exact: fn(f64) -> f64, points: impl Iterator<Item = f64>) {
        let special = [
            0.0,
            1.0,
            -1.0,
            5e-324,
            1e-310,
            1e6,
            1e22,
            f64::MAX,
            f64::MIN,
        ];
        let undefined = [f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
        let points: Vec<f64> = points.chain(special).chain(undefined).collect();
        let mut values = vec![0.0; points.len()];
        operation.map(&mut values, &points);
        for (x, found) in points.into_iter().zip(values) {
            let expected = exact(x);
            let agrees = if expected.is_finite() {
                found.to_bits().abs_diff(expected.to_bits()) <= 2
            } else {
                found == expected || found.is_nan() && expected.is_nan()
            };
            assert!(
                agrees,
                "{operation:?}({x:e}) is {found:e}, not {expected:e}"
            );
        }
    }

    fn uniform(low: f64, high: f64) -> impl Iterator<Item = f64> {
        let mut random = fastrand::Rng::with_seed(1);
        (0..100_000).map(move |_| low + (high - low) * random.f64())
    }

    #[test]
    fn exp_agrees_with_the_system_from_underflow_to_overflow() {
        assert_agrees(
            Unary::Exp,
            f64::exp,
            uniform(-750.0, 712.0).chain(uniform(-1.0, 1.0)),
        );
    }

    #[test]
    fn log_agrees_with_the_system_near_one_and_at_every_scale() {
        let near_one = uniform(0.4, 2.5).chain(uniform(1.0 - 1e-9, 1.0 + 1e-9));
        assert_agrees(
            Unary::Log,
            f64::ln,
            uniform(-745.0, 709.0).map(f64::exp).chain(near_one),
        );
    }

    #[test]
    fn sin_and_cos_agree_with_the_system_even_next_to_their_zeros() {
        for (operation, exact) in [(Unary::Sin, f64::sin as fn(_) -> _), (Unary::Cos, f64::cos)] {
            let zeros = (1..700_000).map(|k| f64::from(k) * FRAC_PI_2);
            assert_agrees(
                operation,
                exact,
                uniform(-7.0, 7.0).chain(uniform(-2e6, 2e6)).chain(zeros),
            );
        }
    }
}
