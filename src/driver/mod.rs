//! The one trust-region loop, with its tests, its reports and the solver that runs it.

mod display;
mod iteration;
mod optimality;
mod saddle;
mod solution;
mod solver;
mod stopping;

pub(crate) use solver::Driver;

/// The largest change in f that its rounding might explain. Cancellation in a long sum costs
/// several digits, so this is well above the precision itself.
fn noise_band(f: f64, options: &crate::options::Options) -> f64 {
    let precision = options.function_precision;
    (2e6 * precision).min(precision.sqrt().sqrt() * 3e-3) * f.abs()
}
