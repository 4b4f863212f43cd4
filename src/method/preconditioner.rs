//! The preconditioner that the options ask for, for a system A = S H S + diag(c).

use std::sync::Arc;

use crate::error::Fallible;
use crate::linalg::{Definiteness, Ldl, Pattern, ScaledCycle, Space, Symmetric, Workers, kernel};
use crate::options::{LinearSolver, Options, Preconditioning};
use crate::problem::{Context, HessianAt};
use crate::subproblem::Operator;

/// Stands for an infinite shift, which takes a variable out of the user's preconditioner.
const HELD: f64 = 1e100;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Diagonal,
    Banded,
    Multigrid,
    /// The user's, or the inverse of a quasi-Newton model.
    Model,
}

/// A positive definite approximation to A. Variables whose scale is 0 are left out.
#[derive(Default)]
pub(super) struct Preconditioner {
    /// Whether the default is the band and not the diagonal.
    pub prefers_band: bool,
    kind: Kind,
    /// The inverse of the diagonal, or 0 for a variable that is left out.
    inverse: Vec<f64>,
    band: Symmetric,
    factor: Option<Ldl>,
    cycle: ScaledCycle,
    shift: Vec<f64>,
    work: Vec<f64>,
}

impl Preconditioner {
    pub fn prepare(
        &mut self,
        context: &Context,
        hessian: &mut HessianAt,
        scale: &[f64],
        c: impl Fn(usize) -> f64 + Sync,
    ) -> Fallible {
        let (space, choice, n) = (context.space, context.options.preconditioner, scale.len());
        self.kind = Kind::Diagonal;
        if context.options.linear_solver == LinearSolver::Multigrid
            && (self.cycle).prepare(space.workers(), hessian.matrix()?, scale, &c)?
        {
            self.kind = Kind::Multigrid;
            return Ok(());
        }
        // A quasi-Newton model's inverse knows nothing of c, which dominates A near the bounds.
        if hessian.has_preconditioner()
            && (hessian.has_users_preconditioner() || !space.any(|i| c(i) > 0.0))
        {
            self.kind = Kind::Model;
            self.work.resize(n, 0.0);
            self.shift.resize(n, 0.0);
            space.assign(&mut self.shift, |i| {
                if scale[i] == 0.0 {
                    HELD
                } else {
                    (c(i) / scale[i] / scale[i]).min(HELD)
                }
            });
            return Ok(());
        }
        self.inverse.resize(n, 0.0);
        if choice == Preconditioning::None {
            space.assign(&mut self.inverse, |i| f64::from(scale[i] != 0.0));
            return Ok(());
        }
        if hessian.has_matrix() {
            let h = hessian.matrix()?;
            space.assign(&mut self.inverse, |i| {
                (scale[i] * h.diagonal(i) * scale[i] + c(i)).abs()
            });
        } else {
            let typical = typical_curvature(context, hessian, &mut self.inverse)?;
            space.assign(&mut self.inverse, |i| scale[i] * typical * scale[i] + c(i));
        }
        // The floor goes with each variable's scale: near a bound a tiny diagonal is genuine.
        let inverse = &self.inverse;
        let largest = space.max(|i| {
            if scale[i] == 0.0 {
                0.0
            } else {
                (inverse[i] - c(i)).abs() / scale[i] / scale[i]
            }
        });
        let floor = if largest.is_normal() {
            largest * 1e-14
        } else {
            1.0
        };
        space.update(&mut self.inverse, |i, entry| {
            if scale[i] == 0.0 {
                0.0
            } else {
                1.0 / entry.max(floor * scale[i] * scale[i]).max(1e-290)
            }
        });
        if choice == Preconditioning::Banded || self.prefers_band && hessian.has_matrix() {
            self.factor_band(context.options, hessian, scale, c)?;
        }
        Ok(())
    }

    /// Factors the band of A, with as much of its diagonal added as makes it definite.
    fn factor_band(
        &mut self,
        options: &Options,
        hessian: &mut HessianAt,
        scale: &[f64],
        c: impl Fn(usize) -> f64,
    ) -> Fallible {
        let width = options.preconditioner_bandwidth as usize;
        let h = hessian.matrix()?;
        let band = h
            .pattern()
            .entries()
            .zip(&h.values)
            .filter(|((i, j), _)| i - j <= width);
        if self.band.n() != h.n()
            || !band
                .clone()
                .map(|(entry, _)| entry)
                .eq(self.band.pattern().entries())
        {
            self.band = Symmetric::zeros(Arc::new(Pattern::from_entries(
                h.n(),
                band.clone().map(|(entry, _)| entry),
            )?));
        }
        self.band
            .values
            .iter_mut()
            .zip(band)
            .for_each(|(to, (_, from))| *to = *from);
        let factor = Ldl::reuse(&mut self.factor, self.band.pattern(), &Workers::default())?;
        self.shift.resize(h.n(), 0.0);
        for boost in [0.0, 1e-3, 0.1, 2.5, 10.0] {
            kernel::assign(&mut self.shift, |i| {
                if scale[i] == 0.0 {
                    1.0
                } else {
                    c(i) + boost / self.inverse[i]
                }
            });
            if factor.factor(&self.band, scale, &self.shift)? == Definiteness::Definite {
                self.kind = Kind::Banded;
                break;
            }
        }
        Ok(())
    }

    /// The inverse of the preconditioner, if that is diagonal.
    pub fn diagonal(&self) -> Option<&[f64]> {
        (self.kind == Kind::Diagonal).then_some(&self.inverse)
    }

    /// z = P^-1 r
    pub fn apply(
        &mut self,
        space: &Space,
        hessian: &mut HessianAt,
        scale: &[f64],
        r: &[f64],
        z: &mut [f64],
    ) -> Fallible {
        let unscale = |i: usize, value: f64| {
            if scale[i] == 0.0 {
                0.0
            } else {
                value / scale[i]
            }
        };
        match (self.kind, &mut self.factor) {
            (Kind::Banded, Some(factor)) => {
                space.assign(z, |i| if scale[i] == 0.0 { 0.0 } else { r[i] });
                factor.solve(z);
            }
            (Kind::Multigrid, _) => {
                z.copy_from_slice(r);
                self.cycle.apply(z);
            }
            (Kind::Model, _) => {
                space.assign(&mut self.work, |i| unscale(i, r[i]));
                hessian.precondition(&self.shift, &self.work, z)?;
                space.update(z, unscale);
            }
            _ => space.assign(z, |i| self.inverse[i] * r[i]),
        }
        Ok(())
    }
}

/// Without a diagonal to read, one product gives its typical size. That is enough to balance H
/// against c, which is what makes the system ill-conditioned near the bounds.
fn typical_curvature(context: &Context, hessian: &mut HessianAt, y: &mut [f64]) -> Fallible<f64> {
    if !context.has_bounds {
        return Ok(1.0);
    }
    let g = &hessian.point().g;
    hessian.product(g, y)?;
    let [gg, yy] = context.space.dots([(g, g), (y, y)]);
    let typical = (yy / gg).sqrt();
    Ok(if typical.is_normal() { typical } else { 1.0 })
}

/// The Hessian on the free variables, as conjugate gradients see it.
pub(super) struct FaceSystem<'s, 'a> {
    context: &'s Context<'s>,
    hessian: HessianAt<'s, 'a>,
    /// 1 for a free variable and 0 for a held one.
    free: &'s [f64],
    /// `None` for the identity, where only a bound may hold a variable.
    preconditioner: Option<&'s mut Preconditioner>,
}

impl<'s, 'a> FaceSystem<'s, 'a> {
    pub fn new(
        context: &'s Context<'s>,
        hessian: &'s mut HessianAt<'_, 'a>,
        free: &'s [f64],
        preconditioner: Option<&'s mut Preconditioner>,
    ) -> Self {
        Self {
            context,
            hessian: hessian.reborrow(),
            free,
            preconditioner,
        }
    }
}

impl Operator for FaceSystem<'_, '_> {
    fn multiply(&mut self, v: &[f64], y: &mut [f64]) -> Fallible {
        self.hessian.unchecked_product(v, y)
    }

    fn inverse_diagonal(&self) -> Option<&[f64]> {
        match &self.preconditioner {
            Some(preconditioner) => preconditioner.diagonal(),
            None if self.context.has_bounds => Some(self.free),
            None => Some(&[]),
        }
    }

    fn precondition(&mut self, r: &[f64], z: &mut [f64]) -> Fallible {
        let (space, hessian, free) = (self.context.space, &mut self.hessian, self.free);
        let apply = |with: &mut &mut Preconditioner| with.apply(space, hessian, free, r, z);
        self.preconditioner.as_mut().map_or(Ok(()), apply)
    }
}
