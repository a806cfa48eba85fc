//! Why a command stopped.

use std::io;
use std::path::Path;

/// What a command, or a step of one, gives.
pub type Outcome<T = ()> = Result<T, Failure>;

/// A reason to stop, and with it the exit status.
#[derive(Debug)]
pub enum Failure {
    /// Status 1, and the reason has been given already: as diagnostics, say.
    Reported,
    /// Status 1: the request makes sense, but cannot be carried out.
    Refused(String),
    /// Status 2: an argument is wrong, or names a file that cannot be read.
    Usage(String),
    /// Status 1, with diagnostics that are still to be shown.
    Diagnostics(Vec<wcl::Diagnostic>),
    /// Status 2, with diagnostics that point into an argument.
    BadArgument(Vec<wcl::Diagnostic>),
}

impl Failure {
    pub fn unreadable(path: &Path, error: &io::Error) -> Self {
        Failure::Usage(format!("cannot read {}: {error}", path.display()))
    }

    /// The error of a call whose arguments were in order.
    pub fn refusal(error: wcl::Error) -> Self {
        if let wcl::Error::Invalid(reason) = error { Failure::Refused(reason) } else { error.into() }
    }
}

impl From<wcl::Error> for Failure {
    fn from(error: wcl::Error) -> Self {
        match error {
            wcl::Error::Document(errors) => Failure::Diagnostics(errors),
            other => Failure::Usage(other.to_string()),
        }
    }
}
