//! One subproblem on its own, to be solved for any number of radii.

use super::{Accuracy, Ellipsoid, Lanczos, MoreSorensen, Outcome, Scaled, Units};
use crate::error::{Error, Halt, check_length, error};
use crate::linalg::{Eigen, Indefinite, ModifiedCholesky, Space, Symmetric, Workers};

/// The relative accuracy that the iterative solvers aim for.
const TOLERANCE: f64 = 1e-12;

/// The norm of the region, and how the subproblem is solved in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Norm {
    /// The 2-norm, by the factorisations of Moré and Sorensen.
    Euclidean,
    /// The 2-norm, by products.
    Lanczos,
    /// That of H + E, from the factorisation of Schnabel and Eskow.
    ModifiedCholesky,
    /// That of L |B| L', from H = L B L'.
    AbsoluteValue,
    /// That of |H|, from a dense spectral decomposition.
    Spectral,
}

enum Solver {
    /// With a scale of ones.
    Factorisations(Box<MoreSorensen>, Vec<f64>),
    Products(Box<Lanczos>),
    Ellipsoid(Box<Ellipsoid>),
}

pub(crate) struct Standalone {
    h: Symmetric,
    g: Vec<f64>,
    solver: Solver,
    workers: Workers,
    factorisations: u64,
}

impl Standalone {
    /// Checks the model g's + s'Hs/2, and factors H if the norm comes from its factors.
    pub fn new(norm: Norm, h: Symmetric, g: Vec<f64>) -> Result<Self, Error> {
        check(&h, &g)?;
        let workers = Workers::new(1);
        let space = Space::new(g.len(), &workers, None);
        let factored = |mut ellipsoid: Ellipsoid| {
            ellipsoid.prepare(&space, &h, &g, Units::Given)?;
            Ok::<_, Error>(Solver::Ellipsoid(Box::new(ellipsoid)))
        };
        let solver = match norm {
            Norm::Euclidean => {
                let mut solver = Box::<MoreSorensen>::default();
                solver.restart();
                Solver::Factorisations(solver, vec![1.0; g.len()])
            }
            Norm::Lanczos => {
                let mut solver = Box::<Lanczos>::default();
                solver.start(&space, &g);
                Solver::Products(solver)
            }
            Norm::ModifiedCholesky => factored(Ellipsoid::new::<ModifiedCholesky>())?,
            Norm::AbsoluteValue => factored(Ellipsoid::new::<Indefinite>())?,
            Norm::Spectral => factored(Ellipsoid::new::<Eigen>())?,
        };
        let factorisations = u64::from(matches!(solver, Solver::Ellipsoid(_)));
        Ok(Self {
            h,
            g,
            solver,
            workers,
            factorisations,
        })
    }

    /// Writes the model's minimiser within `radius` to `step`.
    pub fn solve(&mut self, radius: f64, step: &mut [f64]) -> Result<Outcome, Error> {
        let (h, g) = (&self.h, &self.g);
        check_length("the step", step.len(), "the gradient", g.len())?;
        if !(1e-150..=1e150).contains(&radius) {
            return Err(error!(
                Argument,
                "the radius is {radius:?}, but must be from 1e-150 to 1e150"
            ));
        }
        let space = Space::new(g.len(), &self.workers, None);
        let accuracy = Accuracy {
            reduction: TOLERANCE,
            steps: 10 * g.len() as u64 + 20,
            is_thorough: true,
        };
        let outcome = match &mut self.solver {
            Solver::Factorisations(solver, scale) => {
                let a = Scaled {
                    h,
                    scale,
                    diagonal: None,
                };
                let outcome = solver.solve(a, g, radius, TOLERANCE, step);
                self.factorisations += solver.take_factorisations();
                return outcome;
            }
            Solver::Products(solver) => {
                let multiply = &mut |v: &[f64], y: &mut [f64]| {
                    h.multiply(v, y);
                    Ok(())
                };
                solver.solve(&space, multiply, g, radius, accuracy, step)
            }
            Solver::Ellipsoid(solver) => solver.solve(&space, h, radius, accuracy, step),
        };
        outcome.map_err(|halt| match halt {
            Halt::Fail(error) => error,
            Halt::Stop(_) => error!(Internal, "a subproblem stopped without being asked to"),
        })
    }

    /// The number of factorisations so far.
    pub fn factorisations(&self) -> u64 {
        self.factorisations
    }
}

fn check(h: &Symmetric, g: &[f64]) -> Result<(), Error> {
    check_length("the gradient", g.len(), "a column of the Hessian", h.n())?;
    if g.is_empty() {
        return Err(error!(Argument, "the subproblem has no variables"));
    }
    if let Some(i) = g.iter().position(|entry| !entry.is_finite()) {
        let (place, value) = (i + 1, g[i]);
        return Err(error!(
            Argument,
            "entry {place} (counting from 1) of the gradient is {value}, but must be finite"
        ));
    }
    match h
        .pattern()
        .entries()
        .zip(&h.values)
        .find(|(_, value)| !value.is_finite())
    {
        Some(((i, j), value)) => {
            let (row, column) = (i + 1, j + 1);
            Err(error!(
                Argument,
                "entry ({row}, {column}) (counting from 1) of the Hessian is {value}, but must be finite"
            ))
        }
        None => Ok(()),
    }
}
