//! An objective whose elements the host evaluates a type at a time.

use std::sync::{Arc, OnceLock};

use super::assembly::Structure;
use super::sum::{Sum, Terms};
use super::{Curvature, ElementType, Elements, Incidence, Stamp};
use crate::error::{Error, Fallible};
use crate::linalg::{Workers, kernel, memory};
use crate::problem::{Batch, Host, Objective, Request, Source};

/// Several batches for each thread even out elements of unequal cost.
const BATCHES_PER_THREAD: usize = 4;

/// The elements are numbered through the types, in the order in which those were added.
pub(crate) struct ElementTypes {
    n: usize,
    types: Vec<Arc<ElementType>>,
    structure: OnceLock<Arc<Structure>>,
}

impl ElementTypes {
    /// The types' variables must be below `n`.
    pub fn new(n: usize, types: Vec<Arc<ElementType>>) -> Self {
        Self {
            n,
            types,
            structure: OnceLock::new(),
        }
    }

    fn structure(&self) -> &Arc<Structure> {
        self.structure.get_or_init(|| {
            let mut incidence = Incidence {
                starts: vec![0],
                variables: Vec::new(),
            };
            self.types.iter().for_each(|of| of.extend(&mut incidence));
            Arc::new(Structure::new(self.n, Arc::new(incidence)))
        })
    }
}

impl Source for ElementTypes {
    fn open<'a>(
        &'a self,
        host: &'a dyn Host,
        workers: &Workers,
    ) -> Result<Box<dyn Objective + 'a>, Error> {
        let (mut groups, mut first) = (Vec::new(), 0);
        for (index, of) in self.types.iter().enumerate() {
            let length = of.count.saturating_mul(of.m);
            memory::ensure(length, 24, "the evaluation of the elements")?;
            groups.push(Group {
                caller: Caller {
                    host,
                    workers: workers.clone(),
                    of,
                    index,
                    inputs: vec![0.0; length],
                },
                first,
                sizes: of.sizes(),
                directions: Vec::new(),
                outputs: vec![0.0; length],
                hessians: Vec::new(),
            });
            first += of.count;
        }
        let batched = Batched {
            incidence: Arc::clone(&self.structure().incidence),
            groups,
            hessians_at: Stamp::default(),
        };
        Ok(Box::new(Sum::new(batched, Arc::clone(self.structure()))?))
    }
}

#[derive(Clone, Copy)]
enum Wanted {
    Values,
    Gradients,
    Hessians,
    Products,
}

/// Makes the requests for one type.
struct Caller<'a> {
    host: &'a dyn Host,
    workers: Workers,
    of: &'a ElementType,
    index: usize,
    inputs: Vec<f64>,
}

impl Caller<'_> {
    /// Each element writes its own outputs and nothing else, so the way in which the elements
    /// are divided among threads cannot change a result.
    fn call(
        &mut self,
        x: &[f64],
        wanted: Wanted,
        directions: &[f64],
        outputs: &mut [f64],
    ) -> Fallible {
        let (of, element_type) = (self.of, self.index);
        if of.count == 0 {
            return Ok(());
        }
        let request = |first: usize,
                       inputs: &mut [f64],
                       outputs: &mut [f64],
                       answer: &dyn Fn(Batch) -> Fallible| {
            of.gather(first, x, inputs);
            let mut batch = Batch {
                element_type,
                first,
                count: inputs.len() / of.m,
                directions: directions
                    .get(first * of.m..)
                    .and_then(|rest| rest.get(..inputs.len()))
                    .unwrap_or(&[]),
                inputs,
                values: &mut [],
                gradients: &mut [],
                hessians: &mut [],
                products: &mut [],
            };
            match wanted {
                Wanted::Values => batch.values = outputs,
                Wanted::Gradients => batch.gradients = outputs,
                Wanted::Hessians => batch.hessians = outputs,
                Wanted::Products => batch.products = outputs,
            }
            answer(batch)
        };
        let concurrent = self.host.concurrent_batches().filter(|_| of.count > 1);
        let Some((answer, pool)) =
            concurrent.and_then(|answer| Some((answer, self.workers.pool()?)))
        else {
            let answer = |batch: Batch| self.host.answer(Request::Batch(batch));
            return request(0, &mut self.inputs, outputs, &answer);
        };
        let share = of
            .count
            .div_ceil(BATCHES_PER_THREAD * pool.current_num_threads());
        let mut outcomes = vec![Ok(()); of.count.div_ceil(share)];
        let outputs = outputs.chunks_mut(share * (outputs.len() / of.count));
        let jobs = self
            .inputs
            .chunks_mut(share * of.m)
            .zip(outputs)
            .zip(&mut outcomes);
        self.workers
            .for_each(jobs.enumerate(), |(k, ((inputs, outputs), outcome))| {
                *outcome = request(k * share, inputs, outputs, answer);
            });
        outcomes.into_iter().collect()
    }
}

/// One type's elements, with their workspace.
struct Group<'a> {
    caller: Caller<'a>,
    /// The number of elements in earlier types.
    first: usize,
    /// See [`ElementType::sizes`].
    sizes: [usize; 2],
    directions: Vec<f64>,
    outputs: Vec<f64>,
    hessians: Vec<f64>,
}

impl Group<'_> {
    fn size_hessians(&mut self) -> Result<(), Error> {
        let length = self.outputs.len().saturating_mul(self.caller.of.m);
        if self.hessians.len() != length {
            memory::ensure(length, 8, "the storage of the element Hessians")?;
            self.hessians.resize(length, 0.0);
        }
        Ok(())
    }

    /// Leaves the Hessians times `directions` in `outputs`.
    fn multiply(&mut self, x: &[f64]) -> Fallible {
        let m = self.caller.of.m;
        if self.caller.of.curvature == Curvature::Products {
            return self
                .caller
                .call(x, Wanted::Products, &self.directions, &mut self.outputs);
        }
        let elements = self
            .hessians
            .chunks_exact(m * m)
            .zip(self.directions.chunks_exact(m));
        for ((h, v), product) in elements.zip(self.outputs.chunks_exact_mut(m)) {
            for (to, row) in product.iter_mut().zip(h.chunks_exact(m)) {
                *to = kernel::dot(row, v);
            }
        }
        Ok(())
    }

    /// Each element has a direction of its own, so m requests give all the Hessians.
    fn probe_hessians(&mut self, x: &[f64]) -> Fallible {
        let m = self.caller.of.m;
        self.size_hessians()?;
        self.directions.resize(self.outputs.len(), 0.0);
        for column in 0..m {
            kernel::assign(&mut self.directions, |k| f64::from(k % m == column));
            self.multiply(x)?;
            for (h, product) in self
                .hessians
                .chunks_exact_mut(m * m)
                .zip(self.outputs.chunks_exact(m))
            {
                h[column * m..][..m].copy_from_slice(product);
            }
        }
        Ok(())
    }
}

struct Batched<'a> {
    incidence: Arc<Incidence>,
    groups: Vec<Group<'a>>,
    hessians_at: Stamp,
}

impl Batched<'_> {
    fn refresh_hessians(&mut self, x: &[f64]) -> Fallible {
        self.hessians_at.refresh(x, || {
            for group in &mut self.groups {
                if group.caller.of.curvature == Curvature::Matrices {
                    group.size_hessians()?;
                    group
                        .caller
                        .call(x, Wanted::Hessians, &[], &mut group.hessians)?;
                }
            }
            Ok(())
        })
    }
}

impl Elements for Batched<'_> {
    fn incidence(&mut self) -> Fallible<Arc<Incidence>> {
        Ok(Arc::clone(&self.incidence))
    }

    fn element_values(&mut self, x: &[f64], values: &mut [f64]) -> Fallible {
        self.groups
            .iter_mut()
            .try_for_each(|Group { caller, first, .. }| {
                caller.call(
                    x,
                    Wanted::Values,
                    &[],
                    &mut values[*first..][..caller.of.count],
                )
            })
    }

    fn element_gradients(&mut self, x: &[f64], mut gradients: &mut [f64]) -> Fallible {
        gradients.fill(0.0);
        for Group {
            caller, outputs, ..
        } in &mut self.groups
        {
            caller.call(x, Wanted::Gradients, &[], outputs)?;
            gradients = caller.of.scatter(outputs, gradients);
        }
        Ok(())
    }

    fn element_products(&mut self, x: &[f64], v: &[f64], mut products: &mut [f64]) -> Fallible {
        self.refresh_hessians(x)?;
        products.fill(0.0);
        for group in &mut self.groups {
            let of = group.caller.of;
            if of.curvature == Curvature::Absent {
                products = &mut products[group.sizes[0]..];
                continue;
            }
            group.directions.resize(group.outputs.len(), 0.0);
            of.gather(0, v, &mut group.directions);
            group.multiply(x)?;
            products = of.scatter(&group.outputs, products);
        }
        Ok(())
    }

    fn has_hessian(&self, i: usize) -> bool {
        let later = self.groups.partition_point(|group| group.first <= i);
        self.groups[later - 1].caller.of.curvature != Curvature::Absent
    }

    fn add_hessians(&mut self, x: &[f64], mut blocks: &mut [f64]) -> Fallible<bool> {
        self.refresh_hessians(x)?;
        for group in &mut self.groups {
            let of = group.caller.of;
            if of.curvature == Curvature::Absent {
                blocks = &mut blocks[group.sizes[1]..];
                continue;
            }
            if of.curvature == Curvature::Products {
                group.probe_hessians(x)?;
            }
            blocks = of.add_blocks(&group.hessians, blocks, &mut group.directions);
        }
        Ok(true)
    }
}

impl Terms for Batched<'_> {
    fn has_hessians(&self) -> bool {
        let mut types = self.groups.iter().map(|group| group.caller.of);
        types.all(|of| of.curvature != Curvature::Absent || of.count == 0)
    }
}
