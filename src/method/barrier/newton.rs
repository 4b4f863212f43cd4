//! Newton's equations for the barrier problem, with the bounds' multipliers and the slacks
//! eliminated. S is the diagonal matrix of the sums of z / gap.
//!
//! [sigma H + S_x + shift, J'w; w J, -1 / (S_s + shift)] [dx; dy] = [b_x; b_s / (S_s + shift) - r]

use super::hessian::Hessian;
use super::variables::{Frame, Variables};
use crate::error::Fallible;
use crate::linalg::{Kkt, Solved, Symmetric, UseOfMultigrid, kernel};
use crate::options::LinearSolver;
use crate::problem::constraints::{Program, Site};

/// The shift that makes the Hessian convex: the first to try, the least and the most.
const FIRST_SHIFT: f64 = 1e-4;
const SHIFTS: [f64; 2] = [1e-20, 1e40];
/// The factors on it: from one iteration to the next, after a failure, and after the first ever.
const RELAXATION: f64 = 1.0 / 3.0;
const GROWTH: f64 = 8.0;
const FIRST_GROWTH: f64 = 100.0;
/// The residual of the equations, as a share of their right side: for a direction that is taken,
/// and for one that only guides the choice of another.
const REDUCTIONS: [f64; 2] = [1e-10, 1e-4];
/// An equation that is relaxed may miss by this many times the step in its multiplier.
const RELAXED: f64 = 1e-8;
/// S is at least this for a slack, whose row may have no finite side.
const LEAST_WEIGHT: f64 = 1e-40;

#[derive(Clone, Default)]
pub(super) struct Direction {
    pub v: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
}

impl Direction {
    /// For each side, the product of the steps in its gap and in its multiplier.
    pub fn products(&self, frame: &Frame) -> Vec<f64> {
        let sides = frame.sides.iter().zip(&self.z);
        sides
            .map(|(side, dz)| side.sense * self.v[side.index] * dz)
            .collect()
    }
}

/// What a direction aims for.
#[derive(Clone, Copy)]
pub(super) struct Target<'t> {
    /// Each product of a gap and its multiplier is to become this, less its correction if any.
    pub mu: f64,
    pub corrections: &'t [f64],
    /// What to cancel in place of r, if anything.
    pub residuals: Option<&'t [f64]>,
}

impl<'t> Target<'t> {
    pub const AFFINE: Self = Self::central(0.0);

    pub const fn central(mu: f64) -> Self {
        Self::corrected(mu, &[])
    }

    pub const fn corrected(mu: f64, corrections: &'t [f64]) -> Self {
        Self {
            mu,
            corrections,
            residuals: None,
        }
    }

    #[inline]
    fn product(&self, side: usize) -> f64 {
        self.mu - self.corrections.get(side).unwrap_or(&0.0)
    }
}

#[derive(Default)]
pub(super) struct Newton {
    kkt: Kkt,
    /// The gradient by v of sigma f + y'r.
    gradient: Vec<f64>,
    /// S, and the diagonal of the system.
    weights: Vec<f64>,
    diagonal: Vec<f64>,
    /// That of the last factorisation, and the last that was not zero.
    pub shift: f64,
    last_shift: f64,
    /// Whether the equations have been relaxed, since their linearisations conflict.
    pub is_relaxed: bool,
    right: Vec<f64>,
    /// A copy of the scaled Jacobian's rows is in the system, but a slack's step needs J itself.
    jacobian: crate::linalg::Matrix,
}

impl Newton {
    pub fn linearise(&mut self, frame: &Frame, now: &Variables, site: &Site) {
        let (n, scaling) = (frame.n, &frame.scaling);
        self.gradient.resize(now.v.len(), 0.0);
        let (of_x, of_s) = self.gradient.split_at_mut(n);
        kernel::assign(of_s, |i| scaling.rows[i] * now.y[i]);
        site.jacobian.multiply_transposed(of_s, of_x);
        kernel::axpy(of_x, scaling.objective, &site.g);
        kernel::assign(of_s, |i| -now.y[i]);
        if frame.is_fixed[n..].contains(&false) {
            self.jacobian.clone_from(&site.jacobian);
        }
    }

    /// The largest entry of the gradient of the whole Lagrangian.
    pub fn dual_error(&mut self, frame: &Frame, now: &Variables) -> f64 {
        self.subtract_multipliers(frame, now);
        let free = self
            .right
            .iter()
            .zip(&frame.is_fixed)
            .filter(|&(_, &is_fixed)| !is_fixed);
        free.map(|(entry, _)| entry.abs()).fold(0.0, kernel::larger)
    }

    /// Leaves that gradient in `right`.
    fn subtract_multipliers(&mut self, frame: &Frame, now: &Variables) {
        self.right.clone_from(&self.gradient);
        for (side, z) in frame.sides.iter().zip(&now.z) {
            self.right[side.index] -= side.sense * z;
        }
    }

    /// The y that makes that gradient least, where y is zero now. Only the pattern of `h` is used.
    pub fn least_squares(
        &mut self,
        program: &Program,
        frame: &Frame,
        now: &Variables,
        site: &Site,
        h: &Symmetric,
    ) -> Fallible<Vec<f64>> {
        self.linearise(frame, now, site);
        self.subtract_multipliers(frame, now);
        let rows = (&frame.scaling.rows[..], &site.jacobian);
        self.kkt.assemble((0.0, h), rows, |j| frame.is_fixed[j])?;
        self.weights.clear();
        self.weights.resize(now.v.len(), 1.0);
        (self.shift, self.is_relaxed) = (0.0, true);
        if !self.factor_shifted(program, frame)? {
            return Ok(now.y.clone());
        }
        for (k, entry) in self.right.iter_mut().enumerate() {
            *entry = if frame.is_fixed[k] { 0.0 } else { -*entry };
        }
        self.kkt.solve(&mut self.right, REDUCTIONS[1], None);
        Ok(self.right[frame.n..].to_vec())
    }

    /// Factors the system, with the least shift found that makes the step one of descent.
    pub fn factor(
        &mut self,
        program: &Program,
        frame: &Frame,
        now: &Variables,
        site: &Site,
        h: &Symmetric,
    ) -> Fallible<bool> {
        let scaling = &frame.scaling;
        let rows = (&scaling.rows[..], &site.jacobian);
        (self.kkt).assemble((scaling.objective, h), rows, |j| frame.is_fixed[j])?;
        self.weights.clear();
        self.weights.resize(now.v.len(), 0.0);
        for (k, side) in frame.sides.iter().enumerate() {
            self.weights[side.index] += now.z[k] / now.gaps[k];
        }
        (self.shift, self.is_relaxed) = (0.0, false);
        self.convexify(program, frame)
    }

    fn convexify(&mut self, program: &Program, frame: &Frame) -> Fallible<bool> {
        while !self.factor_shifted(program, frame)? {
            if !self.raise_shift() {
                return Ok(false);
            }
        }
        if self.shift > 0.0 {
            self.last_shift = self.shift;
        }
        Ok(true)
    }

    /// False if it is already as large as it may be.
    fn raise_shift(&mut self) -> bool {
        self.shift = match (self.shift, self.last_shift) {
            (0.0, 0.0) => FIRST_SHIFT,
            (0.0, last) => (RELAXATION * last).max(SHIFTS[0]),
            (shift, 0.0) => FIRST_GROWTH * shift,
            (shift, _) => GROWTH * shift,
        };
        self.shift <= SHIFTS[1]
    }

    fn factor_shifted(&mut self, program: &Program, frame: &Frame) -> Fallible<bool> {
        program.budget.pause()?;
        self.diagonal.resize(self.weights.len(), 0.0);
        kernel::assign(&mut self.diagonal, |k| match self.weights[k] + self.shift {
            _ if frame.is_fixed[k] && k >= frame.n && self.is_relaxed => -RELAXED,
            _ if frame.is_fixed[k] => 0.0,
            weight if k < frame.n => weight,
            weight => -1.0 / weight.max(LEAST_WEIGHT),
        });
        let wanted = match program.context.options.linear_solver {
            LinearSolver::Auto => UseOfMultigrid::WhereCheaper,
            LinearSolver::Multigrid => UseOfMultigrid::Always,
            LinearSolver::Cholesky | LinearSolver::Cg => UseOfMultigrid::Never,
        };
        let is_convex = (self.kkt).factor(&self.diagonal, wanted, program.context.space.workers());
        let count = std::mem::take(&mut self.kkt.factorisations);
        program.budget.count_factorisations(count);
        Ok(is_convex?)
    }

    /// False if there is no finite direction.
    pub fn solve(
        &mut self,
        program: &Program,
        frame: &Frame,
        now: &Variables,
        hessian: &mut Hessian,
        target: Target,
        direction: &mut Direction,
    ) -> Fallible<bool> {
        let (n, r) = (frame.n, target.residuals.unwrap_or(&now.r));
        self.right.clear();
        self.right.extend(self.gradient.iter().map(|g| -g));
        for (k, side) in frame.sides.iter().enumerate() {
            let pull = target.product(k) / now.gaps[k] - target.mu * side.damping;
            self.right[side.index] += side.sense * pull;
        }
        let reduction = REDUCTIONS[usize::from(target.mu == 0.0)];
        loop {
            direction.v.clone_from(&self.right);
            for (i, entry) in direction.v[n..].iter_mut().enumerate() {
                let pull = if frame.is_fixed[n + i] {
                    0.0
                } else {
                    -*entry * self.diagonal[n + i]
                };
                *entry = pull - r[i];
            }
            let solved = hessian.with_low_rank(program, frame.scaling.objective, |term| {
                self.kkt.solve(&mut direction.v, reduction, term)
            });
            if !self.can_improve(solved) {
                break;
            } else if !self.convexify(program, frame)? {
                return Ok(false);
            }
        }
        direction.y.clear();
        direction.y.extend_from_slice(&direction.v[n..]);
        self.recover_slacks(frame, r, direction);
        direction.z.resize(now.z.len(), 0.0);
        for (k, side) in frame.sides.iter().enumerate() {
            let change = side.sense * direction.v[side.index];
            direction.z[k] = (target.product(k) - now.z[k] * change) / now.gaps[k] - now.z[k];
        }
        let parts = [&direction.v, &direction.y, &direction.z];
        Ok(parts
            .iter()
            .all(|part| kernel::sum_over([part], |[entry]| entry.abs()).is_finite()))
    }

    /// Changes the system, if another factorisation could do better than one that `solved` it so.
    fn can_improve(&mut self, solved: Solved) -> bool {
        match solved {
            Solved::Accurately => false,
            _ if self.kkt.turn_to_safer_factors() => true,
            Solved::FlatHessian => self.shift == 0.0 && self.raise_shift(),
            Solved::ConflictingRows => !std::mem::replace(&mut self.is_relaxed, true),
        }
    }

    /// Each from the equation in which it has the larger weight.
    fn recover_slacks(&mut self, frame: &Frame, r: &[f64], direction: &mut Direction) {
        let (dx, ds) = direction.v.split_at_mut(frame.n);
        for (i, ds) in ds.iter_mut().enumerate() {
            let k = frame.n + i;
            *ds = if frame.is_fixed[k] {
                0.0
            } else if self.diagonal[k] > -1.0 {
                -self.diagonal[k] * (self.right[k] + direction.y[i])
            } else {
                let (columns, values) = self.jacobian.row(i);
                frame.scaling.rows[i] * crate::linalg::rows::dot(columns, values, dx) + r[i]
            };
        }
    }
}
