//! Chooses between the Gauss-Newton model and that with the secant term S: whichever would have
//! predicted the last step better (Dennis, Gay and Welsch 1981).

/// A trial step, with s'S s.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub f: f64,
    pub predicted: f64,
    pub actual: f64,
    pub secant_curvature: f64,
}

#[derive(Default)]
pub(super) struct ModelChoice {
    uses_secant: bool,
    /// The step that led to this point, until its model is chosen.
    accepted: Option<Step>,
    has_switched: bool,
}

impl ModelChoice {
    pub fn uses_secant(&self) -> bool {
        self.uses_secant
    }

    /// The errors of the present model and of the other.
    fn errors(&self, step: Step) -> [f64; 2] {
        let sign = if self.uses_secant { 0.5 } else { -0.5 };
        [0.0, sign * step.secant_curvature]
            .map(|change| (step.predicted + change - step.actual).abs())
    }

    /// Says whether the other model is to be tried, in the same region.
    pub fn after_trial(&mut self, step: Step, is_accepted: bool) -> bool {
        self.accepted = is_accepted.then_some(step);
        let [own, other] = self.errors(step);
        let theta = if self.uses_secant {
            crate::tune!("BACK", 0.67)
        } else {
            crate::tune!("FORTH", 0.3)
        };
        let switches = !is_accepted && !self.has_switched && other < theta * own;
        self.uses_secant ^= switches;
        self.has_switched |= switches;
        switches
    }

    /// Takes in the curvature that J'J missed along the last step, and what S had predicted.
    pub fn after_move(&mut self, [missed, predicted]: [f64; 2]) {
        self.has_switched = false;
        let Some(step) = self.accepted.take() else {
            return;
        };
        let is_slow = step.actual < crate::tune!("SLOW", 0.2) * step.f;
        let matters = missed.abs() > crate::tune!("MATTERS", 0.1) * step.predicted;
        let is_better = if crate::tune!("BYF", 0.0) > 0.0 {
            let [own, other] = self.errors(step);
            if self.uses_secant {
                own < 1.5 * other
            } else {
                other < 0.67 * own
            }
        } else {
            (missed - predicted).abs() < crate::tune!("BETTER", 0.7) * missed.abs()
        };
        self.uses_secant = is_slow && matters && is_better;
    }
}
