//! The trust-region loop for a problem with bounds, a convex set, or neither.
//!
//! It knows nothing of the user beyond its [`Task`]. So it also solves a problem derived from the
//! user's, in other variables and with other options, on the same [`Budget`].

mod final_hessian;
mod history;
mod iteration;
mod null_space;
mod remedies;
mod saddle;
mod solution;
mod start;
mod stopping;
#[cfg(test)]
mod tests;
mod trial;

use self::iteration::Iteration;
pub(super) use self::iteration::Observer;
pub(super) use self::stopping::Ending;
use crate::error::{Error, Halt};
use crate::method::{Method, Speciality, family};
use crate::options::MethodName;
use crate::problem::{AnyObjective, Budget, Context, Definition, Evaluator, HessianModel};
use crate::report::Solution;
use crate::status::Status;

/// A problem, ready to be solved.
pub(crate) struct Task<'a> {
    pub context: &'a Context<'a>,
    pub definition: &'a Definition,
    pub objective: AnyObjective<'a>,
    pub start: Vec<f64>,
}

/// What tells one method from another.
type Identity = (MethodName, Option<Speciality>);

/// Keeps the method between solves, with its memory and its analysis.
#[derive(Default)]
pub(crate) struct Solver {
    method: Option<(Identity, Box<dyn Method>)>,
    /// The number of variables, if the method's state can start another solve.
    warm_for: Option<usize>,
}

impl Solver {
    /// Fails if the method cannot take the problem. Once the loop has begun there is a solution,
    /// and beside it any error that cut the loop short.
    pub fn solve<'a>(
        &mut self,
        task: Task<'a>,
        budget: &'a Budget<'a>,
        observer: Observer,
    ) -> Result<(Solution, Result<(), Error>), Error> {
        let Task {
            context,
            definition,
            objective,
            start,
        } = task;
        let (space, options) = (context.space, context.options);
        let mut evaluator = Evaluator::new(context, budget, definition, objective, &start);
        let speciality = Speciality::of(context, definition, &mut evaluator);
        if speciality == Some(Speciality::Frame) {
            evaluator.start_frame();
        }
        let name = (options.method, speciality);
        let family = speciality.map_or_else(|| family(options.method), Speciality::family);
        let hessian = HessianModel::new(&evaluator, definition, family.needs_matrix(options));
        let hessian = space.together(hessian)?;
        family.check(context, &mut evaluator, &hessian)?;

        final_hessian::check(context)?;

        self.method.take_if(|(last, _)| *last != name);
        let is_warm = self.warm_for.take() == Some(definition.n)
            && self.method.is_some()
            && options.warm_start;
        let create = || (name, (family.create)());
        let method = self.method.get_or_insert_with(create).1.as_mut();

        let mut iteration =
            Iteration::new(context, budget, evaluator, hessian, method, observer, start);
        let outcome = iteration.run(is_warm);
        let (ending, failure) = match space.check().and(outcome) {
            Ok(ending) => (ending, None),
            Err(Halt::Stop(status)) => (Ending::Halted(status), None),
            Err(failure) => (Ending::Halted(Status::Stopped), Some(failure)),
        };
        let has_stepped = iteration.history.steps > 0;
        let (mut solution, last_calls) = solution::conclude(iteration, ending);
        if let Some(Halt::Fail(error)) = failure.or(last_calls.err()) {
            (solution.status, solution.message) = (Status::Stopped, error.to_string());
            return Ok((solution, Err(error)));
        }
        // A radius that has collapsed would be a poor start.
        self.warm_for = (has_stepped && solution.status != Status::Stalled).then_some(definition.n);
        Ok((solution, Ok(())))
    }
}
