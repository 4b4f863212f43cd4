//! Why a call failed, as opposed to why an iteration stopped ([`Status`]).

use crate::status::Status;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is missing, of the wrong size or out of range.
    Argument,
    /// An option is unknown, or its value is of the wrong type or out of range.
    Option,
    /// The method cannot solve a problem of this form.
    Unsupported,
    /// One of the user's functions reported a failure.
    Callback,
    /// The work does not fit in memory.
    Memory,
    /// A file cannot be read, or is malformed.
    File,
    /// The call is out of order, or re-enters a handle that is in use.
    State,
    /// A fault in Trestle.
    Internal,
}

/// A failed call, with a message that names the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { kind, message }
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// `error!(Kind, "format", ...)` builds an [`Error`].
macro_rules! error {
    ($kind:ident, $($message:tt)*) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($message)*))
    };
}
pub(crate) use error;

/// What ends a solve from inside an evaluation.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
    /// A limit was reached, or the user asked to stop.
    Stop(Status),
    Fail(Error),
}

impl Halt {
    /// Whether the solve has run out of evaluations or of time.
    pub fn is_limit(&self) -> bool {
        matches!(
            self,
            Self::Stop(Status::EvaluationLimit | Status::TimeLimit)
        )
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fail(error)
    }
}

/// The result of anything that may call the user's functions.
pub(crate) type Fallible<T = ()> = Result<T, Halt>;

/// Checks that the vector `name` has `expected` entries, as `reference` does.
pub(crate) fn check_length(
    name: &str,
    length: usize,
    reference: &str,
    expected: usize,
) -> Result<(), Error> {
    if length == expected {
        return Ok(());
    }
    Err(error!(
        Argument,
        "{name} has {length} entries, but {reference} has {expected}"
    ))
}
