//! What a problem is, apart from the host that evaluates it.

use std::sync::Arc;

use super::constraints::Constraints;
use super::vector::VectorSource;
use super::{Bounds, Host, Objective, SecantPair};
use crate::error::{Error, check_length, error};
use crate::linalg::rows::Rows;
use crate::linalg::{Pattern, Workers, memory};

/// Variables are indexed with 32 bits.
const MAX_VARIABLES: usize = i32::MAX as usize;

/// Where an objective comes from.
pub(crate) trait Source: Send + Sync {
    /// The objective for one solve or one series of evaluations.
    fn open<'a>(
        &'a self,
        host: &'a dyn Host,
        workers: &Workers,
    ) -> Result<Box<dyn Objective + 'a>, Error>;
}

/// Cheap to clone, so that a solve can hold on to it while its owner changes or goes away.
#[derive(Clone)]
pub(crate) struct Definition {
    pub n: usize,
    pub source: Option<Arc<dyn Source>>,
    /// If there are any, the objective is half the sum of their squares, and `source` is not used.
    pub residuals: Option<Arc<dyn VectorSource>>,
    pub bounds: Arc<Bounds>,
    pub constraints: Constraints,
    /// The size of each variable, for differences. Empty if the start is to tell.
    pub typical: Arc<[f64]>,
    /// Where the Hessian, of the Lagrangian if there is one, may be nonzero, for differences.
    pub pattern: Option<Arc<Pattern>>,
    /// The same for the residuals' Jacobian.
    pub jacobian_pattern: Option<Arc<Rows>>,
    /// What a quasi-Newton model starts from, oldest first.
    pub secant_pairs: Arc<[SecantPair]>,
    /// Whether the feasible set is the host's convex set.
    pub has_projection: bool,
    /// Whether these variables are one rank's slice.
    pub is_distributed: bool,
}

impl Definition {
    pub fn new(n: usize) -> Result<Self, Error> {
        if n > MAX_VARIABLES {
            return Err(error!(
                Argument,
                "n is {n}, but the limit is {MAX_VARIABLES}"
            ));
        }
        Ok(Self {
            n,
            source: None,
            residuals: None,
            jacobian_pattern: None,
            bounds: Arc::default(),
            constraints: Constraints::default(),
            typical: Arc::default(),
            pattern: None,
            secant_pairs: Arc::default(),
            has_projection: false,
            is_distributed: false,
        })
    }

    pub fn set_bounds(
        &mut self,
        lower: Option<&[f64]>,
        upper: Option<&[f64]>,
    ) -> Result<(), Error> {
        self.bounds = Arc::new(Bounds::new(self.n, lower, upper)?);
        Ok(())
    }

    pub fn set_typical(&mut self, sizes: &[f64]) -> Result<(), Error> {
        check_length("the vector of typical sizes", sizes.len(), "x", self.n)?;
        if let Some(i) = sizes.iter().position(|size| !size.is_normal()) {
            return Err(error!(
                Argument,
                "the typical size of variable {} (counting from 1) is {}, but must be finite and not zero",
                i + 1,
                sizes[i]
            ));
        }
        memory::ensure(self.n, 8, "the vector of typical sizes")?;
        self.typical = sizes.iter().map(|size| size.abs()).collect();
        Ok(())
    }

    pub fn open<'a>(
        &'a self,
        host: &'a dyn Host,
        workers: &Workers,
    ) -> Result<Box<dyn Objective + 'a>, Error> {
        match (&self.source, &self.residuals) {
            (Some(source), _) => source.open(host, workers),
            (None, None) => Err(error!(State, "the problem has no objective yet")),
            (None, Some(_)) => Err(error!(
                Unsupported,
                "a least-squares problem is evaluated only by a solve"
            )),
        }
    }
}
