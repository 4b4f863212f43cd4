//! The only way to the objective and the constraints of a constrained problem. It spends the
//! budget, holds the linear inequalities and remembers the best point, so that no method has to.

use super::best::Best;
use super::calls::Calls;
use super::curvature::Curvature;
use super::differences::Differences;
use super::jacobian::Assembly;
use super::polytope::Polytope;
use super::sizes::Sizes;
use super::{ConstraintFunction, Sides};
use crate::error::{Error, Fallible};
use crate::linalg::{Matrix, kernel, memory};
use crate::problem::{
    AnyObjective, Budget, Context, Definition, Gradient, Host, SumOfSquares, Supplies,
};

/// The vectors with an entry for each variable and each constraint that a solve may need.
const WORK_VECTORS: usize = 64;

/// A point, with its multipliers and what is known of the functions there.
#[derive(Clone, Default)]
pub(crate) struct Site {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub f: f64,
    pub c: Vec<f64>,
    pub g: Vec<f64>,
    /// Sparse. The nonlinear rows are empty if they are known only through products.
    pub jacobian: Matrix,
    /// Whether `g` and `jacobian` belong to `x`.
    pub is_linearised: bool,
    /// Which call of the constraints gave `c`.
    pub(super) serial: u64,
}

impl Site {
    /// The point `x` of a problem with m constraints, not yet evaluated.
    pub fn at(x: Vec<f64>, m: usize) -> Self {
        Self {
            g: vec![f64::NAN; x.len()],
            x,
            y: vec![0.0; m],
            f: f64::NAN,
            c: vec![f64::NAN; m],
            ..Self::default()
        }
    }

    pub fn is_defined(&self) -> bool {
        self.f.is_finite() && is_finite(&self.c)
    }

    /// Becomes `other`, but for its multipliers and its Jacobian.
    pub fn copy_values_from(&mut self, other: &Self) {
        self.x.clone_from(&other.x);
        self.c.clone_from(&other.c);
        self.g.clone_from(&other.g);
        (self.f, self.serial, self.is_linearised) = (other.f, other.serial, false);
    }
}

pub(super) fn is_finite(values: &[f64]) -> bool {
    kernel::sum_over([values], |[value]| 0.0 * value) == 0.0
}

pub(crate) struct Program<'a> {
    pub context: &'a Context<'a>,
    pub budget: &'a Budget<'a>,
    pub definition: &'a Definition,
    pub host: &'a dyn Host,
    pub sides: Sides,
    pub polytope: Polytope<'a>,
    pub sizes: Sizes,
    /// The size of each constraint's terms, |J| times the variables' sizes, at the last iterate.
    pub magnitudes: Vec<f64>,
    pub best: Best,
    pub(super) calls: Calls<'a>,
    pub(super) differences: Differences,
    pub(super) assembly: Assembly,
    pub(super) curvature: Curvature,
}

impl<'a> Program<'a> {
    pub fn new(
        (context, budget): (&'a Context<'a>, &'a Budget<'a>),
        (definition, host): (&'a Definition, &'a dyn Host),
        objective: AnyObjective<'a>,
        function: Option<Box<dyn ConstraintFunction + 'a>>,
        start: &[f64],
    ) -> Result<Self, Error> {
        let (constraints, m) = (&definition.constraints, definition.constraints.count());
        memory::ensure(definition.n + m, 8 * WORK_VECTORS, "the solve")?;
        let calls = Calls {
            budget,
            supplies: objective.supplies(),
            objective,
            function,
        };
        Ok(Self {
            context,
            budget,
            definition,
            host,
            sides: constraints.sides(),
            polytope: Polytope::new(constraints.linear.as_deref()),
            sizes: Sizes::new(
                &definition.typical,
                (0..start.len()).map(|j| context.bounds.clip(j, start[j])),
            ),
            magnitudes: vec![0.0; m],
            best: Best::default(),
            differences: Differences::new(&calls, definition, context.options),
            assembly: Assembly::new(&calls, definition.n, context.options),
            curvature: Curvature::default(),
            calls,
        })
    }

    pub fn n(&self) -> usize {
        self.definition.n
    }

    pub fn m(&self) -> usize {
        self.sides.count()
    }

    /// The row of the first linear constraint.
    pub fn first_linear(&self) -> usize {
        self.calls.m()
    }

    pub fn supplies(&self) -> Supplies {
        self.calls.supplies
    }

    pub fn least_squares(&mut self) -> Option<&mut SumOfSquares<'a>> {
        self.calls.objective.least_squares()
    }

    /// Sets f and c at a `site.x` within the bounds, and says whether they are finite. They are
    /// NaN, without a call, beyond a linear inequality that is held.
    pub fn evaluate(&mut self, site: &mut Site) -> Fallible<bool> {
        let is_defined = self.admit(site) && self.probe(site)?;
        self.keep_if_best(site);
        Ok(is_defined)
    }

    /// The same for c alone.
    pub fn evaluate_constraints(&mut self, site: &mut Site) -> Fallible<bool> {
        Ok(self.admit(site) && self.add_constraints(site)?)
    }

    /// Sets f and c at a sample for a difference, which is not a candidate for the best point.
    pub fn probe(&mut self, site: &mut Site) -> Fallible<bool> {
        (site.f, site.is_linearised) = (f64::NAN, false);
        site.c.fill(f64::NAN);
        if !is_finite(&site.x) {
            return Ok(false);
        }
        site.f = self.calls.value(&site.x, &mut site.g)?;
        Ok(site.f.is_finite() && self.add_constraints(site)?)
    }

    fn admit(&self, site: &mut Site) -> bool {
        (site.f, site.is_linearised) = (f64::NAN, false);
        site.c.fill(f64::NAN);
        is_finite(&site.x) && self.polytope.admits(&site.x)
    }

    pub(super) fn add_constraints(&mut self, site: &mut Site) -> Fallible<bool> {
        let (nonlinear, linear) = site.c.split_at_mut(self.calls.m());
        if let Err(halt) = self.calls.constraints(&site.x, nonlinear) {
            nonlinear.fill(f64::NAN);
            return Err(halt);
        }
        if let Some(rows) = self.polytope.linear {
            rows.matrix.multiply(&site.x, linear);
        }
        site.serial = self.budget.counts().constraint_evaluations;
        Ok(is_finite(&site.c))
    }

    /// Adds the gradient and the Jacobian to an evaluated site, and says whether they are finite.
    pub fn linearise(&mut self, site: &mut Site) -> Fallible<bool> {
        site.is_linearised = false;
        if self.calls.supplies.gradient == Gradient::Separate {
            if self.least_squares().is_none() {
                self.budget.count(|counts| counts.g_evaluations += 1);
            }
            self.calls.objective.gradient(&site.x, &mut site.g)?;
        }
        self.difference(site, true)?;
        site.is_linearised = self.assemble_jacobian(site)? && is_finite(&site.g);
        Ok(site.is_linearised)
    }

    /// The same for the Jacobian alone.
    pub fn linearise_constraints(&mut self, site: &mut Site) -> Fallible<bool> {
        self.difference(site, false)?;
        self.assemble_jacobian(site)
    }

    /// The iteration has moved to `site`, where the last derivatives were taken.
    pub fn move_to(&mut self, site: &Site) -> Fallible {
        self.calls.objective.moved(&site.x);
        self.curvature.forget();
        self.sizes.move_to(&site.x);
        let sizes: Vec<_> = (0..self.n())
            .map(|j| self.sizes.for_errors(j, site.x[j]))
            .collect();
        let mut magnitudes = std::mem::take(&mut self.magnitudes);
        let outcome = self.multiply_absolute(site, &sizes, &mut magnitudes);
        self.magnitudes = magnitudes;
        // Its violation can now be judged better.
        self.keep_if_best(site);
        outcome
    }
}
