//! The lower and the upper side of each constraint.

use crate::error::{Error, check_length, error};
use crate::linalg::{kernel, memory};

/// Rows are indexed with 32 bits, together with the variables.
const MAX_CONSTRAINTS: usize = i32::MAX as usize / 2;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sides {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Sides {
    /// `kind` is what messages call one constraint. An absent side is infinite.
    pub fn new(kind: &str, m: usize, given: [Option<&[f64]>; 2]) -> Result<Self, Error> {
        if m > MAX_CONSTRAINTS {
            return Err(error!(
                Argument,
                "there are {m} {kind}s, but the limit is {MAX_CONSTRAINTS}"
            ));
        }
        memory::ensure(m, 16, "the constraints")?;
        let side = |name: &str, values: Option<&[f64]>, absent: f64| {
            let Some(values) = values else {
                return Ok(vec![absent; m]);
            };
            let what = format!("the {name} side of the {kind}s");
            check_length(&what, values.len(), "their vector", m)?;
            match (values.iter()).position(|&side| side.is_nan() || side == -absent) {
                None => Ok(values.to_vec()),
                Some(i) => Err(error!(
                    Argument,
                    "the {name} side of {kind} {} (counting from 1) is {}",
                    i + 1,
                    values[i]
                )),
            }
        };
        let lower = side("lower", given[0], f64::NEG_INFINITY)?;
        let upper = side("upper", given[1], f64::INFINITY)?;
        match (0..m).find(|&i| lower[i] > upper[i]) {
            None => Ok(Self { lower, upper }),
            Some(i) => Err(error!(
                Argument,
                "{kind} {} (counting from 1) has its lower side {:?} above its upper side {:?}",
                i + 1,
                lower[i],
                upper[i]
            )),
        }
    }

    pub fn count(&self) -> usize {
        self.lower.len()
    }

    pub fn extend(&mut self, other: &Self) {
        self.lower.extend_from_slice(&other.lower);
        self.upper.extend_from_slice(&other.upper);
    }

    #[inline]
    pub fn is_equation(&self, i: usize) -> bool {
        self.lower[i] == self.upper[i]
    }

    /// The nearest value to `c` that meets constraint `i`.
    #[inline]
    pub fn clip(&self, i: usize, c: f64) -> f64 {
        c.max(self.lower[i]).min(self.upper[i])
    }

    /// By how much `c` is above the upper side, or less that below the lower one.
    #[inline]
    pub fn excess(&self, i: usize, c: f64) -> f64 {
        c - self.clip(i, c)
    }

    /// How far inside the side that the sign of `y` names `c` is.
    #[inline]
    pub fn slack(&self, i: usize, c: f64, y: f64) -> f64 {
        if y > 0.0 {
            self.upper[i] - c
        } else {
            c - self.lower[i]
        }
    }

    /// The largest excess in absolute value, or NaN if a value is.
    pub fn violation(&self, c: &[f64]) -> f64 {
        let excesses = c.iter().enumerate().map(|(i, &c)| self.excess(i, c).abs());
        match c.iter().any(|c| c.is_nan()) {
            true => f64::NAN,
            false => excesses.fold(0.0, kernel::larger),
        }
    }
}
