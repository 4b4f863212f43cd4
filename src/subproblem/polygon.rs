//! The model on a plane within a box, which meet in a convex polygon.
//!
//! The step is a u + b w. The polygon has up to 2n sides, but few of them decide the minimiser.
//! So the model is minimised exactly over a larger polygon, which is then cut by the side that
//! the minimiser violates most. A minimiser that violates none is the global one.

use super::minimise_on_interval;

/// Each cut roughly halves the arc in doubt, so this many are never needed in exact arithmetic.
const MAX_CUTS: usize = 200;
/// The violation of a side, relative to the box's width, that is put down to rounding.
const SLACK: f64 = 1e-13;

type Vertex = [f64; 2];

/// The model g'z + z'Hz/2 in the plane's coordinates z = (a, b).
#[derive(Clone, Copy)]
pub(crate) struct PlaneModel {
    pub g: [f64; 2],
    /// H_aa, H_ab and H_bb.
    pub h: [f64; 3],
}

impl PlaneModel {
    fn form(&self, y: Vertex, z: Vertex) -> f64 {
        let [aa, ab, bb] = self.h;
        y[0] * (aa * z[0] + ab * z[1]) + y[1] * (ab * z[0] + bb * z[1])
    }

    pub fn value(&self, z: Vertex) -> f64 {
        dot(self.g, z) + 0.5 * self.form(z, z)
    }

    fn free_minimiser(&self) -> Option<Vertex> {
        let ([aa, ab, bb], g) = (self.h, self.g);
        let pivot = bb - ab / aa * ab;
        let b = (ab / aa * g[0] - g[1]) / pivot;
        (aa > 0.0 && pivot > 0.0).then_some([-(g[0] + ab * b) / aa, b])
    }

    fn minimise_on_edge(&self, from: Vertex, to: Vertex) -> Vertex {
        let edge = [to[0] - from[0], to[1] - from[1]];
        let slope = dot(self.g, edge) + self.form(from, edge);
        between(
            from,
            to,
            minimise_on_interval(slope, self.form(edge, edge), 0.0, 1.0),
        )
    }
}

fn dot(y: Vertex, z: Vertex) -> f64 {
    y[0] * z[0] + y[1] * z[1]
}

fn between(from: Vertex, to: Vertex, t: f64) -> Vertex {
    [0, 1].map(|k| from[k] + t * (to[k] - from[k]))
}

fn edges(vertices: &[Vertex]) -> impl Iterator<Item = (Vertex, Vertex)> {
    let next = vertices.iter().cycle().skip(1);
    vertices.iter().copied().zip(next.copied())
}

#[derive(Default)]
pub(crate) struct Polygon {
    vertices: Vec<Vertex>,
    spare: Vec<Vertex>,
}

impl Polygon {
    /// Minimises over lower <= a u + b w <= upper, a box that holds 0. Neither |a| nor |b| may
    /// exceed `reach` there. The step may overshoot a side by rounding.
    pub fn minimise(
        &mut self,
        model: PlaneModel,
        [u, w]: [&[f64]; 2],
        [lower, upper]: [&[f64]; 2],
        reach: f64,
    ) -> Vertex {
        // The side that z violates most, as the normal and the offset of a half-plane.
        let worst_side = |z: Vertex| {
            let (mut worst, mut side) = (SLACK, None);
            for j in 0..u.len() {
                let (s, width) = (dot(z, [u[j], w[j]]), upper[j] - lower[j]);
                let excess = (s - upper[j]).max(lower[j] - s);
                if excess > worst * width {
                    worst = excess / width;
                    side = Some(if s > upper[j] {
                        ([u[j], w[j]], upper[j])
                    } else {
                        ([-u[j], -w[j]], -lower[j])
                    });
                }
            }
            side
        };
        let is_within_reach = |z: &Vertex| z.iter().all(|z| z.abs() <= reach);
        self.vertices.clear();
        self.vertices.extend([
            [reach, reach],
            [-reach, reach],
            [-reach, -reach],
            [reach, -reach],
        ]);
        // Once a cut has removed the free minimiser, the solution is on the boundary.
        let mut z = model
            .free_minimiser()
            .filter(is_within_reach)
            .unwrap_or_else(|| self.minimise_on_boundary(model));
        for _ in 0..MAX_CUTS {
            let Some((normal, offset)) = worst_side(z) else {
                break;
            };
            self.cut(normal, offset);
            let before = std::mem::replace(&mut z, self.minimise_on_boundary(model));
            if z == before {
                break;
            }
        }
        z
    }

    fn minimise_on_boundary(&self, model: PlaneModel) -> Vertex {
        let candidates = edges(&self.vertices).map(|(from, to)| model.minimise_on_edge(from, to));
        candidates.fold([0.0; 2], |best, z| {
            if model.value(z) < model.value(best) {
                z
            } else {
                best
            }
        })
    }

    /// Keeps the part where normal'z <= offset.
    fn cut(&mut self, normal: Vertex, offset: f64) {
        self.spare.clear();
        for (from, to) in edges(&self.vertices) {
            let [before, after] = [from, to].map(|z| dot(normal, z) - offset);
            if before <= 0.0 {
                self.spare.push(from);
            }
            if before.min(after) < 0.0 && before.max(after) > 0.0 {
                self.spare
                    .push(between(from, to, before / (before - after)));
            }
        }
        std::mem::swap(&mut self.vertices, &mut self.spare);
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::linalg::kernel;
    use crate::linalg::testing::random_vector;

    #[test]
    fn the_minimiser_is_feasible_and_never_loses_to_the_scan_of_629_angles() {
        let (mut rng, mut wins) = (Rng::with_seed(1), 0);
        for case in 0..2000 {
            let n = rng.usize(2..60);
            let [mut u, mut w] = [(); 2].map(|()| random_vector(&mut rng, n));
            let along = kernel::dot(&u, &w) / kernel::dot(&u, &u);
            kernel::axpy(&mut w, -along, &u);
            for v in [&mut u, &mut w] {
                let length = kernel::norm(v);
                kernel::scale(v, 1.0 / length);
            }
            let upper: Vec<_> = (0..n).map(|_| 10f64.powf(2.0 * rng.f64() - 1.0)).collect();
            // In every other case the point is on a bound, so that 0 is on a side.
            let lower: Vec<_> = (0..n)
                .map(|j| {
                    if j == 0 && case % 2 == 1 {
                        0.0
                    } else {
                        -upper[j]
                    }
                })
                .collect();
            // u is the direction of steepest descent, from which the scan measures its angles.
            let h = [0.7, 0.0, 0.7].map(|mean| mean + 2.0 * rng.f64() - 1.0);
            let model = PlaneModel {
                g: [-10f64.powf(2.0 * rng.f64() - 1.0), 0.0],
                h,
            };

            let z = Polygon::default().minimise(
                model,
                [&u, &w],
                [&lower, &upper],
                kernel::norm(&upper),
            );
            assert!(
                (0..n)
                    .all(|j| (lower[j] - 1e-11..=upper[j] + 1e-11).contains(&dot(z, [u[j], w[j]])))
            );
            let scanned = (0..629).map(|k| {
                let (sine, cosine) = (-1.57 + 0.005 * f64::from(k)).sin_cos();
                let distances = (0..n).map(|j| {
                    let d = cosine * u[j] + sine * w[j];
                    (upper[j] / d).max(lower[j] / d)
                });
                let distance = distances.fold(f64::INFINITY, f64::min);
                model.value([distance * cosine, distance * sine])
            });
            let scanned = scanned.fold(f64::INFINITY, f64::min);
            assert!(
                model.value(z) <= scanned + 1e-11 * scanned.abs(),
                "case {case}"
            );
            wins += usize::from(model.value(z) < scanned - 1e-6 * scanned.abs());
        }
        assert!(wins > 1000, "{wins}");
    }
}
