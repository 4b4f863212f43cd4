//! An objective that stays open outside a solve, so that its caches last from one call to the next.

use std::sync::Arc;

use super::callback_host::CallbackHost;
use super::functions::{Functions, Observers};
use crate::error::Error;
use crate::linalg::{Pattern, Symmetric, Workers};
use crate::problem::{Definition, Objective};

pub(super) struct OpenObjective {
    /// Borrows from `owner`, and is declared first so that it is dropped first.
    pub objective: Box<dyn Objective>,
    owner: Arc<(Definition, CallbackHost)>,
    /// The revision of the problem that it was opened from.
    pub revision: u64,
    /// The last Hessian.
    pub matrix: Symmetric,
    /// The matrix's pattern in C's integers.
    pub columns: Option<(Arc<Pattern>, Vec<i64>, Vec<i64>)>,
}

impl OpenObjective {
    pub fn new(definition: Definition, functions: Functions, revision: u64) -> Result<Self, Error> {
        #[allow(clippy::arc_with_non_send_sync)] // a Box would claim to be the only pointer
        let owner = Arc::new((
            definition,
            CallbackHost {
                functions,
                observers: Observers::default(),
            },
        ));
        // SAFETY: the allocation outlives `objective`, and nothing borrowed from it leaves this struct.
        let (definition, host) = unsafe { &*Arc::as_ptr(&owner) };
        let objective = definition.open(host, &Workers::new(1))?;
        Ok(Self {
            objective,
            owner,
            revision,
            matrix: Symmetric::default(),
            columns: None,
        })
    }

    pub fn n(&self) -> usize {
        self.owner.0.n
    }
}
