//! Numbers that carry their first and second derivatives with respect to K variables.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy)]
pub struct Jet<const K: usize> {
    pub value: f64,
    pub gradient: [f64; K],
    /// Only the lower triangle is kept.
    pub hessian: [[f64; K]; K],
}

impl<const K: usize> Jet<K> {
    pub fn constant(value: f64) -> Self {
        Self {
            value,
            gradient: [0.0; K],
            hessian: [[0.0; K]; K],
        }
    }

    pub fn variable(k: usize, value: f64) -> Self {
        let mut jet = Self::constant(value);
        jet.gradient[k] = 1.0;
        jet
    }

    /// The chain rule, for a function with this value and these two derivatives.
    pub fn chain(mut self, [value, first, second]: [f64; 3]) -> Self {
        for i in (0..K).rev() {
            for j in 0..i + 1 {
                self.hessian[i][j] =
                    first * self.hessian[i][j] + second * self.gradient[i] * self.gradient[j];
            }
            self.gradient[i] *= first;
        }
        Self { value, ..self }
    }

    pub fn pow(self, p: i32) -> Self {
        let (x, q, lowest) = (self.value, f64::from(p), self.value.powi(p - 2));
        self.chain([lowest * x * x, q * lowest * x, q * (q - 1.0) * lowest])
    }

    /// |x|^q, for q >= 2.
    pub fn abs_pow(self, q: f64) -> Self {
        let (x, lowest) = (self.value, self.value.abs().powf(q - 2.0));
        self.chain([lowest * x * x, q * lowest * x, q * (q - 1.0) * lowest])
    }

    pub fn exp(self) -> Self {
        self.chain([self.value.exp(); 3])
    }

    pub fn ln(self) -> Self {
        self.chain([self.value.ln(), self.value.recip(), -self.value.powi(-2)])
    }

    pub fn tan(self) -> Self {
        let t = self.value.tan();
        self.chain([t, 1.0 + t * t, 2.0 * t * (1.0 + t * t)])
    }

    /// a self + b other
    fn combine(mut self, a: f64, b: f64, other: &Self) -> Self {
        self.value = a * self.value + b * other.value;
        for i in 0..K {
            self.gradient[i] = a * self.gradient[i] + b * other.gradient[i];
            for j in 0..i + 1 {
                self.hessian[i][j] = a * self.hessian[i][j] + b * other.hessian[i][j];
            }
        }
        self
    }
}

impl<const K: usize> Add for Jet<K> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(1.0, 1.0, &other)
    }
}

impl<const K: usize> Sub for Jet<K> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(1.0, -1.0, &other)
    }
}

impl<const K: usize> Mul for Jet<K> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut product = self.combine(other.value, self.value, &other);
        product.value = self.value * other.value;
        for i in 0..K {
            for j in 0..i + 1 {
                product.hessian[i][j] +=
                    self.gradient[i] * other.gradient[j] + self.gradient[j] * other.gradient[i];
            }
        }
        product
    }
}

impl<const K: usize> Add<f64> for Jet<K> {
    type Output = Self;

    fn add(self, constant: f64) -> Self {
        Self {
            value: self.value + constant,
            ..self
        }
    }
}

impl<const K: usize> Sub<f64> for Jet<K> {
    type Output = Self;

    fn sub(self, constant: f64) -> Self {
        Self {
            value: self.value - constant,
            ..self
        }
    }
}

impl<const K: usize> Mul<Jet<K>> for f64 {
    type Output = Jet<K>;

    fn mul(self, jet: Jet<K>) -> Jet<K> {
        jet.chain([self * jet.value, self, 0.0])
    }
}
