//! Which trial points are acceptable (Wächter and Biegler 2006, section 2.3).

use crate::method::constrained::Origin;

/// A trial point must lower the violation, or the objective, by these shares of the violation.
const VIOLATION_MARGIN: f64 = 1e-5;
const OBJECTIVE_MARGIN: f64 = 1e-8;
const ARMIJO: f64 = 1e-8;
/// The objective alone counts where its slope to the first power outweighs the violation to the second.
const POWERS: [f64; 2] = [2.3, 1.1];
/// As shares of the first violation, or of 1: below the first the objective may count alone, and
/// the second is never exceeded.
const VIOLATIONS: [f64; 2] = [1e-4, 1e4];
/// The same limit after a restoration, which keeps the iteration from going back.
const AFTER_RESTORATION: f64 = 1e1;
/// No gain in feasibility is worth a rise in the objective of this many times its size, or 10.
const LARGEST_RISE: f64 = 1e3;
/// The search ends at this share of the shortest step that could be acceptable.
const SAFETY: f64 = 0.05;

/// The violation, and the objective with its barrier.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub violation: f64,
    pub objective: f64,
}

/// The point that a search starts from.
pub(super) struct Reference {
    pub pair: Pair,
    /// The objective's, along the direction.
    pub slope: f64,
    /// The rounding error or the noise in each.
    pub noise: Pair,
}

#[derive(Default)]
pub(super) struct Filter {
    /// No trial point may be worse in both than any of these.
    entries: Vec<Pair>,
    mu: f64,
    violations: [f64; 2],
}

impl Filter {
    pub fn new(violation: f64, origin: Origin) -> Self {
        let mut violations = VIOLATIONS.map(|share| share * violation.max(1.0));
        if origin == Origin::Restored {
            violations[1] = AFTER_RESTORATION * violation.max(1.0);
        }
        Self {
            violations,
            ..Self::default()
        }
    }

    /// Another barrier parameter makes another objective.
    pub fn set_parameter(&mut self, mu: f64) {
        if std::mem::replace(&mut self.mu, mu) != mu {
            self.entries.clear();
        }
    }

    /// Whether a step of this `length` is meant to lower the objective.
    fn is_for_objective(&self, Reference { pair, slope, .. }: &Reference, length: f64) -> bool {
        pair.violation <= self.violations[0]
            && *slope < 0.0
            && length * (-slope).powf(POWERS[0]) > pair.violation.powf(POWERS[1])
    }

    /// Judges the `trial` after a step of this `length`, and takes note of one that it accepts.
    pub fn accept(&mut self, from: &Reference, length: f64, trial: Pair) -> bool {
        let Reference { pair, slope, noise } = *from;
        let improves_on = |other: &Pair| {
            trial.violation <= other.violation.max(noise.violation)
                || trial.objective <= other.objective + noise.objective
        };
        if !(trial.violation <= self.violations[1]
            && trial.objective - pair.objective <= LARGEST_RISE * pair.objective.abs().max(10.0)
            && self.entries.iter().all(improves_on))
        {
            return false;
        }
        if self.is_for_objective(from, length) {
            return trial.objective <= pair.objective + ARMIJO * length * slope + noise.objective;
        }
        let entry = Pair {
            violation: (1.0 - VIOLATION_MARGIN) * pair.violation,
            objective: pair.objective - OBJECTIVE_MARGIN * pair.violation,
        };
        let is_accepted = improves_on(&entry);
        self.entries.extend(is_accepted.then_some(entry));
        is_accepted
    }

    /// No shorter step is worth trying.
    pub fn shortest_step(&self, Reference { pair, slope, .. }: &Reference) -> f64 {
        let mut shortest = VIOLATION_MARGIN;
        if *slope < 0.0 {
            shortest = shortest.min(OBJECTIVE_MARGIN * pair.violation / -slope);
            if pair.violation <= self.violations[0] {
                shortest = shortest.min(pair.violation.powf(POWERS[1]) / (-slope).powf(POWERS[0]));
            }
        }
        (SAFETY * shortest).max(f64::EPSILON)
    }
}
