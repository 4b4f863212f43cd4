//! A small strictly convex quadratic under linear constraints, by the dual active-set method of
//! Goldfarb and Idnani (1983).
//!
//! It starts from the unconstrained minimiser and adds violated rows one by one, so it needs no
//! feasible start and never looks at a redundant row. With N the normals of the q active rows,
//! `basis` is a Z with Z'B Z = I and Z'N = [R; 0], and R is upper triangular.

use crate::linalg::{Dense, DenseCholesky, kernel, rows};

/// The rounding error of a row, as a share of its terms.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// Changes of the active set, for each variable and row, after which rounding is taken to be cycling.
const CHANGES: usize = 5;

/// lower <= a'd <= upper
#[derive(Clone, Default)]
pub(crate) struct Row {
    pub columns: Vec<u32>,
    pub values: Vec<f64>,
    pub sides: [f64; 2],
    /// The violation that is put down to rounding, if the row depends on others.
    pub tolerance: f64,
}

/// The minimiser, and multipliers with g + B d + sum y a = 0.
pub(crate) struct Minimiser {
    pub d: Vec<f64>,
    pub y: Vec<f64>,
}

/// A row that is held at one side. Its normal is `sense` times a, and points inside.
#[derive(Clone, Copy)]
struct Active {
    row: usize,
    sense: f64,
    multiplier: f64,
}

struct Solver<'r> {
    rows: &'r [Row],
    /// The sine of an angle to the active normals below which a row depends on them.
    dependence: f64,
    d: Vec<f64>,
    basis: Dense,
    r: Dense,
    active: Vec<Active>,
    /// Whether each row is active, or redundant beside the active ones.
    is_settled: Vec<bool>,
}

/// Minimises g'd + d'B d / 2. `None` if the rows leave no feasible point. Their entries may have
/// the relative error `dependence`.
pub(crate) fn solve_with_rows(
    b: &Dense,
    g: &[f64],
    rows: &[Row],
    dependence: f64,
) -> Option<Minimiser> {
    let (n, cholesky) = (g.len(), DenseCholesky::new(b.clone()));
    let mut solver = Solver {
        rows,
        dependence,
        d: g.iter().map(|g| -g).collect(),
        basis: Dense::from_fn(n, |i, j| f64::from(i == j)),
        r: Dense::zeros(n),
        active: Vec::new(),
        is_settled: vec![false; rows.len()],
    };
    cholesky.solve(&mut solver.d);
    (0..n).for_each(|j| cholesky.solve_factor(&mut solver.basis.column_mut(j)[..=j]));
    let length = |row: &Row| {
        let terms = row.columns.iter().map(|&j| j as usize).zip(&row.values);
        terms.map(|(j, a)| a * a / b[(j, j)]).sum::<f64>().sqrt()
    };
    let lengths: Vec<_> = rows.iter().map(length).collect();
    for _ in 0..=CHANGES * (n + rows.len()) {
        let Some(violated) = solver.most_violated(&lengths) else {
            return solver.finish();
        };
        solver.add(violated)?;
    }
    None
}

impl Row {
    pub fn times(&self, d: &[f64]) -> f64 {
        rows::dot(&self.columns, &self.values, d)
    }

    fn is_equation(&self) -> bool {
        self.sides[0] == self.sides[1]
    }

    /// How far `d` is beyond the side whose normal is `sense` times the row.
    fn violation(&self, sense: f64, d: &[f64]) -> f64 {
        sense * (self.sides[usize::from(sense < 0.0)] - self.times(d))
    }

    fn magnitude(&self, d: &[f64]) -> f64 {
        let terms = self.columns.iter().zip(&self.values);
        terms.map(|(&j, a)| (a * d[j as usize]).abs()).sum()
    }
}

impl Solver<'_> {
    /// An equation comes before any inequality, since it is never dropped.
    fn most_violated(&self, lengths: &[f64]) -> Option<Active> {
        let (mut worst, mut rank) = (None, (false, 0.0));
        for (i, row) in (self.rows.iter().enumerate()).filter(|&(i, _)| !self.is_settled[i]) {
            let value = row.times(&self.d);
            let shortfall = value.max(row.sides[0]).min(row.sides[1]) - value;
            let own = (row.is_equation(), shortfall.abs() / lengths[i]);
            if shortfall != 0.0 && own > rank && shortfall.abs() > ROUNDING * row.magnitude(&self.d)
            {
                (worst, rank) = (Some((i, shortfall.signum())), own);
            }
        }
        worst.map(|(row, sense)| Active {
            row,
            sense,
            multiplier: 0.0,
        })
    }

    /// Moves until the `new` row holds, and drops those whose multipliers reach zero on the way.
    fn add(&mut self, mut new: Active) -> Option<()> {
        let (row, n) = (&self.rows[new.row], self.d.len());
        loop {
            let q = self.active.len();
            let image = |k: usize| new.sense * row.times(self.basis.column(k));
            let mut image: Vec<_> = (0..n).map(image).collect();
            let free = kernel::dot(&image[q..], &image[q..]);
            let is_dependent = free.sqrt() <= self.dependence * kernel::norm(&image);
            let violation = row.violation(new.sense, &self.d);
            let excusable = row.tolerance + self.dependence * row.magnitude(&self.d);
            if is_dependent && violation <= excusable && new.multiplier == 0.0 {
                self.is_settled[new.row] = true;
                return Some(());
            }
            let rates = self.solve_triangle(&image[..q]);
            let can_drop =
                |&k: &usize| rates[k] > 0.0 && !self.rows[self.active[k].row].is_equation();
            let blocks = (0..q)
                .filter(can_drop)
                .map(|k| (self.active[k].multiplier / rates[k], k));
            let block = blocks.min_by(|a, b| a.0.total_cmp(&b.0));
            let full = if is_dependent {
                f64::INFINITY
            } else {
                violation.max(0.0) / free
            };
            let t = Some(block.map_or(full, |(t, _)| t.min(full))).filter(|t| t.is_finite())?;
            for k in (q..n).filter(|_| !is_dependent) {
                kernel::axpy(&mut self.d, t * image[k], self.basis.column(k));
            }
            (self.active.iter_mut().zip(&rates)).for_each(|(old, rate)| old.multiplier -= t * rate);
            new.multiplier += t;
            match block.filter(|_| t < full) {
                Some((_, k)) => self.remove(k),
                None => {
                    self.append(new, &mut image);
                    return Some(());
                }
            }
        }
    }

    /// R^-1 v
    fn solve_triangle(&self, v: &[f64]) -> Vec<f64> {
        let mut v = v.to_vec();
        self.r.solve_upper(&mut v);
        v
    }

    /// `image` is Z' times the row's normal.
    fn append(&mut self, new: Active, image: &mut [f64]) {
        let q = self.active.len();
        for k in (q + 1..image.len()).rev() {
            image[k - 1] = self.rotate_basis(k - 1, image[k - 1], image[k]).0;
        }
        self.r.column_mut(q)[..=q].copy_from_slice(&image[..=q]);
        self.is_settled[new.row] = true;
        self.active.push(new);
    }

    fn remove(&mut self, place: usize) {
        self.active.remove(place);
        // A row that was redundant may no longer be.
        self.is_settled.fill(false);
        (self.active.iter()).for_each(|active| self.is_settled[active.row] = true);
        let q = self.active.len();
        for k in place..q {
            (0..=k + 1).for_each(|i| self.r[(i, k)] = self.r[(i, k + 1)]);
        }
        for k in place..q {
            let (_, [c, s]) = self.rotate_basis(k, self.r[(k, k)], self.r[(k + 1, k)]);
            for j in k..q {
                let (a, b) = (self.r[(k, j)], self.r[(k + 1, j)]);
                (self.r[(k, j)], self.r[(k + 1, j)]) = (c * a + s * b, c * b - s * a);
            }
        }
    }

    /// Turns columns k and k + 1 of Z by the rotation that takes (a, b) to (length, 0).
    fn rotate_basis(&mut self, k: usize, a: f64, b: f64) -> (f64, [f64; 2]) {
        if b == 0.0 {
            return (a, [1.0, 0.0]);
        }
        let length = a.hypot(b);
        let [c, s] = [a / length, b / length];
        let (first, second) = self.basis.adjacent_columns_mut(k);
        for (a, b) in first.iter_mut().zip(second) {
            (*a, *b) = (c * *a + s * *b, c * *b - s * *a);
        }
        (length, [c, s])
    }

    /// The start may have been far off, so one correction puts d back on the active rows.
    fn finish(mut self) -> Option<Minimiser> {
        let (mut weights, mut y) = (Vec::new(), vec![0.0; self.rows.len()]);
        for (
            k,
            &Active {
                row,
                sense,
                multiplier,
            },
        ) in self.active.iter().enumerate()
        {
            let known = kernel::dot(&self.r.column(k)[..k], &weights);
            weights.push((self.rows[row].violation(sense, &self.d) - known) / self.r[(k, k)]);
            y[row] = -sense * multiplier;
        }
        for (k, &weight) in weights.iter().enumerate() {
            kernel::axpy(&mut self.d, weight, self.basis.column(k));
        }
        let is_finite = self.d.iter().chain(&y).all(|value| value.is_finite());
        is_finite.then_some(Minimiser { d: self.d, y })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::random_vector;

    fn row(values: Vec<f64>, sides: [f64; 2]) -> Row {
        let columns = (0..values.len() as u32).collect();
        Row {
            columns,
            values,
            sides,
            tolerance: 1e-12,
        }
    }

    #[test]
    fn the_step_meets_the_conditions_of_optimality() {
        let rng = &mut fastrand::Rng::with_seed(3);
        for n in (1..9).cycle().take(400) {
            let mut b = Dense::from_fn(n, |i, j| 0.01 * f64::from(i == j));
            for _ in 0..n {
                let v = random_vector(rng, n);
                b.add_outer(1.0, &v, &v);
            }
            let (g, feasible) = (random_vector(rng, n), random_vector(rng, n));
            let mut rows = Vec::new();
            for _ in 0..rng.usize(0..3 * n) {
                let values = random_vector(rng, n);
                let value = kernel::dot(&values, &feasible);
                let mut room = || rng.choice([0.0, 0.0, 0.3, f64::INFINITY]).unwrap();
                rows.push(row(values, [value - room(), value + room()]));
            }
            rows.extend(rows.first().cloned());
            let Minimiser { d, y } = solve_with_rows(&b, &g, &rows, 1e-10).unwrap();
            let mut residual = b.times(&d);
            kernel::axpy(&mut residual, 1.0, &g);
            for (row, &y) in rows.iter().zip(&y) {
                kernel::axpy(&mut residual, y, &row.values);
                assert!(row.violation(1.0, &d).max(row.violation(-1.0, &d)) < 1e-9);
                assert!(y == 0.0 || row.violation(-y.signum(), &d).abs() < 1e-9);
            }
            assert!(kernel::norm(&residual) < 1e-8);
        }
    }

    #[test]
    fn rows_that_conflict_have_no_solution() {
        let b = Dense::from_fn(2, |i, j| f64::from(i == j));
        let rows = [
            row(vec![1.0, 1.0], [1.0; 2]),
            row(vec![2.0, 2.0], [2.02, 3.0]),
        ];
        assert!(solve_with_rows(&b, &[0.0; 2], &rows, 1e-10).is_none());
    }
}
