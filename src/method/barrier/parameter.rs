//! The barrier parameter. It is chosen freely for as long as the error in the conditions of
//! optimality falls, and is otherwise held until its barrier problem is solved.

use std::collections::VecDeque;

use super::Pace;
use super::variables::Variables;
use crate::linalg::kernel;
use crate::method::constrained::Origin;

const LEAST: f64 = 1e-30;
const MOST: f64 = 1e5;
/// A parameter that is free is at least this share of the mean complementarity.
const LEAST_FALL: f64 = 1e-4;
/// That of a monotone solve at first.
const FIRST: f64 = 0.1;
/// The error must fall to this share of the largest of so many earlier ones.
const PROGRESS: f64 = 0.9999;
const MEMORY: usize = 4;
/// A parameter that is held is this share of the mean complementarity.
const HELD_SHARE: f64 = 0.8;
/// A barrier problem is solved when its error is this many times its parameter.
const SOLVED: f64 = 10.0;
/// The parameter then falls by this factor, or to this power if that is less.
const FALL: f64 = 0.2;
const POWER: f64 = 1.5;
/// Multipliers whose mean is above this excuse an error in proportion.
const LARGE_MULTIPLIER: f64 = 100.0;
/// A step uses at most this share of a gap, or 1 less the parameter if that is more.
const LEAST_SHARE: f64 = 0.99;

pub(super) struct Parameter {
    pub mu: f64,
    pace: Pace,
    is_free: bool,
    errors: VecDeque<f64>,
}

impl Parameter {
    pub fn new(pace: Pace) -> Self {
        Self {
            mu: FIRST,
            pace,
            is_free: false,
            errors: VecDeque::new(),
        }
    }

    pub fn restart(&mut self, complementarity: f64, origin: Origin) {
        self.errors.clear();
        self.mu = if origin == Origin::Cold {
            FIRST
        } else {
            complementarity.max(LEAST)
        };
    }

    pub fn is_free(&self) -> bool {
        self.is_free
    }

    /// Mehrotra's (1992) choice, from the complementarity now and after an affine step.
    pub fn probe(&mut self, complementarity: f64, predicted: f64) {
        let share = kernel::larger(LEAST_FALL, (predicted / complementarity).powi(3).min(1.0));
        self.mu = kernel::larger(LEAST, share * complementarity).min(MOST);
    }

    pub fn hold(&mut self, complementarity: f64) {
        self.mu = kernel::larger(LEAST, HELD_SHARE * complementarity).min(MOST);
        self.is_free = false;
    }

    /// Decides how the next parameter is chosen, given the largest entry of the Lagrangian's gradient.
    pub fn review(&mut self, now: &Variables, dual_error: f64) {
        let total: f64 = now.y.iter().chain(&now.z).map(|y| y.abs()).sum();
        let excuse = (total / (now.y.len() + now.z.len()) as f64 / LARGE_MULTIPLIER).max(1.0);
        let infeasibility = kernel::largest_over([&now.r], |[r]| r.abs()).max(dual_error / excuse);
        let error = |mu: f64| {
            let centrality =
                kernel::largest_over([&now.gaps, &now.z], |[gap, z]| (gap * z - mu).abs());
            infeasibility.max(centrality / excuse)
        };
        if self.pace == Pace::Adaptive && self.has_progressed(error(0.0)) {
            self.is_free = true;
        } else if self.is_free {
            self.hold(now.complementarity());
        } else if error(self.mu) <= SOLVED * self.mu {
            self.mu = (FALL * self.mu).min(self.mu.powf(POWER)).max(LEAST);
        }
    }

    fn has_progressed(&mut self, error: f64) -> bool {
        let is_full = self.errors.len() == MEMORY;
        if is_full && self.errors.iter().all(|earlier| error > PROGRESS * earlier) {
            return false;
        } else if is_full {
            self.errors.pop_front();
        }
        self.errors.push_back(error);
        true
    }

    /// The share of a gap or of a multiplier that one step may use.
    pub fn share_to_boundary(&self) -> f64 {
        (1.0 - self.mu).clamp(LEAST_SHARE, 1.0 - f64::EPSILON.sqrt())
    }
}
