//! Finding a problem's file, and fetching its bytes.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::Result;
use crate::error::error;
use crate::linalg::memory;

/// The file that `file` names. The extension may be left out, and a bare name that is not in the
/// working directory is sought in `collection`.
pub(super) fn find(file: &Path, collection: Option<&Path>) -> Result<PathBuf> {
    let bare = file.parent() == Some(Path::new(""));
    let has_extension = |path: &Path| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("SIF"))
    };
    let stem = if has_extension(file) {
        file.with_extension("")
    } else {
        file.to_owned()
    };
    let extended = [".SIF", ".sif"].map(|extension| {
        let mut name = stem.clone().into_os_string();
        name.push(extension);
        PathBuf::from(name)
    });
    // A program or a log that shares the problem's name must not hide the problem.
    let exact = has_extension(file).then(|| file.to_owned());
    let names = exact.into_iter().chain(extended);
    let collection = collection.filter(|_| bare);
    let collected = names
        .clone()
        .filter_map(|name| Some(collection?.join(name)));
    let mut candidates = names.chain(collected).chain([file.to_owned()]);
    candidates.find(|path| path.is_file()).ok_or_else(|| {
        let file = file.display();
        match collection.map(Path::display) {
            Some(collection) => error!(
                File,
                "there is no SIF file {file}, here or in MASTSIF ({collection})"
            ),
            None if bare => error!(File, "there is no SIF file {file}, and MASTSIF is not set"),
            None => error!(File, "there is no SIF file {file}"),
        }
    })
}

/// The contents of a file of at most `limit` bytes.
pub(super) fn fetch(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let name = path.display().to_string();
    let unreadable = |cause| error!(File, "{name} cannot be read: {cause}");
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    let size = usize::try_from(size).unwrap_or(usize::MAX);
    check_size(&name, size, limit)?;
    let mut bytes = Vec::with_capacity(size);
    file.take(size as u64)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    Ok(bytes)
}

/// Checks that a file is within the limit, and that it and its decoded text fit in memory.
pub(super) fn check_size(name: &str, size: usize, limit: usize) -> Result {
    if size > limit {
        return Err(error!(
            File,
            "{name} has {size} bytes, but the limit is {limit}"
        ));
    }
    memory::ensure(size, 2, name)
}
