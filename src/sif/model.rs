//! A problem that has been read, which any number of evaluators may share.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::evaluate::{Evaluator, Structure};
use super::layout::Layout;
use super::limits::Limits;
use super::read::{self, Overrides};
use super::{Result, locate};
use crate::error::Error;
use crate::linalg::Workers;

pub(crate) struct Model {
    start: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    pub(super) structure: Arc<Structure>,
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
        let mut overrides = Overrides::new(parameters);
        let parsed = read::read(bytes, &mut overrides, limits)
            .map_err(|error| Error::new(error.kind(), format!("{name} {error}")))?;
        overrides.check_used(name)?;
        let layout = Layout::new(&parsed, limits)
            .map_err(|error| Error::new(error.kind(), format!("{name}: {error}")))?;
        Ok(Self {
            start: (0..parsed.n).map(|j| parsed.start.get(j)).collect(),
            lower: (0..parsed.n).map(|j| parsed.bounds.lower(j)).collect(),
            upper: (0..parsed.n).map(|j| parsed.bounds.upper(j)).collect(),
            structure: Arc::new(Structure::new(layout)),
        })
    }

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
}
