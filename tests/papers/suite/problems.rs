//! The problems of Conn, Gould and Toint (1988), as later collections state them. Variables count
//! from 1, and x_0 = x_{n+1} = 0.

use super::jet::Jet;
use super::sum::{Instance, Sum};

/// Entry i of a point with n entries.
type Entry = fn(usize, usize) -> f64;

const SEVEN_THIRDS: f64 = 7.0 / 3.0;

/// The terms, the start, and a point from which the minimiser of variant U is found.
fn definition(name: &str) -> (fn(&mut Sum), Entry, Entry) {
    let (zeros, ones, minus_ones): (Entry, Entry, Entry) = (|_, _| 0.0, |_, _| 1.0, |_, _| -1.0);
    let singular_start: Entry = |i, _| [1.0, 3.0, -1.0, 0.0][i % 4];
    let wood_start: Entry = |i, _| if i <= 4 { [-1.0, -3.0] } else { [0.0, -2.0] }[i % 2];
    let var_start: Entry = |i, n| 0.1 * node(i, n) * (1.0 - node(i, n));
    match name {
        "GENROSE" => (
            rosenbrock,
            |i, _| if i == 1 || i == 3 { -1.2 } else { 1.0 },
            ones,
        ),
        "GENSING" => (|sum| singular(sum, 4), singular_start, zeros),
        "CHAINSING" => (|sum| singular(sum, 2), singular_start, zeros),
        "GENWOOD" => (|sum| wood(sum, 4), wood_start, ones),
        "CHAINWOOD" => (|sum| wood(sum, 2), wood_start, ones),
        "BROYDEN1A" => (
            |sum| tridiagonal(sum, 2.0, SEVEN_THIRDS),
            minus_ones,
            minus_ones,
        ),
        "BROYDEN1B" => (|sum| tridiagonal(sum, 2.0, 2.0), minus_ones, minus_ones),
        "BROYDEN2A" => (|sum| banded(sum, SEVEN_THIRDS), minus_ones, minus_ones),
        "BROYDEN2B" => (|sum| banded(sum, 2.0), minus_ones, minus_ones),
        "TOINTBROY" => (|sum| seven_diagonal(sum, 1.0), minus_ones, minus_ones),
        "CRAGGLEVY" => (
            cragg_levy,
            |i, _| if i == 1 { 1.0 } else { 2.0 },
            |i, _| f64::from(i % 4 != 1),
        ),
        "BROWN3" => (brown, |i, _| [1.0, -1.0][i % 2], zeros),
        "BVP" => (
            boundary_value,
            |i, n| node(i, n) * (node(i, n) - 1.0),
            // The solution of the differential equation.
            |i, n| 2.0 / (2.0 - node(i, n)) - node(i, n) - 1.0,
        ),
        "VAR" => (variational, var_start, var_start),
        _ => panic!("there is no problem {name}"),
    }
}

fn point(entry: Entry, n: usize) -> Vec<f64> {
    (1..=n).map(|i| entry(i, n)).collect()
}

/// A problem by its name and variant. In "U" no bound is active at the solution. "C" moves the
/// odd variables' bounds to exclude it. "NC" is Branch, Coleman and Li's, for the Wood problems.
pub fn instance(label: &str, n: usize) -> Instance {
    let (name, variant) = label.split_once(' ').unwrap();
    let (terms, start, near) = definition(name);
    let mut instance = Instance::unbounded(terms, point(near, n));
    let width = if matches!(name, "BVP" | "VAR") {
        0.2 * n as f64
    } else {
        100.0
    };
    instance.lower.fill(-width);
    instance.upper.fill(width);
    let (lowest, start): (Vec<f64>, Entry) = match variant {
        "C" => {
            let exact = [
                ("method", "tir"),
                ("gradient_tolerance", "1e-13"),
                ("step_tolerance", "1e-11"),
            ];
            (
                instance
                    .solve(&[&exact])
                    .x
                    .iter()
                    .map(|x| x + 0.1)
                    .collect(),
                start,
            )
        }
        "NC" => (vec![-0.1; n], |i, _| -f64::from(i == 2 || i == 4)),
        _ => (Vec::new(), start),
    };
    instance.start = point(start, n);
    for (i, &lower) in lowest.iter().enumerate().step_by(2) {
        (instance.lower[i], instance.upper[i]) = (lower, lower + 1.0);
        // Coleman and Li's rule for a start that is not inside.
        let x = &mut instance.start[i];
        if *x < lower + 100.0 * f64::EPSILON {
            *x = lower + 0.1;
        } else if *x > lower + 1.0 - 100.0 * f64::EPSILON {
            *x = lower + 0.9;
        }
    }
    instance
}

/// The convex quadratic of Branch, Coleman and Li's Table 7.
pub fn biggsb2() -> Instance {
    let n = 800;
    let terms = move |sum: &mut Sum| {
        sum.add([1, n], |[first, last]| {
            (first - 1.0).pow(2) + (last - 1.0).pow(2)
        });
        (1..n).for_each(|i| sum.add([i, i + 1], |[a, b]| (b - a).pow(2) + 1e-5 * a));
    };
    let mut instance = Instance::unbounded(terms, vec![0.01; n]);
    instance.lower[..n - 1].fill(0.0);
    instance.upper[..n - 1].fill(0.9);
    instance
}

/// The two problems of Gould and Nocedal's table that the SIF collection lacks.
pub fn outside_the_collection(name: &str, n: usize) -> Option<Instance> {
    let broydn7d = |sum: &mut Sum| {
        seven_diagonal(sum, 2.0);
        sum.add_constant(-1.0);
    };
    match name {
        "BROYDN7D" => Some(Instance::unbounded(broydn7d, vec![1.0; n])),
        "CHAINWOO" => {
            let (terms, start, _) = definition("CHAINWOOD");
            Some(Instance::unbounded(terms, point(start, n)))
        }
        _ => None,
    }
}

/// Node i of a grid with n nodes inside the unit interval.
fn node(i: usize, n: usize) -> f64 {
    i as f64 / (n + 1) as f64
}

fn rosenbrock(sum: &mut Sum) {
    sum.add_constant(1.0);
    for i in 1..sum.n() {
        sum.add([i, i + 1], |[a, b]| {
            100.0 * (b - a * a).pow(2) + (a - 1.0).pow(2)
        });
    }
}

/// Adds a term in four consecutive variables, starting at every `stride`-th.
fn fours(sum: &mut Sum, stride: usize, term: fn([Jet<4>; 4]) -> Jet<4>) {
    for i in (1..=sum.n() - 3).step_by(stride) {
        sum.add([i, i + 1, i + 2, i + 3], term);
    }
}

fn singular(sum: &mut Sum, stride: usize) {
    fours(sum, stride, |[a, b, c, d]| {
        (a + 10.0 * b).pow(2)
            + 5.0 * (c - d).pow(2)
            + (b - 2.0 * c).pow(4)
            + 10.0 * (a - 10.0 * d).pow(4)
    });
}

fn wood(sum: &mut Sum, stride: usize) {
    sum.add_constant(1.0);
    fours(sum, stride, |[a, b, c, d]| {
        let valleys = 100.0 * (b - a * a).pow(2) + 90.0 * (d - c * c).pow(2);
        valleys
            + (a - 1.0).pow(2)
            + (c - 1.0).pow(2)
            + 10.0 * (b + d - 2.0).pow(2)
            + 0.1 * (b - d).pow(2)
    });
}

fn cragg_levy(sum: &mut Sum) {
    fours(sum, 4, |[a, b, c, d]| {
        (a.exp() - b).pow(4)
            + 100.0 * (b - c).pow(6)
            + (c - d).tan().pow(4)
            + a.pow(8)
            + (d - 1.0).pow(2)
    });
}

/// Broyden's tridiagonal system, with `weight` on the next variable.
fn tridiagonal(sum: &mut Sum, weight: f64, power: f64) {
    sum.add_constant(1.0);
    for i in 1..=sum.n() {
        sum.add([i - 1, i, i + 1], |[a, x, b]| {
            (3.0 * x - 2.0 * x * x - a - weight * b + 1.0).abs_pow(power)
        });
    }
}

fn seven_diagonal(sum: &mut Sum, weight: f64) {
    tridiagonal(sum, weight, SEVEN_THIRDS);
    let half = sum.n() / 2;
    (1..=half).for_each(|i| sum.add([i, i + half], |[a, b]| (a + b).abs_pow(SEVEN_THIRDS)));
}

/// Broyden's banded system.
fn banded(sum: &mut Sum, power: f64) {
    sum.add_constant(1.0);
    for i in 1..=sum.n() {
        sum.add(
            std::array::from_fn(|k| (i + k).saturating_sub(5)),
            |band: [Jet<7>; 7]| {
                let own = 2.0 * band[5] + 5.0 * band[5].pow(3) + 1.0;
                band.iter()
                    .fold(own, |residual, &x| residual - x * (x + 1.0))
                    .abs_pow(power)
            },
        );
    }
}

fn brown(sum: &mut Sum) {
    let power = |mut base: Jet<2>, other: Jet<2>| {
        // The term is smooth enough at 0, but the logarithm is not.
        if base.value.abs() < 1e-60 {
            base.value = 1e-60;
        }
        ((other * other + 1.0) * (base * base).ln()).exp()
    };
    (1..sum.n()).for_each(|i| sum.add([i, i + 1], |[a, b]| power(a, b) + power(b, a)));
}

fn boundary_value(sum: &mut Sum) {
    let (n, h) = (sum.n(), node(1, sum.n()));
    for i in 1..=n {
        sum.add([i - 1, i, i + 1], |[a, x, b]| {
            (2.0 * x - a - b + 0.5 * h * h * (x + node(i, n) + 1.0).pow(3)).pow(2)
        });
    }
}

fn variational(sum: &mut Sum) {
    let h = node(1, sum.n());
    // The sum of 2 x_i (x_i - x_{i+1}) is that of the squared differences, which does not cancel.
    for i in 0..=sum.n() {
        sum.add([i, i + 1], |[a, b]| {
            (1.0 / h) * (b - a).pow(2) - 6.8 * h * exponential_slope(a, b)
        });
    }
}

/// (e^b - e^a) / (b - a), by the series of sinh(d) / d where that would cancel.
fn exponential_slope(a: Jet<2>, b: Jet<2>) -> Jet<2> {
    if (b.value - a.value).abs() > 0.2 {
        return (b.exp() - a.exp()) * (b - a).pow(-1);
    }
    let square = 0.25 * (b - a).pow(2);
    let series = [110.0, 72.0, 42.0, 20.0, 6.0]
        .iter()
        .fold(Jet::constant(1.0), |tail, divisor| {
            (1.0 / divisor) * square * tail + 1.0
        });
    (0.5 * (a + b)).exp() * series
}
