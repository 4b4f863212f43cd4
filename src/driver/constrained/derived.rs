//! Runs the bounded loop on a problem that is derived from the user's.

use crate::driver::bounded::{self, Task};
use crate::error::{Fallible, Halt};
use crate::linalg::Space;
use crate::options::{Covariance, Options};
use crate::problem::constraints::Program;
use crate::problem::{Budget, Context, Definition, Host, Opened};
use crate::report::{Progress, Solution};
use crate::status::Status;

/// What a derived solve shares with the user's.
#[derive(Clone, Copy)]
pub(super) struct Parent<'a> {
    context: &'a Context<'a>,
    budget: &'a Budget<'a>,
    host: &'a dyn Host,
}

pub(super) struct Derived<'d> {
    pub definition: Definition,
    pub options: Options,
    pub functions: Opened<'d>,
    pub start: Vec<f64>,
}

impl<'a> Parent<'a> {
    pub fn of(program: &Program<'a>) -> Self {
        Self {
            context: program.context,
            budget: program.budget,
            host: program.host,
        }
    }

    /// The defaults, with at most so many `iterations`, and the time that is left.
    pub fn options(&self, iterations: u64) -> Options {
        let users = self.context.options;
        Options {
            max_iterations: iterations.min(
                users
                    .max_iterations
                    .saturating_sub(self.budget.counts().iterations),
            ),
            max_time: users.max_time - self.budget.seconds(),
            function_precision: users.function_precision,
            covariance: Covariance::None,
            ..Options::default()
        }
    }

    /// The status is `stopped` if the solve has ended because it `has_arrived`. The user's calls
    /// count as they are made, and the rest of the work at the end.
    pub fn solve(
        &self,
        solver: &mut bounded::Solver,
        derived: Derived,
        mut has_arrived: impl FnMut(&Progress) -> bool,
    ) -> Fallible<Solution> {
        let Derived {
            definition,
            options,
            functions,
            start,
        } = derived;
        let space = &Space::new(definition.n, self.context.space.workers(), None);
        let budget = &Budget::new(space, &options, self.host);
        let context = &Context::new(space, &options, &definition, self.host);
        let objective = functions.into_objective(context, budget, &definition)?;
        let mut is_there = false;
        let observer = &mut |progress: &Progress| {
            is_there = has_arrived(progress);
            if is_there {
                Err(Halt::Stop(Status::Stopped))
            } else {
                Ok(())
            }
        };
        let task = Task {
            context,
            definition: &definition,
            objective,
            start,
        };
        let (solution, outcome) = solver.solve(task, budget, observer)?;
        self.budget.count(|counts| {
            counts.iterations += solution.counts.iterations;
            counts.cg_iterations += solution.counts.cg_iterations;
            counts.factorisations += solution.counts.factorisations;
        });
        outcome?;
        match solution.status {
            Status::Stopped if is_there => Ok(solution),
            status @ (Status::Stopped | Status::EvaluationLimit | Status::TimeLimit) => {
                Err(Halt::Stop(status))
            }
            _ => Ok(solution),
        }
    }
}
