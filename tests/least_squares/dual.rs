//! Numbers with one derivative, which give the tests exact Jacobians.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A value and its derivative.
#[derive(Clone, Copy)]
pub struct Dual(pub f64, pub f64);

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self(value, 0.0)
    }
}

impl Dual {
    fn chain(self, value: f64, slope: f64) -> Self {
        Self(value, if self.1 == 0.0 { 0.0 } else { slope * self.1 })
    }

    pub fn exp(self) -> Self {
        self.chain(self.0.exp(), self.0.exp())
    }

    pub fn ln(self) -> Self {
        self.chain(self.0.ln(), 1.0 / self.0)
    }

    pub fn sin(self) -> Self {
        self.chain(self.0.sin(), self.0.cos())
    }

    pub fn cos(self) -> Self {
        self.chain(self.0.cos(), -self.0.sin())
    }

    pub fn atan(self) -> Self {
        self.chain(self.0.atan(), 1.0 / (1.0 + self.0 * self.0))
    }

    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        let exponent = exponent.into();
        let value = self.0.powf(exponent.0);
        Self(value, value * (exponent * self.ln()).1)
    }

    pub fn square(self) -> Self {
        self * self
    }
}

impl Neg for Dual {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

macro_rules! operators {
    ($($name:ident, $method:ident, |$a:ident, $b:ident| $result:expr;)+) => {$(
        impl<T: Into<Dual>> $name<T> for Dual {
            type Output = Dual;

            #[allow(clippy::suspicious_arithmetic_impl)]
            fn $method(self, other: T) -> Dual {
                let ($a, $b) = (self, other.into());
                $result
            }
        }

        impl $name<Dual> for f64 {
            type Output = Dual;

            fn $method(self, other: Dual) -> Dual {
                Dual::from(self).$method(other)
            }
        }
    )+};
}

operators! {
    Add, add, |a, b| Dual(a.0 + b.0, a.1 + b.1);
    Sub, sub, |a, b| Dual(a.0 - b.0, a.1 - b.1);
    Mul, mul, |a, b| Dual(a.0 * b.0, a.1 * b.0 + a.0 * b.1);
    Div, div, |a, b| Dual(a.0 / b.0, (a.1 - a.0 / b.0 * b.1) / b.0);
}
