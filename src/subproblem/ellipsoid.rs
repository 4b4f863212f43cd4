//! The trust-region subproblem in a norm that a factorisation of the Hessian defines (Gould and
//! Nocedal 1997, section 3).
//!
//! From S H S + E = W diag(theta) W' comes the norm of M = R R', with R = S^-1 W diag(gamma)^(1/2)
//! and gamma = max(|theta|, delta) as in (3.14). In the variables z = R's the region is a ball,
//! and if E = 0 the Hessian is diagonal. One factorisation serves every radius.

use super::{Accuracy, Lanczos, Outcome, solve_diagonal};
use crate::error::{Error, Fallible};
use crate::linalg::{Congruence, Map, Space, Symmetric, equilibrate, kernel};

/// The paper's delta: the square root of the machine precision.
const DELTA: f64 = 1.4901161193847656e-8;

/// The units in which the Hessian is factored, and so those of delta and of the bound on L.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Units {
    /// The user's, as in the paper.
    Given,
    /// Those in which the largest entry of each row is near 1.
    Equilibrated,
}

/// The matrix R.
struct Root {
    factors: Box<dyn Congruence>,
    scale: Vec<f64>,
    root_gamma: Vec<f64>,
}

impl Root {
    fn apply(&mut self, map: Map, v: &mut [f64]) {
        let diagonal = |v: &mut [f64], entries: &[f64], divide: bool| {
            for (v, entry) in v.iter_mut().zip(entries) {
                *v = if divide { *v / entry } else { *v * entry };
            }
        };
        let mut sides = [
            (&self.scale, !map.is_inverse()),
            (&self.root_gamma, map.is_inverse()),
        ];
        if !map.starts_on_the_left() {
            sides.reverse();
        }
        diagonal(v, sides[0].0, sides[0].1);
        self.factors.apply(map, v);
        diagonal(v, sides[1].0, sides[1].1);
    }
}

pub(crate) struct Ellipsoid {
    root: Root,
    /// The gradient, the diagonal Hessian and the step in the variables z.
    g: Vec<f64>,
    d: Vec<f64>,
    z: Vec<f64>,
    lanczos: Lanczos,
}

impl Ellipsoid {
    pub fn new<C: Congruence + Default + 'static>() -> Self {
        Self {
            root: Root {
                factors: Box::new(C::default()),
                scale: Vec::new(),
                root_gamma: Vec::new(),
            },
            g: Vec::new(),
            d: Vec::new(),
            z: Vec::new(),
            lanczos: Lanczos::default(),
        }
    }

    /// Factors the Hessian, and takes the gradient that goes with it.
    pub fn prepare(
        &mut self,
        space: &Space,
        h: &Symmetric,
        g: &[f64],
        units: Units,
    ) -> Result<(), Error> {
        let root = &mut self.root;
        for vector in [
            &mut root.scale,
            &mut root.root_gamma,
            &mut self.d,
            &mut self.z,
        ] {
            vector.resize(g.len(), 0.0);
        }
        root.scale.fill(1.0);
        if units == Units::Equilibrated {
            equilibrate(h, &mut root.scale, &mut self.z);
        }
        root.factors.factor(h, &root.scale)?;
        for (i, theta) in root.factors.theta().iter().enumerate() {
            let gamma = theta.abs().max(DELTA);
            (root.root_gamma[i], self.d[i]) = (gamma.sqrt(), theta / gamma);
        }
        g.clone_into(&mut self.g);
        root.apply(Map::Inverse, &mut self.g);
        if !root.factors.is_exact() {
            self.lanczos.start(space, &self.g);
        }
        Ok(())
    }

    /// `h` is the prepared Hessian. It and `accuracy` matter only if the factorisation modified it.
    pub fn solve(
        &mut self,
        space: &Space,
        h: &Symmetric,
        radius: f64,
        accuracy: Accuracy,
        s: &mut [f64],
    ) -> Fallible<Outcome> {
        let (root, work) = (&mut self.root, &mut self.z);
        let outcome = if root.factors.is_exact() {
            solve_diagonal(&self.d, &self.g, radius, s)
        } else {
            let multiply = &mut |v: &[f64], y: &mut [f64]| {
                work.copy_from_slice(v);
                root.apply(Map::InverseTransposed, work);
                h.multiply(work, y);
                root.apply(Map::Inverse, y);
                Ok(())
            };
            self.lanczos
                .solve(space, multiply, &self.g, radius, accuracy, s)?
        };
        root.apply(Map::InverseTransposed, s);
        Ok(outcome)
    }

    /// The number of Lanczos steps since the last call of this.
    pub fn take_steps(&mut self) -> u64 {
        self.lanczos.take_steps()
    }

    /// The length of `s` in the norm.
    pub fn length(&mut self, s: &[f64]) -> f64 {
        self.z.copy_from_slice(s);
        self.root.apply(Map::Transposed, &mut self.z);
        kernel::norm(&self.z)
    }

    /// The length of M^-1 g, which is the Newton step if the Hessian is safely definite.
    pub fn newton_length(&self) -> f64 {
        kernel::norm(&self.g)
    }

    /// v = M v
    pub fn multiply(&mut self, v: &mut [f64]) {
        self.root.apply(Map::Transposed, v);
        self.root.apply(Map::Direct, v);
    }

    /// M's largest absolute row sum, by the estimator of Hager (1984), since M is never formed.
    pub fn largest_row_sum(&mut self) -> f64 {
        let mut v = std::mem::take(&mut self.z);
        kernel::assign(&mut v, |i| kernel::scatter(i, 0));
        let mut largest = 0.0;
        for _ in 0..5 {
            v.iter_mut().for_each(|v| *v = v.signum());
            self.multiply(&mut v);
            let row = (0..v.len()).max_by(|&i, &j| v[i].abs().total_cmp(&v[j].abs()));
            kernel::assign(&mut v, |i| f64::from(Some(i) == row));
            self.multiply(&mut v);
            largest = kernel::larger(largest, kernel::sum_over([&v], |[v]| v.abs()));
        }
        self.z = v;
        largest
    }
}
