//! The option `confirm_minimum`. A short step or a small gradient may be due to the units alone, and
//! a gradient may be wrong, so each is checked before it ends a solve.

use crate::driver::bounded::history::{History, rounding_band};
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::{HessianAt, Iterate, Point};
use crate::subproblem::{ConjugateGradients, Exit, Goal, Operator};

/// A minimum is near if Newton's step is within this share of the variables' sizes,
pub(super) const NEAR_STEP: f64 = 1e-2;
/// and gains no more than this share of what the solve has.
pub(super) const NEAR_DECREASE: f64 = 1e-5;
/// The accuracy of that step, and the most products for it.
const REDUCTION: f64 = 1e-6;
const MAX_PRODUCTS: u64 = 200;
/// The steps over which f checks the gradient, as shares of the variables' sizes.
const CHECK_STEPS: [f64; 2] = [1e-5, 1e-4];
/// Truncation may spoil a slope by this share of its change over the step.
const TRUNCATION: f64 = 0.1;
/// The error in a difference of f's values, in roundings.
const ROUNDINGS: f64 = 100.0;
/// Two steps that find the same error in the slope, to this share, are not misled by noise.
const SAME_ERROR: f64 = 0.1;

/// f's own Hessian on the free variables, preconditioned by the variables' sizes.
struct TrueHessian<'h, 'a> {
    hessian: HessianAt<'h, 'a>,
    inverse: Vec<f64>,
}

impl Operator for TrueHessian<'_, '_> {
    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        self.hessian.true_product(v, y)
    }

    fn inverse_diagonal(&self) -> Option<&[f64]> {
        Some(&self.inverse)
    }

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Fallible {
        kernel::assign(z, |i| self.inverse[i] * r[i]);
        Ok(())
    }
}

/// Whether Newton's step is short, and gains little.
pub(super) fn is_near_minimum(
    iterate: &mut Iterate,
    history: &History,
    size: impl Fn(usize) -> f64,
) -> Fallible<bool> {
    let (context, Point { x, g, f, .. }) = (iterate.context, iterate.point);
    let (space, options) = (context.space, context.options);
    let slight = (NEAR_DECREASE * (history.start_f - f)).max(rounding_band(*f, options));
    let is_held = |i: usize| {
        let room = context.bounds.room(i, x[i], -g[i]);
        room <= NEAR_STEP * size(i) && room * g[i].abs() <= slight
    };
    let weights: Vec<_> = (0..x.len()).map(|i| size(i).powi(-2)).collect();
    let inverse = (0..x.len()).map(|i| f64::from(!is_held(i)) / weights[i]);
    let system = &mut TrueHessian {
        inverse: inverse.collect(),
        hessian: iterate.hessian(),
    };
    let n = space.total();
    let goal = Goal {
        reduction: REDUCTION,
        largest_entry: 0.0,
        steps: MAX_PRODUCTS.min(2 * n as u64),
        region: Some((NEAR_STEP * (n as f64).sqrt(), &weights)),
    };
    let mut cg = ConjugateGradients::default();
    cg.start(space, system, g)?;
    Ok(cg.run(space, system, goal)? != Exit::Boundary && -cg.model_value <= slight)
}

/// Whether values of f along one direction contradict the gradient.
pub(super) fn is_gradient_wrong(
    iterate: &mut Iterate,
    size: impl Fn(usize) -> f64,
) -> Fallible<bool> {
    let (context, Point { x, g, f, .. }) = (iterate.context, iterate.point);
    let (space, bounds) = (context.space, context.bounds);
    let inward = |i: usize| {
        let longest = CHECK_STEPS[1] * size(i) * kernel::scatter(i, 1);
        (bounds.probe(i, x[i], longest) - x[i]) / CHECK_STEPS[1]
    };
    let v: Vec<_> = (0..x.len()).map(inward).collect();
    let (slope, mut probe, mut errors) = (space.dot(g, &v), x.clone(), [0.0; 2]);
    for (t, error) in CHECK_STEPS.into_iter().zip(&mut errors) {
        let mut change = |t: f64| -> Fallible<f64> {
            space.assign(&mut probe, |i| bounds.clip(i, x[i] + t * v[i]));
            if !space.is_finite(&probe) {
                return Ok(f64::NAN);
            }
            Ok(iterate.evaluator.value_alone(&probe)? - f)
        };
        let (half, whole) = (change(0.5 * t)?, change(t)?);
        *error = (4.0 * half - whole) / t - slope;
        let rounding = ROUNDINGS * context.options.function_precision * f.abs().max(whole.abs());
        let allowed = (TRUNCATION * 4.0 * (whole - 2.0 * half).abs() + rounding) / t;
        if error.abs() <= allowed.max(TRUNCATION * slope.abs()) {
            return Ok(false);
        }
    }
    Ok((errors[0] - errors[1]).abs() <= SAME_ERROR * errors[1].abs())
}
