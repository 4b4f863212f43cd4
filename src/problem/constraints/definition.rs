//! What the constraints are, apart from the host that evaluates them.

use std::sync::Arc;

use super::{HostedConstraints, Sides};
use crate::error::{Error, Fallible, check_length, error};
use crate::linalg::rows::Rows;
use crate::linalg::{Matrix, Symmetric, Workers};
use crate::problem::Host;
use crate::problem::vector::{Jacobian, VectorFunction};

/// How the Hessian of the Lagrangian is supplied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SecondOrder {
    #[default]
    Absent,
    Products,
    Matrix,
}

/// Where nonlinear constraints come from.
pub(crate) trait ConstraintSource: Send + Sync {
    /// The function for one solve.
    fn open<'a>(
        &'a self,
        host: &'a dyn Host,
        workers: &Workers,
    ) -> Result<Box<dyn ConstraintFunction + 'a>, Error>;
}

/// Nonlinear constraints, with the second derivatives of sigma f + y'c. Sigma is 0 if the objective
/// has second derivatives of its own, and otherwise 1.
pub(crate) trait ConstraintFunction: VectorFunction {
    fn second_order(&self) -> SecondOrder;

    /// Overwrites `h`, which holds the previous Hessian or an empty matrix.
    fn hessian(&mut self, x: &[f64], sigma: f64, y: &[f64], h: &mut Symmetric) -> Fallible;

    /// out = H v
    fn hessian_product(
        &mut self,
        _x: &[f64],
        _weights: (f64, &[f64]),
        _v: &[f64],
        _out: &mut [f64],
    ) -> Fallible {
        Err(error!(Unsupported, "the constraints supply no Hessian products").into())
    }
}

#[derive(Clone)]
pub(crate) struct Nonlinear {
    pub source: Arc<dyn ConstraintSource>,
    pub sides: Arc<Sides>,
    /// Where the Jacobian may be nonzero, for differences.
    pub pattern: Option<Arc<Rows>>,
}

pub(crate) struct Linear {
    /// Always sparse.
    pub matrix: Matrix,
    pub sides: Sides,
}

#[derive(Clone, Default)]
pub(crate) struct Constraints {
    pub nonlinear: Option<Nonlinear>,
    pub linear: Option<Arc<Linear>>,
    /// A start for the multipliers, or nothing.
    pub multipliers: Arc<[f64]>,
}

impl Linear {
    /// From m rows over n variables, as (row, column) from `base` and their values. Repeated
    /// entries are summed.
    pub fn new(
        [m, n]: [usize; 2],
        (entries, base): (impl Iterator<Item = (i64, i64)> + Clone, i64),
        values: &[f64],
        sides: [Option<&[f64]>; 2],
    ) -> Result<Self, Error> {
        let sides = Sides::new("linear constraint", m, sides)?;
        let is_within = |index: i64, count: usize| (base..count as i64 + base).contains(&index);
        for ((i, j), value) in entries.clone().zip(values) {
            let fault = if !is_within(i, m) || !is_within(j, n) {
                format!("outside their matrix, which is {m} by {n}")
            } else if !value.is_finite() {
                format!("{value}")
            } else {
                continue;
            };
            return Err(error!(
                Argument,
                "entry ({i}, {j}) of the linear constraints (counting from {base}) is {fault}"
            ));
        }
        let matrix = Jacobian::assemble([m, n], entries, base, values)?;
        Ok(Self { matrix, sides })
    }

    /// From m times n values, by columns.
    pub fn dense(
        [m, n]: [usize; 2],
        values: &[f64],
        sides: [Option<&[f64]>; 2],
    ) -> Result<Self, Error> {
        let what = "the matrix of the linear constraints";
        check_length(what, values.len(), "an m by n matrix", m.saturating_mul(n))?;
        let places = (0..values.len()).filter(|&k| values[k] != 0.0);
        let kept: Vec<_> = places.clone().map(|k| values[k]).collect();
        let entries = places.map(|k| ((k % m + 1) as i64, (k / m + 1) as i64));
        Self::new([m, n], (entries, 1), &kept, sides)
    }
}

impl Constraints {
    pub fn count(&self) -> usize {
        let linear = self.linear.as_ref();
        self.nonlinear_count() + linear.map_or(0, |linear| linear.sides.count())
    }

    pub fn nonlinear_count(&self) -> usize {
        let nonlinear = self.nonlinear.as_ref();
        nonlinear.map_or(0, |nonlinear| nonlinear.sides.count())
    }

    /// Those of all the rows.
    pub fn sides(&self) -> Sides {
        let mut sides = Sides::default();
        (self.nonlinear.iter()).for_each(|nonlinear| sides.extend(&nonlinear.sides));
        (self.linear.iter()).for_each(|linear| sides.extend(&linear.sides));
        sides
    }

    /// Sets what the host offers of the nonlinear constraints, and their `sides` if those are new.
    pub fn set_offer(&mut self, offer: HostedConstraints, sides: Option<Sides>) {
        let (known, pattern) = self
            .nonlinear
            .take()
            .map(|old| (old.sides, old.pattern))
            .unzip();
        self.nonlinear = Some(Nonlinear {
            source: Arc::new(offer),
            sides: sides.map(Arc::new).or(known).unwrap_or_default(),
            pattern: pattern
                .flatten()
                .filter(|pattern| pattern.count() == offer.m),
        });
    }

    pub fn set_pattern(&mut self, pattern: Rows) {
        if let Some(nonlinear) = &mut self.nonlinear {
            nonlinear.pattern = Some(Arc::new(pattern));
        }
    }

    pub fn set_multipliers(&mut self, y: &[f64]) -> Result<(), Error> {
        if let Some(i) = y.iter().position(|y| !y.is_finite()) {
            return Err(error!(
                Argument,
                "multiplier {} (counting from 1) is {}, but must be finite",
                i + 1,
                y[i]
            ));
        }
        self.multipliers = y.into();
        Ok(())
    }
}
