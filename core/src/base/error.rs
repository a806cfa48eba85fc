//! Failures of a call, as opposed to faults in a document.

use std::path::PathBuf;
use std::{fmt, io};

use crate::base::diagnostic::Diagnostic;

/// Why a call gave no result.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The entry file cannot be read.
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// An option, variable, query or path is not valid, or data does not fit the type asked for.
    Invalid(String),
    /// The call needs a document without errors, or has run into errors itself; these are the errors.
    Document(Vec<Diagnostic>),
    /// The caller has cancelled the call. In Rust, a cancelled parse or run gives the diagnostic E111 instead.
    Cancelled,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 100;
        match self {
            Error::Io { path, source } => write!(out, "cannot read {}: {source}", path.display()),
            Error::Invalid(message) => out.write_str(message),
            Error::Cancelled => out.write_str("the evaluation was cancelled"),
            Error::Document(errors) => {
                let shown: Vec<String> = errors.iter().take(SHOWN).map(Diagnostic::to_string).collect();
                out.write_str(&shown.join("\n\n"))?;
                if errors.len() > SHOWN { write!(out, "\n\nand {} more", errors.len() - SHOWN) } else { Ok(()) }
            }
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        if let Error::Io { source, .. } = self { Some(source) } else { None }
    }
}
