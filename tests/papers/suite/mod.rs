//! The papers' test problems, their published counts and their stopping rules. The tests and the
//! `tables` benchmark share this.

pub mod branch_coleman_li;
pub mod coleman_li;
pub mod gould_nocedal;
mod jet;
pub mod molecule;
pub mod problems;
mod sum;

use trestle::{Problem, Solution, Solver};

pub use sum::Instance;

/// Options, by name.
pub type Settings<'a> = &'a [(&'a str, &'a str)];

pub fn solve(problem: &mut Problem, start: &[f64], settings: &[Settings]) -> Solution {
    let mut solver = Solver::new();
    for (name, value) in settings.concat() {
        solver.set(name, value).unwrap();
    }
    solver.solve(problem, start).unwrap().clone()
}

/// Whether `f` is the `listed` value, of which some have only six digits.
pub fn agrees(f: f64, listed: f64) -> bool {
    (f - listed).abs() <= 1e-6 * listed.abs() + 1e-9
}
