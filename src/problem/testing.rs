//! What unit tests need to call a part of the solver alone.

pub(crate) use super::elements::testing::*;
use super::{Context, Definition, Host, Request};
use crate::error::Fallible;
use crate::linalg::{Space, Workers};
use crate::options::Options;

/// A host that does nothing, whatever it is asked.
pub(crate) struct Silent;

impl Host for Silent {
    fn answer(&self, _: Request) -> Fallible {
        Ok(())
    }
}

/// Owns what a [`Context`] borrows.
pub(crate) struct Setting {
    pub definition: Definition,
    pub options: Options,
    workers: Workers,
}

impl Setting {
    pub fn free(n: usize) -> Self {
        Self {
            definition: Definition::new(n).unwrap(),
            options: Options::default(),
            workers: Workers::new(1),
        }
    }

    pub fn bounded(lower: &[f64], upper: &[f64]) -> Self {
        let mut setting = Self::free(lower.len());
        let definition = &mut setting.definition;
        definition.set_bounds(Some(lower), Some(upper)).unwrap();
        setting
    }

    pub fn space(&self) -> Space<'_> {
        Space::new(self.definition.n, &self.workers, None)
    }

    pub fn context<'a>(&'a self, space: &'a Space<'a>) -> Context<'a> {
        Context::new(space, &self.options, &self.definition, &Silent)
    }
}
