//! Linear least squares in a trust region: the least ||J s + b|| with ||s / scale|| <= radius
//! (Moré 1978).
//!
//! Inside, the variables are scaled so that the region is a ball and no column is longer than 1.
//! A zero scale holds its variable at 0.

mod cgls;
mod normal;
mod spectral;
mod square;
mod system;
#[cfg(test)]
mod tests;
mod unfactored;

pub(crate) use self::spectral::Spectral;
pub(crate) use self::system::{LinearMap, System};

use self::cgls::{Cgls, Goal, Start};
use self::normal::Normal;
use self::square::Square;
use super::Outcome;
use crate::error::{ErrorKind, Fallible, Halt};
use crate::linalg::Matrix;
use crate::options::LinearSolver;

/// Up to this many rows or columns a matrix is decomposed orthogonally, if it is dense,
const DENSE_ORDER: usize = 128;
/// and up to this many even if it is sparse, so long as a dense copy has few enough entries.
const SPARSE_ORDER: usize = 32;
const SPARSE_COPY: usize = 1 << 20;
/// Beside such a matrix, J'J is affordable for up to this many columns.
const DENSE_GRAM_ORDER: usize = 1000;
/// Newton's step within this share of the radius has not been shortened, and needs no rival.
const INSIDE: f64 = 0.999;
/// A matrix that stores this share of its entries counts as dense.
const DENSE: f64 = 0.25;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Kind {
    Spectral,
    Normal,
    #[default]
    Iterative,
}

/// The work that a solver has done since it was last asked.
#[derive(Default)]
pub(crate) struct Work {
    pub factorisations: u64,
    pub cg_steps: u64,
}

#[derive(Default)]
pub(crate) struct GaussNewton {
    kind: Kind,
    spectral: Spectral,
    normal: Normal,
    square: Square,
    /// Whether the last step was that of `square`.
    is_newton: bool,
    cgls: Cgls,
    /// The scale of the present factors. Empty if there are none.
    factored_scale: Vec<f64>,
    /// Whether the normal equations have proved too large for memory.
    is_too_large: bool,
    /// The limits of the last solve.
    goal: Goal,
    gradient: Vec<f64>,
    work: Work,
}

impl GaussNewton {
    /// Whether a dense matrix of this size would be decomposed orthogonally.
    pub fn is_small(m: usize, n: usize) -> bool {
        m.min(n) <= DENSE_ORDER
    }

    /// To be called whenever J changes.
    pub fn forget_matrix(&mut self) {
        self.factored_scale.clear();
        self.normal.forget_matrix();
        self.square.forget_matrix();
    }

    /// Whether J'J is small or sparse enough to be factored, as far as the last solve shows.
    pub fn can_factor_normal_equations(&self) -> bool {
        match self.kind {
            Kind::Spectral => self.gradient.len() <= DENSE_GRAM_ORDER,
            Kind::Normal => !self.normal.has_long_rows(),
            Kind::Iterative => false,
        }
    }

    /// Whether the last solve factored J'J whole.
    pub fn has_factored_normal_equations(&self) -> bool {
        self.kind == Kind::Normal && self.normal.factors_whole() && !self.is_newton
    }

    pub fn take_work(&mut self) -> Work {
        self.work.factorisations += std::mem::take(&mut self.normal.factorisations);
        self.work.factorisations += std::mem::take(&mut self.square.factorisations);
        self.work.cg_steps += std::mem::take(&mut self.cgls.steps);
        std::mem::take(&mut self.work)
    }

    /// Writes the step to `s`. `g` is J'b, and the radius may be infinite. Without a factorisation,
    /// the model's gradient falls by the factor `reduction`.
    pub fn solve(
        &mut self,
        system: &mut System,
        [b, g]: [&[f64]; 2],
        radius: f64,
        reduction: f64,
        s: &mut [f64],
    ) -> Fallible<Outcome> {
        let (space, scale, options) = (system.space, system.scale, system.options);
        self.kind = self.choose(system.jacobian.matrix(), options.linear_solver);
        if self.kind != Kind::Iterative && self.factored_scale != scale {
            self.factor(system)?;
        }
        self.gradient.resize(g.len(), 0.0);
        space.assign(&mut self.gradient, |j| scale[j] * g[j]);
        self.goal = Goal {
            radius,
            reduction,
            steps: options.cg_limit(space.total()),
        };
        let start = Start::new(b, &self.gradient);
        let tries_newton =
            self.kind == Kind::Normal && self.normal.is_ill_conditioned() && Square::suits(system);
        let newton = match tries_newton {
            true => self.square.solve(system, b, radius)?,
            false => None,
        };
        let outcome = match self.kind {
            _ if newton.is_some_and(|newton| newton.norm < INSIDE * radius) => {
                Ok(Outcome::default())
            }
            Kind::Spectral => Ok(self.spectral.solve(b, radius, s)),
            Kind::Normal => self.normal.solve(system, &mut self.cgls, start, radius, s),
            Kind::Iterative => self.cgls.solve(system, start, 0.0, None, self.goal, s),
        };
        let may_change = self.kind == Kind::Normal && options.linear_solver == LinearSolver::Auto;
        let outcome = match outcome {
            Err(Halt::Fail(error)) if error.kind() == ErrorKind::Memory && may_change => {
                (self.is_too_large, self.kind) = (true, Kind::Iterative);
                self.cgls.solve(system, start, 0.0, None, self.goal, s)?
            }
            outcome => outcome?,
        };
        let newton = newton.filter(|newton| newton.model_value < outcome.model_value);
        self.is_newton = newton.is_some();
        if self.is_newton {
            s.copy_from_slice(&self.square.s);
        }
        let outcome = newton.unwrap_or(outcome);
        space.update(s, |j, s| scale[j] * s);
        Ok(outcome)
    }

    /// The step for another `b`, with the scale and the damping of the last solve.
    pub fn solve_again(&mut self, system: &mut System, b: &[f64], s: &mut [f64]) -> Fallible {
        if self.kind != Kind::Spectral {
            system.multiply_transposed(b, &mut self.gradient)?;
        }
        let start = Start::new(b, &self.gradient);
        match self.kind {
            _ if self.is_newton => {
                self.square.solve_again(system, b);
                s.copy_from_slice(&self.square.s);
            }
            Kind::Spectral => self.spectral.solve_again(b, s),
            Kind::Normal => _ = self.normal.solve_damped(system, &mut self.cgls, start, s)?,
            Kind::Iterative => _ = self.cgls.solve(system, start, 0.0, None, self.goal, s)?,
        }
        let scale = system.scale;
        system.space.update(s, |j, s| scale[j] * s);
        Ok(())
    }

    fn choose(&self, matrix: Option<&Matrix>, wanted: LinearSolver) -> Kind {
        let is_small = |a: &Matrix| {
            let (m, n) = (a.m(), a.n());
            a.density() >= DENSE && Self::is_small(m, n)
                || m.min(n) <= SPARSE_ORDER && m * n <= SPARSE_COPY
        };
        match (matrix, wanted) {
            (Some(a), LinearSolver::Auto) if is_small(a) => Kind::Spectral,
            (Some(_), LinearSolver::Auto) if !self.is_too_large => Kind::Normal,
            (Some(_), LinearSolver::Cholesky | LinearSolver::Multigrid) => Kind::Normal,
            _ => Kind::Iterative,
        }
    }

    fn factor(&mut self, system: &System) -> Fallible {
        self.factored_scale.clear();
        self.normal.forget_factors();
        if let (Kind::Spectral, Some(matrix)) = (self.kind, system.jacobian.matrix()) {
            self.work.factorisations += 1;
            self.spectral.factor(matrix, system.scale, system.errors)?;
        }
        self.factored_scale.extend(system.scale);
        Ok(())
    }
}
