//! Systems with the matrix K = [H J'; J 0] + diag(d), where d is not negative in its first n
//! entries and not positive in the other m.
//!
//! K is scaled, and its diagonal is moved slightly away from zero. That makes it quasi-definite if
//! H is positive definite, and so it can be factored in any order, without pivoting (Vanderbei
//! 1995). Refinement then recovers the solution for K itself. Where that fails, the slower
//! factorisation with pivoting takes over. Where any factorisation is dear, multigrid may serve.

mod cycles;
mod layout;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::cycles::{Cycles, MOST_ROWS};
use self::layout::Layout;
use super::krylov::{Fgmres, Preconditioned};
use super::{
    Congruence, Definiteness, Indefinite, Ldl, Map, Matrix, ScaledCycle, Symmetric, Workers,
    kernel, memory,
};
use crate::error::Error;

/// Up to this order, pivoting costs too little to be worth avoiding.
const SMALL_ORDER: usize = 200;
/// The shift of the scaled diagonal, without and with pivoting.
const REGULARISATION: [f64; 2] = [1e-10, 1e-13];
/// The steps of refinement, beyond those that a term of low rank takes.
const MAX_STEPS: usize = 12;
/// The same with multigrid.
const MAX_CYCLES: usize = 40;

/// A symmetric term of low rank in the leading block, which the factorisation does not see.
pub(crate) struct LowRank<'l> {
    pub rank: usize,
    /// Overwrites its second argument by the term times its first.
    pub multiply: &'l mut dyn FnMut(&[f64], &mut [f64]),
}

/// How a system has turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solved {
    Accurately,
    /// Not so. It seems singular, since H is on the null space of J,
    FlatHessian,
    /// or since the rows of J contradict each other.
    ConflictingRows,
}

/// When multigrid takes the place of the factors, in a system that it suits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum UseOfMultigrid {
    WhereCheaper,
    Always,
    Never,
}

#[derive(Default)]
pub(crate) struct Kkt {
    n: usize,
    layout: Option<Layout>,
    /// [H J'; J 0], and then the same with d, scaled and regularised.
    assembled: Symmetric,
    scaled: Symmetric,
    /// For each variable: its largest entry off the diagonal, or infinity if it is left out.
    couplings: Vec<f64>,
    scale: Vec<f64>,
    factors: Factors,
    /// How often refinement has failed without pivoting, and for how many more matrices to pivot.
    failures: u32,
    pivoted_left: u32,
    fgmres: Fgmres,
    right: Vec<f64>,
    has_multigrid_failed: bool,
    /// The factorisations so far, for the caller to count.
    pub factorisations: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Plain,
    Pivoted,
    Cycles,
}

#[derive(Default)]
struct Factors {
    kind: Kind,
    plain: Option<Ldl>,
    pivoted: Indefinite,
    cycles: Cycles,
    ones: Vec<f64>,
    zeros: Vec<f64>,
}

impl Kkt {
    /// Takes sigma H, and the sparse J with its rows times their `weights`. The solution's entry is
    /// zero for each variable that `is_fixed`.
    pub fn assemble(
        &mut self,
        hessian: (f64, &Symmetric),
        jacobian: (&[f64], &Matrix),
        is_fixed: impl Fn(usize) -> bool,
    ) -> Result<(), Error> {
        let of_hessian = hessian.1.pattern();
        let of_jacobian = jacobian.1.structure().expect("the Jacobian is sparse");
        let layout = match (self.layout.take()).filter(|old| old.fits(of_hessian, of_jacobian)) {
            Some(layout) => self.layout.insert(layout),
            None => self.layout.insert(Layout::new(of_hessian, of_jacobian)?),
        };
        layout.write(hessian, jacobian, &mut self.assembled);
        self.n = of_hessian.n();
        self.couplings.clear();
        let left_out = |j: usize| if is_fixed(j) { f64::INFINITY } else { 0.0 };
        self.couplings.extend((0..self.n).map(left_out));
        for j in 0..self.n {
            let (rows, values) = self.assembled.below(j);
            for (&i, value) in rows.iter().zip(values) {
                self.couplings[j] = kernel::larger(self.couplings[j], value.abs());
                if let Some(coupling) = self.couplings.get_mut(i as usize) {
                    *coupling = kernel::larger(*coupling, value.abs());
                }
            }
        }
        self.pivoted_left = self.pivoted_left.saturating_sub(1);
        Ok(())
    }

    /// Factors K, and says whether it has n positive and m negative eigenvalues. That is so if
    /// H + diag(d) is positive definite on the null space of the rows whose d is zero.
    pub fn factor(
        &mut self,
        d: &[f64],
        multigrid: UseOfMultigrid,
        workers: &Workers,
    ) -> Result<bool, Error> {
        let is_pivoted = d.len() <= SMALL_ORDER || self.pivoted_left > 0;
        self.factors.kind = if is_pivoted {
            Kind::Pivoted
        } else {
            Kind::Plain
        };
        self.choose_scale(d);
        self.write_scaled(d);
        if !kernel::sum_over([&self.scaled.values], |[value]| value.abs()).is_finite() {
            return Ok(false);
        } else if !is_pivoted && self.prepare_cycles(multigrid, workers)? {
            self.factors.kind = Kind::Cycles;
            return Ok(true);
        }
        self.factorisations += 1;
        let Factors {
            plain,
            pivoted,
            ones,
            zeros,
            ..
        } = &mut self.factors;
        if ones.len() != d.len() {
            // Fresh zeros that are only read take no memory.
            (*ones, *zeros) = (vec![1.0; d.len()], vec![0.0; d.len()]);
        }
        if is_pivoted {
            pivoted.factor(&self.scaled, ones)?;
            let count = |sign: f64| {
                (pivoted.theta().iter())
                    .filter(|&&theta| sign * theta > 0.0)
                    .count()
            };
            return Ok(count(1.0) == self.n && count(-1.0) == d.len() - self.n);
        }
        let ldl = Ldl::reuse(plain, self.scaled.pattern(), workers)?;
        if ldl.factor(&self.scaled, ones, zeros)? == Definiteness::Breakdown {
            return Ok(self.turn_to_safer_factors() && self.factor(d, multigrid, workers)?);
        }
        Ok(ldl.inertia().positive == self.n)
    }

    fn prepare_cycles(
        &mut self,
        multigrid: UseOfMultigrid,
        workers: &Workers,
    ) -> Result<bool, Error> {
        let (Factors { plain, cycles, .. }, scaled) = (&mut self.factors, &self.scaled);
        let is_wanted = match multigrid {
            _ if self.has_multigrid_failed || scaled.n() > self.n + MOST_ROWS => false,
            UseOfMultigrid::WhereCheaper => {
                let cost = Ldl::reuse(plain, scaled.pattern(), workers)?.cost();
                ScaledCycle::is_cheaper(scaled.values.len(), cost)
            }
            choice => choice == UseOfMultigrid::Always,
        };
        let pattern = &self.layout.as_ref().expect("it is assembled").of_hessian;
        Ok(
            is_wanted
                && cycles.prepare(workers, pattern, [&self.assembled, scaled], &self.scale)?,
        )
    }

    /// Brings the diagonal of H, and then that of the Schur complement, to about 1.
    fn choose_scale(&mut self, d: &[f64]) {
        let inverse_root = |size: f64| if size > 0.0 { size.sqrt().recip() } else { 1.0 };
        self.scale.clear();
        self.scale.extend(d.iter().map(|d| d.abs()));
        let (of_variables, of_rows) = self.scale.split_at_mut(self.n);
        for (j, scale) in of_variables.iter_mut().enumerate() {
            let diagonal = (self.assembled.diagonal(j) + d[j]).abs();
            *scale = inverse_root(kernel::larger(self.couplings[j], diagonal));
            let (rows, values) = self.assembled.below(j);
            for (&i, value) in rows.iter().zip(values).rev() {
                let Some(row) = (i as usize).checked_sub(self.n) else {
                    break;
                };
                of_rows[row] = kernel::larger(of_rows[row], (value * *scale).powi(2));
            }
        }
        of_rows
            .iter_mut()
            .for_each(|size| *size = inverse_root(*size));
    }

    fn write_scaled(&mut self, d: &[f64]) {
        let (pattern, scale) = (Arc::clone(self.assembled.pattern()), &self.scale);
        let shift = self.factors.regularisation();
        self.scaled.reset(&pattern);
        for j in 0..d.len() {
            let column = &mut self.scaled.values[pattern.range(j)];
            let diagonal = scale[j] * (self.assembled.diagonal(j) + d[j]) * scale[j];
            column[0] = match scale[j] {
                0.0 if j < self.n => 1.0,
                _ => diagonal + if j < self.n { shift } else { -shift },
            };
            let (rows, values) = self.assembled.below(j);
            for ((to, &i), value) in column[1..].iter_mut().zip(rows).zip(values) {
                *to = scale[i as usize] * value * scale[j];
            }
        }
    }

    /// Gives up multigrid, or has the next factorisations pivot, for twice as long as last time.
    /// False if the last one did.
    pub fn turn_to_safer_factors(&mut self) -> bool {
        match self.factors.kind {
            Kind::Cycles => {
                (self.has_multigrid_failed, self.factors.cycles) = (true, Cycles::default());
            }
            Kind::Plain => {
                self.pivoted_left = 1 << self.failures.min(16);
                self.failures += 1;
            }
            Kind::Pivoted => return false,
        }
        true
    }

    /// Overwrites `b` by the solution, whose residual is a `reduction` of b if it is accurate. If not,
    /// it is the solution for the regularised matrix.
    pub fn solve(&mut self, b: &mut [f64], reduction: f64, low_rank: Option<LowRank>) -> Solved {
        self.right.clear();
        (self.right).extend(b.iter().zip(&self.scale).map(|(b, scale)| b * scale));
        let steps = match self.factors.kind {
            Kind::Cycles => MAX_CYCLES,
            Kind::Plain | Kind::Pivoted => MAX_STEPS,
        };
        let steps = steps + low_rank.as_ref().map_or(0, |term| term.rank);
        let system = &mut System {
            matrix: &self.scaled,
            scale: &self.scale[..self.n],
            factors: &mut self.factors,
            low_rank,
        };
        let is_solved = (self.fgmres).solve(system, &self.right, b, (reduction, steps));
        if !memory::is_worth_keeping(b.len()) {
            self.fgmres = Fgmres::default();
        }
        let solved = match b.split_at(self.n) {
            _ if is_solved => Solved::Accurately,
            (primal, dual) if kernel::norm(primal) > kernel::norm(dual) => Solved::FlatHessian,
            _ => Solved::ConflictingRows,
        };
        (b.iter_mut().zip(&self.scale)).for_each(|(b, scale)| *b *= scale);
        solved
    }
}

impl Factors {
    fn regularisation(&self) -> f64 {
        REGULARISATION[usize::from(self.kind == Kind::Pivoted)]
    }
}

/// The scaled K, without its regularisation.
struct System<'s, 'l> {
    matrix: &'s Symmetric,
    /// That of the variables.
    scale: &'s [f64],
    factors: &'s mut Factors,
    low_rank: Option<LowRank<'l>>,
}

impl Preconditioned for System<'_, '_> {
    fn multiply(&mut self, v: &[f64], y: &mut [f64]) {
        let (n, shift) = (self.scale.len(), self.factors.regularisation());
        self.matrix.multiply(v, y);
        kernel::axpy(&mut y[..n], -shift, &v[..n]);
        kernel::axpy(&mut y[n..], shift, &v[n..]);
        if let Some(term) = &mut self.low_rank {
            let unscaled: Vec<_> = v
                .iter()
                .zip(self.scale)
                .map(|(v, scale)| v * scale)
                .collect();
            let mut image = vec![0.0; n];
            (term.multiply)(&unscaled, &mut image);
            (0..n).for_each(|j| y[j] += self.scale[j] * image[j]);
        }
    }

    fn precondition(&mut self, v: &mut [f64]) {
        let Factors {
            plain,
            pivoted,
            cycles,
            kind,
            ..
        } = self.factors;
        match (kind, plain) {
            (Kind::Cycles, _) => cycles.apply(v),
            (Kind::Plain, Some(ldl)) => ldl.solve(v),
            _ => {
                pivoted.apply(Map::Inverse, v);
                (v.iter_mut().zip(pivoted.theta())).for_each(|(v, theta)| *v /= theta);
                pivoted.apply(Map::InverseTransposed, v);
            }
        }
    }
}
