//! NIST's nonlinear regressions against their certified values. `NIST_STRD` names the files' folder.

use std::f64::consts::{PI, TAU};
use std::path::PathBuf;

use trestle::Status;

use crate::dual::Dual;
use crate::support::{Form, problem, solve};

const NAMES: [&str; 27] = [
    "Bennett5", "BoxBOD", "Chwirut1", "Chwirut2", "DanWood", "ENSO", "Eckerle4", "Gauss1",
    "Gauss2", "Gauss3", "Hahn1", "Kirby2", "Lanczos1", "Lanczos2", "Lanczos3", "MGH09", "MGH10",
    "MGH17", "Misra1a", "Misra1b", "Misra1c", "Misra1d", "Nelson", "Rat42", "Rat43", "Roszman1",
    "Thurber",
];

/// The model less the response, for a row of the data: the response and then the predictors.
fn residual(name: &str, b: &[Dual], row: &[f64]) -> Dual {
    let (y, x) = (row[0], row[1]);
    let decay = |k: usize| b[k] * (-b[k + 1] * x).exp();
    let peak = |k: usize| b[k] * (-((x - b[k + 1]) / b[k + 2]).square()).exp();
    let cycle = |period: Dual, k: usize| {
        b[k] * (TAU * x / period).cos() + b[k + 1] * (TAU * x / period).sin()
    };
    let polynomial = |b: &[Dual]| b.iter().rev().fold(Dual::from(0.0), |sum, &b| sum * x + b);
    let rational = |terms: usize| polynomial(&b[..terms]) / (1.0 + x * polynomial(&b[terms..]));
    let model = match name {
        "Bennett5" => b[0] * (b[1] + x).pow(-1.0 / b[2]),
        "BoxBOD" | "Misra1a" => b[0] * (1.0 - (-b[1] * x).exp()),
        "Chwirut1" | "Chwirut2" => (-b[0] * x).exp() / (b[1] + b[2] * x),
        "DanWood" => b[0] * Dual::from(x).pow(b[1]),
        "ENSO" => b[0] + cycle(12.0.into(), 1) + cycle(b[3], 4) + cycle(b[6], 7),
        "Eckerle4" => b[0] / b[1] * (-0.5 * ((x - b[2]) / b[1]).square()).exp(),
        "Gauss1" | "Gauss2" | "Gauss3" => decay(0) + peak(2) + peak(5),
        "Hahn1" | "Thurber" => rational(4),
        "Kirby2" => rational(3),
        "Lanczos1" | "Lanczos2" | "Lanczos3" => decay(0) + decay(2) + decay(4),
        "MGH09" => b[0] * (x * x + x * b[1]) / (x * x + x * b[2] + b[3]),
        "MGH10" => b[0] * (b[1] / (x + b[2])).exp(),
        "MGH17" => b[0] + b[1] * (-x * b[3]).exp() + b[2] * (-x * b[4]).exp(),
        "Misra1b" => b[0] * (1.0 - 1.0 / (1.0 + b[1] * x / 2.0).square()),
        "Misra1c" => b[0] * (1.0 - (1.0 + 2.0 * b[1] * x).pow(-0.5)),
        "Misra1d" => b[0] * b[1] * x / (1.0 + b[1] * x),
        "Nelson" => return b[0] - b[1] * x * (-b[2] * row[2]).exp() - y.ln(),
        "Rat42" => b[0] / (1.0 + (b[1] - b[2] * x).exp()),
        "Rat43" => b[0] / (1.0 + (b[1] - b[2] * x).exp()).pow(1.0 / b[3]),
        "Roszman1" => b[0] - b[1] * x - (b[2] / (x - b[3])).atan() / PI,
        _ => unreachable!("{name}"),
    };
    model - y
}

/// The lines of a file from the 41st: for each parameter its two starts, its certified value and
/// its standard error; and from the 61st, the data.
fn read(name: &str) -> [Vec<Vec<f64>>; 2] {
    let folder = PathBuf::from(std::env::var_os("NIST_STRD").expect("NIST_STRD is not set"));
    let text = std::fs::read_to_string(folder.join(format!("{name}.dat"))).unwrap();
    let numbers = |line: &str| {
        line.split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect::<Vec<f64>>()
    };
    let parameters = text
        .lines()
        .skip(40)
        .map_while(|line| Some(numbers(line.split_once('=')?.1)));
    let data = text
        .lines()
        .skip(60)
        .map(numbers)
        .filter(|row| !row.is_empty());
    [parameters.collect(), data.collect()]
}

/// The correct digits of the worst entry, up to the 11 that are certified.
fn digits(found: &[f64], certified: &[f64]) -> f64 {
    assert_eq!(found.len(), certified.len());
    let entries = found.iter().zip(certified);
    entries
        .map(|(a, b)| (-((a - b) / b).abs().log10()).max(0.0))
        .fold(11.0, f64::min)
}

struct Run {
    name: String,
    status: Status,
    digits: f64,
    error_digits: f64,
}

fn run_all(form: Form, options: &[(&str, &str)]) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut calls = 0.0;
    for name in NAMES {
        let [parameters, data] = read(name);
        let column = |k: usize| parameters.iter().map(|row| row[k]).collect::<Vec<f64>>();
        let formula = |b: &[Dual], i: usize| residual(name, b, &data[i]);
        for start in 0..2 {
            let solution = solve(
                problem(parameters.len(), data.len(), form, &formula),
                &column(start),
                options,
            );
            let run = Run {
                name: format!("{name} from start {}", start + 1),
                status: solution.status,
                digits: digits(&solution.x, &column(2)),
                error_digits: digits(&solution.standard_errors, &column(3)),
            };
            let count = solution.counts.f_evaluations;
            println!(
                "{:22} {:10} {:5.1} digits, errors {:5.1}, {count:5} calls",
                run.name,
                run.status.name(),
                run.digits,
                run.error_digits
            );
            calls += (count as f64).ln();
            runs.push(run);
        }
    }
    let calls = (calls / runs.len() as f64).exp();
    println!(
        "{form:?} {options:?}: {:.2} digits on average, and {calls:.1} calls (geometric mean)",
        mean_digits(&runs)
    );
    runs
}

fn mean_digits(runs: &[Run]) -> f64 {
    runs.iter().map(|run| run.digits).sum::<f64>() / runs.len() as f64
}

fn assert_all_converge(runs: &[Run]) {
    for run in runs {
        assert!(
            run.status == Status::Converged && run.digits >= 4.0,
            "{}",
            run.name
        );
        // The residuals of Lanczos1 are rounding errors.
        assert!(
            run.error_digits >= 3.0 || run.name.starts_with("Lanczos1"),
            "{}",
            run.name
        );
    }
}

#[test]
#[ignore = "needs NIST_STRD"]
fn without_a_jacobian_the_defaults_give_seven_digits() {
    let runs = run_all(Form::Absent, &[]);
    assert_all_converge(&runs);
    assert!(mean_digits(&runs) >= 7.0);
}

#[test]
#[ignore = "needs NIST_STRD"]
fn with_a_jacobian_the_defaults_give_eight_digits() {
    let runs = run_all(Form::Dense, &[]);
    assert_all_converge(&runs);
    assert!(mean_digits(&runs) >= 8.0);
}

#[test]
#[ignore = "needs NIST_STRD"]
fn a_tolerance_of_zero_gives_nearly_every_certified_digit() {
    let runs = run_all(Form::Dense, &[("gradient_tolerance", "0")]);
    assert!(mean_digits(&runs) >= 9.5);
}
