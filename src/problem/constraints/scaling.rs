//! Factors that bring the objective and each constraint to a size of about 1.

use super::{Program, Site};
use crate::error::Fallible;
use crate::linalg::kernel;

/// A function whose slope is within these keeps the scale that its author gave it.
const NATURAL: [f64; 2] = [0.1, 10.0];
/// A value counts as this much of a slope over the variables' size, in case the slope vanishes.
const VALUE_AS_SLOPE: f64 = 1e-2;

#[derive(Clone, Default)]
pub(crate) struct Scaling {
    pub objective: f64,
    pub rows: Vec<f64>,
}

impl Scaling {
    /// From the slopes at a linearised site.
    pub fn at(program: &mut Program, site: &Site) -> Fallible<Self> {
        let mut slopes = vec![0f64; program.m()];
        if program.has_jacobian_matrix() {
            (site.jacobian).for_each(|i, _, value| slopes[i] = slopes[i].max(value.abs()));
        } else {
            program.multiply_absolute(site, &vec![1.0; program.n()], &mut slopes)?;
        }
        let size = kernel::largest_over([&site.x], |[x]| x.abs()).max(1.0);
        let (sides, c) = (&program.sides, &site.c);
        let row = |i: usize| {
            let distance = (c[i] - sides.lower[i])
                .abs()
                .min((c[i] - sides.upper[i]).abs());
            factor(slopes[i].max(VALUE_AS_SLOPE * distance / size))
        };
        Ok(Self {
            objective: factor(kernel::largest_over([&site.g], |[g]| g.abs())),
            rows: (0..c.len()).map(row).collect(),
        })
    }
}

fn factor(slope: f64) -> f64 {
    Some(slope.clamp(NATURAL[0], NATURAL[1]) / slope)
        .filter(|factor| factor.is_normal())
        .unwrap_or(1.0)
}
