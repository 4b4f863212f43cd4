//! A square or a cube of points, with zero beyond its edge.

use std::f64::consts::PI;

#[derive(Clone, Copy)]
pub struct Grid {
    side: usize,
    dimensions: u32,
}

impl Grid {
    pub fn square(side: usize) -> Self {
        Self {
            side,
            dimensions: 2,
        }
    }

    pub fn cube(side: usize) -> Self {
        Self {
            side,
            dimensions: 3,
        }
    }

    pub fn n(self) -> usize {
        self.side.pow(self.dimensions)
    }

    pub fn degree(self) -> f64 {
        f64::from(2 * self.dimensions)
    }

    fn strides(self) -> impl Iterator<Item = usize> {
        (0..self.dimensions).map(move |axis| self.side.pow(axis))
    }

    /// Each pair of neighbours, the lower index first.
    pub fn edges(self) -> impl Iterator<Item = (usize, usize)> {
        self.strides().flat_map(move |stride| {
            let inner = (0..self.n()).filter(move |i| i / stride % self.side + 1 < self.side);
            inner.map(move |i| (i, i + stride))
        })
    }

    /// y = A x, for the Laplacian A.
    pub fn multiply(self, x: &[f64], y: &mut [f64]) {
        (y.iter_mut().zip(x)).for_each(|(y, x)| *y = self.degree() * x);
        for (i, j) in self.edges() {
            y[i] -= x[j];
            y[j] -= x[i];
        }
    }

    /// A lopsided hill that is about 1 high.
    pub fn bump(self, i: usize) -> f64 {
        let place = |stride: usize| (i / stride % self.side + 1) as f64 / (self.side + 1) as f64;
        self.strides()
            .map(|stride| (PI * place(stride).powf(1.5)).sin())
            .product()
    }
}
