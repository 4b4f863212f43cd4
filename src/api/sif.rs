//! A problem read from a SIF file.

use std::path::Path;
use std::sync::Arc;

use super::Problem;
use crate::error::Error;
use crate::float_environment::enter;
use crate::problem::Definition;
use crate::sif::Model;

impl Problem<'_> {
    /// Reads a SIF problem, and returns it with its start. A bare name is looked up in the
    /// directory that the environment variable `MASTSIF` names. `parameters` replace the values
    /// on the file's `$-PARAMETER` cards. The problem has all its derivatives, and keeps them.
    ///
    /// # Errors
    /// If the file cannot be read or is malformed.
    pub fn from_sif(
        file: impl AsRef<Path>,
        parameters: &[(&str, f64)],
    ) -> Result<(Self, Vec<f64>), Error> {
        Self::read(file.as_ref(), parameters, Model::define)
    }

    /// Like [`from_sif`](Self::from_sif), but a sum of squares or a system of equations is solved
    /// as least squares. The solution's f is then half the sum of the squares.
    ///
    /// # Errors
    /// Also if the file is neither a sum of squares nor a system of equations.
    pub fn least_squares_from_sif(
        file: impl AsRef<Path>,
        parameters: &[(&str, f64)],
    ) -> Result<(Self, Vec<f64>), Error> {
        Self::read(file.as_ref(), parameters, |model| {
            let mut definition = model.define()?;
            model.use_residuals(&mut definition).map(|()| definition)
        })
    }

    fn read(
        file: &Path,
        parameters: &[(&str, f64)],
        define: fn(&Arc<Model>) -> Result<Definition, Error>,
    ) -> Result<(Self, Vec<f64>), Error> {
        let owned = |&(name, value): &(&str, f64)| (name.to_owned(), value);
        let parameters: Vec<_> = parameters.iter().map(owned).collect();
        let model = Arc::new(enter(|| Model::load(file, &parameters))?);
        let mut problem = Self::undefined(model.n());
        problem.definition = Ok(enter(|| define(&model))?);
        Ok((problem, model.start().to_vec()))
    }
}
