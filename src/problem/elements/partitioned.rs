//! Partitioned quasi-Newton updates: a Hessian approximation for each element.

use std::sync::Arc;

use super::assembly::Structure;
use super::secant::{Secant, Wide, multiply_block};
use super::sum::{Sum, Terms};
use super::{Elements, Incidence, packed, triangle_size};
use crate::error::{Error, Fallible, Halt, error};
use crate::linalg::{Workers, kernel, memory};
use crate::options::{HessianSource, Options};
use crate::problem::Objective;

/// An element with more variables keeps a few vectors in place of a dense block.
const WIDEST_BLOCK: usize = 24;

/// Gives approximate Hessians to the elements that have none, or to all if the options ask.
/// Any other objective is returned as it is.
pub(crate) fn with_partitioned_updates<'a>(
    mut objective: Box<dyn Objective + 'a>,
    n: usize,
    options: &'a Options,
    workers: &'a Workers,
) -> Result<Box<dyn Objective + 'a>, Error> {
    let is_wanted = match options.hessian {
        HessianSource::Auto => !objective.supplies().products,
        HessianSource::QuasiNewton => true,
        HessianSource::Differences => false,
    };
    let Some(elements) = objective.elements().filter(|_| is_wanted) else {
        return Ok(objective);
    };
    let incidence = elements.incidence().map_err(|halt| match halt {
        Halt::Fail(error) => error,
        Halt::Stop(_) => error!(Internal, "the variable-element matrix asked to stop"),
    })?;
    let per_variable = WIDEST_BLOCK / 2 + 2;
    memory::ensure(
        incidence.variables.len(),
        8 * per_variable,
        "the partitioned quasi-Newton model",
    )?;
    let mut entries = 0;
    let forms: Vec<_> = (0..incidence.count())
        .map(|i| match incidence.of(i).len() {
            _ if options.hessian == HessianSource::Auto && elements.has_hessian(i) => Form::Exact,
            width if width > WIDEST_BLOCK => Form::Wide(Box::new(Wide::new(width))),
            width => {
                entries += triangle_size(width);
                Form::Block {
                    start: entries - triangle_size(width),
                    is_full: false,
                }
            }
        })
        .collect();
    let partitioned = Partitioned {
        objective,
        options,
        workers,
        incidence: Arc::clone(&incidence),
        has_exact: forms.iter().any(|form| matches!(form, Form::Exact)),
        forms,
        blocks: vec![0.0; entries],
        x: Vec::new(),
        gradients: Vec::new(),
        secant: Secant::default(),
        work: Default::default(),
    };
    Ok(Box::new(Sum::new(
        partitioned,
        Arc::new(Structure::new(n, incidence)),
    )?))
}

enum Form {
    Exact,
    Block { start: usize, is_full: bool },
    Wide(Box<Wide>),
}

struct Partitioned<'a> {
    objective: Box<dyn Objective + 'a>,
    options: &'a Options,
    workers: &'a Workers,
    incidence: Arc<Incidence>,
    forms: Vec<Form>,
    has_exact: bool,
    blocks: Vec<f64>,
    /// The last point of the iteration, and the element gradients there.
    x: Vec<f64>,
    gradients: Vec<f64>,
    secant: Secant,
    work: [Vec<f64>; 2],
}

impl Partitioned<'_> {
    fn inner(&mut self) -> Fallible<&mut dyn Elements> {
        let lost = || error!(Internal, "the objective has lost its elements").into();
        self.objective.elements().ok_or_else(lost)
    }

    fn remember(&mut self, x: &[f64], gradients: &[f64]) {
        x.clone_into(&mut self.x);
        gradients.clone_into(&mut self.gradients);
    }
}

impl Elements for Partitioned<'_> {
    fn incidence(&mut self) -> Fallible<Arc<Incidence>> {
        Ok(Arc::clone(&self.incidence))
    }

    fn element_values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible {
        self.inner()?.element_values(x, values)
    }

    fn element_gradients(&mut self, x: &[f64], gradients: &mut [f64]) -> Fallible {
        self.inner()?.element_gradients(x, gradients)?;
        if self.x.is_empty() {
            self.remember(x, gradients);
        }
        Ok(())
    }

    fn element_products(&mut self, x: &[f64], v: &[f64], products: &mut [f64]) -> Fallible {
        if self.has_exact {
            self.inner()?.element_products(x, v, products)?;
        }
        let own = &mut self.work[0];
        for (i, form) in self.forms.iter_mut().enumerate() {
            let product = &mut products[self.incidence.range(i)];
            own.clear();
            own.extend(self.incidence.gather(i, v));
            match form {
                Form::Exact => {}
                Form::Block { start, .. } => multiply_block(&self.blocks[*start..], own, product),
                Form::Wide(wide) => wide.multiply(self.workers, own, product),
            }
        }
        Ok(())
    }

    fn add_hessians(&mut self, x: &[f64], mut blocks: &mut [f64]) -> Fallible<bool> {
        if self.has_exact && !self.inner()?.add_hessians(x, blocks)? {
            return Ok(false);
        }
        let [unit, product] = &mut self.work;
        for (i, form) in self.forms.iter_mut().enumerate() {
            let block;
            let width = self.incidence.of(i).len();
            (block, blocks) = blocks.split_at_mut(triangle_size(width));
            match form {
                Form::Exact => {}
                Form::Block { start, .. } => {
                    kernel::axpy(block, 1.0, &self.blocks[*start..][..block.len()])
                }
                Form::Wide(wide) => {
                    unit.resize(width, 0.0);
                    product.resize(width, 0.0);
                    for column in 0..width {
                        kernel::assign(unit, |k| f64::from(k == column));
                        wide.multiply(self.workers, unit, product);
                        let below = &mut block[packed(width, column, column)..][..width - column];
                        kernel::axpy(below, 1.0, &product[column..]);
                    }
                }
            }
        }
        Ok(true)
    }
}

impl Terms for Partitioned<'_> {
    fn has_hessians(&self) -> bool {
        true
    }

    fn is_approximate(&self) -> bool {
        true
    }

    fn moved(&mut self, x: &[f64], gradients: &[f64]) {
        let (options, secant) = (self.options, &mut self.secant);
        let precision = options.function_precision;
        for (i, form) in self.forms.iter_mut().enumerate() {
            for (end, x, gradients) in [
                (&mut secant.from, &self.x[..], &self.gradients[..]),
                (&mut secant.to, x, gradients),
            ] {
                end.x.clear();
                end.x.extend(self.incidence.gather(i, x));
                gradients[self.incidence.range(i)].clone_into(&mut end.g);
            }
            if !secant.prepare() {
                continue;
            }
            match form {
                Form::Exact => {}
                Form::Block { start, is_full } => {
                    let block = &mut self.blocks[*start..][..triangle_size(secant.to.x.len())];
                    secant.update_block(block, is_full, options.element_update, precision);
                }
                Form::Wide(wide) => wide.update(
                    secant,
                    self.workers,
                    options.quasi_newton_memory as usize,
                    precision,
                ),
            }
        }
        self.remember(x, gradients);
    }
}
