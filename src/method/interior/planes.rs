//! The two-dimensional subspaces in which `stir` seeks its step.

use crate::error::Fallible;
use crate::linalg::{Space, memory};
use crate::subproblem::{Product, solve_plane};

/// A scaled vector with M times it.
#[derive(Default)]
pub(super) struct Imaged {
    pub v: Vec<f64>,
    pub mv: Vec<f64>,
}

impl Imaged {
    pub fn resize(&mut self, n: usize) {
        self.v.resize(n, 0.0);
        self.mv.resize(n, 0.0);
    }
}

/// An orthonormal basis, with zeros where the subspace has fewer dimensions.
#[derive(Default)]
pub(super) struct Plane([Imaged; 2]);

impl Plane {
    /// Writes the model's minimiser within the radius to `p`.
    pub fn minimise(&self, space: &Space, g: &[f64], radius: f64, p: &mut Imaged) {
        let [a, b] = &self.0;
        let [aa, ab, bb, ga, gb] = space.dots([
            (&a.v, &a.mv),
            (&a.v, &b.mv),
            (&b.v, &b.mv),
            (g, &a.v),
            (g, &b.v),
        ]);
        let ([on_a, on_b], _) = solve_plane([aa, ab, bb], [ga, gb], radius);
        space.assign(&mut p.v, |i| on_a * a.v[i] + on_b * b.v[i]);
        space.assign(&mut p.mv, |i| on_a * a.mv[i] + on_b * b.mv[i]);
    }
}

/// Those of the current point. Their memory is kept for the next.
#[derive(Default)]
pub(super) struct Planes {
    all: Vec<Plane>,
    count: usize,
}

impl Planes {
    pub fn clear(&mut self) {
        self.count = 0;
    }

    pub fn current(&self) -> &[Plane] {
        &self.all[..self.count]
    }

    /// Adds the span of two directions, of which either may be zero.
    pub fn add(
        &mut self,
        space: &Space,
        multiply: Product,
        first: &Imaged,
        second: &[f64],
    ) -> Fallible {
        if self.count == self.all.len() {
            space.in_step(|| Ok(memory::ensure(4 * space.n(), 8, "a subspace")?))?;
            self.all.push(Plane::default());
        }
        let [a, b] = &mut self.all[self.count].0;
        self.count += 1;
        first.v.clone_into(&mut a.v);
        first.mv.clone_into(&mut a.mv);
        let length = normalise(space, &mut a.v);
        let scaled = |y: f64| if length > 0.0 { y / length } else { 0.0 };
        space.update(&mut a.mv, |_, y| scaled(y));

        second.clone_into(&mut b.v);
        normalise(space, &mut b.v);
        // Twice, so that the basis is orthogonal even if the two directions nearly coincide.
        for _ in 0..2 {
            let overlap = space.dot(&a.v, &b.v);
            space.axpy(&mut b.v, -overlap, &a.v);
            if normalise(space, &mut b.v) < 4.0 * f64::EPSILON {
                b.v.fill(0.0);
            }
        }
        b.mv.resize(b.v.len(), 0.0);
        multiply(&b.v, &mut b.mv)
    }
}

/// Scales `v` to length 1, or to zero if it has no usable length, which is returned.
pub(super) fn normalise(space: &Space, v: &mut [f64]) -> f64 {
    let length = Some(space.norm(v))
        .filter(|length| length.is_normal())
        .unwrap_or(0.0);
    space.update(v, |_, v| if length > 0.0 { v / length } else { 0.0 });
    length
}
