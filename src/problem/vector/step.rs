//! The step with which to difference one column of a Jacobian.
//!
//! It balances two lengths, both in the variable's own unit: its `resolution`, the change that is
//! lost in the values' noise, and the `reach` over which its column changes by its own size. Each
//! difference shows the first, and a central one the second (Gill, Murray, Saunders and Wright 1983).

/// A variable that tends to zero keeps this share of its largest size so far.
const SIZE_FLOOR: f64 = 1e-3;
/// However near zero a variable is, its step changes the values by this share of their magnitude,
const LEAST_SHARE: f64 = 1e-12;
/// but is at most this share of its size, or of 1. Nothing is known of one that has always been zero.
const LONGEST_SHARE: f64 = 0.1;
const LONGEST_FROM_ZERO: f64 = 1e4;
/// The factor on a step that changed nothing, on one where the values were undefined, and the
/// least on one that was too long.
const GROWTH: f64 = 1e4;
const RETREAT: f64 = 1e-3;
const DEEPEST_CUT: f64 = 1e-6;
/// A difference is taken again if another step would divide its error by this.
const WORTHWHILE: f64 = 10.0;
/// A second difference shows curvature if it is this many times the noise.
const SIGNIFICANT: f64 = 25.0;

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
        self.size = self.floor.max(x.abs());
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
        let (h, resolution) = (self.h, seen.noise / seen.slope);
        self.resolution = Some(resolution).filter(|resolution| resolution.is_normal());
        if seen.slope == 0.0 {
            self.error = 0.0;
            return self.lengthen();
        } else if self.resolution.is_none() {
            self.error = formula.error(h, 0.0, self.size());
            return false;
        }
        self.longest_reach = Some(seen.magnitude / seen.slope).filter(|reach| reach.is_normal());
        if formula == Formula::Central {
            let is_curved = seen.curvature * h * h > SIGNIFICANT * seen.noise;
            self.measured_reach = is_curved
                .then_some(seen.slope / seen.curvature)
                .or(self.longest_reach);
        }
        let error = |h: f64| formula.error(h, resolution, self.reach());
        let best = self.best_step(formula, resolution).max(DEEPEST_CUT * h);
        let is_poor = error(h) > formula.tolerable_error().max(WORTHWHILE * error(best));
        (self.error, self.h) = (error(h).min(1.0), best);
        is_poor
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
        let reach = self.measured_reach.unwrap_or(self.size());
        reach.min(self.longest_reach.unwrap_or(f64::INFINITY))
    }

    fn best_step(&self, formula: Formula, resolution: f64) -> f64 {
        let balanced = formula.best_step(resolution, self.reach());
        let least = match (self.measured_reach, self.longest_reach) {
            (None, Some(longest)) => LEAST_SHARE * longest,
            _ => 0.0,
        };
        balanced.max(least).min(self.longest_step())
    }

    fn longest_step(&self) -> f64 {
        if self.size > 0.0 {
            LONGEST_SHARE * self.size.max(1.0)
        } else {
            LONGEST_FROM_ZERO
        }
    }
}
