//! f along one line through the point: its slope, or the parabola that fits it.

use crate::error::Fallible;
use crate::problem::Evaluator;

/// A change this many times those near it, and this share of f, is no part of a smooth
/// f. It is a huge value that stands for "undefined".
const JUMP_OVER_USUAL: f64 = 1e3;
const JUMP_OVER_F: f64 = 1e-2;
/// The steps that a fit may try, and the most that it changes one by.
const MAX_TRIES: usize = 10;
const LARGEST_CHANGE: f64 = 1e3;
/// A step is as good as f allows once one this much longer has proved too long, or the reverse.
const NARROWEST_BRACKET: f64 = 4.0;
/// A step that changes f by this many times the window's top is not lengthened for its curvature.
const STEEP: f64 = 1e4;

/// Whether a `rise` from the value `f` is a jump, beside a `usual` change. At f = 0 there is no
/// telling.
pub(super) fn is_jump(rise: f64, usual: f64, f: f64) -> bool {
    f != 0.0 && rise > JUMP_OVER_USUAL * usual.abs() + JUMP_OVER_F * f.abs()
}

/// Evaluates f near one point.
pub(super) struct Sampler<'s, 'a> {
    pub evaluator: &'s mut Evaluator<'a>,
    pub x: &'s [f64],
    pub f: f64,
    probe: Vec<f64>,
}

/// The points x + t z, for t within `room`.
#[derive(Clone, Copy)]
pub(super) struct Line<'l> {
    pub z: &'l [f64],
    pub room: [f64; 2],
    /// The shortest and the longest step that may be taken.
    pub steps: [f64; 2],
}

/// A step along a line, and the change in f that it makes, which is NaN if that is undefined.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub t: f64,
    pub change: f64,
}

/// The parabola through the point and two samples.
#[derive(Clone, Copy)]
pub(super) struct Parabola {
    pub slope: f64,
    pub curvature: f64,
    /// The longer of the two.
    pub sample: Sample,
    /// The step on the other side, if f was undefined there.
    pub undefined_at: Option<f64>,
}

/// What gave the slope along a line.
#[derive(Clone, Copy)]
pub(super) enum Difference {
    Forward(Sample),
    Central(Parabola),
}

/// The sizes of a second difference that stand out from noise and still describe the point.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub low: f64,
    pub aim: f64,
    pub high: f64,
}

impl Window {
    pub fn around(aim: f64, slack: f64) -> Self {
        let (low, high) = (aim / slack, aim * slack);
        Self { low, aim, high }
    }
}

impl Difference {
    /// The slope at the point, if f has this `curvature` along the line.
    pub fn slope(&self, curvature: f64) -> f64 {
        match self {
            Self::Forward(Sample { t, change }) => change / t - 0.5 * t * curvature,
            Self::Central(parabola) => parabola.slope,
        }
    }

    pub fn step(&self) -> f64 {
        match self {
            Self::Forward(sample) => sample.t.abs(),
            Self::Central(parabola) => parabola.step(),
        }
    }
}

impl Parabola {
    fn through(a: Sample, b: Sample) -> Self {
        let (slope_a, slope_b) = (a.change / a.t, b.change / b.t);
        Self {
            slope: (slope_a * b.t - slope_b * a.t) / (b.t - a.t),
            curvature: 2.0 * (slope_b - slope_a) / (b.t - a.t),
            sample: a,
            undefined_at: None,
        }
    }

    pub fn step(&self) -> f64 {
        self.sample.t.abs()
    }

    /// The second difference, in the unit of f.
    pub fn bend(&self) -> f64 {
        self.curvature * self.sample.t * self.sample.t
    }
}

impl Line<'_> {
    /// A step of about `h`: forwards, or else on the side with more room.
    fn first_step(&self, h: f64) -> f64 {
        let [behind, ahead] = self.room;
        if ahead >= h.min(-behind) {
            h.min(ahead)
        } else {
            behind.max(-h)
        }
    }

    fn mirror(&self, t: f64) -> Option<f64> {
        Some(-t).filter(|t| (self.room[0]..=self.room[1]).contains(t))
    }

    fn clamp(&self, h: f64) -> f64 {
        h.min(self.steps[1]).max(self.steps[0]).min(self.widest())
    }

    /// The room on the side that has more, and the sign of that side.
    pub fn widest(&self) -> f64 {
        self.room[1].max(-self.room[0])
    }

    pub fn roomier_sense(&self) -> f64 {
        if self.room[1] >= -self.room[0] {
            1.0
        } else {
            -1.0
        }
    }
}

impl<'s, 'a> Sampler<'s, 'a> {
    pub fn new(evaluator: &'s mut Evaluator<'a>, x: &'s [f64], f: f64) -> Self {
        let probe = x.to_vec();
        Self {
            evaluator,
            x,
            f,
            probe,
        }
    }

    /// Sets the probe to x + step, and says whether f may be evaluated there.
    fn place(&mut self, step: impl Fn(usize) -> f64) -> bool {
        let (bounds, x) = (self.evaluator.context.bounds, self.x);
        for (i, probe) in self.probe.iter_mut().enumerate() {
            *probe = bounds.clip(i, x[i] + step(i));
        }
        self.probe.iter().all(|x| x.is_finite())
    }

    /// f(x + step) - f(x), or NaN.
    pub fn change(&mut self, step: impl Fn(usize) -> f64) -> Fallible<f64> {
        if !self.place(step) {
            return Ok(f64::NAN);
        }
        let change = self.evaluator.value_alone(&self.probe)? - self.f;
        Ok(if change.is_finite() { change } else { f64::NAN })
    }

    /// The supplied gradient at x + t z, or NaNs.
    pub fn gradient(&mut self, z: &[f64], t: f64) -> Fallible<Vec<f64>> {
        let mut g = vec![f64::NAN; z.len()];
        if self.place(|i| t * z[i]) {
            self.evaluator.gradient(&self.probe, None, &mut g)?;
        }
        Ok(g)
    }

    pub fn sample(&mut self, line: &Line, t: f64) -> Fallible<Sample> {
        let change = self.change(|i| t * line.z[i])?;
        Ok(Sample { t, change })
    }

    /// Whether `sample` is undefined, or out of all proportion to `other`.
    fn is_useless(&self, sample: Sample, other: Sample) -> bool {
        sample.change.is_nan() || is_jump(sample.change, other.change, self.f)
    }

    /// One sample at about the step `h`, for a forward difference. It is checked against the other
    /// side if it changes f by more than `plausible`.
    pub fn forward(&mut self, line: &Line, h: f64, plausible: f64) -> Fallible<Option<Sample>> {
        let first = self.sample(line, line.first_step(line.clamp(h)))?;
        if first.change <= plausible + JUMP_OVER_F * self.f.abs() {
            return Ok(Some(first));
        }
        let Some(t) = line.mirror(first.t) else {
            return Ok(None);
        };
        let second = self.sample(line, t)?;
        Ok(if !self.is_useless(first, second) {
            // A change that is not reversed on the other side is not due to the slope.
            Some(first).filter(|_| second.change < 0.0)
        } else {
            Some(second).filter(|second| second.change.is_finite())
        })
    }

    /// The parabola from `first` and its mirror image, or else from a sample halfway to the one
    /// of the two that is usable.
    fn parabola(&mut self, line: &Line, first: Sample) -> Fallible<Option<Parabola>> {
        let (mut usable, mut undefined_at) = (first, None);
        if let Some(t) = line.mirror(first.t) {
            let second = self.sample(line, t)?;
            match [(first, second), (second, first)].map(|(a, b)| self.is_useless(a, b)) {
                [false, false] => return Ok(Some(Parabola::through(first, second))),
                [false, true] => undefined_at = Some(second.t),
                [true, _] => (usable, undefined_at) = (second, Some(first.t)),
            }
        }
        if usable.change.is_nan() {
            return Ok(None);
        }
        let parabola = Parabola {
            undefined_at,
            ..Parabola::through(usable, self.sample(line, 0.5 * usable.t)?)
        };
        Ok(Some(parabola).filter(|parabola| parabola.bend().is_finite()))
    }

    /// The parabola over a step whose second difference is within the window, or as near to it as
    /// the line allows (after Gill, Murray, Saunders and Wright 1983). The search starts from `h`.
    pub fn fit(&mut self, line: &Line, h: f64, window: Window) -> Fallible<Option<Parabola>> {
        let (mut h, mut bracket, mut best) = (line.clamp(h), [0.0, f64::INFINITY], None);
        for tries_left in (0..MAX_TRIES).rev() {
            let first = self.sample(line, line.first_step(h))?;
            let is_last = tries_left == 0 || bracket[1] < NARROWEST_BRACKET * bracket[0];
            // A step that f hardly feels is lengthened without a second sample.
            let mut bend = first.change.abs();
            let is_unfelt = bend < window.low && line.clamp(2.0 * h) > h;
            if !is_unfelt || is_last {
                let parabola = self.parabola(line, first)?;
                bend = parabola.map_or(f64::INFINITY, |parabola| parabola.bend().abs());
                best = parabola.or(best);
                let is_steep = first.change.abs() > STEEP * window.high;
                if bend <= window.high && (bend >= window.low || is_steep) || is_last {
                    break;
                }
            }
            bracket[usize::from(bend > window.high)] = h;
            let factor = (window.aim / bend).sqrt();
            let mut next = h * factor.clamp(1.0 / LARGEST_CHANGE, LARGEST_CHANGE);
            if !(bracket[0] < next && next < bracket[1]) {
                next = bracket[0].sqrt() * bracket[1].sqrt();
            }
            if line.clamp(next) == h || !next.is_normal() {
                break;
            }
            h = line.clamp(next);
        }
        Ok(best)
    }
}
