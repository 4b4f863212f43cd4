//! The arithmetic operations. Integers and logicals are held as reals, the latter as 0 or 1.

use super::elementary::{self, is_moderate, is_positive_normal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::sif) enum Unary {
    Abs,
    Truncate,
    Round,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
}

impl Unary {
    /// The rough cost, counted in additions.
    pub fn cost(self) -> usize {
        match self {
            Self::Abs | Self::Truncate | Self::Round => 1,
            Self::Sqrt => 4,
            Self::Exp | Self::Log | Self::Sin | Self::Cos => 16,
            _ => 80,
        }
    }

    /// Constants are folded by the code that runs on arrays, so that the two cannot differ.
    pub fn apply(self, a: f64) -> f64 {
        let mut out = [0.0];
        self.map(&mut out, &[a]);
        out[0]
    }

    #[inline(always)]
    pub fn map(self, out: &mut [f64], a: &[f64]) {
        match self {
            Self::Abs => map(out, a, f64::abs),
            Self::Truncate => map(out, a, f64::trunc),
            Self::Round => map(out, a, f64::round),
            Self::Sqrt => map(out, a, f64::sqrt),
            Self::Exp => map(out, a, elementary::exp),
            Self::Log => map_where(out, a, is_positive_normal, elementary::log, f64::ln),
            Self::Log10 => map(out, a, f64::log10),
            Self::Sin => map_where(out, a, is_moderate, elementary::sin, f64::sin),
            Self::Cos => map_where(out, a, is_moderate, elementary::cos, f64::cos),
            Self::Tan => map(out, a, f64::tan),
            Self::Asin => map(out, a, f64::asin),
            Self::Acos => map(out, a, f64::acos),
            Self::Atan => map(out, a, f64::atan),
            Self::Sinh => map(out, a, f64::sinh),
            Self::Cosh => map(out, a, f64::cosh),
            Self::Tanh => map(out, a, f64::tanh),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::sif) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Remainder,
    Min,
    Max,
    /// The size of the first operand with the sign of the second.
    Sign,
    Less,
    LessOrEqual,
    Equal,
}

impl Binary {
    pub fn cost(self) -> usize {
        match self {
            Self::Divide => 4,
            Self::Power | Self::Atan2 | Self::Remainder => 80,
            _ => 1,
        }
    }

    pub fn apply(self, a: f64, b: f64) -> f64 {
        let mut out = [0.0];
        self.map(&mut out, &[a], &[b]);
        out[0]
    }

    #[inline(always)]
    pub fn map(self, out: &mut [f64], a: &[f64], b: &[f64]) {
        match self {
            Self::Add => zip(out, a, b, |a, b| a + b),
            Self::Subtract => zip(out, a, b, |a, b| a - b),
            Self::Multiply => zip(out, a, b, |a, b| a * b),
            Self::Divide => zip(out, a, b, |a, b| a / b),
            Self::Power => zip(out, a, b, f64::powf),
            Self::Atan2 => zip(out, a, b, f64::atan2),
            Self::Remainder => zip(out, a, b, |a, b| a % b),
            Self::Min => zip(out, a, b, f64::min),
            Self::Max => zip(out, a, b, f64::max),
            Self::Sign => zip(out, a, b, f64::copysign),
            Self::Less => zip(out, a, b, |a, b| f64::from(a < b)),
            Self::LessOrEqual => zip(out, a, b, |a, b| f64::from(a <= b)),
            Self::Equal => zip(out, a, b, |a, b| f64::from(a == b)),
        }
    }
}

#[inline(always)]
pub(super) fn map(out: &mut [f64], a: &[f64], operation: impl Fn(f64) -> f64) {
    for (out, &a) in out.iter_mut().zip(a) {
        *out = operation(a);
    }
}

/// Uses `fast` wherever it `applies`, and `general` for the rare arguments where it does not.
#[inline(always)]
fn map_where(
    out: &mut [f64],
    a: &[f64],
    applies: impl Fn(f64) -> bool,
    fast: impl Fn(f64) -> f64,
    general: fn(f64) -> f64,
) {
    let mut exceptions = 0u64;
    for (out, &a) in out.iter_mut().zip(a) {
        *out = fast(a);
        exceptions |= u64::from(!applies(a));
    }
    if exceptions != 0 {
        for (out, &a) in out.iter_mut().zip(a).filter(|pair| !applies(*pair.1)) {
            *out = general(a);
        }
    }
}

#[inline(always)]
fn zip(out: &mut [f64], a: &[f64], b: &[f64], operation: impl Fn(f64, f64) -> f64) {
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        *out = operation(a, b);
    }
}
