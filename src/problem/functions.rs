//! An objective whose value and derivatives the host computes whole.

use std::sync::Mutex;

use super::{Hessian, Host, Objective, Request, Source, Supplies};
use crate::error::{Error, Fallible};
use crate::linalg::{Symmetric, Workers};

#[derive(Default)]
pub(crate) struct Functions {
    supplies: Supplies,
    /// Outlives a solve, so that the next one finds the same pattern and reuses its analysis.
    hessian: Mutex<Hessian>,
}

impl Functions {
    pub fn new(supplies: Supplies) -> Self {
        Self {
            supplies,
            ..Self::default()
        }
    }
}

impl Source for Functions {
    fn open<'a>(
        &'a self,
        host: &'a dyn Host,
        _: &Workers,
    ) -> Result<Box<dyn Objective + 'a>, Error> {
        Ok(Box::new(Calls {
            host,
            functions: self,
            hessian: self
                .hessian
                .lock()
                .map(|mut kept| std::mem::take(&mut *kept))
                .unwrap_or_default(),
        }))
    }
}

struct Calls<'a> {
    host: &'a dyn Host,
    functions: &'a Functions,
    hessian: Hessian,
}

impl Drop for Calls<'_> {
    fn drop(&mut self) {
        if let Ok(mut kept) = self.functions.hessian.lock() {
            *kept = std::mem::take(&mut self.hessian);
        }
    }
}

impl Objective for Calls<'_> {
    fn supplies(&self) -> Supplies {
        self.functions.supplies
    }

    fn value(&mut self, x: &[f64]) -> Fallible<f64> {
        let mut f = f64::NAN;
        self.host.answer(Request::Value { x, f: &mut f })?;
        Ok(f)
    }

    fn gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible {
        self.host.answer(Request::Gradient { x, g })
    }

    fn value_and_gradient(&mut self, x: &[f64], g: &mut [f64]) -> Fallible<f64> {
        let mut f = f64::NAN;
        self.host
            .answer(Request::ValueAndGradient { x, f: &mut f, g })?;
        Ok(f)
    }

    fn hessian(&mut self, x: &[f64], matrix: &mut Symmetric) -> Fallible {
        self.hessian.receive(x.len(), matrix, |h| {
            self.host.answer(Request::Hessian { x, h })
        })
    }

    fn product(&mut self, x: &[f64], v: &[f64], y: &mut [f64]) -> Fallible {
        self.host.answer(Request::Product { x, v, y })
    }

    fn precondition(&mut self, x: &[f64], shift: &[f64], r: &[f64], z: &mut [f64]) -> Fallible {
        self.host.answer(Request::Precondition { x, shift, r, z })
    }
}
