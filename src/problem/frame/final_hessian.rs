//! The Hessian at the end of a solve, accurate enough for standard errors.

use super::curvature::{Section, Stencil};
use super::line::{Sampler, Window};
use super::state::{Frame, Standing};
use crate::error::Fallible;
use crate::linalg::{Dense, DenseCholesky};
use crate::problem::{Evaluator, Point};

/// Measurements in which the frame may settle.
const MAX_FRAMES: usize = 4;
/// The second differences of the further measurements, over that of the first: longer steps for
/// noise, and shorter ones for a curvature that changes quickly.
const LADDERS: [&[f64]; 2] = [&[4.0, 40.0, 400.0, 4e3], &[0.1, 1e-2, 1e-3, 1e-4]];

/// Each is within this factor of what it aims for.
const SLACK: f64 = 1.5;

pub(crate) struct MeasuredHessian {
    pub matrix: Dense,
    /// The largest relative difference from a measurement over other steps, in an entry or in a
    /// variance. It is infinite if f gave no two measurements.
    pub error: f64,
}

impl Frame {
    /// Measures with other steps until two results are within `tolerance`. The variances are those
    /// of the `free` variables.
    pub fn final_hessian(
        &mut self,
        evaluator: &mut Evaluator,
        point: &Point,
        free: &[usize],
        tolerance: f64,
    ) -> Fallible<MeasuredHessian> {
        self.move_to(&point.x, point.f);
        let sampler = &mut Sampler::new(evaluator, &point.x, point.f);
        if self.surveys == 0 {
            self.survey(sampler, Stencil::Best)?;
        }
        let mut best = MeasuredHessian {
            matrix: Dense::from_fn(point.x.len(), |_, _| f64::NAN),
            error: f64::INFINITY,
        };
        for is_retry in [false, true] {
            if is_retry {
                self.estimate_noise(sampler)?;
                self.survey(sampler, Stencil::Best)?;
            }
            let first = self.settle(sampler)?;
            let mut felt = self.movable();
            felt.retain(|i| free.contains(i) || !self.is_flat(*i));
            for ladder in LADDERS {
                let mut previous = first.clone();
                for &factor in &ladder[..if is_retry { ladder.len() } else { 1 }] {
                    let next = self.measure_all(sampler, factor)?.0;
                    let error = disagreement(&previous, &next, &felt, free);
                    let matrix = std::mem::replace(&mut previous, next);
                    if error < best.error || best.error.is_infinite() {
                        best = MeasuredHessian { matrix, error };
                    }
                    if error <= tolerance {
                        return Ok(best);
                    }
                }
            }
        }
        Ok(best)
    }

    /// Measures until the frame is conjugate for f itself, and returns the last measurement.
    fn settle(&mut self, sampler: &mut Sampler) -> Fallible<Dense> {
        let mut hessian = Dense::default();
        for _ in 0..MAX_FRAMES {
            self.choose_basis();
            let (sections, in_frame);
            (hessian, sections, in_frame) = self.measure_all(sampler, 1.0)?;
            if self.adopt(&sections, &in_frame)? == Standing::Confirmed {
                break;
            }
        }
        Ok(hessian)
    }

    /// The Hessian from second differences of `factor` times the usual size, with the sections
    /// and the matrix in the frame that it comes from.
    fn measure_all(
        &self,
        sampler: &mut Sampler,
        factor: f64,
    ) -> Fallible<(Dense, Vec<Section>, Dense)> {
        let aim = factor * self.stencil_height();
        let window = Window::around(aim, SLACK);
        let (mut hessian, mut sections) = (Dense::zeros(self.x.len()), Vec::new());
        for direction in self.movable() {
            match sampler.fit(&self.line(direction), aim.sqrt(), window)? {
                Some(parabola) => sections.push(Section {
                    direction,
                    parabola,
                }),
                None => hessian[(direction, direction)] = f64::NAN,
            }
        }
        let in_frame = self.measure_matrix(sampler, &sections, Stencil::Best)?;
        let dual = |section: &Section| self.basis.w.column(section.direction);
        for (j, a) in sections.iter().enumerate() {
            let mut weights = vec![0.0; self.x.len()];
            for (k, b) in sections.iter().enumerate() {
                weights[b.direction] = in_frame[(k, j)] / a.parabola.sample.t / b.parabola.sample.t;
            }
            hessian.add_outer(1.0, &self.basis.w.times(&weights), dual(a));
        }
        let symmetric = |i, j| 0.5 * (hessian[(i, j)] + hessian[(j, i)]);
        Ok((Dense::from_fn(self.x.len(), symmetric), sections, in_frame))
    }
}

/// Compares the entries of the `felt` variables, each by the diagonal of its row and column, and the
/// variances of the `free` ones.
fn disagreement(a: &Dense, b: &Dense, felt: &[usize], free: &[usize]) -> f64 {
    let root = |i: usize| a[(i, i)].abs().sqrt();
    let entries = felt.iter().flat_map(|&i| felt.iter().map(move |&j| (i, j)));
    let entries = entries.map(|(i, j)| (a[(i, j)] - b[(i, j)]) / root(i) / root(j));
    let [of_a, of_b] = [a, b].map(|h| DenseCholesky::new(h.restricted(free)).inverse_diagonal());
    let variances = of_a.iter().zip(of_b).map(|(a, b)| b / a - 1.0);
    let size = |error: f64| {
        if error.is_nan() {
            f64::INFINITY
        } else {
            error.abs()
        }
    };
    entries.chain(variances).map(size).fold(0.0, f64::max)
}
