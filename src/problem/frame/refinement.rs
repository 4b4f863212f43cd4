//! The gradient, and the ever dearer things that are measured with it when slopes are not enough:
//! the curvature, the noise, and at last everything anew.

use super::curvature::Stencil;
use super::line::Sampler;
use super::state::{Efforts, Frame, Noise, Refinement, Standing};
use super::update::bfgs;
use crate::error::Fallible;
use crate::linalg::kernel;
use crate::problem::Evaluator;
use crate::problem::differences::noise;

/// Measurements of the curvature, without progress, before and after the noise is estimated.
const MEASUREMENTS: [u32; 2] = [6, 9];
/// Surveys in a solve, and those of them that may go to finding a variable that f did not feel.
/// A rate has no effect while its amplitude is zero.
const MAX_SURVEYS: u32 = 8;
const MAX_SURVEYS_FOR_UNFELT: u32 = 3;
/// Progress is a decrease of this many times the noise, and of this share of f or of its fall.
const PROGRESS_OVER_NOISE: f64 = 1e3;
const PROGRESS_SHARE: f64 = 1e-7;
/// A measured curvature holds until the model's norm of the path since, squared, is this many
/// times the stencil's height.
const NEAR: f64 = 300.0;
/// Noise this many times the rounding error is worth estimating again once f has fallen.
const LOUD: f64 = 1e3;
/// The first spacing of a table of differences, as a share of the step for a curvature, and the
/// factor between one spacing and the next.
const FIRST_SPACING: f64 = 0.3;
const WIDENING: f64 = 100.0;
const MAX_TABLES: usize = 5;
/// A table spans at most this share of the longest step for a difference.
const WIDEST_TABLE: f64 = 0.1;
/// The error in f, over the standard deviation of its noise.
const DEVIATIONS: f64 = 2.0;
/// A scatter of more than this share of f, and of its fall, is no noise.
const LOUDEST: f64 = 1e-2;
/// A model is worthless if the noise is more than this share of the second differences behind it.
const SWAMPED: f64 = 0.03;
/// A measurement is repeated if the noise has changed by the first of these factors, and a
/// confirmed one if by the second.
const NOISE_CHANGE: [f64; 2] = [3.0, 100.0];

impl Frame {
    /// Writes the gradient at `x`, where the iteration now is, or NaNs if f does not give one.
    pub fn gradient(
        &mut self,
        evaluator: &mut Evaluator,
        x: &[f64],
        f: f64,
        g: &mut [f64],
    ) -> Fallible {
        let (last_x, last_f) = (self.x.clone(), self.f);
        self.move_to(x, f);
        if self.has_progressed() {
            self.efforts = Efforts {
                f,
                ..Efforts::default()
            };
        }
        if last_x != x && self.has_unfelt_variable && self.surveys < MAX_SURVEYS_FOR_UNFELT {
            self.next = Some(Refinement::Survey);
        }
        let (sampler, refinement) = (&mut Sampler::new(evaluator, x, f), self.next.take());
        let is_defined = match refinement {
            None => self.measure_slopes(sampler)?,
            Some(refinement) => self.apply(refinement, sampler)?,
        };
        g.copy_from_slice(&self.basis.w.times(&self.slopes));
        if !is_defined || !g.iter().all(|g| g.is_finite()) {
            g.fill(f64::NAN);
            self.next = last_x.is_empty().then_some(Refinement::Survey);
            (self.x, self.f, self.standing) = (last_x, last_f, Standing::NotSmooth);
            self.differences.fill(None);
            return Ok(());
        }
        if refinement.is_none() {
            self.update(&last_x, g);
        }
        self.g.copy_from_slice(g);
        Ok(())
    }

    pub fn can_refine(&self) -> bool {
        self.next_refinement().is_some()
    }

    /// Has the next gradient learn more. False if nothing is left to learn here.
    pub fn refine(&mut self) -> bool {
        self.next = self.next_refinement();
        self.next.is_some()
    }

    pub fn has_estimated_noise(&self) -> bool {
        self.efforts.has_estimated_noise
    }

    /// Whether f has proved far noisier than its rounding would make it.
    pub fn is_noisy(&self) -> bool {
        self.noise() > LOUD * self.precision.rounding
    }

    /// Whether the noise was estimated so far back that it may have fallen since.
    pub fn is_noise_outdated(&self) -> bool {
        let Noise { size, f } = self.noise;
        size > LOUD * self.precision.rounding && f - self.f > PROGRESS_OVER_NOISE * size
    }

    /// Takes note that f did not fall where the model predicted `decrease`. If the model is sure
    /// and the decrease slight, that shows the noise.
    pub fn record_miss(&mut self, decrease: f64) -> bool {
        let shows_noise = self.standing == Standing::Confirmed
            && (self.noise()..LOUD * self.precision.rounding).contains(&decrease);
        if shows_noise {
            (self.noise.size, self.noise.f) = (decrease, self.f);
            self.reassess_precision();
        }
        shows_noise
    }

    fn has_progressed(&self) -> bool {
        let least = PROGRESS_SHARE * self.f.abs().min(self.start_f - self.f);
        self.efforts.f - self.f > least.max(PROGRESS_OVER_NOISE * self.noise())
    }

    /// Learns from the step from `last_x`, after which the gradient is `g`.
    fn update(&mut self, last_x: &[f64], g: &[f64]) {
        let difference = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect();
        let s: Vec<_> = difference(&self.x, last_x);
        self.drift += self.b.form(&s).sqrt();
        let is_near = self.drift.powi(2) <= NEAR * self.stencil_height();
        if !is_near || self.standing != Standing::Confirmed {
            self.standing = Standing::Estimated;
            if let Some(updated) = bfgs(&self.b, &s, difference(g, &self.g)) {
                self.b = updated;
            }
        }
    }

    fn next_refinement(&self) -> Option<Refinement> {
        let efforts = self.efforts;
        let most = MEASUREMENTS[usize::from(efforts.has_estimated_noise)];
        let is_unsure = match self.standing {
            Standing::Estimated | Standing::Provisional => true,
            Standing::NotSmooth => !self.is_central,
            Standing::Confirmed => false,
        };
        if is_unsure && efforts.measurements < most {
            Some(Refinement::Curvature)
        } else if !efforts.has_estimated_noise {
            Some(Refinement::Noise)
        } else {
            (!efforts.has_surveyed && self.surveys < MAX_SURVEYS).then_some(Refinement::Survey)
        }
    }

    /// False if f is undefined all around.
    fn apply(&mut self, refinement: Refinement, sampler: &mut Sampler) -> Fallible<bool> {
        match refinement {
            Refinement::Curvature => {
                self.efforts.measurements += 1;
                let turns_central = self.efforts.measurements > 1 && !self.is_central;
                let has_slopes = self.standing == Standing::Estimated
                    && self.differences.iter().any(Option::is_some)
                    && !turns_central;
                self.is_central |= turns_central;
                if !has_slopes && !self.measure_slopes(sampler)? {
                    return Ok(false);
                }
                self.measure_curvature(sampler).map(|()| true)
            }
            Refinement::Noise => {
                self.efforts.has_estimated_noise = true;
                let (before, height) = (self.noise(), self.stencil_height());
                self.estimate_noise(sampler)?;
                let change = (self.noise() / before).max(before / self.noise());
                if self.noise() > SWAMPED * height {
                    self.efforts.measurements = 0;
                    self.apply(Refinement::Survey, sampler)
                } else if change > NOISE_CHANGE[usize::from(self.standing == Standing::Confirmed)] {
                    self.standing = Standing::Provisional;
                    self.apply(Refinement::Curvature, sampler)
                } else {
                    Ok(true)
                }
            }
            Refinement::Survey => {
                self.efforts.has_surveyed = self.surveys > 0;
                self.domain.forget_signs();
                self.survey(sampler, Stencil::OneSided)
            }
        }
    }

    /// Looks for noise at wider and wider spacings, until it finds more than is allowed for.
    pub(super) fn estimate_noise(&mut self, sampler: &mut Sampler) -> Fallible {
        let z = self.mixed_direction();
        let Some((sense, widest)) = self.room_for_table(&z) else {
            return Ok(());
        };
        let mut spacing = widest.min(FIRST_SPACING * self.stencil_height().sqrt());
        let loudest = LOUDEST * self.f.abs().max(self.start_f - self.f);
        let mut size = match self.is_noise_outdated() {
            true => self.precision.rounding,
            false => self.noise(),
        };
        for _ in 0..MAX_TABLES {
            let change = |t: f64| match t {
                0.0 => Ok(0.0),
                _ => sampler.change(|i| t * sense * spacing * z[i]),
            };
            let found = noise::estimate(change)?.filter(|&deviation| deviation <= loudest);
            let found = DEVIATIONS * found.unwrap_or(0.0);
            if found > size || spacing >= widest {
                size = size.max(found);
                break;
            }
            spacing = widest.min(WIDENING * spacing);
        }
        self.noise = Noise { size, f: self.f };
        self.reassess_precision();
        Ok(())
    }

    /// A direction with a part of each of the frame's, which points away from any bound nearby.
    fn mixed_direction(&self) -> Vec<f64> {
        let mut z = vec![0.0; self.x.len()];
        for j in self.unheld() {
            let (line, weight) = (self.line(j), kernel::scatter(j, 5));
            let weight = match line.room.iter().all(|room| room.abs() > line.steps[1]) {
                true => weight,
                false => weight.abs() * line.roomier_sense(),
            };
            kernel::axpy(&mut z, weight, line.z);
        }
        z
    }

    /// The sense in which a table along `z` has more room, and its widest spacing.
    fn room_for_table(&self, z: &[f64]) -> Option<(f64, f64)> {
        let line = self.line_along(z);
        let length = line.widest().min(WIDEST_TABLE * line.steps[1]);
        let spacing = length / noise::POINTS as f64;
        spacing
            .is_normal()
            .then_some((line.roomier_sense(), spacing))
    }
}
