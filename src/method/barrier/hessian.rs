//! The Hessian of the Lagrangian, for a method that needs it as a matrix.

use std::sync::Arc;

use crate::error::Fallible;
use crate::linalg::{LowRank, Pattern, Symmetric, kernel};
use crate::options::{HessianSource, Options};
use crate::problem::constraints::{Lagrangian, Program, SecondOrder, Site};
use crate::problem::{
    AnyObjective, Budget, Context, Evaluator, HessianModel, LimitedMemory, Point,
};

/// A dense Hessian of up to this order is worth a gradient, or a product, for each column.
const SMALL: usize = 200;
/// The curvature along a step falls to no less than this share of the model's (Powell 1978).
const DAMPING: f64 = 0.2;

#[derive(Default)]
enum Form {
    #[default]
    Supplied,
    /// Column by column, from the user's products.
    Columns(Arc<Pattern>),
    Differences(Option<Box<HessianModel>>),
    /// The matrix is then a multiple of the identity, and the rest has low rank.
    LimitedMemory(Option<Box<LimitedMemory>>),
}

#[derive(Default)]
pub(super) struct Hessian {
    form: Form,
    matrix: Symmetric,
}

impl Hessian {
    pub fn restart(&mut self, program: &mut Program) -> Fallible {
        let (n, source) = (program.n(), program.context.options.hessian);
        let is_cheap =
            program.definition.pattern.is_some() || n <= SMALL && !program.is_differenced();
        self.form = match (program.second_order(), source) {
            (SecondOrder::Matrix, _) => Form::Supplied,
            (SecondOrder::Products, _) if n <= SMALL => Form::Columns(Arc::new(Pattern::dense(n)?)),
            (_, HessianSource::Differences) => Form::Differences(None),
            (_, HessianSource::Auto) if is_cheap => Form::Differences(None),
            _ => Form::LimitedMemory(None),
        };
        Ok(())
    }

    /// For the site's multipliers.
    pub fn matrix(&mut self, program: &mut Program, site: &Site) -> Fallible<&Symmetric> {
        let (n, matrix) = (program.n(), &mut self.matrix);
        match &mut self.form {
            Form::Supplied => program.hessian(&site.x, &site.y, matrix)?,
            Form::Columns(pattern) => {
                program.forget_hessian();
                matrix.set_by_columns(pattern, |unit, column| {
                    program.hessian_product(&site.x, &site.y, unit, column)
                })?
            }
            Form::Differences(model) => difference(program, site, model, matrix)?,
            Form::LimitedMemory(memory) => {
                let memory = memory.get_or_insert_with(|| {
                    let (space, options) = (program.context.space, program.context.options);
                    let gamma = Some(space.norm_inf(&site.g) / space.norm_inf(&site.x).max(1.0))
                        .filter(|gamma| gamma.is_normal());
                    Box::new(LimitedMemory::new(
                        options.quasi_newton_memory as usize,
                        gamma.unwrap_or(1.0),
                    ))
                });
                if matrix.n() != n {
                    matrix.reset(&Arc::new(Pattern::from_entries(n, std::iter::empty())?));
                }
                matrix.values.fill(memory.gamma());
            }
        }
        Ok(&self.matrix)
    }

    /// Calls `solve` with what the matrix leaves out, times sigma.
    pub fn with_low_rank<T>(
        &mut self,
        program: &Program,
        sigma: f64,
        solve: impl FnOnce(Option<LowRank>) -> T,
    ) -> T {
        let Form::LimitedMemory(Some(memory)) = &mut self.form else {
            return solve(None);
        };
        let (space, options) = (program.context.space, program.context.options);
        solve(Some(LowRank {
            rank: 2 * options.quasi_newton_memory as usize,
            multiply: &mut |v, out| {
                memory.multiply(space, v, out);
                kernel::axpy(out, -memory.gamma(), v);
                kernel::scale(out, sigma);
            },
        }))
    }

    /// Learns from the step between two sites.
    pub fn update(&mut self, program: &mut Program, from: &Site, to: &Site) -> Fallible {
        let Form::LimitedMemory(Some(memory)) = &mut self.form else {
            return Ok(());
        };
        let (space, n) = (program.context.space, program.n());
        let (start, mut end) = (
            as_point(program, from, &to.y)?,
            as_point(program, to, &to.y)?,
        );
        let (s, mut bs): (Vec<_>, _) =
            ((0..n).map(|j| to.x[j] - from.x[j]).collect(), vec![0.0; n]);
        memory.multiply(space, &s, &mut bs);
        let [sbs, sy] = space.sums(|j| [s[j] * bs[j], s[j] * (end.g[j] - start.g[j])]);
        if sy < DAMPING * sbs {
            let share = (1.0 - DAMPING) * sbs / (sbs - sy);
            space.update(&mut end.g, |j, g| {
                share * g + (1.0 - share) * (start.g[j] + bs[j])
            });
        }
        memory.update(space, &start, &end);
        Ok(())
    }
}

/// The site, with the gradient of the Lagrangian for the multipliers `y`.
fn as_point(program: &mut Program, site: &Site, y: &[f64]) -> Fallible<Point> {
    let mut point = Point::at(site.x.clone());
    program.lagrangian_gradient(site, y, &mut point.g)?;
    Ok(point)
}

/// Differences the Lagrangian's gradient, as that of any objective.
fn difference(
    program: &mut Program,
    site: &Site,
    model: &mut Option<Box<HessianModel>>,
    matrix: &mut Symmetric,
) -> Fallible {
    let (space, host, point) = (
        program.context.space,
        program.host,
        as_point(program, site, &site.y)?,
    );
    program.budget.count(|counts| counts.h_evaluations += 1);
    let options = &Options {
        function_precision: program.gradient_precision(),
        ..Options::default()
    };
    let step = |j: usize| options.function_precision.sqrt() * program.sizes.for_steps(j, site.x[j]);
    let mut definition = program.definition.clone();
    definition.bounds = Arc::new(
        program
            .polytope
            .room(program.context.bounds, &site.x, step)?,
    );
    definition.typical = program.sizes.typical.as_slice().into();

    let context = &Context::new(space, options, &definition, host);
    let budget = &Budget::new(space, options, host);
    let lagrangian = AnyObjective::General(Box::new(Lagrangian::new(program, &site.y, false)));
    let evaluator = &mut Evaluator::new(context, budget, &definition, lagrangian, &site.x);
    let model = match model {
        Some(model) => model,
        None => model.insert(Box::new(HessianModel::new(evaluator, &definition, true)?)),
    };
    model.forget_matrix();
    matrix.clone_from(model.at(evaluator, &point).matrix()?);
    Ok(())
}
