//! Checks a problem against the options, runs the loop, and keeps what the next solve can reuse.

use super::iteration::Iteration;
use super::stopping::Ending;
use super::{display, solution};
use crate::Status;
use crate::error::{Error, Halt, check_length, error};
use crate::linalg::{Space, Workers, memory};
use crate::method::{Method, family};
use crate::options::{MethodName, Options};
use crate::problem::{
    Budget, Context, Definition, Evaluator, Gradient, HessianModel, Host, Request,
    with_partitioned_updates,
};
use crate::report::Solution;

#[derive(Default)]
pub(crate) struct Driver {
    pub options: Options,
    /// The end of the last solve, even if that failed.
    pub solution: Option<Solution>,
    workers: Workers,
    /// The last solve's method, and the n for which its state can start the next.
    method: Option<(MethodName, Box<dyn Method>, Option<usize>)>,
}

impl Driver {
    pub fn solve(
        &mut self,
        definition: &Definition,
        host: &dyn Host,
        start: Vec<f64>,
    ) -> Result<(), Error> {
        self.solution = None;
        let mut options = self.options.clone();
        if definition.has_projection && options.method == MethodName::Auto {
            options.method = MethodName::Structured;
        }
        // The other cores of a distributed solve are taken by its other ranks.
        let threads = if definition.is_distributed {
            options.threads.max(1)
        } else {
            options.threads
        } as usize;
        if self.workers.threads() != threads {
            self.workers = Workers::new(threads);
        }
        let workers = &self.workers;
        let all_reduce =
            |values: &mut [f64], reduction| host.answer(Request::Reduce { values, reduction });
        let space = Space::new(
            definition.n,
            workers,
            if definition.is_distributed {
                Some(&all_reduce)
            } else {
                None
            },
        );

        let objective = together(
            &space,
            check(definition, &options, &start)
                .and_then(|()| definition.open(host, workers))
                .and_then(|objective| {
                    with_partitioned_updates(objective, definition.n, &options, workers)
                }),
        )?;
        let family = family(options.method);
        let budget = Budget::new(&space, &options, host);
        let context = Context::new(&space, &options, definition, host);
        let mut evaluator = Evaluator::new(&context, &budget, definition, objective, &start);
        let hessian = together(
            &space,
            HessianModel::new(&evaluator, definition, family.needs_matrix(&options)),
        )?;
        family.check(&context, &mut evaluator, &hessian)?;
        if definition.is_distributed && evaluator.supplies.gradient == Gradient::Absent {
            return Err(error!(
                Unsupported,
                "a distributed problem needs a gradient"
            ));
        }
        self.method.take_if(|(name, ..)| *name != options.method);
        let (_, method, warm_for) = self
            .method
            .get_or_insert_with(|| (options.method, (family.create)(), None));
        let warm = warm_for.take() == Some(definition.n) && options.warm_start;

        let mut iteration = Iteration::new(
            &context,
            &budget,
            host,
            evaluator,
            hessian,
            method.as_mut(),
            start,
        );
        let outcome = iteration.run(warm);
        let (ending, failure) = match space.check().and(outcome) {
            Ok(ending) => (ending, None),
            Err(Halt::Stop(status)) => (Ending::Halted(status), None),
            Err(failure) => (Ending::Halted(Status::Stopped), Some(failure)),
        };
        let (solution, last_calls) = solution::conclude(iteration, ending);
        let solution = self.solution.insert(solution);
        if let Some(Halt::Fail(error)) = failure.or(last_calls.err()) {
            (solution.status, solution.message) = (Status::Stopped, error.to_string());
            return Err(error);
        }
        // A radius that has collapsed would be a poor start.
        *warm_for = (solution.counts.iterations > 0 && solution.status != Status::Stalled)
            .then_some(definition.n);
        match display::ending(host, &options, solution) {
            Err(Halt::Fail(error)) => Err(error),
            _ => Ok(()),
        }
    }
}

/// Fails on every rank if `result` is an error on any.
fn together<T>(space: &Space, result: Result<T, Error>) -> Result<T, Error> {
    let shared = space
        .in_step(|| {
            result
                .as_ref()
                .map(drop)
                .map_err(|error| error.clone().into())
        })
        .and_then(|()| space.synchronise());
    match shared {
        Err(Halt::Fail(error)) => Err(error),
        _ => result,
    }
}

fn check(definition: &Definition, options: &Options, start: &[f64]) -> Result<(), Error> {
    check_length("the start", start.len(), "x", definition.n)?;
    if definition.n == 0 && !definition.is_distributed {
        return Err(error!(Argument, "the problem has no variables"));
    }
    if let Some(i) = (0..start.len()).find(|&i| !definition.bounds.clip(i, start[i]).is_finite()) {
        return Err(error!(
            Argument,
            "entry {} (counting from 1) of the start is {}, but must be finite",
            i + 1,
            start[i]
        ));
    }
    if definition.has_projection && !definition.bounds.is_empty() {
        return Err(error!(
            Unsupported,
            "the problem has both bounds and a projection; make the bounds part of the projection"
        ));
    }
    if definition.is_distributed && (definition.has_projection || options.check_derivatives) {
        return Err(error!(
            Unsupported,
            "a distributed problem takes neither a projection nor check_derivatives"
        ));
    }
    memory::ensure(definition.n, 8 * memory::WORK_VECTORS, "the solve")
}
