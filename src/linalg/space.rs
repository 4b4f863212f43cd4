//! Every pass over the variables that is threaded or ends in a reduction.
//!
//! Partial results are combined in a fixed order, so they do not depend on the number of threads.
//! In a distributed solve they are then combined across the ranks, and every rank takes the same
//! decisions because it sees the same numbers.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use super::{Workers, kernel};
use crate::error::{Error, Fallible, Halt, error};
use crate::status::Status;

/// Entries that one call of a sweep's body sees: several such slices fit in the first-level cache.
pub(crate) const BLOCK: usize = 512;
/// Entries that one thread takes at a time.
const SHARE: usize = 64 * BLOCK;
/// Below this many entries, waking a thread costs more than it saves.
const THREADED: usize = 8 * SHARE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    Sum,
    Max,
}

impl Reduction {
    fn identity<const K: usize>(self) -> [f64; K] {
        [if self == Self::Sum {
            0.0
        } else {
            f64::NEG_INFINITY
        }; K]
    }

    #[inline(always)]
    fn merge<const K: usize>(self, a: [f64; K], b: [f64; K]) -> [f64; K] {
        std::array::from_fn(|k| match self {
            Self::Sum => a[k] + b[k],
            Self::Max if b[k] > a[k] => b[k],
            Self::Max => a[k],
        })
    }
}

/// Replaces values by their reduction over all ranks.
pub(crate) type AllReduce<'a> = &'a dyn Fn(&mut [f64], Reduction) -> Fallible;

pub(crate) struct Space<'a> {
    n: usize,
    workers: &'a Workers,
    all_reduce: Option<AllReduce<'a>>,
    /// This rank's reason to halt, which travels with the next reduction.
    pending: RefCell<Option<Halt>>,
    /// Whether every rank knows that the solve must halt.
    agreed: Cell<bool>,
    message: RefCell<Vec<f64>>,
}

impl<'a> Space<'a> {
    pub fn new(n: usize, workers: &'a Workers, all_reduce: Option<AllReduce<'a>>) -> Self {
        Self {
            n,
            workers,
            all_reduce,
            pending: RefCell::default(),
            agreed: Cell::new(false),
            message: RefCell::default(),
        }
    }

    /// The number of variables on this rank.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The number of variables on all ranks.
    pub fn total(&self) -> usize {
        self.combine(Reduction::Sum, [self.n as f64])[0] as usize
    }

    pub fn workers(&self) -> &'a Workers {
        self.workers
    }

    pub fn is_distributed(&self) -> bool {
        self.all_reduce.is_some()
    }

    /// Calls `body` on each block of the variables, with that block of each output, and reduces
    /// what it returns on this rank alone. Several loops in one body cost one pass over memory.
    #[inline]
    pub fn sweep_locally<const M: usize, const K: usize>(
        &self,
        reduction: Reduction,
        outputs: [&mut [f64]; M],
        body: impl Fn(Range<usize>, [&mut [f64]; M]) -> [f64; K] + Sync,
    ) -> [f64; K] {
        let share = |range: Range<usize>, outputs: [&mut [f64]; M]| {
            kernel::vectorised(
                #[inline(always)]
                || {
                    let mut total = reduction.identity();
                    for (range, outputs) in pieces(range, outputs, BLOCK) {
                        total = reduction.merge(total, body(range, outputs));
                    }
                    total
                },
            )
        };
        let shares = pieces(0..self.n, outputs, SHARE);
        let merge = |total, part| reduction.merge(total, part);
        if self.n < THREADED || self.workers.pool().is_none() {
            return shares
                .map(|(range, outputs)| share(range, outputs))
                .fold(reduction.identity(), merge);
        }
        let mut parts = vec![reduction.identity(); self.n.div_ceil(SHARE)];
        self.workers
            .for_each(shares.zip(&mut parts), |((range, outputs), part)| {
                *part = share(range, outputs)
            });
        parts.into_iter().fold(reduction.identity(), merge)
    }

    /// A sweep whose results are summed over all ranks.
    #[inline]
    pub fn sweep<const M: usize, const K: usize>(
        &self,
        outputs: [&mut [f64]; M],
        body: impl Fn(Range<usize>, [&mut [f64]; M]) -> [f64; K] + Sync,
    ) -> [f64; K] {
        self.combine(
            Reduction::Sum,
            self.sweep_locally(Reduction::Sum, outputs, body),
        )
    }

    /// y[i] = entry(i, y[i])
    #[inline]
    pub fn update(&self, y: &mut [f64], entry: impl Fn(usize, f64) -> f64 + Sync) {
        self.sweep(
            [y],
            #[inline(always)]
            |range, [y]| {
                y.iter_mut().zip(range).for_each(|(y, i)| *y = entry(i, *y));
                []
            },
        );
    }

    /// y[i] = entry(i)
    #[inline]
    pub fn assign(&self, y: &mut [f64], entry: impl Fn(usize) -> f64 + Sync) {
        self.update(y, |i, _| entry(i));
    }

    /// y += alpha x
    pub fn axpy(&self, y: &mut [f64], alpha: f64, x: &[f64]) {
        self.sweep(
            [y],
            #[inline(always)]
            |range, [y]| {
                kernel::axpy(y, alpha, &x[range]);
                []
            },
        );
    }

    #[inline]
    fn reduce<const K: usize>(
        &self,
        reduction: Reduction,
        term: impl Fn(usize) -> [f64; K] + Sync,
    ) -> [f64; K] {
        let local = self.sweep_locally(
            reduction,
            [],
            #[inline(always)]
            |range, []| {
                range.fold(reduction.identity(), |total, i| {
                    reduction.merge(total, term(i))
                })
            },
        );
        self.combine(reduction, local)
    }

    /// K sums in one pass.
    #[inline]
    pub fn sums<const K: usize>(&self, term: impl Fn(usize) -> [f64; K] + Sync) -> [f64; K] {
        self.reduce(Reduction::Sum, term)
    }

    /// K maxima in one pass. A NaN is passed over.
    #[inline]
    pub fn maxima<const K: usize>(&self, term: impl Fn(usize) -> [f64; K] + Sync) -> [f64; K] {
        self.reduce(Reduction::Max, term)
    }

    pub fn sum(&self, term: impl Fn(usize) -> f64 + Sync) -> f64 {
        self.sums(|i| [term(i)])[0]
    }

    pub fn max(&self, term: impl Fn(usize) -> f64 + Sync) -> f64 {
        self.maxima(|i| [term(i)])[0]
    }

    pub fn min(&self, term: impl Fn(usize) -> f64 + Sync) -> f64 {
        -self.max(|i| -term(i))
    }

    pub fn any(&self, holds: impl Fn(usize) -> bool + Sync) -> bool {
        self.sum(|i| f64::from(holds(i))) > 0.0
    }

    /// K inner products in one pass.
    pub fn dots<const K: usize>(&self, pairs: [(&[f64], &[f64]); K]) -> [f64; K] {
        self.sweep(
            [],
            #[inline(always)]
            |range, []| {
                let mut dots = [0.0; K];
                for (dot, (a, b)) in dots.iter_mut().zip(pairs) {
                    *dot = kernel::dot(&a[range.clone()], &b[range.clone()]);
                }
                dots
            },
        )
    }

    pub fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        self.dots([(a, b)])[0]
    }

    pub fn norm(&self, a: &[f64]) -> f64 {
        self.dot(a, a).sqrt()
    }

    pub fn norm_inf(&self, a: &[f64]) -> f64 {
        self.max(|i| a[i].abs()).max(0.0)
    }

    #[allow(clippy::eq_op)] // a - a is 0 for a finite a, and NaN for any other
    pub fn is_finite(&self, a: &[f64]) -> bool {
        let probe = self.sweep(
            [],
            #[inline(always)]
            |range, []| {
                [kernel::sum_pairs(&a[range.clone()], &a[range], |a, _| {
                    a - a
                })]
            },
        );
        probe == [0.0]
    }

    /// Reduces numbers that each rank computed for itself.
    #[inline]
    pub fn combine<const K: usize>(&self, reduction: Reduction, mut values: [f64; K]) -> [f64; K] {
        if K > 0 {
            self.combine_in_place(reduction, &mut values);
        }
        values
    }

    #[inline]
    pub fn combine_in_place(&self, reduction: Reduction, values: &mut [f64]) {
        if let Some(all_reduce) = self.all_reduce {
            self.exchange(all_reduce, reduction, values);
        }
    }

    fn exchange(&self, all_reduce: AllReduce, reduction: Reduction, values: &mut [f64]) {
        if self.agreed.get() {
            return;
        }
        let (mut message, mut pending) = (self.message.borrow_mut(), self.pending.borrow_mut());
        let failed = matches!(*pending, Some(Halt::Fail(_)));
        message.clear();
        message.extend_from_slice(values);
        message.extend([f64::from(pending.is_some()), f64::from(failed)]);
        let halt = match (
            all_reduce(&mut message, reduction),
            &message[values.len()..],
        ) {
            (Err(halt), _) => halt,
            (_, [0.0, _]) => return values.copy_from_slice(&message[..values.len()]),
            (_, [_, 0.0]) => Halt::Stop(Status::Stopped),
            _ => error!(Callback, "the solve failed on another rank").into(),
        };
        pending.get_or_insert(halt);
        self.agreed.set(true);
    }

    /// Makes a call whose failure this rank alone would see. A distributed solve carries on
    /// until the next reduction has told the other ranks, whose callbacks may wait for ours.
    #[inline]
    pub fn in_step<T: Default>(&self, call: impl FnOnce() -> Fallible<T>) -> Fallible<T> {
        if !self.is_distributed() {
            return call();
        }
        self.check()?;
        call().or_else(|halt| {
            self.pending.borrow_mut().get_or_insert(halt);
            Ok(T::default())
        })
    }

    /// Fails once the ranks have agreed to halt. Reductions since then have been local.
    #[inline]
    pub fn check(&self) -> Fallible {
        match self.agreed.get().then(|| self.pending.borrow().clone()) {
            Some(Some(halt)) => Err(halt),
            _ => Ok(()),
        }
    }

    /// Fails on every rank if `result` is an error on any.
    pub fn together<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        let failure = || {
            result
                .as_ref()
                .map_or_else(|error| Err(error.clone().into()), |_| Ok(()))
        };
        match self.in_step(failure).and_then(|()| self.synchronise()) {
            Err(Halt::Fail(error)) => Err(error),
            _ => result,
        }
    }

    /// Fails on every rank if any has a reason to halt.
    pub fn synchronise(&self) -> Fallible {
        self.combine_in_place(Reduction::Sum, &mut []);
        self.check()
    }
}

/// Cuts a range, and the outputs that go with it, into pieces of `size`.
#[inline(always)]
fn pieces<const M: usize>(
    mut range: Range<usize>,
    mut outputs: [&mut [f64]; M],
    size: usize,
) -> impl Iterator<Item = (Range<usize>, [&mut [f64]; M])> {
    std::iter::from_fn(move || {
        let length = size.min(range.len());
        range.start += length;
        (length > 0).then(|| {
            let heads = outputs.each_mut().map(|rest| {
                let (head, tail) = std::mem::take(rest).split_at_mut(length);
                *rest = tail;
                head
            });
            (range.start - length..range.start, heads)
        })
    })
}
