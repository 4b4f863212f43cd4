//! Compares a supplied Jacobian with differences, entry by entry.

use super::SumOfSquares;
use crate::error::{Fallible, error};
use crate::linalg::kernel;
use crate::problem::differences::check::{Evidence, STEPS, Worst, places};

/// The share of its terms by which u'(J v) and (J'u)'v may differ.
const ADJOINT_TOLERANCE: f64 = 1e-6;

impl SumOfSquares<'_> {
    pub fn check_jacobian(&mut self) -> Fallible {
        if self.difference_cost().is_some() {
            return Ok(());
        }
        let (bounds, n) = (self.context.bounds, self.context.space.n());
        let (mut worst, mut unit, mut column) = (Worst::default(), vec![0.0; n], Vec::new());
        let m = self.function.m();
        for j in (0..n).filter(|&j| !bounds.is_fixed(j)) {
            kernel::assign(&mut unit, |k| f64::from(k == j));
            self.multiply(&unit, &mut column)?;
            (0..m).for_each(|i| column[i] /= self.current.weight(i));
            for (i, evidence) in self.difference_column(j, &column)?.iter().enumerate() {
                worst.consider(i + j * m, column[i], evidence);
            }
        }
        worst.verdict(|k| {
            format!(
                "entry ({}, {}) of the Jacobian (counting from 1)",
                k % m + 1,
                k / m + 1
            )
        })?;
        self.check_transpose()
    }

    fn difference_column(&mut self, j: usize, supplied: &[f64]) -> Fallible<Vec<Evidence>> {
        let (context, sample) = (self.context, &self.current.sample);
        let (mut probe, x) = (sample.x().to_vec(), sample.x()[j]);
        let mut evidence = vec![Evidence::NONE; supplied.len()];
        let mut values = [supplied.to_vec(), supplied.to_vec()];
        for (k, step) in STEPS.iter().enumerate() {
            let places = places(
                context.bounds,
                j,
                x,
                step * if x == 0.0 { 1.0 } else { x.abs() },
            );
            for (place, values) in places.iter().zip(&mut values) {
                probe[j] = *place;
                self.function.probe(&probe, values)?;
            }
            for (i, evidence) in evidence.iter_mut().enumerate() {
                let samples = [0, 1].map(|side| (places[side] - x, values[side][i]));
                evidence.add(
                    k,
                    supplied[i],
                    sample.residuals[i],
                    samples,
                    context.options.function_precision,
                );
            }
            if evidence.iter().all(Evidence::is_confirmed) {
                break;
            }
        }
        Ok(evidence)
    }

    fn check_transpose(&mut self) -> Fallible {
        if !self.function.has_products() {
            return Ok(());
        }
        let x = self.current.sample.x();
        let random = |length: usize, stream| {
            (0..length)
                .map(|k| kernel::scatter(k, stream))
                .collect::<Vec<_>>()
        };
        let (u, v) = (random(self.function.m(), 0), random(x.len(), 1));
        let (mut jv, mut ju) = (u.clone(), v.clone());
        self.function.product(x, &v, &mut jv)?;
        self.function.transposed_product(x, &u, &mut ju)?;
        let (forward, backward) = (kernel::dot(&u, &jv), kernel::dot(&ju, &v));
        let tolerance = ADJOINT_TOLERANCE.max(self.context.options.function_precision.sqrt());
        if (forward - backward).abs() > tolerance * (kernel::norm(&jv) + kernel::norm(&ju)) {
            return Err(error!(
                Argument,
                "derivative check: the two products are not transposes of each other: u'(J v) is {forward:e}, but (J'u)'v is {backward:e}"
            )
            .into());
        }
        Ok(())
    }
}
