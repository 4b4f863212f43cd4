//! The constraints and the residuals of a SIF problem.

use std::sync::Arc;

use super::boundary::{call, enter, input, output, query, write_optional};
use super::enums::trestle_error;
use super::problem::{Form, State, change, trestle_problem};
use crate::error::{Error, error};
use crate::linalg::{Symmetric, Workers, memory};
use crate::sif::{Evaluator, Lagrangian, Model, VectorEvaluator};

/// The evaluators of a model, kept so that their caches last from one call to the next.
pub(super) struct OpenModel {
    model: Arc<Model>,
    constraints: OpenVector,
    residuals: Option<OpenVector>,
    lagrangian: Option<OpenLagrangian>,
}

struct OpenVector {
    evaluator: VectorEvaluator,
    jacobian: Option<(Indices, Vec<f64>)>,
}

struct OpenLagrangian {
    objective: Evaluator,
    lagrangian: Lagrangian,
    matrix: Symmetric,
    indices: Option<Indices>,
}

/// The pattern of a matrix in compressed rows or columns, in C's integers.
struct Indices {
    starts: Vec<i64>,
    within: Vec<i64>,
}

/// Where the caller wants the three arrays of a compressed matrix. Any may be null.
struct Wanted {
    starts: *mut *const i64,
    within: *mut *const i64,
    values: *mut *const f64,
}

/// The content of `slot`, which `make` gives if there is none yet.
fn kept<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T, Error>) -> Result<&mut T, Error> {
    match slot {
        Some(content) => Ok(content),
        None => Ok(slot.insert(make()?)),
    }
}

impl Indices {
    fn new(starts: &[usize], within: &[u32]) -> Result<Self, Error> {
        memory::ensure(starts.len() + 2 * within.len(), 8, "the matrix")?;
        Ok(Self {
            starts: starts.iter().map(|&k| k as i64).collect(),
            within: within.iter().map(|&k| k.into()).collect(),
        })
    }
}

impl Wanted {
    fn is_nothing(&self) -> bool {
        self.starts.is_null() && self.within.is_null() && self.values.is_null()
    }

    unsafe fn give(&self, indices: &Indices, values: &[f64]) {
        unsafe {
            write_optional(self.starts, indices.starts.as_ptr());
            write_optional(self.within, indices.within.as_ptr());
            write_optional(self.values, values.as_ptr());
        }
    }
}

impl OpenVector {
    fn new(evaluator: VectorEvaluator) -> Self {
        let jacobian = None;
        Self {
            evaluator,
            jacobian,
        }
    }

    unsafe fn evaluate(&mut self, x: &[f64], c: *mut f64, wanted: &Wanted) -> Result<(), Error> {
        let evaluator = &mut self.evaluator;
        if let Ok(c) = unsafe { output(c, evaluator.m(), "c") } {
            evaluator.values(x, c)?;
        }
        if wanted.is_nothing() {
            return Ok(());
        }
        let (indices, entries) = kept(&mut self.jacobian, || {
            let rows = evaluator.pattern()?;
            let indices = Indices::new(&rows.starts, &rows.columns)?;
            Ok((indices, vec![0.0; rows.columns.len()]))
        })?;
        if !wanted.values.is_null() {
            evaluator.jacobian(x, entries)?;
        }
        unsafe { wanted.give(indices, entries) };
        Ok(())
    }
}

impl OpenModel {
    fn new(model: Arc<Model>) -> Self {
        Self {
            constraints: OpenVector::new(model.constraints().evaluator(Workers::new(1))),
            residuals: None,
            lagrangian: None,
            model,
        }
    }

    fn residuals(&mut self) -> Result<&mut OpenVector, Error> {
        kept(&mut self.residuals, || {
            let evaluator = self.model.residual_evaluator(Workers::new(1))?;
            Ok(OpenVector::new(evaluator))
        })
    }

    fn hessian(&mut self, x: &[f64], factors: (f64, &[f64])) -> Result<(&Indices, &[f64]), Error> {
        let open = self.lagrangian.get_or_insert_with(|| OpenLagrangian {
            objective: self.model.evaluator(Workers::new(1)),
            lagrangian: Lagrangian::default(),
            matrix: Symmetric::default(),
            indices: None,
        });
        let evaluators = (&mut open.objective, &mut self.constraints.evaluator);
        open.lagrangian
            .hessian(evaluators, x, factors, &mut open.matrix)?;
        let (starts, rows) = open.matrix.pattern().columns();
        let indices = kept(&mut open.indices, || Indices::new(starts, rows))?;
        Ok((indices, &open.matrix.values))
    }
}

impl State {
    fn model(&self) -> Result<Arc<Model>, Error> {
        match &self.form {
            Form::Sif(model) => Ok(Arc::clone(model)),
            _ => Err(error!(State, "the problem does not come from a SIF file")),
        }
    }
}

fn model_of(problem: &trestle_problem) -> Result<Arc<Model>, Error> {
    problem.read(State::model)?
}

fn with_open_model<T>(
    problem: &trestle_problem,
    body: impl FnOnce(&mut OpenModel) -> Result<T, Error>,
) -> Result<T, Error> {
    let (model, mut slot) = (model_of(problem)?, enter(&problem.model, "problem")?);
    slot.take_if(|open| !Arc::ptr_eq(&open.model, &model));
    body(slot.get_or_insert_with(|| OpenModel::new(model)))
}

/// The number m of a SIF problem's general constraints, or -1 if it is not a SIF problem.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_constraint_count(problem: *const trestle_problem) -> i64 {
    unsafe {
        query(problem, -1, |problem| {
            Ok(model_of(problem)?.constraints().count() as i64)
        })
    }
}

/// Writes the m lower and the m upper bounds on a SIF problem's constraints c(x), and the file's
/// start for the multipliers y of f + y'c. Any of the three pointers may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_get_constraints(
    problem: *const trestle_problem,
    lower: *mut f64,
    upper: *mut f64,
    multipliers: *mut f64,
) -> trestle_error {
    unsafe {
        call(problem, |problem| {
            let model = model_of(problem)?;
            let given = model.constraints();
            for (to, from) in [
                (lower, &given.lower),
                (upper, &given.upper),
                (multipliers, &given.multipliers),
            ] {
                if let Ok(to) = output(to, from.len(), "") {
                    to.copy_from_slice(from);
                }
            }
            Ok(())
        })
    }
}

/// Writes a SIF problem's m constraints at x, and gives their m by n Jacobian in compressed rows
/// that count from 0. Its pattern never changes, and its arrays last until the next call of this
/// function or the next file is read. Any of the last four pointers may be null, which saves that work.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_evaluate_constraints(
    problem: *mut trestle_problem,
    x: *const f64,
    c: *mut f64,
    starts: *mut *const i64,
    columns: *mut *const i64,
    values: *mut *const f64,
) -> trestle_error {
    let wanted = Wanted {
        starts,
        within: columns,
        values,
    };
    unsafe {
        call(problem, |problem| {
            with_open_model(problem, |open| {
                let x = input(x, open.model.n(), "x")?;
                open.constraints.evaluate(x, c, &wanted)
            })
        })
    }
}

/// Gives the Hessian of sigma f + y'c of a SIF problem at x, in the form of
/// trestle_problem_evaluate_hessian. y has m entries. The pattern depends on none of x, sigma and y.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_evaluate_lagrangian_hessian(
    problem: *mut trestle_problem,
    x: *const f64,
    sigma: f64,
    y: *const f64,
    starts: *mut *const i64,
    rows: *mut *const i64,
    values: *mut *const f64,
) -> trestle_error {
    let wanted = Wanted {
        starts,
        within: rows,
        values,
    };
    unsafe {
        call(problem, |problem| {
            with_open_model(problem, |open| {
                let x = input(x, open.model.n(), "x")?;
                let y = input(y, open.model.constraints().count(), "y")?;
                let (indices, entries) = open.hessian(x, (sigma, y))?;
                wanted.give(indices, entries);
                Ok(())
            })
        })
    }
}

/// The number of a SIF problem's residuals. They are its equations, if it has only those and no
/// objective, or else the functions whose squares add up to its objective. If it has none, the
/// result is -1 and the problem's message says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_residual_count(problem: *const trestle_problem) -> i64 {
    unsafe {
        query(problem, -1, |problem| {
            with_open_model(problem, |open| Ok(open.residuals()?.evaluator.m() as i64))
        })
    }
}

/// Writes a SIF problem's residuals at x, and gives their Jacobian, just as
/// trestle_problem_evaluate_constraints does for its constraints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_evaluate_residuals(
    problem: *mut trestle_problem,
    x: *const f64,
    r: *mut f64,
    starts: *mut *const i64,
    columns: *mut *const i64,
    values: *mut *const f64,
) -> trestle_error {
    let wanted = Wanted {
        starts,
        within: columns,
        values,
    };
    unsafe {
        call(problem, |problem| {
            with_open_model(problem, |open| {
                let x = input(x, open.model.n(), "x")?;
                open.residuals()?.evaluate(x, r, &wanted)
            })
        })
    }
}

/// Has a SIF problem solved as least squares in its residuals. A solve then reports half the sum of
/// their squares, which is half the file's objective if it has one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_problem_use_residuals(
    problem: *mut trestle_problem,
) -> trestle_error {
    unsafe {
        change(problem, |state| {
            state.model()?.use_residuals(&mut state.definition)
        })
    }
}
