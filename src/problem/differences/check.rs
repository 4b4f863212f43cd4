//! Compares supplied derivatives with differences.
//!
//! No one step suits every function, so a derivative passes as soon as some step confirms it. It
//! fails only when differences agree with each other, over several steps, far better than with it.

use crate::error::{Error, Fallible, error};
use crate::linalg::kernel;
use crate::problem::{Bounds, Evaluator, Gradient, Iterate, Point};

/// Steps relative to each variable's size, the likeliest first.
pub(in crate::problem) const STEPS: [f64; 9] =
    [1e-5, 1e-4, 1e-3, 1e-2, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];
const RELATIVE_TOLERANCE: f64 = 1e-4;

/// What the differences so far say about one supplied number.
#[derive(Clone, Copy)]
pub(in crate::problem) struct Evidence {
    /// The estimate at each step, with a bound on its rounding error.
    estimates: [(f64, f64); STEPS.len()],
    is_confirmed: bool,
}

impl Evidence {
    pub(in crate::problem) const NONE: Self = Self {
        estimates: [(f64::NAN, 0.0); STEPS.len()],
        is_confirmed: false,
    };

    /// Adds the parabola's slope through (0, centre) and the two `samples`.
    pub(in crate::problem) fn add(
        &mut self,
        step: usize,
        supplied: f64,
        centre: f64,
        samples: [(f64, f64); 2],
        precision: f64,
    ) {
        let [(a, at_a), (b, at_b)] = samples;
        let slope = ((at_a - centre) / a * b - (at_b - centre) / b * a) / (b - a);
        let rounding =
            8.0 * precision * centre.abs().max(at_a.abs()).max(at_b.abs()) / a.abs().min(b.abs());
        self.estimates[step] = (slope, rounding);
        self.is_confirmed |= (slope - supplied).abs() <= RELATIVE_TOLERANCE * supplied.abs();
    }

    pub(in crate::problem) fn is_confirmed(&self) -> bool {
        self.is_confirmed
    }

    /// The estimate that contradicts `supplied`, if there is one.
    fn contradiction(&self, supplied: f64) -> Option<f64> {
        let mut order: [usize; STEPS.len()] = std::array::from_fn(|k| k);
        order.sort_by(|&a, &b| STEPS[a].total_cmp(&STEPS[b]));
        let runs = order.windows(3).filter_map(|run| {
            let [(short, rounding), (middle, _), (long, _)] =
                [0, 1, 2].map(|k| self.estimates[run[k]]);
            Some((
                middle,
                (short - middle).abs() + (long - middle).abs() + rounding,
            ))
            .filter(|(_, spread)| spread.is_finite())
        });
        let (estimate, spread) = runs.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (!self.is_confirmed && (estimate - supplied).abs() > 10.0 * spread).then_some(estimate)
    }
}

/// The worst of the contradicted entries.
#[derive(Default)]
pub(in crate::problem) struct Worst(Option<(usize, f64, f64)>, usize);

impl Worst {
    pub(in crate::problem) fn consider(&mut self, i: usize, supplied: f64, evidence: &Evidence) {
        let gap = |supplied: f64, estimate: f64| {
            (supplied - estimate).abs() / supplied.abs().max(estimate.abs())
        };
        if let Some(estimate) = evidence.contradiction(supplied) {
            self.1 += 1;
            if self
                .0
                .is_none_or(|(_, a, b)| gap(supplied, estimate) > gap(a, b))
            {
                self.0 = Some((i, supplied, estimate));
            }
        }
    }

    /// `name` says which entry an index stands for.
    pub(in crate::problem) fn verdict(&self, name: impl Fn(usize) -> String) -> Result<(), Error> {
        let Some((i, supplied, estimate)) = self.0 else {
            return Ok(());
        };
        Err(error!(
            Argument,
            "derivative check: {} is {supplied:e}, but differences give {estimate:.6e}; it is the worst of {} that disagree",
            name(i),
            self.1
        ))
    }
}

fn component(i: usize, what: &str) -> String {
    format!("component {} (counting from 1) of {what}", i + 1)
}

/// Two feasible values of variable `i` about `h` from `x`, on either side if there is room.
pub(in crate::problem) fn places(bounds: &Bounds, i: usize, x: f64, h: f64) -> [f64; 2] {
    let first = bounds.probe(i, x, h);
    let second = bounds.clip(i, 2.0 * x - first);
    if (second - x).abs() >= 0.5 * (first - x).abs() {
        [first, second]
    } else {
        [first, 0.5 * (x + first)]
    }
}

/// Checks each entry of the gradient, and each entry of the Hessian's product with one vector.
pub(crate) fn check_derivatives(iterate: &mut Iterate) -> Fallible {
    let (supplies, point) = (iterate.evaluator.supplies, iterate.point);
    if let Some(squares) = iterate.evaluator.least_squares() {
        return squares.check_jacobian();
    } else if supplies.gradient == Gradient::Absent {
        return Ok(());
    }
    let mut probe = point.clone();
    check_gradient(iterate.evaluator, point, &mut probe)?;
    if supplies.has_exact_hessian(iterate.context.options) {
        check_hessian(iterate, &mut probe)?;
    }
    Ok(())
}

fn check_gradient(evaluator: &mut Evaluator, point: &Point, probe: &mut Point) -> Fallible {
    let (context, mut worst) = (evaluator.context, Worst::default());
    let bounds = context.bounds;
    for (i, &x) in point
        .x
        .iter()
        .enumerate()
        .filter(|&(i, _)| !bounds.is_fixed(i))
    {
        let mut evidence = Evidence::NONE;
        for (k, step) in STEPS.iter().enumerate() {
            let places = places(bounds, i, x, step * evaluator.differences.size(i, x));
            let mut samples = [(0.0, 0.0); 2];
            for (sample, at) in samples.iter_mut().zip(places) {
                probe.x[i] = at;
                evaluator.evaluate(probe)?;
                *sample = (at - x, probe.f);
            }
            evidence.add(
                k,
                point.g[i],
                point.f,
                samples,
                context.options.function_precision,
            );
            if evidence.is_confirmed {
                break;
            }
        }
        probe.x[i] = x;
        worst.consider(i, point.g[i], &evidence);
    }
    Ok(worst.verdict(|i| component(i, "the gradient"))?)
}

fn check_hessian(iterate: &mut Iterate, probe: &mut Point) -> Fallible {
    let Iterate { context, point, .. } = *iterate;
    let (bounds, x) = (context.bounds, &point.x);
    let inward = |i: usize| {
        let longest =
            STEPS[3] * iterate.evaluator.differences.size(i, x[i]) * kernel::scatter(i, 1);
        (bounds.probe(i, x[i], longest) - x[i]) / STEPS[3]
    };
    let v: Vec<f64> = (0..x.len()).map(inward).collect();
    let (mut product, mut nearer) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    iterate.hessian().product(&v, &mut product)?;
    let mut evidence = vec![Evidence::NONE; x.len()];
    for (k, &step) in STEPS.iter().enumerate() {
        for (t, g) in [(0.5 * step, &mut nearer), (step, &mut probe.g)] {
            kernel::assign(&mut probe.x, |i| bounds.clip(i, x[i] + t * v[i]));
            iterate.evaluator.gradient(&probe.x, None, g)?;
        }
        for (i, evidence) in evidence.iter_mut().enumerate() {
            let samples = [(0.5 * step, nearer[i]), (step, probe.g[i])];
            evidence.add(
                k,
                product[i],
                point.g[i],
                samples,
                context.options.function_precision,
            );
        }
    }
    let mut worst = Worst::default();
    (0..x.len())
        .filter(|&i| !bounds.is_fixed(i))
        .for_each(|i| worst.consider(i, product[i], &evidence[i]));
    Ok(worst.verdict(|i| component(i, "the Hessian times a test vector"))?)
}
