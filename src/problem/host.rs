//! Everything that a solve asks of the program that runs it.
//!
//! C callbacks, Rust closures and the step interface are three ways to answer the same requests.

use super::Hessian;
use super::vector::Jacobian;
use crate::error::Fallible;
use crate::linalg::Reduction;
use crate::report::Progress;

pub(crate) enum Request<'r> {
    Value {
        x: &'r [f64],
        f: &'r mut f64,
    },
    Gradient {
        x: &'r [f64],
        g: &'r mut [f64],
    },
    ValueAndGradient {
        x: &'r [f64],
        f: &'r mut f64,
        g: &'r mut [f64],
    },
    Hessian {
        x: &'r [f64],
        h: &'r mut Hessian,
    },
    Product {
        x: &'r [f64],
        v: &'r [f64],
        y: &'r mut [f64],
    },
    Precondition {
        x: &'r [f64],
        shift: &'r [f64],
        r: &'r [f64],
        z: &'r mut [f64],
    },
    /// Move `x` to the nearest point of the convex set.
    Project {
        x: &'r mut [f64],
    },
    Batch(Batch<'r>),
    /// The three tools; see [`Elements`](super::Elements).
    ElementValues {
        x: &'r [f64],
        values: &'r mut [f64],
    },
    ElementGradients {
        x: &'r [f64],
        gradients: &'r mut [f64],
    },
    ElementProducts {
        x: &'r [f64],
        v: &'r [f64],
        products: &'r mut [f64],
    },
    Residuals {
        x: &'r [f64],
        r: &'r mut [f64],
    },
    Jacobian {
        x: &'r [f64],
        jacobian: &'r mut Jacobian,
    },
    JacobianProduct {
        x: &'r [f64],
        v: &'r [f64],
        y: &'r mut [f64],
    },
    TransposedProduct {
        x: &'r [f64],
        u: &'r [f64],
        y: &'r mut [f64],
    },
    Constraints {
        x: &'r [f64],
        c: &'r mut [f64],
    },
    ConstraintJacobian {
        x: &'r [f64],
        jacobian: &'r mut Jacobian,
    },
    ConstraintProduct {
        x: &'r [f64],
        v: &'r [f64],
        y: &'r mut [f64],
    },
    ConstraintTransposedProduct {
        x: &'r [f64],
        u: &'r [f64],
        y: &'r mut [f64],
    },
    /// That of sigma f + y'c.
    LagrangianHessian {
        x: &'r [f64],
        sigma: f64,
        y: &'r [f64],
        h: &'r mut Hessian,
    },
    LagrangianProduct {
        x: &'r [f64],
        sigma: f64,
        y: &'r [f64],
        v: &'r [f64],
        out: &'r mut [f64],
    },
    Reduce {
        values: &'r mut [f64],
        reduction: Reduction,
    },
    Progress(&'r Progress<'r>),
    Print(&'r str),
    /// Nothing is needed. A long iteration makes this request so that the host can interrupt it.
    Pause,
}

/// Elements `first..first + count` of one type, each with m internal variables. Every array holds
/// one element after another. An output that is not wanted is empty.
pub(crate) struct Batch<'r> {
    pub element_type: usize,
    pub first: usize,
    pub count: usize,
    /// m entries for each element.
    pub inputs: &'r [f64],
    /// m entries for each element if `products` is wanted.
    pub directions: &'r [f64],
    pub values: &'r mut [f64],
    /// m entries for each element.
    pub gradients: &'r mut [f64],
    /// A full m by m matrix for each element.
    pub hessians: &'r mut [f64],
    /// m entries for each element: its Hessian times its direction.
    pub products: &'r mut [f64],
}

pub(crate) type ConcurrentBatches<'a> = &'a (dyn Fn(Batch) -> Fallible + Sync);

pub(crate) trait Host {
    fn answer(&self, request: Request) -> Fallible;

    /// A way to answer batches from several threads at once, if the host has one.
    fn concurrent_batches(&self) -> Option<ConcurrentBatches<'_>> {
        None
    }
}
