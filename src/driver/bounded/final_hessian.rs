//! The option `final_hessian`: the Hessian at the returned point, and standard errors from it.

use crate::error::{Error, Fallible, Halt, error};
use crate::linalg::{Dense, DenseCholesky};
use crate::problem::{Context, Iterate, MeasuredHessian};
use crate::report::Solution;

/// The work grows with the cube of this, and without a gradient the calls with its square.
const MAX_VARIABLES: usize = 500;
/// The relative error in a variance that is aimed for, and the most that goes without a warning.
/// A standard error has half of it.
const AIM: f64 = 2e-3;
const TOLERANCE: f64 = 1e-2;
/// With a unit diagonal, an eigenvalue this small is rounding error.
const SINGULAR: f64 = 1e-14;

pub(super) fn check(context: &Context) -> Result<(), Error> {
    let (space, n) = (context.space, context.space.n());
    let obstacle = if !context.options.final_hessian {
        return Ok(());
    } else if space.is_distributed() || context.has_projection() {
        "the problem is distributed or has a projection".into()
    } else if n > MAX_VARIABLES {
        format!("there are {n} variables, and its limit is {MAX_VARIABLES}")
    } else {
        return Ok(());
    };
    Err(error!(Unsupported, "final_hessian is on, but {obstacle}"))
}

/// Adds the Hessian at the iterate's point, the standard errors and any warning to its `solution`.
pub(super) fn add(iterate: &mut Iterate, solution: &mut Solution) -> Fallible {
    let (bounds, n) = (iterate.context.bounds, iterate.point.x.len());
    let is_free = |&i: &usize| solution.multipliers[i] == 0.0 && !bounds.is_fixed(i);
    let free: Vec<_> = (0..n).filter(is_free).collect();
    solution.standard_errors = vec![f64::NAN; n];
    let MeasuredHessian { matrix, error } = match measure(iterate, &free) {
        Err(Halt::Stop(status)) => {
            solution.hessian = vec![f64::NAN; n * n];
            solution.warning = format!("The Hessian was not measured: {}.", status.name());
            return Ok(());
        }
        measured => measured?,
    };
    let block = matrix.restricted(&free);
    let least = least_eigenvalue(&block)?;
    if least > SINGULAR {
        let variances = DenseCholesky::new(block).inverse_diagonal();
        for (&i, variance) in free.iter().zip(variances) {
            solution.standard_errors[i] = variance.sqrt();
        }
    }
    solution.hessian = matrix.values().to_vec();
    solution.warning = warning(least, error);
    Ok(())
}

fn measure(iterate: &mut Iterate, free: &[usize]) -> Fallible<MeasuredHessian> {
    let Iterate { context, point, .. } = *iterate;
    let n = point.x.len();
    if !iterate
        .evaluator
        .supplies
        .has_exact_hessian(context.options)
    {
        let mut frame = iterate.evaluator.take_frame();
        return frame.final_hessian(iterate.evaluator, point, free, AIM);
    }
    let (mut matrix, hessian) = (Dense::zeros(n), &mut iterate.hessian());
    for j in 0..n {
        let unit: Vec<_> = (0..n).map(|i| f64::from(i == j)).collect();
        hessian.product(&unit, matrix.column_mut(j))?;
    }
    Ok(MeasuredHessian { matrix, error: 0.0 })
}

/// That of the matrix scaled to a unit diagonal, or NaN if it is not finite.
fn least_eigenvalue(matrix: &Dense) -> Result<f64, Error> {
    let root = |i: usize| matrix[(i, i)].abs().sqrt().max(f64::MIN_POSITIVE.sqrt());
    let unit = Dense::from_fn(matrix.n(), |i, j| matrix[(i, j)] / root(i) / root(j));
    if !unit.values().iter().all(|entry| entry.is_finite()) {
        return Ok(f64::NAN);
    }
    Ok(unit.eigen()?.0.first().copied().unwrap_or(1.0))
}

fn warning(least_eigenvalue: f64, error: f64) -> String {
    if least_eigenvalue.is_nan() {
        "The Hessian could not be measured, since f is undefined next to x.".into()
    } else if least_eigenvalue <= SINGULAR {
        "The Hessian is not positive definite, so there are no standard errors: x is no minimum, or f does not determine some combination of the variables.".into()
    } else if error > TOLERANCE {
        format!(
            "The Hessian is unreliable: differences over two steps give variances that are {:.0}% apart. f is noisy or not smooth at x, or hardly determines some combination of the variables.",
            (100.0 * error).min(100.0)
        )
    } else {
        String::new()
    }
}
