//! A SIF problem as the solver takes it.

use std::sync::Arc;

use super::Result;
use super::model::Model;
use crate::linalg::Workers;
use crate::problem::{Definition, Host, Objective, Source};

struct Shared(Arc<Model>);

impl Source for Shared {
    fn open<'a>(&'a self, _: &'a dyn Host, workers: &Workers) -> Result<Box<dyn Objective + 'a>> {
        Ok(Box::new(self.0.evaluator(workers.clone())))
    }

    fn constraint_count(&self) -> usize {
        self.0.constraints().count()
    }
}

impl Model {
    /// The problem with the file's bounds.
    pub fn define(self: &Arc<Self>) -> Result<Definition> {
        let mut definition = Definition::new(self.n())?;
        definition.set_bounds(Some(self.lower()), Some(self.upper()))?;
        definition.source = Some(Arc::new(Shared(Arc::clone(self))));
        Ok(definition)
    }
}
