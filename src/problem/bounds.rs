//! The box l <= x <= u.

use crate::error::{Error, check_length, error};
use crate::linalg::BLOCK;
use crate::linalg::memory;

/// A side that has no finite bound stores nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bounds {
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Bounds {
    pub fn new(n: usize, lower: Option<&[f64]>, upper: Option<&[f64]>) -> Result<Self, Error> {
        let side = |name, values: Option<&[f64]>, absent: f64| {
            let Some(values) = values else {
                return Ok(Vec::new());
            };
            check_length(name, values.len(), "x", n)?;
            if let Some(i) = values
                .iter()
                .position(|&bound| bound.is_nan() || bound == -absent)
            {
                return Err(error!(
                    Argument,
                    "{name} of variable {} (counting from 1) is {}",
                    i + 1,
                    values[i]
                ));
            }
            memory::ensure(n, 8, name)?;
            Ok(if values.iter().all(|&bound| bound == absent) {
                Vec::new()
            } else {
                values.to_vec()
            })
        };
        let lower = side("the lower bound", lower, f64::NEG_INFINITY)?;
        let upper = side("the upper bound", upper, f64::INFINITY)?;
        match lower.iter().zip(&upper).position(|(l, u)| l > u) {
            Some(i) => Err(error!(
                Argument,
                "variable {} (counting from 1) has its lower bound {:?} above its upper bound {:?}",
                i + 1,
                lower[i],
                upper[i]
            )),
            None => Ok(Self { lower, upper }),
        }
    }

    /// Whether no variable on this rank has a finite bound.
    pub fn is_empty(&self) -> bool {
        self.lower.is_empty() && self.upper.is_empty()
    }

    #[inline(always)]
    pub fn lower(&self, i: usize) -> f64 {
        self.lower.get(i).copied().unwrap_or(f64::NEG_INFINITY)
    }

    #[inline(always)]
    pub fn upper(&self, i: usize) -> f64 {
        self.upper.get(i).copied().unwrap_or(f64::INFINITY)
    }

    /// The lower and upper bounds of one block of a sweep, for loops that are to be vectorised.
    #[inline(always)]
    pub fn block(&self, range: &std::ops::Range<usize>) -> [&[f64]; 2] {
        static ABSENT: [[f64; BLOCK]; 2] = [[f64::NEG_INFINITY; BLOCK], [f64::INFINITY; BLOCK]];
        [(&self.lower, &ABSENT[0]), (&self.upper, &ABSENT[1])]
            .map(|(given, absent)| given.get(range.clone()).unwrap_or(&absent[..range.len()]))
    }

    #[inline(always)]
    pub fn is_fixed(&self, i: usize) -> bool {
        self.lower(i) == self.upper(i)
    }

    /// The nearest feasible value of variable `i`. A NaN stays one.
    #[inline(always)]
    pub fn clip(&self, i: usize, x: f64) -> f64 {
        clamp(x, self.lower(i), self.upper(i))
    }

    /// The nearest step from `x` that is feasible.
    #[inline(always)]
    pub fn clip_step(&self, i: usize, x: f64, s: f64) -> f64 {
        clamp(s, self.lower(i) - x, self.upper(i) - x)
    }

    /// x + s, which is exactly a bound if the step reaches one.
    #[inline(always)]
    pub fn advance(&self, i: usize, x: f64, s: f64) -> f64 {
        let (lower, upper) = (self.lower(i), self.upper(i));
        if s <= lower - x {
            lower
        } else if s >= upper - x {
            upper
        } else {
            clamp(x + s, lower, upper)
        }
    }

    /// How far variable `i` can move from `x` in the sense of `direction`.
    #[inline(always)]
    pub fn room(&self, i: usize, x: f64, direction: f64) -> f64 {
        if direction > 0.0 {
            self.upper(i) - x
        } else {
            x - self.lower(i)
        }
    }

    /// A feasible value about `h` from `x`: forwards, or else on the side with more room.
    pub fn probe(&self, i: usize, x: f64, h: f64) -> f64 {
        let ahead = self.room(i, x, h);
        self.clip(
            i,
            if ahead >= h.abs() || ahead >= self.room(i, x, -h) {
                x + h
            } else {
                x - h
            },
        )
    }
}

#[inline(always)]
fn clamp(x: f64, low: f64, high: f64) -> f64 {
    let x = if x < low { low } else { x };
    if x > high { high } else { x }
}
