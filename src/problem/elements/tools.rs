//! An objective for which the host has the three tools: element values, gradients and products.

use std::sync::Arc;

use super::assembly::Structure;
use super::sum::{Sum, Terms};
use super::{Elements, Incidence};
use crate::error::{Error, Fallible};
use crate::linalg::Workers;
use crate::problem::{Host, Objective, Request, Source};

pub(crate) struct Tools {
    structure: Arc<Structure>,
    has_products: bool,
}

impl Tools {
    pub fn new(n: usize, incidence: Incidence) -> Self {
        Self {
            structure: Arc::new(Structure::new(n, Arc::new(incidence))),
            has_products: false,
        }
    }

    pub fn with_products(&self) -> Self {
        Self {
            structure: Arc::clone(&self.structure),
            has_products: true,
        }
    }
}

impl Source for Tools {
    fn open<'a>(
        &'a self,
        host: &'a dyn Host,
        _: &Workers,
    ) -> Result<Box<dyn Objective + 'a>, Error> {
        let calls = Calls { host, tools: self };
        Ok(Box::new(Sum::new(calls, Arc::clone(&self.structure))?))
    }
}

struct Calls<'a> {
    host: &'a dyn Host,
    tools: &'a Tools,
}

impl Elements for Calls<'_> {
    fn incidence(&mut self) -> Fallible<Arc<Incidence>> {
        Ok(Arc::clone(&self.tools.structure.incidence))
    }

    fn element_values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible {
        self.host.answer(Request::ElementValues { x, values })
    }

    fn element_gradients(&mut self, x: &[f64], gradients: &mut [f64]) -> Fallible {
        self.host.answer(Request::ElementGradients { x, gradients })
    }

    fn element_products(&mut self, x: &[f64], v: &[f64], products: &mut [f64]) -> Fallible {
        if !self.tools.has_products {
            products.fill(0.0);
            return Ok(());
        }
        self.host
            .answer(Request::ElementProducts { x, v, products })
    }

    fn has_hessian(&self, _: usize) -> bool {
        self.tools.has_products
    }
}

impl Terms for Calls<'_> {
    fn has_hessians(&self) -> bool {
        self.tools.has_products
    }

    fn has_only_products(&self) -> bool {
        true
    }
}
