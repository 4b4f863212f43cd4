//! The inverse of J'J, over what the data determine.
//!
//! A variable that a null vector of J moves is not determined, and gets an infinite variance. One
//! that its bounds fix gets zero. Other bounds are not taken into account.

use crate::error::{Error, error};
use crate::linalg::{Gram, InverseDiagonal, Matrix, Workers, kernel, memory};
use crate::subproblem::Spectral;

/// The square of a variable's part in the null space, below which that is put down to errors in J:
/// the least, and the most whatever those errors are.
const NULL_PART: [f64; 2] = [1e-13, 1e-4];
/// The margin on what the errors explain.
const MARGIN: f64 = 10.0;
/// The shift of a sparse J'J with a unit diagonal, and the factor on it for a second opinion.
const SHIFT: f64 = 1e-13;
const SECOND_SHIFT: f64 = 10.0;
/// A variance that the second shift lowers by more than this share is bounded by the shift alone.
const SENSITIVE: f64 = 0.1;

pub(super) struct Inverse {
    pub rank: usize,
    pub diagonal: Vec<f64>,
    /// n by n, with NaNs beside an infinite variance. Empty if only the diagonal was wanted.
    pub matrix: Vec<f64>,
}

/// A Jacobian, with a scale that gives each column the length 1, or 0 if its variable is fixed.
pub(super) struct Columns<'j> {
    pub jacobian: &'j Matrix,
    pub scale: Vec<f64>,
    /// The relative error of each.
    pub errors: &'j [f64],
}

impl Columns<'_> {
    fn largest_error(&self) -> f64 {
        self.errors.iter().copied().fold(f64::EPSILON, f64::max)
    }

    /// By the singular value decomposition.
    pub fn invert(&self) -> Result<Inverse, Error> {
        let (n, scale, mut spectral) = (self.jacobian.n(), &self.scale, Spectral::default());
        memory::ensure(n.saturating_mul(n), 8, "the covariance")?;
        spectral.factor(self.jacobian, scale, self.errors)?;
        let (mut matrix, mut null_parts) = (vec![0.0; n * n], vec![1.0; n]);
        for (sigma, v) in spectral.directions() {
            let root: Vec<f64> = v
                .iter()
                .zip(scale)
                .map(|(v, scale)| v * scale / sigma)
                .collect();
            for (j, column) in matrix.chunks_exact_mut(n).enumerate() {
                kernel::axpy(column, root[j], &root);
                null_parts[j] -= v[j] * v[j];
            }
        }
        // An error E turns the null space by up to ||E|| / sigma, for the least sigma that is kept.
        let least = spectral
            .directions()
            .map(|(sigma, _)| sigma)
            .fold(1.0, f64::min);
        let explained = (MARGIN * self.largest_error() / least)
            .powi(2)
            .clamp(NULL_PART[0], NULL_PART[1]);
        for j in (0..n).filter(|&j| null_parts[j] > explained && scale[j] > 0.0) {
            (0..n).for_each(|i| [matrix[i + j * n], matrix[j + i * n]] = [f64::NAN; 2]);
            matrix[j + j * n] = f64::INFINITY;
        }
        Ok(Inverse {
            rank: spectral.directions().count(),
            diagonal: matrix.iter().step_by(n + 1).copied().collect(),
            matrix,
        })
    }

    /// By two sparse factorisations. With the shift d, entry j is about v + w / d, where v is the
    /// variance and w is the square of that variable's part in the null space.
    pub fn invert_diagonal(&self, workers: &Workers) -> Result<Inverse, Error> {
        let (scale, mut gram) = (&self.scale, Gram::default());
        gram.assemble(self.jacobian, self.jacobian.n())?;
        let mut inverse = InverseDiagonal::analyse(gram.product.pattern(), workers)?;
        let mut diagonal_at = |shift: f64| {
            let shifts: Vec<f64> = scale
                .iter()
                .map(|&scale| if scale > 0.0 { shift } else { 1.0 })
                .collect();
            inverse.of(&gram.product, scale, &shifts)
        };
        let shift = SHIFT.max((MARGIN * self.largest_error()).powi(2));
        let (Some(mut diagonal), Some(second)) =
            (diagonal_at(shift)?, diagonal_at(SECOND_SHIFT * shift)?)
        else {
            return Err(error!(
                Unsupported,
                "J'J is too ill-conditioned for a sparse factorisation"
            ));
        };
        let mut rank = 0.0;
        for ((variance, second), &scale) in diagonal.iter_mut().zip(second).zip(scale) {
            let fall = *variance - second;
            if scale > 0.0 {
                rank += 1.0 - fall * shift / (1.0 - 1.0 / SECOND_SHIFT);
            }
            // Extrapolated to no shift.
            *variance = match fall > SENSITIVE * *variance {
                true => f64::INFINITY,
                false => scale * scale * (*variance + fall / (SECOND_SHIFT - 1.0)),
            };
        }
        Ok(Inverse {
            rank: rank.round() as usize,
            diagonal,
            matrix: Vec::new(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::sparse_matrix;

    #[test]
    fn only_what_a_null_vector_moves_is_undetermined() {
        // A line a + b t through t = 0..4, whose constant is split in two, and an unused variable.
        let entry = |i: usize, j: usize| [1.0, 1e-6 * i as f64, 1e3].get(j).copied();
        let jacobian = &sparse_matrix(5, 4, entry);
        let columns = Columns {
            jacobian,
            scale: vec![0.2f64.sqrt(), 1e6 / 30f64.sqrt(), 1e-3 * 0.2f64.sqrt(), 1.0],
            errors: &[f64::EPSILON; 4],
        };
        for inverse in [
            columns.invert(),
            columns.invert_diagonal(&Workers::default()),
        ] {
            let Inverse { rank, diagonal, .. } = inverse.unwrap();
            assert_eq!(rank, 2);
            assert_eq!([diagonal[0], diagonal[2], diagonal[3]], [f64::INFINITY; 3]);
            // One over the sum of (t - 2)^2.
            assert!((diagonal[1] / 1e11 - 1.0).abs() < 1e-9, "{diagonal:?}");
        }
    }
}
