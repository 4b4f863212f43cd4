//! How large each variable is, even while it is near zero.

/// A variable near zero must be right to the accuracy of one that has this share of its typical size.
const FLOOR: f64 = 1e-3;

pub(crate) struct Sizes {
    pub typical: Vec<f64>,
    /// Whether those are the user's. If not, each is the largest value so far up to 1, or 1 for a
    /// variable that starts at zero.
    pub are_given: bool,
}

impl Sizes {
    /// `given` is empty if the user gave none.
    pub(super) fn new(given: &[f64], start: impl Iterator<Item = f64>) -> Self {
        let guess = |x: f64| if x.is_normal() { x.abs().min(1.0) } else { 1.0 };
        Self {
            typical: match given {
                [] => start.map(guess).collect(),
                _ => given.to_vec(),
            },
            are_given: !given.is_empty(),
        }
    }

    pub(super) fn move_to(&mut self, x: &[f64]) {
        if !self.are_given {
            let sizes = self.typical.iter_mut().zip(x);
            sizes.for_each(|(size, x)| *size = size.max(x.abs().min(1.0)));
        }
    }

    /// The size that steps in variable `j` are measured against, at the value `x`.
    #[inline]
    pub fn for_steps(&self, j: usize, x: f64) -> f64 {
        x.abs().max(self.typical[j])
    }

    /// The size that its error is measured against.
    #[inline]
    pub fn for_errors(&self, j: usize, x: f64) -> f64 {
        x.abs().max(FLOOR * self.typical[j])
    }
}
