//! The shell: checks a problem against the options, gives it a budget and threads, runs its loop,
//! and reports to the host.

use super::{bounded, display};
use crate::error::{Error, Halt, check_length, error};
use crate::linalg::{AllReduce, Space, Workers, memory};
use crate::options::{MethodName, Options};
use crate::problem::vector::VectorFunction;
use crate::problem::{
    AnyObjective, Budget, Context, Definition, Host, Objective, Request, SumOfSquares,
    with_partitioned_updates,
};
use crate::report::{Progress, Solution};

#[derive(Default)]
pub(crate) struct Driver {
    pub options: Options,
    /// The end of the last solve, even if that failed.
    pub solution: Option<Solution>,
    workers: Workers,
    bounded: bounded::Solver,
}

impl Driver {
    pub fn solve(
        &mut self,
        definition: &Definition,
        host: &dyn Host,
        start: Vec<f64>,
    ) -> Result<(), Error> {
        self.solution = None;
        let options = &self.options_for(definition);
        if self.workers.threads() != options.threads as usize {
            self.workers = Workers::new(options.threads as usize);
        }
        let workers = &self.workers;
        let all_reduce: AllReduce =
            &|values, reduction| host.answer(Request::Reduce { values, reduction });
        let all_reduce = definition.is_distributed.then_some(all_reduce);
        let space = &Space::new(definition.n, workers, all_reduce);

        let opened = check(definition, options, &start)
            .and_then(|()| open(definition, host, options, workers));
        let opened = space.together(opened)?;
        let budget = &Budget::new(space, options, host);
        let context = &Context::new(space, options, definition, host);
        let objective = match opened {
            Opened::Objective(objective) => AnyObjective::General(objective),
            Opened::Residuals(function) => {
                let squares = SumOfSquares::new(context, budget, definition, function);
                AnyObjective::Squares(Box::new(space.together(squares)?))
            }
        };
        let observer = &mut |progress: &Progress| {
            space.in_step(|| {
                display::iteration(host, options, progress)?;
                host.answer(Request::Progress(progress))
            })?;
            space.synchronise()
        };
        let task = bounded::Task {
            context,
            definition,
            objective,
            start,
        };
        let (solution, outcome) = self.bounded.solve(task, budget, observer)?;

        let solution = self.solution.insert(solution);
        outcome?;
        match display::ending(host, options, solution) {
            Err(Halt::Fail(error)) => Err(error),
            _ => Ok(()),
        }
    }

    /// The options, with the choices that depend on the kind of problem made.
    fn options_for(&self, definition: &Definition) -> Options {
        let mut options = self.options.clone();
        if definition.has_projection && options.method == MethodName::Auto {
            options.method = MethodName::Structured;
        }
        // The other cores of a distributed solve are taken by its other ranks.
        if definition.is_distributed {
            options.threads = options.threads.max(1);
        }
        options
    }
}

/// The user's functions, ready for one solve.
enum Opened<'a> {
    Objective(Box<dyn Objective + 'a>),
    Residuals(Box<dyn VectorFunction + 'a>),
}

fn open<'a>(
    definition: &'a Definition,
    host: &'a dyn Host,
    options: &'a Options,
    workers: &'a Workers,
) -> Result<Opened<'a>, Error> {
    if let Some(residuals) = &definition.residuals {
        return residuals.open(host, workers).map(Opened::Residuals);
    }
    let whole = definition.open(host, workers)?;
    with_partitioned_updates(whole, definition.n, options, workers).map(Opened::Objective)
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
    if let Some(m @ 1..) = definition
        .source
        .as_ref()
        .map(|source| source.constraint_count())
        && definition.residuals.is_none()
    {
        return Err(error!(
            Unsupported,
            "the problem has general constraints (m = {m}), but a solve takes only bounds on the variables"
        ));
    }
    memory::ensure(definition.n, 8 * memory::WORK_VECTORS, "the solve")
}
