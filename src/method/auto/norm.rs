//! The norm of the trust region: ||s||^2 = sum w_i s_i^2, with weights that follow the Hessian's
//! diagonal, so that the steps do not depend on the variables' units.

use crate::error::Fallible;
use crate::linalg::{Space, kernel};
use crate::method::LARGEST_RADIUS;
use crate::problem::{Model, Point};

#[derive(Default)]
pub(super) struct Norm {
    /// Empty where there is no diagonal to read: then all are 1.
    pub weights: Vec<f64>,
    is_scaled: bool,
    age: u32,
    patience: u32,
}

impl Norm {
    pub fn restart(&mut self) {
        self.weights.clear();
        self.age = 0;
    }

    #[inline]
    pub fn weight(&self, i: usize) -> f64 {
        self.weights.get(i).copied().unwrap_or(1.0)
    }

    pub fn of(&self, space: &Space, s: &[f64]) -> f64 {
        if self.weights.is_empty() {
            return space.norm(s);
        }
        let [squares] = space.sweep(
            [],
            #[inline(always)]
            |range, []| {
                [kernel::sum_pairs(
                    &self.weights[range.clone()],
                    &s[range],
                    |w, s| w * s * s,
                )]
            },
        );
        squares.sqrt()
    }

    /// Returns whether the norm has changed its kind.
    pub fn update(&mut self, model: &mut Model, point: &Point) -> Fallible<bool> {
        let was_scaled = !self.weights.is_empty();
        if !model.has_matrix() {
            self.restart();
            return Ok(was_scaled);
        }
        let (space, Point { x, g, .. }) = (model.space, point);
        let h = model.matrix(point)?;
        if self.age == 0 {
            let [largest, least] = space.maxima(|i| {
                let d = h.diagonal(i).abs();
                if d > 0.0 {
                    [d, -d]
                } else {
                    [0.0, f64::NEG_INFINITY]
                }
            });
            self.is_scaled = largest > 1e8 * -least;
            self.patience = 100.0 as u32;
        } else if self.age >= self.patience {
            self.is_scaled = !self.is_scaled;
            self.patience += (self.patience as f64 * 0.5) as u32;
        }
        self.age += 1;
        if !self.is_scaled {
            self.weights.clear();
            return Ok(was_scaled);
        }
        self.weights.resize(x.len(), 0.0);
        let (decay, gw) = (0.9, 0.0);
        let rows = 0.0 == 1.0;
        let mut sums = vec![0.0; if rows { x.len() } else { 0 }];
        if rows {
            let d: Vec<f64> = (0..x.len())
                .map(|i| {
                    let w = self.weights[i].max(h.diagonal(i).abs());
                    if w > 0.0 { 1.0 / w.sqrt() } else { 0.0 }
                })
                .collect();
            h.multiply_absolute(&d, &mut sums);
            for i in 0..x.len() {
                sums[i] = if d[i] > 0.0 { sums[i] / d[i] } else { 0.0 };
            }
        }
        space.update(&mut self.weights, |i, old| {
            (if rows { sums[i] } else { h.diagonal(i).abs() })
                .max(decay * old)
                .max(gw * g[i].abs() / x[i].abs().max(1.0))
        });
        let weights = &self.weights;
        let least = space.min(|i| {
            if weights[i] > 0.0 {
                weights[i]
            } else {
                f64::INFINITY
            }
        });
        let least = if least.is_finite() { least } else { 1.0 };
        space.update(&mut self.weights, |_, w| {
            (if w == 0.0 { least } else { w }).clamp(1e-150, 1e150)
        });
        Ok(!was_scaled)
    }

    /// A multiple of the Cauchy step's length.
    pub fn first_radius(
        &self,
        model: &mut Model,
        point: &Point,
        v: &mut [f64],
        hv: &mut [f64],
    ) -> Fallible<f64> {
        let (space, bounds, Point { x, g, .. }) = (model.space, model.bounds, point);
        space.assign(v, |i| {
            if bounds.room(i, x[i], -g[i]) > 0.0 {
                g[i] / self.weight(i)
            } else {
                0.0
            }
        });
        let length = self.of(space, v);
        space.update(v, |_, v| if length.is_normal() { v / length } else { 0.0 });
        model.product(point, v, hv)?;
        let cauchy = length / space.dot(v, hv).abs();
        let size = self.of(space, x);
        let natural = if self.weights.is_empty() {
            size.max(1.0)
        } else {
            length
        };
        let radius = (1.0 * cauchy.min(10.0 * natural)).max(0.0 * size);
        Ok(if radius.is_normal() {
            radius.min(LARGEST_RADIUS)
        } else {
            1.0
        })
    }
}
