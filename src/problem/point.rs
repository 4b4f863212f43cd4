//! A point, with what is known of f there.

#[derive(Clone, Debug, Default)]
pub(crate) struct Point {
    pub x: Vec<f64>,
    pub f: f64,
    pub g: Vec<f64>,
    pub has_gradient: bool,
    /// Which evaluation gave `f`. It tells copies of one point from two points with the same f.
    pub(super) serial: u64,
}

impl Point {
    pub fn new(n: usize) -> Self {
        Self::at(vec![0.0; n])
    }

    /// The point `x`, not yet evaluated.
    pub fn at(x: Vec<f64>) -> Self {
        Self {
            g: vec![0.0; x.len()],
            x,
            f: f64::NAN,
            ..Self::default()
        }
    }

    /// Marks f and the gradient as unknown.
    pub fn forget(&mut self) {
        (self.f, self.has_gradient) = (f64::NAN, false);
    }

    /// Becomes `other`, but without its gradient.
    pub fn copy_value_from(&mut self, other: &Self) {
        self.x.copy_from_slice(&other.x);
        (self.f, self.has_gradient, self.serial) = (other.f, false, other.serial);
    }
}
