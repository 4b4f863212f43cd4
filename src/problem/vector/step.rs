//! The step with which to difference one column of a Jacobian.
//!
//! It balances two lengths, both in the variable's own unit: its `resolution`, the change that is
//! lost in the values' noise, and the `reach` over which its column changes by its own size. Each
//! difference shows the first, and a central one the second (Gill, Murray, Saunders and Wright 1983).

/// A variable that tends to zero keeps this share of its largest size so far.
const SIZE_FLOOR: f64 = 1e-3;
/// However near zero a variable is, its reach is taken to change the values by this share of their
/// magnitude.
const LEAST_REACH: f64 = 1e-7;
/// A step is at most this share of its size, or of 1. Nothing is known of one that has always been zero.
const LONGEST_SHARE: f64 = 0.1;
const LONGEST_FROM_ZERO: f64 = 1e4;
/// The factor on a step that changed nothing, and the least on one that was too long.
const GROWTH: f64 = 1e4;
const RETREAT: f64 = 1e-3;
/// A difference is taken again if another step would divide its error by this.
const WORTHWHILE: f64 = 10.0;
/// A second difference shows curvature if it is this many times the noise.
const SIGNIFICANT: f64 = 25.0;
/// Over a step within this share of the reach, a true curvature is measured well.
const LOCAL: f64 = 0.1;
/// A column is probed further if noise could hide entries of this share of its length.
const HIDDEN_SHARE: f64 = 1e-2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Formula {
    Forward,
    Central,
}

impl Formula {
    /// The relative error of a difference over `h`.
    fn error(self, h: f64, resolution: f64, reach: f64) -> f64 {
        match self {
            Self::Forward => 2.0 * resolution / h + 0.5 * h / reach,
            Self::Central => resolution / h + (h / reach).powi(2) / 6.0,
        }
    }

    fn best_step(self, resolution: f64, reach: f64) -> f64 {
        match self {
            Self::Forward => reach * (resolution / reach).sqrt(),
            Self::Central => reach * (resolution / reach).cbrt(),
        }
    }

    /// An error that is not worth another call.
    fn tolerable_error(self) -> f64 {
        match self {
            Self::Forward => 1e-5,
            Self::Central => 1e-8,
        }
    }
}

/// Norms over the rows of a column that has just been differenced.
#[derive(Clone, Copy, Default)]
pub(super) struct Observation {
    pub slope: f64,
    /// Of the second derivatives, which only a central difference gives.
    pub curvature: f64,
    pub noise: f64,
    /// Of the terms that the values are made of.
    pub magnitude: f64,
    /// The noise of the other rows, which did not change.
    pub idle_noise: f64,
}

/// What is known of one variable.
#[derive(Clone, Copy, Default)]
pub(super) struct StepRule {
    /// The step to take next.
    pub h: f64,
    /// The relative error of the last difference.
    pub error: f64,
    /// The least size to assume.
    floor: f64,
    size: f64,
    resolution: Option<f64>,
    measured_reach: Option<f64>,
    /// The change that would alter the values by their own magnitude, which no reach exceeds.
    longest_reach: Option<f64>,
    /// The least resolution, for a variable that the function rounds.
    grain: f64,
    /// The step and its observation, if that has just been cut.
    longer: Option<(f64, Observation)>,
    has_sought_hidden_entries: bool,
}

impl StepRule {
    /// `typical` is 0 if the user has given no size.
    pub fn new(typical: f64) -> Self {
        Self {
            floor: typical,
            ..Self::default()
        }
    }

    /// The variable's size at the last point, or 1 if nothing tells.
    pub fn size(&self) -> f64 {
        if self.size > 0.0 { self.size } else { 1.0 }
    }

    /// Chooses the first step at `x`, for values with this relative `precision`.
    pub fn begin(&mut self, x: f64, formula: Formula, precision: f64) {
        self.floor = self.floor.max(SIZE_FLOOR * x.abs());
        (self.size, self.longer) = (self.floor.max(x.abs()), None);
        self.h = match self.resolution {
            Some(resolution) => self.best_step(formula, resolution),
            None => formula.best_step(precision * self.size(), self.size()),
        };
    }

    /// Takes the user's step in place of that.
    pub fn impose(&mut self, relative_step: f64) {
        self.h = relative_step * self.size();
    }

    pub fn retreat(&mut self) {
        self.h *= RETREAT;
    }

    /// Learns from the difference over `h`, and says whether to take another, over the new `h`.
    pub fn review(&mut self, formula: Formula, seen: Observation) -> bool {
        let longer = self.longer.take();
        if let Some(grain) = longer.and_then(|longer| self.grain_in(longer, seen)) {
            (self.grain, self.resolution, self.measured_reach) = (grain, Some(grain), None);
            (self.error, self.h) = (1.0, self.best_step(formula, grain));
            return true;
        }
        let (h, resolution) = (self.h, (seen.noise / seen.slope).max(self.grain));
        self.resolution = Some(resolution).filter(|resolution| resolution.is_normal());
        if seen.slope == 0.0 {
            (self.error, self.resolution) = (0.0, None);
            // Both probes may have passed over a narrow peak.
            if seen.curvature > 0.0 {
                self.retreat();
            }
            return seen.curvature > 0.0 || self.lengthen();
        } else if self.resolution.is_none() {
            self.error = formula.error(h, 0.0, self.size());
            return false;
        }
        self.longest_reach = Some(seen.magnitude / seen.slope).filter(|reach| reach.is_normal());
        if formula == Formula::Central {
            let is_curved = seen.curvature * h * h > SIGNIFICANT * resolution * seen.slope;
            self.measured_reach = match longer {
                _ if is_curved => Some(seen.slope / seen.curvature),
                // The longer step has shown that there is curvature, which this one only bounds.
                Some(_) => {
                    (self.measured_reach).map(|reach| reach.max(h * h / (SIGNIFICANT * resolution)))
                }
                None => self.longest_reach,
            };
        }
        let error = |h: f64| formula.error(h, resolution, self.reach());
        let best = self.best_step(formula, resolution).max(RETREAT * h);
        let is_poor = error(h) > formula.tolerable_error().max(WORTHWHILE * error(best));
        (self.error, self.h) = (error(h).min(1.0), best);
        if is_poor && best < h {
            self.longer = Some((h, seen));
        }
        self.longer.is_some() || self.seek_hidden_entries(formula, h, seen) || is_poor
    }

    /// Over a shorter step, a smooth column keeps its length and its curvature. Otherwise the
    /// function is a staircase in this variable, and this gives the width of a stair.
    fn grain_in(&self, (h, longer): (f64, Observation), shorter: Observation) -> Option<f64> {
        let bend = h * longer.curvature / longer.slope;
        let has_changed = shorter.curvature > (h / self.h).powf(1.5) * longer.curvature
            || (shorter.slope / longer.slope - 1.0).abs() > bend;
        let grain = if shorter.slope == 0.0 {
            (h * bend).max(self.h)
        } else if bend > 0.0 && bend < LOCAL && has_changed {
            h * bend
        } else {
            return None;
        };
        (grain > self.grain).then_some(grain)
    }

    /// A tiny step shows only in the rows that are tiny too. Once, it is lengthened for the rest.
    fn seek_hidden_entries(&mut self, formula: Formula, h: f64, seen: Observation) -> bool {
        let resolution = seen.idle_noise / seen.slope;
        let is_due = resolution > HIDDEN_SHARE * h && !self.has_sought_hidden_entries;
        if is_due {
            self.has_sought_hidden_entries = true;
            self.h = (resolution / formula.tolerable_error()).min(self.longest_step());
        }
        is_due
    }

    /// After a step that changed nothing. A tiny variable may be a zero that rounding has missed.
    fn lengthen(&mut self) -> bool {
        let (h, is_tiny) = (
            self.h,
            self.size > 0.0 && GROWTH * self.h > LONGEST_SHARE * self.size,
        );
        let least = if is_tiny { f64::EPSILON.sqrt() } else { 0.0 };
        self.h = (GROWTH * h).max(least).min(self.longest_step());
        self.h > 2.0 * h
    }

    fn reach(&self) -> f64 {
        let least = self
            .longest_reach
            .map_or(0.0, |longest| LEAST_REACH * longest);
        let reach = self.measured_reach.unwrap_or(self.size().max(least));
        reach.min(self.longest_reach.unwrap_or(f64::INFINITY))
    }

    fn best_step(&self, formula: Formula, resolution: f64) -> f64 {
        (formula.best_step(resolution, self.reach())).min(self.longest_step())
    }

    fn longest_step(&self) -> f64 {
        if self.size > 0.0 {
            LONGEST_SHARE * self.size.max(1.0)
        } else {
            LONGEST_FROM_ZERO
        }
    }
}
