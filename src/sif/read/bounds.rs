//! Values given for each variable or group, over a default, and the rules for bounds.

use crate::sif::Result;
use crate::sif::limits::Limits;

/// A bound of this size or more is no bound.
const INFINITE: f64 = 1e20;

/// A vector whose entries take a default until they are set.
pub(in crate::sif) struct Defaulted {
    default: f64,
    /// NaN, which no card can give, marks an entry that is not set.
    given: Vec<f64>,
    limits: Limits,
}

impl Defaulted {
    pub(super) fn new(default: f64, limits: Limits) -> Self {
        Self {
            default,
            given: Vec::new(),
            limits,
        }
    }

    /// Sets an entry, or without one the default.
    pub(super) fn set(&mut self, entry: Option<usize>, value: f64) -> Result {
        let Some(entry) = entry else {
            self.default = value;
            return Ok(());
        };
        if let Some(beyond) = entry.checked_sub(self.given.len()) {
            self.limits.reserve(&mut self.given, beyond + 1)?;
            self.given.resize(entry + 1, f64::NAN);
        }
        self.given[entry] = value;
        Ok(())
    }

    fn given(&self, entry: usize) -> Option<f64> {
        self.given
            .get(entry)
            .copied()
            .filter(|value| !value.is_nan())
    }

    pub fn get(&self, entry: usize) -> f64 {
        self.given(entry).unwrap_or(self.default)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Bound {
    Lower,
    Upper,
    Fixed,
    Free,
    NoLower,
    NoUpper,
}

pub(in crate::sif) struct Bounds {
    lower: Defaulted,
    upper: Defaulted,
}

impl Bounds {
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            lower: Defaulted::new(0.0, limits),
            upper: Defaulted::new(f64::INFINITY, limits),
        }
    }

    /// Bounds a variable, or without one sets the default.
    pub(super) fn set(&mut self, variable: Option<usize>, bound: Bound, value: f64) -> Result {
        // In MPS, two cards turn a variable, or the default, that is still non-negative into a
        // non-positive one.
        let original = self.lower.default == 0.0 && self.upper.default >= INFINITE;
        let untouched = |side: &Defaulted| {
            original && variable.is_none_or(|variable| side.given(variable).is_none())
        };
        let (lower, upper) = match bound {
            Bound::Lower => (Some(value), None),
            Bound::Upper if value == 0.0 && untouched(&self.lower) => (Some(-INFINITE), Some(0.0)),
            Bound::Upper => (None, Some(value)),
            Bound::Fixed => (Some(value), Some(value)),
            Bound::Free => (Some(-INFINITE), Some(INFINITE)),
            Bound::NoLower => (Some(-INFINITE), untouched(&self.upper).then_some(0.0)),
            Bound::NoUpper => (None, Some(INFINITE)),
        };
        lower.map_or(Ok(()), |lower| self.lower.set(variable, lower))?;
        upper.map_or(Ok(()), |upper| self.upper.set(variable, upper))
    }

    pub fn lower(&self, variable: usize) -> f64 {
        widen(self.lower.get(variable))
    }

    pub fn upper(&self, variable: usize) -> f64 {
        widen(self.upper.get(variable))
    }
}

/// The bound, or an infinity if it stands for none.
pub(super) fn widen(bound: f64) -> f64 {
    if bound.abs() >= INFINITE {
        f64::INFINITY.copysign(bound)
    } else {
        bound
    }
}
