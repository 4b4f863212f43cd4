//! The objective f = ||r||^2 / 2 for a vector function r, and its Gauss-Newton model.

mod accuracy;
mod check;
mod covariance;
mod fit;
mod linearisation;
mod loss;
mod model;
mod scaling;
mod secant;
mod sum_of_squares;

pub(crate) use sum_of_squares::SumOfSquares;
