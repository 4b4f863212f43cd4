//! Tells when the steps lead nowhere.

use crate::driver::bounded::history::History;
use crate::options::Options;

/// Accepted steps without a measurable gain, after which rounding is taken to limit the solve,
const IDLE_STEPS_TO_SLOW: u32 = 8;
/// and after which it has stalled.
const IDLE_STEPS_TO_STALL: u32 = 40;
const MAX_REJECTIONS: u32 = 150;
/// How far a run of rejections may shorten the step.
const MAX_SHRINKAGE: f64 = 1e-40;
/// A gain is measurable if f falls by this many roundings,
const ROUNDINGS: f64 = 100.0;
/// or if the optimality measure falls to this share.
const OPTIMALITY_GAIN: f64 = 0.9;
/// Steps shorter than this share of the path so far must gain more, and all that noise could. Along
/// a kink they gain a few roundings for ever.
const CREEPING: f64 = 1e-9;
/// If the optimality measure is still this share of its first, rounding is not what holds them
/// back, and each counts as this many.
const STEEP: f64 = 1e-3;
const KINK_WEIGHT: u32 = 3;

#[derive(Default)]
pub(super) struct StallDetector {
    /// f and the optimality measure at the last measurable gain in each.
    best_f: f64,
    best_optimality: f64,
    first_optimality: f64,
    idle_steps: u32,
    rejections: u32,
    first_rejected_norm: f64,
    is_out_of_steps: bool,
}

impl StallDetector {
    /// The method begins, or begins again, where f and the optimality measure have these values.
    pub fn restart(&mut self, f: f64, optimality: f64) {
        *self = Self {
            best_f: f,
            best_optimality: f64::INFINITY,
            first_optimality: Some(self.first_optimality)
                .filter(|&first| first > 0.0)
                .unwrap_or(optimality),
            ..Self::default()
        };
    }

    pub fn run_out_of_steps(&mut self) {
        self.is_out_of_steps = true;
    }

    /// Takes note of the history's last step, and of the optimality measure after it.
    pub fn record(&mut self, history: &History, optimality: f64, options: &Options) {
        let (step, f) = (history.last_step, history.f);
        let Some(last_move) = history.last_move.filter(|_| step.is_accepted) else {
            return self.record_rejection(step.norm);
        };
        self.rejections = 0;
        // A method that lets f rise may take many real steps between two gains.
        let is_idle = last_move.decrease.abs() <= history.noise_band(f, options);
        let is_creeping = step.norm <= CREEPING * history.path_length;
        let is_at_kink = is_creeping && optimality > STEEP * self.first_optimality;
        self.idle_steps += u32::from(is_idle) * if is_at_kink { KINK_WEIGHT } else { 1 };
        let least_gain = if is_creeping {
            history.noise_band(f, options)
        } else {
            ROUNDINGS * options.function_precision * f.abs()
        };
        if f < self.best_f - least_gain {
            (self.best_f, self.best_optimality, self.idle_steps) = (f, optimality, 0);
        } else if optimality < OPTIMALITY_GAIN * self.best_optimality {
            (self.best_optimality, self.idle_steps) = (optimality, 0);
        }
    }

    fn record_rejection(&mut self, norm: f64) {
        if self.rejections == 0 {
            self.first_rejected_norm = norm;
        }
        self.rejections += 1;
        self.is_out_of_steps =
            self.rejections >= MAX_REJECTIONS || norm < MAX_SHRINKAGE * self.first_rejected_norm;
    }

    pub fn is_slowing(&self) -> bool {
        self.idle_steps >= IDLE_STEPS_TO_SLOW || self.is_out_of_steps
    }

    pub fn has_stalled(&self) -> bool {
        self.idle_steps >= IDLE_STEPS_TO_STALL || self.is_out_of_steps
    }
}
