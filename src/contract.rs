//! The promises that the loop and the methods make to each other.

/// An assertion that is checked in debug builds, and by the unit tests in any build.
macro_rules! contract {
    ($($assertion:tt)*) => {
        if cfg!(any(debug_assertions, test)) {
            assert!($($assertion)*);
        }
    };
}
pub(crate) use contract;

/// What an iterative solver's recurrences, and rounding, may add to a step's length.
const LENGTH_TOLERANCE: f64 = 1e-3;

/// A step is inside its region. One that has overflowed is left for the loop to reject.
#[inline]
#[track_caller]
pub(crate) fn within_radius(length: f64, radius: f64) {
    contract!(
        length <= (1.0 + LENGTH_TOLERANCE) * radius || !length.is_finite(),
        "a step of length {length:e} leaves a region of radius {radius:e}"
    );
}

/// A step gains this `share` of the bound on the Cauchy decrease (Nocedal and Wright 2006,
/// Lemma 4.3). `slope` is the gradient's norm, and `curvature` is at least the Hessian's.
#[inline]
#[track_caller]
pub(crate) fn cauchy_decrease(decrease: f64, share: f64, slope: f64, curvature: f64, radius: f64) {
    let bound = 0.5 * slope * radius.min(slope / curvature);
    // Nothing is promised where the squares of these overflow or vanish.
    let is_in_range = |size: &f64| (1e-50..1e50).contains(size);
    contract!(
        decrease >= share * bound || ![slope, curvature, radius].iter().all(is_in_range),
        "a step gains {decrease:e}, but the Cauchy point gains at least {bound:e}"
    );
}
