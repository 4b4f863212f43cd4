//! A problem that has been read, which any number of evaluators may share.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::evaluate::{Evaluator, Structure, VectorEvaluator, once};
use super::layout::Layout;
use super::limits::Limits;
use super::read::{self, Overrides, ParsedProblem};
use super::{Result, locate};
use crate::error::{Error, error};
use crate::linalg::Workers;

/// Minimise f(x) subject to bounds on x and on the constraints c(x).
pub(crate) struct Model {
    file: File,
    start: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    pub(super) structure: Arc<Structure>,
    constraints: Constraints,
    /// The residuals of an objective that is a sum of squares.
    roots: OnceLock<Arc<Structure>>,
}

/// lower <= c(x) <= upper, in the order of the file.
pub(crate) struct Constraints {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The file's start for the multipliers y of the Lagrangian f + y'c.
    pub multipliers: Vec<f64>,
    structure: Arc<Structure>,
}

/// What a model was read from. Few uses need the residuals of an objective, and the text is
/// usually far smaller than the parsed problem, so it is parsed again for them.
struct File {
    name: String,
    bytes: Vec<u8>,
    parameters: Vec<(String, f64)>,
    limits: Limits,
}

impl Model {
    /// Reads a file. A bare name, with or without its extension, is also sought in `$MASTSIF`.
    /// `parameters` replace the values on the `$-PARAMETER` cards of those names.
    pub fn load(file: &Path, parameters: &[(String, f64)]) -> Result<Self> {
        let collection = std::env::var_os("MASTSIF").filter(|folder| !folder.is_empty());
        let path = locate::find(file, collection.map(PathBuf::from).as_deref())?;
        let bytes = locate::fetch(&path, Limits::default().bytes)?;
        let name = path.file_name().unwrap_or(path.as_os_str());
        Self::parse(&name.to_string_lossy(), &bytes, parameters)
    }

    /// Reads the contents of a file, which messages call `name`.
    pub fn parse(name: &str, bytes: &[u8], parameters: &[(String, f64)]) -> Result<Self> {
        Self::parse_within(Limits::default(), name, bytes, parameters)
    }

    pub fn parse_within(
        limits: Limits,
        name: &str,
        bytes: &[u8],
        parameters: &[(String, f64)],
    ) -> Result<Self> {
        locate::check_size(name, bytes.len(), limits.bytes)?;
        let file = File {
            name: name.to_owned(),
            bytes: bytes.to_vec(),
            parameters: parameters.to_vec(),
            limits,
        };
        let parsed = file.parse()?;
        let (objective, constraints): (Vec<u32>, Vec<u32>) = (0..parsed.groups.members.len()
            as u32)
            .partition(|&group| parsed.constraints.sides(group as usize).is_none());
        Ok(Self {
            start: (0..parsed.n).map(|j| parsed.start.get(j)).collect(),
            lower: (0..parsed.n).map(|j| parsed.bounds.lower(j)).collect(),
            upper: (0..parsed.n).map(|j| parsed.bounds.upper(j)).collect(),
            structure: file.arrange(&parsed, &objective)?,
            constraints: Constraints::new(&file, &parsed, &constraints)?,
            roots: OnceLock::new(),
            file,
        })
    }

    /// Evaluates the objective, which is zero if the file has none.
    pub fn evaluator(&self, workers: Workers) -> Evaluator {
        Evaluator::new(Arc::clone(&self.structure), workers)
    }

    pub fn n(&self) -> usize {
        self.structure.layout.n
    }

    /// The start point of the file, which may lie outside the bounds.
    pub fn start(&self) -> &[f64] {
        &self.start
    }

    pub fn lower(&self) -> &[f64] {
        &self.lower
    }

    pub fn upper(&self) -> &[f64] {
        &self.upper
    }

    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// Whether the problem is only to solve c(x) = 0 within the bounds.
    pub fn is_system_of_equations(&self) -> bool {
        let Constraints { lower, upper, .. } = &self.constraints;
        let is_constant = self.structure.layout.rows.columns.is_empty();
        is_constant && !lower.is_empty() && lower == upper
    }

    /// Evaluates the equations of a system, or else the r(x) whose squares add up to f.
    pub fn residual_evaluator(&self, workers: Workers) -> Result<VectorEvaluator> {
        let structure = self.residual_structure()?;
        Ok(VectorEvaluator::new(Arc::clone(structure), workers))
    }

    pub(super) fn residual_structure(&self) -> Result<&Arc<Structure>> {
        if self.is_system_of_equations() {
            return Ok(&self.constraints.structure);
        }
        let refuse = |cause: Error| {
            let name = &self.file.name;
            Error::new(cause.kind(), format!("{name} has no residuals: {cause}"))
        };
        if self.constraints.count() > 0 {
            return Err(refuse(error!(
                Unsupported,
                "it has inequalities, or an objective as well as constraints"
            )));
        }
        once(&self.roots, || {
            let mut parsed = self.file.parse()?;
            let residuals = read::take_roots(&mut parsed).map_err(refuse)?;
            self.file.arrange(&parsed, &residuals)
        })
    }
}

impl Constraints {
    fn new(file: &File, parsed: &ParsedProblem, groups: &[u32]) -> Result<Self> {
        let (given, numbers) = (&parsed.constraints, groups.iter().map(|&i| i as usize));
        let (lower, upper) = numbers.clone().filter_map(|i| given.sides(i)).unzip();
        Ok(Self {
            lower,
            upper,
            multipliers: numbers.map(|i| given.multipliers.get(i)).collect(),
            structure: file.arrange(parsed, groups)?,
        })
    }

    pub fn count(&self) -> usize {
        self.lower.len()
    }

    pub fn evaluator(&self, workers: Workers) -> VectorEvaluator {
        VectorEvaluator::new(Arc::clone(&self.structure), workers)
    }
}

impl File {
    fn parse(&self) -> Result<ParsedProblem> {
        let (name, mut overrides) = (&self.name, Overrides::new(&self.parameters));
        let parsed = read::read(&self.bytes, &mut overrides, self.limits)
            .map_err(|error| Error::new(error.kind(), format!("{name} {error}")))?;
        overrides.check_used(name)?;
        Ok(parsed)
    }

    fn arrange(&self, parsed: &ParsedProblem, groups: &[u32]) -> Result<Arc<Structure>> {
        let layout = Layout::new(parsed, groups, self.limits)
            .map_err(|error| Error::new(error.kind(), format!("{}: {error}", self.name)))?;
        Ok(Arc::new(Structure::new(layout)))
    }
}
