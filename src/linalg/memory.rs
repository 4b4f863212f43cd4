//! A check before each large allocation, since a failed one would abort the host.

use crate::error::{Error, error};

/// Smaller requests are not worth a system call.
const UNCHECKED_BYTES: usize = 1 << 22;

/// Scratch of this size is given back after each use, so that its memory serves the next task too.
const SHARED_BYTES: usize = 1 << 23;

/// The vectors of length n that any solve may need, apart from those of its Hessian.
pub(crate) const WORK_VECTORS: usize = 40;

/// Checks that `count` items of `size` bytes can be allocated. `what` names them in the error.
pub(crate) fn ensure(count: usize, size: usize, what: &str) -> Result<(), Error> {
    let bytes = count.saturating_mul(size);
    // A reservation alone proves little where the system overcommits.
    if bytes < UNCHECKED_BYTES
        || bytes < physical_bytes() && Vec::<u8>::new().try_reserve_exact(bytes).is_ok()
    {
        return Ok(());
    }
    let gigabytes = count as f64 * size as f64 * 1e-9;
    Err(error!(
        Memory,
        "{what} needs {gigabytes:.1} GB, which is more memory than is available"
    ))
}

/// Makes room for `count` items in all, in a vector whose final size is not known in advance.
pub(crate) fn reserve<T>(vector: &mut Vec<T>, count: usize, what: &str) -> Result<(), Error> {
    if count > vector.capacity() {
        let capacity = count.max(vector.capacity() / 2 * 3);
        ensure(capacity, size_of::<T>(), what)?;
        vector.reserve_exact(capacity - vector.len());
    }
    Ok(())
}

/// Whether to keep scratch of so many numbers for its next use.
pub(crate) fn is_worth_keeping(count: usize) -> bool {
    count < SHARED_BYTES / size_of::<f64>()
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn physical_bytes() -> usize {
    // SAFETY: sysconf takes no pointers and has no preconditions.
    let [pages, size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    match (usize::try_from(pages), usize::try_from(size)) {
        (Ok(pages), Ok(size)) => pages.saturating_mul(size),
        _ => usize::MAX,
    }
}

#[cfg(not(unix))]
fn physical_bytes() -> usize {
    usize::MAX
}
