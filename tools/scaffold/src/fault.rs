//! What can go wrong, and the diagnostic code of each kind.

use std::fmt;

use wcl::__private::tools::{Problem, Sources, Span};
use wcl::Diagnostic;

/// Why a template was not loaded, planned or applied.
#[derive(Debug)]
pub enum Error {
    /// Faults with a place in a template.
    Diagnostics(Vec<Diagnostic>),
    /// A fault of the request: a template that cannot be read, an answer to no question, a bad output folder.
    Usage(String),
}

impl Error {
    pub(crate) fn at(problems: impl IntoIterator<Item = Problem>, sources: &Sources) -> Self {
        Self::Diagnostics(problems.into_iter().map(|problem| problem.locate(sources)).collect())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Diagnostics(all) => all.iter().try_for_each(|diagnostic| writeln!(out, "{diagnostic}")),
            Self::Usage(message) => out.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

/// The kinds of diagnostic.
#[derive(Clone, Copy)]
pub enum Fault {
    Syntax,
    UnknownName,
    Shadowing,
    Immutable,
    UnguardedAlias,
    Type,
    Question,
    Include,
    Answer,
    Number,
    Path,
    Conflict,
    Source,
    Command,
    Write,
    Limit,
}

impl Fault {
    pub fn at(self, span: Span, message: impl Into<String>) -> Problem {
        let code = match self {
            Self::Syntax => "S001",
            Self::UnknownName => "S010",
            Self::Shadowing => "S011",
            Self::Immutable => "S012",
            Self::UnguardedAlias => "S013",
            Self::Type => "S020",
            Self::Question => "S021",
            Self::Include => "S030",
            Self::Answer => "S040",
            Self::Number => "S041",
            Self::Path => "S050",
            Self::Conflict => "S051",
            Self::Source => "S052",
            Self::Command => "S060",
            Self::Write => "S070",
            Self::Limit => "S090",
        };
        Problem::with_code(code, span, message.into())
    }
}
