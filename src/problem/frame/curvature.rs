//! Measures the Hessian in the frame, and makes it the model.
//!
//! If the model was nearly right, the measured matrix is near the identity, and its errors matter
//! equally little in every direction. If not, it shows which directions to measure again.

use super::line::{Difference, Parabola, Sampler, is_jump};
use super::state::{Frame, Standing};
use crate::error::Fallible;
use crate::linalg::{Dense, kernel};
use crate::problem::Gradient;

/// With a unit diagonal, the errors of the cross terms leave a smaller eigenvalue in doubt.
const TRUSTED_EIGENVALUE: f64 = 0.05;
/// An eigenvalue counts as at least this, which limits how much one measurement lengthens a
/// direction.
const LEAST_EIGENVALUE: f64 = 1e-8;
/// For a smooth f, slopes over the short and the long step differ by less than this share of the
/// change in slope over the long one.
const SMOOTH: f64 = 0.1;
/// Across a kink, or in noise, the curvature over the short step is this many times larger or more.
const KINK: f64 = 2.0;
/// Where the curvature is less than this share of the model's, the step for the slope was too short.
const LEAST_MATCH: f64 = 1e-2;

/// The parabola along one direction of the frame.
#[derive(Clone, Copy)]
pub(super) struct Section {
    pub direction: usize,
    pub parabola: Parabola,
}

/// How the cross terms are measured.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stencil {
    /// By one value of f each.
    OneSided,
    /// By two, which cancel the leading error.
    Symmetric,
    /// By the gradient if there is one, or else as before.
    Best,
}

impl Frame {
    /// Replaces the model, and corrects the slopes for the true curvature.
    pub(super) fn measure_curvature(&mut self, sampler: &mut Sampler) -> Fallible {
        let (window, mut sections) = (self.precision.for_curvature(), Vec::new());
        let mut standing = Standing::Confirmed;
        for direction in self.unheld() {
            match sampler.fit(&self.line(direction), window.aim.sqrt(), window)? {
                Some(parabola) => {
                    let section = Section {
                        direction,
                        parabola,
                    };
                    standing = standing.min(self.correct_slope(section));
                    sections.push(section);
                }
                None => standing = Standing::NotSmooth,
            }
        }
        let stencil = if self.is_central {
            Stencil::Symmetric
        } else {
            Stencil::OneSided
        };
        let measured = self.measure_matrix(sampler, &sections, stencil)?;
        (self.standing, self.drift) = (standing.min(self.adopt(&sections, &measured)?), 0.0);
        Ok(())
    }

    /// Sets a slope from its own short step, which has next to no truncation error, and the
    /// section's long one, which has less noise. Says how well the two agree.
    fn correct_slope(
        &mut self,
        Section {
            direction,
            parabola: long,
        }: Section,
    ) -> Standing {
        let (line, noise) = (self.line(direction), self.noise());
        let is_confined =
            long.step() >= line.steps[1].min(line.widest()) || long.step() <= line.steps[0];
        let Some(short) = self.differences[direction].filter(|short| short.step() < long.step())
        else {
            self.slopes[direction] = long.slope;
            return if is_confined {
                Standing::Confirmed
            } else {
                Standing::Provisional
            };
        };
        let (slope, error) = (short.slope(long.curvature), 2.0 * noise / short.step());
        self.slopes[direction] = long.slope.max(slope - error).min(slope + error);
        let is_smooth = match short {
            Difference::Forward(_) => {
                (slope - long.slope).abs() <= error + SMOOTH * long.curvature.abs() * long.step()
            }
            Difference::Central(short) => {
                short.curvature.abs() <= KINK * long.curvature.abs() + 2.0 * error / short.step()
            }
        };
        if !is_smooth {
            Standing::NotSmooth
        } else if long.curvature.abs() < LEAST_MATCH && !is_confined {
            Standing::Provisional
        } else {
            Standing::Confirmed
        }
    }

    /// The matrix of second differences over the sections' steps. An entry that f does not give
    /// is NaN.
    pub(super) fn measure_matrix(
        &self,
        sampler: &mut Sampler,
        sections: &[Section],
        stencil: Stencil,
    ) -> Fallible<Dense> {
        (sampler.evaluator.budget).count(|counts| counts.h_evaluations += 1);
        if stencil == Stencil::Best && sampler.evaluator.supplies.gradient != Gradient::Absent {
            return self.difference_gradients(sampler, sections);
        }
        let mut matrix = Dense::zeros(sections.len());
        for (j, a) in sections.iter().enumerate() {
            matrix[(j, j)] = a.parabola.bend();
            for (k, b) in sections[..j].iter().enumerate() {
                let term = self.cross_term(sampler, [a, b], stencil)?;
                (matrix[(j, k)], matrix[(k, j)]) = (term, term);
            }
        }
        Ok(matrix)
    }

    fn cross_term(
        &self,
        sampler: &mut Sampler,
        pair: [&Section; 2],
        stencil: Stencil,
    ) -> Fallible<f64> {
        let [u, v] = pair.map(|section| self.basis.z.column(section.direction));
        let [a, b] = pair.map(|section| section.parabola);
        let mut corner = |sign: f64| {
            let change = sampler.change(|i| sign * (a.sample.t * u[i] + b.sample.t * v[i]))?;
            let along = |p: Parabola| sign * p.slope * p.sample.t + 0.5 * p.bend();
            Fallible::Ok(change - along(a) - along(b))
        };
        let ahead = corner(1.0)?;
        let is_two_sided = pair.iter().all(|section| self.is_two_sided(section));
        Ok(if stencil != Stencil::OneSided && is_two_sided {
            0.5 * (ahead + corner(-1.0)?)
        } else {
            ahead
        })
    }

    fn is_two_sided(&self, section: &Section) -> bool {
        let (Parabola { sample, .. }, [behind, ahead]) =
            (section.parabola, self.line(section.direction).room);
        section.parabola.undefined_at.is_none() && (behind..=ahead).contains(&-sample.t)
    }

    fn difference_gradients(&self, sampler: &mut Sampler, sections: &[Section]) -> Fallible<Dense> {
        let mut matrix = Dense::zeros(sections.len());
        for (j, section) in sections.iter().enumerate() {
            let (z, t) = (
                self.basis.z.column(section.direction),
                section.parabola.sample.t,
            );
            let (mut change, is_two_sided) = (sampler.gradient(z, t)?, self.is_two_sided(section));
            let behind = sampler.gradient(z, if is_two_sided { -t } else { 0.0 })?;
            kernel::axpy(&mut change, -1.0, &behind);
            for (k, other) in sections.iter().enumerate() {
                let along = kernel::dot(self.basis.z.column(other.direction), &change);
                let half = along * other.parabola.sample.t / if is_two_sided { 4.0 } else { 2.0 };
                matrix[(j, k)] += half;
                matrix[(k, j)] += half;
            }
        }
        Ok(matrix)
    }

    /// Makes the model the measured matrix, with the absolute values of its eigenvalues, and says
    /// how far it can be trusted.
    pub(super) fn adopt(&mut self, sections: &[Section], measured: &Dense) -> Fallible<Standing> {
        let (n, visible) = (self.b.n(), self.precision.visible());
        let bend = |j: usize| Some(measured[(j, j)]).filter(|bend| bend.abs() > visible);
        let m = sections.len();
        // A direction without a curvature of its own is scaled by its cross terms, if any shows.
        let through = |j: usize, k: usize| Some(measured[(j, k)].abs() / bend(k)?.abs().sqrt());
        let root = |j: usize| match bend(j) {
            Some(bend) => bend.abs().sqrt(),
            None => (0..m)
                .filter_map(|k| through(j, k))
                .fold(visible.sqrt(), f64::max),
        };
        let roots: Vec<_> = (0..m).map(root).collect();
        let root = |j: usize| roots[j];
        let is_usable = |j: usize, k: usize| {
            let (term, usual) = (measured[(j, k)], root(j) * root(k));
            (term / usual).is_finite() && !is_jump(term, usual, self.f)
        };
        let is_whole = (0..m).all(|j| (0..j).all(|k| is_usable(j, k)));
        let unit = Dense::from_fn(m, |j, k| match j == k {
            true => bend(j).unwrap_or(visible) / root(j) / root(j),
            false if is_usable(j, k) => measured[(j, k)] / root(j) / root(k),
            false => 0.0,
        });
        let (values, vectors) = unit.eigen()?;
        let combine = |of: &Dense, k: usize, power: i32| {
            let mut sum = vec![0.0; n];
            for (j, section) in sections.iter().enumerate() {
                let scale = (section.parabola.sample.t / root(j)).powi(power);
                kernel::axpy(
                    &mut sum,
                    vectors[(j, k)] * scale,
                    of.column(section.direction),
                );
            }
            sum
        };
        let mut b = Dense::zeros(n);
        for j in (0..n).filter(|&j| sections.iter().all(|section| section.direction != j)) {
            b.add_outer(1.0, self.basis.w.column(j), self.basis.w.column(j));
        }
        for (k, value) in values.iter().enumerate() {
            let w = combine(&self.basis.w, k, -1);
            b.add_outer(value.abs().max(LEAST_EIGENVALUE), &w, &w);
        }
        if !b.has_positive_diagonal() {
            return Ok(Standing::NotSmooth);
        }
        self.b = b;
        let is_negative = values
            .first()
            .is_some_and(|&least| least < -TRUSTED_EIGENVALUE);
        self.negative_curvature = is_negative.then(|| combine(&self.basis.z, 0, 1));
        Ok(if !is_whole {
            Standing::NotSmooth
        } else if values.iter().any(|value| value.abs() < TRUSTED_EIGENVALUE) {
            Standing::Provisional
        } else {
            Standing::Confirmed
        })
    }
}
