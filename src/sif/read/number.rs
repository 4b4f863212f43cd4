//! The numbers in data fields, as Fortran's formatted input reads them.

use crate::error::error;
use crate::sif::Result;

/// Blanks mean nothing, and an exponent starts with E, with D, or with just its sign.
pub(super) fn real(field: &str) -> Result<f64> {
    if field.is_empty() {
        return Err(error!(
            File,
            "a number is missing, or is in the wrong columns"
        ));
    }
    let mut plain = String::with_capacity(field.len() + 1);
    for character in field.chars().filter(|&character| character != ' ') {
        match character {
            'D' | 'd' | 'E' | 'e' => plain.push('e'),
            '+' | '-' if !plain.is_empty() && !plain.ends_with('e') => {
                plain.extend(['e', character]);
            }
            _ => plain.push(character),
        }
    }
    let value = plain.parse().ok().filter(|value: &f64| !value.is_nan());
    value.ok_or_else(|| error!(File, "{field} is not a number"))
}

/// `value` as an integer, if it is one exactly.
pub(super) fn integer(value: f64) -> Option<i64> {
    const LARGEST_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    (value.fract() == 0.0 && value.abs() <= LARGEST_EXACT).then_some(value as i64)
}
