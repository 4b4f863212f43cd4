//! The solver, as Rust programs see it.

use std::fmt::Display;

use super::Problem;
use crate::driver::Driver;
use crate::error::{Error, error};
use crate::float_environment::enter;
use crate::options::Value;
use crate::report::Solution;

/// Options, and the memory and analysis that a second solve reuses.
#[derive(Default)]
pub struct Solver(Driver);

impl Solver {
    /// A solver with the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets an option to a number, a `bool` or a word.
    ///
    /// # Errors
    /// If there is no such option, or the value is out of its range.
    pub fn set(&mut self, name: &str, value: impl Display) -> Result<&mut Self, Error> {
        let text = value.to_string();
        enter(|| self.0.options.set(name, Value::Text(&text)))?;
        Ok(self)
    }

    /// Minimises from `start`, which is first projected onto the bounds.
    ///
    /// # Errors
    /// If the input is invalid, does not suit the method or does not fit in memory. If the solve
    /// had begun, [`Solver::solution`] still has the best point.
    pub fn solve(&mut self, problem: &mut Problem, start: &[f64]) -> Result<&Solution, Error> {
        self.0.solution = None;
        let (definition, host) = problem.parts()?;
        enter(|| self.0.solve(definition, host, start.to_vec()))?;
        self.solution()
            .ok_or_else(|| error!(Internal, "the solve left no solution"))
    }

    /// The end of the last solve.
    pub fn solution(&self) -> Option<&Solution> {
        self.0.solution.as_ref()
    }
}
