//! The second direction of the subspace: Newton's, or one of negative curvature (Branch, Coleman
//! and Li 1999, section 5).

use super::affine::{Affine, scaled_product};
use crate::error::{ErrorKind, Fallible, Halt};
use crate::linalg::{Definiteness, Ldl, Space, kernel};
use crate::method::preconditioner::Preconditioner;
use crate::options::{LinearSolver, Preconditioning};
use crate::problem::{Budget, Context, HessianAt};
use crate::subproblem::{ConjugateGradients, Exit, Goal, Operator};

/// The paper's relative residual is 0.005. That crushes variables against the wrong bound on
/// ill-conditioned problems, so it tightens with the number of steps that the system takes.
const CG_TOLERANCE: f64 = 5e-3;
const CG_STEPS_PER_DIGIT: u64 = 50;
const TIGHTEST_CG_TOLERANCE: f64 = 5e-7;
/// Steps on one system after which the default preconditioner widens from the diagonal to the band.
const STEPS_TO_BAND: u64 = 2000;

#[derive(Default)]
pub(super) struct SecondDirection {
    ldl: Option<Ldl>,
    /// Whether the factor has proved too large for memory.
    is_too_large: bool,
    cg: ConjugateGradients,
    preconditioner: Preconditioner,
    work: Vec<f64>,
    convex_step: Vec<f64>,
    /// Whether the last direction came from conjugate gradients.
    pub is_iterative: bool,
}

impl SecondDirection {
    /// Beside a direction that is not Newton's: the step for the convex part of the model.
    pub fn convex_step(&self) -> &[f64] {
        &self.convex_step
    }

    pub fn restart(&mut self) {
        (self.is_too_large, self.preconditioner.prefers_band) = (false, false);
    }

    /// Writes the direction to `w`, and says whether it is Newton's.
    pub fn find(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        affine: &Affine,
        w: &mut [f64],
    ) -> Fallible<bool> {
        let solver = context.options.linear_solver;
        self.work.resize(w.len(), 0.0);
        self.is_iterative = false;
        if !solver.is_iterative() && hessian.has_matrix() && !self.is_too_large {
            match self.by_factorisation(context.space, budget, hessian, affine, w) {
                Err(Halt::Fail(error))
                    if error.kind() == ErrorKind::Memory && solver == LinearSolver::Auto =>
                {
                    self.is_too_large = true
                }
                outcome => return outcome,
            }
        }
        self.is_iterative = true;
        self.by_conjugate_gradients(context, budget, hessian, affine, w)
    }

    fn by_factorisation(
        &mut self,
        space: &Space,
        budget: &Budget,
        hessian: &mut HessianAt,
        affine: &Affine,
        w: &mut [f64],
    ) -> Fallible<bool> {
        let Affine { d, c, g, .. } = affine;
        let workers = space.workers();
        // A singular matrix gets the least shift, relative to its diagonal, that lets it factor.
        for relative in [0.0, 1e-12, 1e-8, 1e-4, 1.0] {
            budget.count_factorisations(1);
            let h = hessian.matrix()?;
            let ldl = Ldl::reuse(&mut self.ldl, h.pattern(), workers)?;
            let diagonal = |i: usize| (d[i] * h.diagonal(i) * d[i]).abs() + c[i];
            let floor = if relative > 0.0 {
                1e-4 * (0..d.len())
                    .map(|i| diagonal(i).max(g[i].abs()))
                    .fold(0.0, f64::max)
            } else {
                0.0
            };
            let added = |i| {
                relative
                    * if diagonal(i) > 0.0 {
                        diagonal(i)
                    } else {
                        floor
                    }
            };
            kernel::assign(&mut self.work, |i| {
                if d[i] == 0.0 { 1.0 } else { c[i] + added(i) }
            });
            let definiteness = ldl.factor(h, d, &self.work)?;
            if definiteness == Definiteness::Breakdown {
                continue;
            }
            kernel::assign(w, |i| -g[i]);
            ldl.solve_absolute(w);
            if definiteness == Definiteness::Indefinite {
                // Negative curvature alone, as in the paper, leaves the convex part of the model
                // to gradient steps. It gets equal weight with the modified Newton step.
                ldl.negative_curvature(g, &mut self.work);
                (*w).clone_into(&mut self.convex_step);
                let length = Some(kernel::norm(w)).filter(|length| length.is_normal());
                let weight = length.unwrap_or(1.0) / kernel::norm(&self.work);
                kernel::axpy(w, weight, &self.work);
            }
            if kernel::norm(w).is_finite() {
                return Ok(definiteness == Definiteness::Definite);
            }
        }
        w.fill(0.0);
        Ok(true)
    }

    fn by_conjugate_gradients(
        &mut self,
        context: &Context,
        budget: &Budget,
        hessian: &mut HessianAt,
        affine: &Affine,
        w: &mut [f64],
    ) -> Fallible<bool> {
        let (space, options) = (context.space, context.options);
        self.preconditioner
            .prepare(context, hessian, &affine.d, |i| affine.c[i])?;
        let may_widen = options.preconditioner == Preconditioning::Auto
            && options.linear_solver != LinearSolver::Multigrid
            && hessian.has_matrix()
            && !hessian.has_preconditioner()
            && !self.preconditioner.prefers_band;
        let mut system = System {
            space,
            hessian: hessian.reborrow(),
            affine,
            preconditioner: &mut self.preconditioner,
            work: &mut self.work,
        };
        self.cg.start(space, &mut system, &affine.g)?;
        let mut goal = Goal {
            reduction: options.cg_tolerance.unwrap_or(CG_TOLERANCE),
            largest_entry: 0.0,
            steps: options.cg_limit(space.total()).min(if may_widen {
                STEPS_TO_BAND
            } else {
                u64::MAX
            }),
            region: None,
        };
        let mut digits = 0;
        let exit = loop {
            let exit = self.cg.run(space, &mut system, goal)?;
            digits += 1;
            let is_ill_conditioned = self.cg.steps > digits * CG_STEPS_PER_DIGIT
                && goal.reduction > TIGHTEST_CG_TOLERANCE;
            if exit != Exit::Solved || options.cg_tolerance.is_some() || !is_ill_conditioned {
                break exit;
            }
            goal.reduction *= 0.1;
        };
        budget.count_cg_steps(self.cg.steps);
        if may_widen && self.cg.steps == STEPS_TO_BAND {
            self.preconditioner.prefers_band = true;
            return self.by_conjugate_gradients(context, budget, hessian, affine, w);
        }
        w.copy_from_slice(if exit == Exit::Curvature {
            self.convex_step.clone_from(&self.cg.s);
            self.cg.direction()
        } else {
            &self.cg.s
        });
        Ok(exit != Exit::Curvature)
    }
}

struct System<'s, 'm> {
    space: &'s Space<'s>,
    hessian: HessianAt<'s, 'm>,
    affine: &'s Affine,
    preconditioner: &'s mut Preconditioner,
    work: &'s mut [f64],
}

impl Operator for System<'_, '_> {
    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        scaled_product(
            self.space,
            &mut self.hessian,
            [&self.affine.d, &self.affine.c],
            self.work,
            v,
            y,
        )
    }

    fn inverse_diagonal(&self) -> Option<&[f64]> {
        self.preconditioner.diagonal()
    }

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Fallible {
        self.preconditioner
            .apply(self.space, &mut self.hessian, &self.affine.d, r, z)
    }
}
