//! Solves a SIF problem from the command line. Upper-case names are the file's parameters, and
//! lower-case ones are options:
//!
//!     cargo run --release --example sif -- TORSION1 Q=50 method=stir display=iter
//!
//! `--least-squares` solves a sum of squares, or equations, through the residuals.

use std::error::Error;
use std::process::ExitCode;

use trestle::{Problem, Solver};

fn main() -> ExitCode {
    if let Err(error) = solve() {
        eprintln!("sif: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn solve() -> Result<(), Box<dyn Error>> {
    let (flags, arguments): (Vec<String>, Vec<String>) = std::env::args()
        .skip(1)
        .partition(|argument| argument == "--least-squares");
    let (file, settings) = arguments
        .split_first()
        .ok_or("usage: sif FILE [--least-squares] [NAME=VALUE]...")?;
    let (mut solver, mut parameters) = (Solver::new(), Vec::new());
    for setting in settings {
        let (name, value) = setting.split_once('=').ok_or("expected NAME=VALUE")?;
        if name.starts_with(char::is_lowercase) {
            solver.set(name, value)?;
        } else {
            parameters.push((name, value.parse()?));
        }
    }
    let (mut problem, start) = if flags.is_empty() {
        Problem::from_sif(file, &parameters)?
    } else {
        Problem::least_squares_from_sif(file, &parameters)?
    };
    let solution = solver.solve(&mut problem, &start)?;
    println!(
        "{}: f = {:e}, optimality = {:.1e}, {:.6} s",
        solution.status.name(),
        solution.f,
        solution.optimality,
        solution.seconds
    );
    println!("{:?}", solution.counts);
    Ok(())
}
