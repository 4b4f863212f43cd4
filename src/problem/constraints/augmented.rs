//! The augmented Lagrangian sigma f + u'r + rho r'r / 2, as an objective in x and the slacks.

use super::{Program, SecondOrder, Site, Slacks};
use crate::error::Fallible;
use crate::linalg::{Gram, Matrix, Symmetric, SymmetricSum, kernel};
use crate::problem::{Gradient, Objective, Supplies};

/// What stays the same for one bounded solve, and the analysis that the next can reuse.
#[derive(Default)]
pub(crate) struct Penalty {
    pub sigma: f64,
    pub rho: f64,
    /// The multipliers of the residuals r.
    pub u: Vec<f64>,
    gram: Gram,
    sum: SymmetricSum,
    jacobian: Matrix,
    hessian: Symmetric,
}

impl Penalty {
    /// Overwrites the residuals `r` by their multipliers' first-order estimate u + rho r.
    pub fn estimate(&self, r: &mut [f64]) {
        (r.iter_mut().zip(&self.u)).for_each(|(r, u)| *r = u + self.rho * *r);
    }
}

pub(crate) struct AugmentedLagrangian<'l, 'a> {
    program: &'l mut Program<'a>,
    slacks: &'l mut Slacks,
    penalty: &'l mut Penalty,
    /// The iterate of the bounded solve, and the last point evaluated if that is another.
    current: &'l mut Site,
    last: Site,
    /// The variables whose estimate is in `current.y`.
    estimated_at: Vec<f64>,
    r: Vec<f64>,
}

impl<'l, 'a> AugmentedLagrangian<'l, 'a> {
    /// `current` is the linearised start, and follows the solve.
    pub fn new(
        program: &'l mut Program<'a>,
        slacks: &'l mut Slacks,
        penalty: &'l mut Penalty,
        current: &'l mut Site,
    ) -> Self {
        Self {
            last: Site::at(vec![f64::NAN; program.n()], program.m()),
            estimated_at: Vec::new(),
            r: vec![0.0; program.m()],
            program,
            slacks,
            penalty,
            current,
        }
    }

    /// Evaluates the functions at the x of `v` unless they are known, and sets the residuals.
    /// Says whether that is the iterate's x.
    fn reach(&mut self, v: &[f64]) -> Fallible<bool> {
        let x = &v[..self.slacks.n()];
        let is_current = self.current.x == x;
        if !is_current && self.last.x != x {
            self.last.x.copy_from_slice(x);
            self.program.evaluate(&mut self.last)?;
        }
        let site = if is_current {
            &*self.current
        } else {
            &self.last
        };
        self.slacks.residuals(v, &site.c, &mut self.r);
        Ok(is_current)
    }

    /// Sets the iterate's multipliers to those of the Hessian at `v`, for f + y'c.
    fn estimate_multipliers(&mut self, v: &[f64]) {
        if self.estimated_at != v {
            let (y, sigma) = (&mut self.current.y, self.penalty.sigma);
            self.slacks.residuals(v, &self.current.c, y);
            self.penalty.estimate(y);
            (y.iter_mut().zip(&self.slacks.weights)).for_each(|(y, weight)| *y *= weight / sigma);
            v.clone_into(&mut self.estimated_at);
            self.program.forget_hessian();
        }
    }
}

impl Objective for AugmentedLagrangian<'_, '_> {
    fn supplies(&self) -> Supplies {
        let form = self.program.second_order();
        Supplies {
            gradient: Gradient::Separate,
            matrix: form == SecondOrder::Matrix && self.program.has_jacobian_matrix(),
            products: form != SecondOrder::Absent,
            is_approximate: form != SecondOrder::Absent && self.program.supplies().is_approximate,
            ..Supplies::default()
        }
    }

    fn value(&mut self, v: &[f64]) -> Fallible<f64> {
        let f = if self.reach(v)? {
            self.current.f
        } else {
            self.last.f
        };
        let Penalty { sigma, rho, u, .. } = &*self.penalty;
        Ok(sigma * f + kernel::sum_pairs(u, &self.r, |u, r| (u + 0.5 * rho * r) * r))
    }

    fn gradient(&mut self, v: &[f64], g: &mut [f64]) -> Fallible {
        let site = if self.reach(v)? {
            &mut *self.current
        } else {
            &mut self.last
        };
        if !(site.is_linearised || site.is_defined() && self.program.linearise(site)?) {
            g.fill(f64::NAN);
            return Ok(());
        }
        self.penalty.estimate(&mut self.r);
        self.slacks.begin_transposed_product(&mut self.r, g);
        let of_x = &mut g[..self.slacks.n()];
        self.program.multiply_transposed(site, &self.r, of_x)?;
        kernel::axpy(of_x, self.penalty.sigma, &site.g);
        Ok(())
    }

    fn moved(&mut self, v: &[f64]) {
        if self.last.is_linearised && self.last.x == v[..self.slacks.n()] {
            std::mem::swap(self.current, &mut self.last);
            self.program.calls.objective.moved(&self.current.x);
        }
    }

    fn hessian(&mut self, v: &[f64], h: &mut Symmetric) -> Fallible {
        self.estimate_multipliers(v);
        let (site, penalty) = (&*self.current, &mut *self.penalty);
        (self.program).hessian(&site.x, &site.y, &mut penalty.hessian)?;
        self.slacks
            .jacobian(&site.jacobian, &mut penalty.jacobian)?;
        penalty.gram.assemble(&penalty.jacobian, v.len())?;
        let parts = [
            (penalty.sigma, &penalty.hessian),
            (penalty.rho, &penalty.gram.product),
        ];
        Ok(penalty.sum.add(parts, h)?)
    }

    fn product(&mut self, at: &[f64], v: &[f64], out: &mut [f64]) -> Fallible {
        self.estimate_multipliers(at);
        let (site, n, image) = (&*self.current, self.slacks.n(), &mut self.r);
        self.program.multiply(site, &v[..n], image)?;
        self.slacks.complete_product(v, image);
        kernel::scale(image, self.penalty.rho);
        self.slacks.begin_transposed_product(image, out);
        self.program
            .multiply_transposed(site, image, &mut out[..n])?;
        let mut curved = vec![0.0; n];
        (self.program).hessian_product(&site.x, &site.y, &v[..n], &mut curved)?;
        kernel::axpy(&mut out[..n], self.penalty.sigma, &curved);
        Ok(())
    }

    /// A long row of J fills a block of J'J.
    fn matrix_cost(&self) -> Option<f64> {
        let jacobian = &self.current.jacobian;
        let lengths = (0..jacobian.m()).map(|i| jacobian.row(i).0.len() as f64);
        let product = (jacobian.values.len() + jacobian.n()) as f64;
        let gram = lengths.map(|length| length * length).sum::<f64>() / product;
        Some(self.program.matrix_cost() + gram)
    }
}
