//! How finely f resolves, and so how far to step for a difference.
//!
//! A step h along a direction of curvature 1 has the second difference h^2. So each size here is
//! in the unit of f, and is also the square of a step.

use super::line::Window;

/// f is taken to vary by at least this many times its rounding error, as it must to be worth
/// minimising.
const LEAST_RANGE: f64 = 1e8;
/// The contrast stays within these.
const CONTRASTS: [f64; 2] = [1e2, 1e7];
/// A second difference this many times the noise tells of curvature.
const VISIBLE: f64 = 10.0;
/// A window reaches this power of the contrast to either side of its aim.
const SLACK: f64 = 0.4;
/// The second difference that a survey aims for, over the rounding error. It is also far enough
/// above that for any noise that is not yet known.
const SURVEY_CONTRAST: f64 = 1e6;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Precision {
    /// The least that the error in a value of f can be, and what it is taken to be.
    pub rounding: f64,
    pub noise: f64,
    /// The second difference for a curvature, over the noise.
    contrast: f64,
}

impl Precision {
    /// `range` is how far f has fallen.
    pub fn new(rounding: f64, noise: f64, range: f64) -> Self {
        let (noise, range) = (noise.max(rounding), range.max(LEAST_RANGE * rounding));
        // The error from noise goes with 1 / contrast, and that from truncation with
        // contrast * noise / range, if the curvature changes over that range.
        let contrast = (range / noise).sqrt().clamp(CONTRASTS[0], CONTRASTS[1]);
        Self {
            rounding,
            noise,
            contrast,
        }
    }

    /// The least second difference that tells of curvature.
    pub fn visible(&self) -> f64 {
        VISIBLE * self.noise
    }

    /// The second difference over the step for a slope.
    pub fn for_slope(&self) -> f64 {
        self.noise * self.contrast.sqrt()
    }

    pub fn for_curvature(&self) -> Window {
        Window::around(self.contrast * self.noise, self.contrast.powf(SLACK))
    }

    /// A wider window, since each further try would cost a survey more than its accuracy is worth.
    pub fn for_survey(&self) -> Window {
        let aim = (SURVEY_CONTRAST * self.rounding).max(self.contrast * self.noise);
        Window::around(aim, (aim / self.noise).sqrt())
    }
}
