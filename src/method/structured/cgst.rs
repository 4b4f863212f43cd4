//! The structured method of Conn, Gould, Sartenaer and Toint (1996, sections 2.3, 5.1 and 5.2).
//!
//! The numbers in brackets are the paper's equations, and the constants are its typical values.

use super::convex::Convex;
use super::decrease::SufficientDecrease;
use super::projected::Projected;
use super::radii::{Radii, Verdict, confined};
use super::reductions::{Reduction, Reductions};
use super::region::Region;
use crate::contract::contract;
use crate::error::Fallible;
use crate::method::{Agreement, Method, Proposal};
use crate::options::SuccessTest;
use crate::problem::{Context, Iterate, Point};

pub(super) const GAMMA: [f64; 3] = [0.1, 0.5, 2.0];
pub(super) const ETA: [f64; 3] = [0.01, 0.25, 0.75];
pub(super) const MU: [f64; 2] = [0.05, 0.1];
/// Enough shrinkings to cross the whole range of the radii.
const MAX_SHRINKINGS: usize = 300;

#[derive(Default)]
pub(crate) struct Structured {
    pub(super) reductions: Reductions,
    pub(super) radii: Radii,
    region: Region,
    solver: Projected,
    convex: Convex,
    decrease: SufficientDecrease,
}

/// (2.48), where `share` is the whole model's decrease over the number of elements.
pub(super) fn is_negligible(fit: &Reduction, share: f64) -> bool {
    fit.predicted.abs() <= MU[0] * share
}

/// Step 4 of the algorithm.
pub(super) fn verdict(fit: &Reduction, share: f64, is_successful: bool) -> Verdict {
    let (is_good, is_fair) = if is_negligible(fit, share) {
        (fit.actual.abs() <= MU[1] * share + fit.noise, false) // (2.56)
    } else {
        let is_within = |eta: f64| fit.is_within((1.0 - eta) * share);
        (is_within(ETA[2]), is_within(ETA[1])) // (2.50), (2.53)
    };
    match (is_good, is_fair) {
        (true, _) if is_successful => Verdict::Grow,
        (false, false) => Verdict::Shrink,
        _ => Verdict::Keep,
    }
}

/// The choice within the paper's intervals, for an element that moved by `own` in a step of length
/// `whole`. A radius that the step has shown no use for does not grow, or it would take many
/// rejections to bring back.
fn updated(radius: f64, verdict: Verdict, own: f64, whole: f64) -> f64 {
    match verdict {
        Verdict::Shrink => (GAMMA[1] * own).clamp(GAMMA[0] * radius, GAMMA[1] * radius),
        Verdict::Keep => radius,
        Verdict::Grow => (GAMMA[2] * whole).clamp(radius, GAMMA[2] * radius),
    }
}

impl Structured {
    fn is_successful(
        &self,
        context: &Context,
        point: &Point,
        agreement: Agreement,
        share: f64,
    ) -> bool {
        let fits = &self.reductions.fits;
        if context.options.success_test == SuccessTest::Meaningful && share > 0.0 {
            let meaningful = fits.iter().filter(|fit| !is_negligible(fit, share));
            if agreement.actual >= ETA[0] * meaningful.map(|fit| fit.predicted).sum::<f64>() {
                return true; // (5.4)
            }
        } else if agreement.ratio >= ETA[0] {
            return true; // (2.43)
        }
        // On a curved or slanting boundary, rounding x changes f by more than the last steps do.
        let noise = || 10.0 * f64::EPSILON * context.space.sum(|j| (point.g[j] * point.x[j]).abs());
        context.has_projection() && agreement.actual.abs().max(-self.solver.path.value) <= noise()
    }
}

impl Method for Structured {
    fn begin(&mut self, iterate: &mut Iterate, warm: bool) -> Fallible {
        let Iterate { context, point, .. } = *iterate;

        self.reductions
            .begin(iterate.evaluator, !context.options.single_radius)?;
        self.radii
            .begin(context, point, self.reductions.fits.len(), warm);
        self.radii.is_hybrid = context.options.hybrid_radius.unwrap_or(true);
        self.decrease.restart();
        Ok(())
    }

    fn prepare(&mut self, iterate: &mut Iterate) -> Fallible {
        self.decrease.forget_point();
        self.reductions.visit(iterate.evaluator, iterate.point)
    }

    fn propose(&mut self, iterate: &mut Iterate, trial: &mut Point) -> Fallible<Proposal> {
        let (context, budget, point) = (iterate.context, iterate.budget, iterate.point);
        let hessian = &mut iterate.hessian();

        let [least, mut cap] = self.radii.extremes();
        loop {
            self.region
                .set(context, point, &self.reductions, cap, |i| self.radii.of(i));
            if context.has_projection() {
                self.convex
                    .minimise(context, budget, hessian, &self.region, &mut self.solver)?;
            } else {
                self.solver
                    .minimise(context, budget, hessian, &self.region)?;
            }
            let (s, predicted) = (&self.solver.path.s, -self.solver.path.value);
            contract!(self.region.contains(s), "a step leaves its region");
            match self
                .decrease
                .shorter(context, hessian, s, predicted, least)?
            {
                Some(shorter) if shorter < cap => cap = shorter,
                _ => {
                    return self.reductions.try_step(
                        context,
                        iterate.evaluator,
                        point,
                        s,
                        predicted,
                        trial,
                    );
                }
            }
        }
    }

    fn review(
        &mut self,
        context: &Context,
        point: &Point,
        trial: &Point,
        agreement: Agreement,
    ) -> bool {
        self.reductions.settle(agreement, trial.f);
        let (predicted, length) = (
            -self.solver.path.value,
            context.space.norm_inf(&self.solver.path.s),
        );
        let share = predicted / self.reductions.fits.len() as f64;
        let is_successful = self.is_successful(context, point, agreement, share);
        self.reductions.is_accepted = is_successful;

        let (fits, radii) = (&self.reductions.fits, &mut self.radii);
        let whole = Reduction {
            predicted,
            actual: agreement.actual,
            noise: 0.0,
            length,
        };
        let overall = if is_successful {
            verdict(&whole, predicted, true)
        } else {
            Verdict::Shrink
        };
        radii.judge(fits, !is_successful, |_, fit| {
            verdict(fit, share, is_successful)
        });
        // A rejected step that still fits would come again, and fail in the same way.
        for _ in 0..MAX_SHRINKINGS {
            radii.update(fits, |radius, verdict, fit| {
                updated(radius, verdict, fit.length, length)
            });
            radii.classical = confined(updated(radii.classical, overall, length, length));
            if is_successful
                || fits
                    .iter()
                    .enumerate()
                    .any(|(i, fit)| fit.length > radii.of(i))
            {
                break;
            }
        }
        is_successful
    }

    fn radius(&self) -> f64 {
        self.radii.extremes()[0]
    }

    fn element_radii(&self) -> &[f64] {
        &self.radii.elements
    }
}
