//! A first look along each axis, which finds the size of every variable from f itself.

use super::basis::Basis;
use super::curvature::{Section, Stencil};
use super::line::{Line, Parabola, Sampler, Window};
use super::state::{Frame, Standing};
use crate::error::Fallible;

/// The first step, as a share of the variable's size if that is known, or else as it is.
const FIRST_STEP: f64 = 1e-4;
/// The shortest step, as a share of the variable.
const SHORTEST_STEP: f64 = 1e-10;
/// The longest, as a share of a known size. A start such as 1e-20 says nothing of the size, so
/// steps up to 1 are allowed in any case. For a start at 0 there is no telling.
const LONGEST_STEP: f64 = 0.3;
const LONGEST_BLIND_STEP: f64 = 1e7;
/// A variable that needs a longer step than this share of itself is near zero for its size.
const NEAR_ZERO: f64 = 0.03;
/// Its size is then the larger of these multiples of the survey's step and of Newton's.
const SIZE_OVER_STEP: f64 = 1e3;
const SIZE_OVER_NEWTON: f64 = 2.0;

impl Frame {
    /// Sets the sizes, the slopes and the model. False if f is undefined on both sides of an axis.
    pub(super) fn survey(&mut self, sampler: &mut Sampler, stencil: Stencil) -> Fallible<bool> {
        let (x, window) = (sampler.x, self.precision.for_survey());
        // The first sample is on the side away from zero.
        self.basis = Basis::axes(x.len(), |i| if x[i] < 0.0 { -1.0 } else { 1.0 });
        (self.standing, self.has_unfelt_variable) = (Standing::Estimated, false);
        self.differences.fill(None);
        let mut sections = Vec::new();
        for i in self.movable() {
            let known = Some(self.size(i)).filter(|size| size.is_normal());
            let first = FIRST_STEP * known.unwrap_or(1.0);
            let Some(parabola) = sampler.fit(&self.axis(i, known), first, window)? else {
                return Ok(false);
            };
            if let (Some(t), 0.0) = (parabola.undefined_at, x[i]) {
                self.domain.exclude(i, t);
            }
            let change = parabola.bend().abs().max(parabola.sample.change.abs());
            let is_felt = change > self.precision.visible();
            self.has_unfelt_variable |= !is_felt;
            if !self.has_given_sizes {
                self.typical[i] = match is_felt {
                    true => typical_size(x[i], sampler.f, parabola, window),
                    false => known.unwrap_or(1.0),
                };
            }
            self.slopes[i] = parabola.slope;
            sections.push(Section {
                direction: i,
                parabola,
            });
        }
        let measured = self.measure_matrix(sampler, &sections, stencil)?;
        self.adopt(&sections, &measured)?;
        self.surveys += 1;
        self.reassess_precision();
        Ok(true)
    }

    fn axis(&self, i: usize, size: Option<f64>) -> Line<'_> {
        let (mut line, x) = (self.line(i), self.x[i].abs());
        let longest = size.map_or(LONGEST_BLIND_STEP, |size| (LONGEST_STEP * size).max(1.0));
        line.steps = [(SHORTEST_STEP * x).max(self.least_step), longest];
        // f is often undefined where a variable has changed its sign.
        if x != 0.0 && line.room[1] >= longest {
            line.room[0] = line.room[0].max(-0.5 * x);
        }
        line
    }
}

/// The size of a variable at `x`, along whose axis f has the value `f` and this parabola.
fn typical_size(x: f64, f: f64, parabola: Parabola, window: Window) -> f64 {
    let (h, bend) = (parabola.step(), parabola.bend().abs());
    if h <= NEAR_ZERO * x.abs() {
        // A variable that f feels over a much shorter step is mostly offset.
        return x.abs().min(h / FIRST_STEP);
    }
    let change = parabola.sample.change.abs();
    let newton = h * (change / bend.max(window.low)).min(f.abs() / change);
    let step = h * (window.aim / bend).min(1.0).sqrt();
    (SIZE_OVER_STEP * step).max(SIZE_OVER_NEWTON * newton)
}
