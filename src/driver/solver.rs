//! The shell: checks a problem against the options, gives it a budget and threads, runs its loop,
//! and reports to the host.

use super::{bounded, constrained, display};
use crate::error::{Error, Halt, check_length, error};
use crate::linalg::{AllReduce, Space, Workers, memory};
use crate::options::{Covariance, MethodName, Options};
use crate::problem::constraints::Program;
use crate::problem::{
    Budget, Context, Definition, Host, Opened, Request, with_partitioned_updates,
};
use crate::report::{Progress, Solution};

#[derive(Default)]
pub(crate) struct Driver {
    pub options: Options,
    /// The end of the last solve, even if that failed.
    pub solution: Option<Solution>,
    workers: Workers,
    bounded: bounded::Solver,
    /// Those of the general constraints at the end of the last solve, for a warm start.
    multipliers: Vec<f64>,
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
        let objective = opened.into_objective(context, budget, definition)?;
        let is_constrained = is_constrained(definition, options);
        let observer = &mut |progress: &Progress| {
            space.in_step(|| {
                display::iteration(host, options, is_constrained, progress)?;
                host.answer(Request::Progress(progress))
            })?;
            space.synchronise()
        };
        let (solution, outcome) = if is_constrained {
            let constraints = &definition.constraints;
            let nonlinear = constraints
                .nonlinear
                .as_ref()
                .filter(|_| constraints.nonlinear_count() > 0);
            let function = nonlinear
                .map(|nonlinear| nonlinear.source.open(host, workers))
                .transpose()?;
            let program = Program::new(
                (context, budget),
                (definition, host),
                objective,
                function,
                &start,
            )?;
            let is_warm = options.warm_start && self.multipliers.len() == constraints.count();
            let multipliers = match &*constraints.multipliers {
                [] if is_warm => &self.multipliers,
                given => given,
            };
            constrained::solve(program, (start, multipliers), observer)?
        } else {
            let task = bounded::Task {
                context,
                definition,
                objective,
                start,
            };
            self.bounded.solve(task, budget, observer)?
        };
        self.multipliers
            .clone_from(&solution.constraint_multipliers);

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
        if is_constrained(definition, &options) && options.covariance == Covariance::Auto {
            options.covariance = Covariance::None;
        }
        // The other cores of a distributed solve are taken by its other ranks.
        if definition.is_distributed {
            options.threads = options.threads.max(1);
        }
        options
    }
}

/// Whether the loop for general constraints is the one to run.
fn is_constrained(definition: &Definition, options: &Options) -> bool {
    definition.constraints.count() > 0
        || matches!(
            options.method,
            MethodName::Barrier | MethodName::AugmentedLagrangian
        )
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
    if is_constrained(definition, options) {
        check_constrained(definition, options)?;
    }
    memory::ensure(definition.n, 8 * memory::WORK_VECTORS, "the solve")
}

fn check_constrained(definition: &Definition, options: &Options) -> Result<(), Error> {
    let (m, given) = (
        definition.constraints.count(),
        definition.constraints.multipliers.len(),
    );
    if given > 0 {
        check_length(
            "the start for the multipliers",
            given,
            "the vector of constraints",
            m,
        )?;
    }
    let obstacle = if definition.is_distributed {
        "in a problem that is distributed across ranks"
    } else if definition.has_projection {
        "beside a projection"
    } else if options.final_hessian {
        "with the option final_hessian"
    } else if options.covariance != Covariance::None && definition.residuals.is_some() {
        "with the option covariance"
    } else {
        return Ok(());
    };
    let subject = if m > 0 {
        "general constraints"
    } else {
        "the methods for general constraints"
    };
    Err(error!(Unsupported, "{subject} are not offered {obstacle}"))
}
