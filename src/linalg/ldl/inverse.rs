//! The diagonal of a sparse matrix's inverse, for about the cost of two factorisations (Takahashi,
//! Fagan and Chin 1973). Only the entries of the inverse on the pattern of L are computed.

use super::Factors;
use super::simplicial::Simplicial;
use crate::error::Error;
use crate::linalg::elimination::Elimination;
use crate::linalg::{Pattern, Symmetric, Workers};

pub(crate) struct InverseDiagonal(Simplicial);

impl InverseDiagonal {
    pub fn analyse(pattern: &Pattern, workers: &Workers) -> Result<Self, Error> {
        let elimination = Elimination::reducing_fill(pattern, workers)?;
        let symbolic = elimination.factor_pattern()?;
        Ok(Self(Simplicial::new(elimination, symbolic)))
    }

    /// That of S H S + diag(shift), unless this is not positive definite.
    pub fn of(
        &mut self,
        h: &Symmetric,
        scale: &[f64],
        shift: &[f64],
    ) -> Result<Option<Vec<f64>>, Error> {
        let mut diagonal = vec![0.0; h.n()];
        if !self.0.factor(h, scale, shift, &mut diagonal)?
            || diagonal.iter().any(|&pivot| pivot <= 0.0)
        {
            return Ok(None);
        }
        let (order, starts, rows, values) = self.0.parts();
        invert_in_place(starts, rows, values);
        for (&variable, &start) in order.iter().zip(starts) {
            diagonal[variable as usize] = values[start as usize];
        }
        Ok(Some(diagonal))
    }
}

/// Overwrites D and L by Z = (L D L')^-1, from the last column back: with l for column j of L below
/// the diagonal, that part of Z is -Z l, and Z[j, j] = 1 / D[j] + l'Z l.
fn invert_in_place(starts: &[u32], rows: &[u32], values: &mut [f64]) {
    let n = starts.len() - 1;
    let column = |j: usize| starts[j] as usize + 1..starts[j + 1] as usize;
    // l and Z l, scattered. Entries of Z l outside l's pattern are not used.
    let (mut l, mut zl) = (vec![0.0; n], vec![0.0; n]);
    for j in (0..n).rev() {
        for (&i, &value) in rows[column(j)].iter().zip(&values[column(j)]) {
            (l[i as usize], zl[i as usize]) = (value, 0.0);
        }
        let last = rows[starts[j + 1] as usize - 1];
        for k in rows[column(j)].iter().map(|&k| k as usize) {
            let mut sum = values[starts[k] as usize] * l[k];
            let below = rows[column(k)].iter().zip(&values[column(k)]);
            for (&i, z) in below.take_while(|&(&i, _)| i <= last) {
                sum += z * l[i as usize];
                zl[i as usize] += z * l[k];
            }
            zl[k] += sum;
        }
        let mut diagonal = 1.0 / values[starts[j] as usize];
        for (&i, value) in rows[column(j)].iter().zip(&mut values[column(j)]) {
            diagonal += std::mem::take(&mut l[i as usize]) * zl[i as usize];
            *value = -zl[i as usize];
        }
        values[starts[j] as usize] = diagonal;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::{eigen, random_matrix, to_dense};

    #[test]
    fn the_diagonal_is_that_of_the_spectral_inverse() {
        let (rng, n) = (&mut fastrand::Rng::with_seed(3), 70);
        let h = random_matrix(rng, n, 7.0, |rng, _, _| rng.f64() < 0.06);
        let mut inverse = InverseDiagonal::analyse(h.pattern(), &Workers::default()).unwrap();
        let diagonal = inverse
            .of(&h, &vec![1.0; n], &vec![0.5; n])
            .unwrap()
            .unwrap();
        let (values, vectors) = eigen(&to_dense(&h));
        for (i, found) in diagonal.iter().enumerate() {
            let expected: f64 = (0..n)
                .map(|k| vectors[(i, k)].powi(2) / (values[k] + 0.5))
                .sum();
            assert!((found - expected).abs() < 1e-13);
        }
    }
}
