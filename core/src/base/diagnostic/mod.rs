//! Diagnostics: what is wrong with a document, and where.

mod codes;
mod excerpt;
mod problem;
mod quoted;
mod remedy;
mod render;

use std::fmt;
use std::ops::Range;

pub use codes::Code;
use excerpt::Excerpt;
pub use excerpt::masked;
pub use problem::{Cause, Help, Problem};
pub use quoted::{quoted, reveal};
pub use remedy::{Misspelling, Remedies, Remedy};
pub use render::{printable, render};

/// Whether a diagnostic makes the document unusable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    /// The document is wrong.
    Error,
    /// The document evaluates, but probably not as meant.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Severity::Error { "error" } else { "warning" })
    }
}

/// An error or warning. `Display` renders it with an excerpt, its related places and its help.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// A stable code, such as `E040`.
    pub code: &'static str,
    /// What is wrong.
    pub message: String,
    /// The file's name; an imported file's is relative to the root.
    pub file: String,
    /// The bytes concerned, in the file's text as UTF-8 with LF line ends and no byte-order mark.
    pub range: Range<usize>,
    /// The first line, from 1.
    pub line: usize,
    /// The first column, from 1, in characters.
    pub column: usize,
    /// The last line.
    pub end_line: usize,
    /// The column just past the end.
    pub end_column: usize,
    /// How to put it right.
    pub help: Option<String>,
    /// Other places that take part.
    pub related: Vec<Related>,
    pub(crate) cause: Option<Cause>,
    #[doc(hidden)]
    pub remedies: Remedies,
    excerpt: Excerpt,
}

/// Another place that takes part in a [`Diagnostic`], with positions counted the same way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    /// What this place has to do with it.
    pub message: String,
    /// The file's name.
    pub file: String,
    /// The bytes concerned.
    pub range: Range<usize>,
    /// The first line.
    pub line: usize,
    /// The first column.
    pub column: usize,
    /// The last line.
    pub end_line: usize,
    /// The column just past the end.
    pub end_column: usize,
    excerpt: Excerpt,
}

impl Diagnostic {
    /// Whether this is an error, not a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Its place, as a note for another diagnostic.
    pub(crate) fn as_note(&self, message: &str) -> Related {
        let Self { file, range, line, column, end_line, end_column, excerpt, .. } = self.clone();
        Related { message: message.to_owned(), file, range, line, column, end_line, end_column, excerpt }
    }

    /// Leaves the excerpt out of each note that is on the diagnostic's own line.
    pub(crate) fn drop_repeated_excerpts(&mut self) {
        let repeats = self.related.iter_mut().filter(|note| note.line == self.line && note.file == self.file);
        repeats.for_each(|note| note.excerpt = Excerpt::default());
    }

    /// Replaces each piece of the source text that it shows.
    pub(crate) fn rewrite_excerpts(&mut self, rewrite: impl Fn(&str) -> String) {
        for excerpt in self.related.iter_mut().map(|place| &mut place.excerpt).chain([&mut self.excerpt]) {
            for text in [&mut excerpt.before, &mut excerpt.marked, &mut excerpt.after] {
                *text = rewrite(text);
            }
        }
    }
}

/// The same finding with nothing from the file's text: its place, what its code means, and `help`.
pub fn withhold_text(diagnostic: &Diagnostic, help: &str) -> Diagnostic {
    let code = Code::ALL.iter().find(|code| code.name() == diagnostic.code);
    Diagnostic {
        message: code.map_or("", |code| code.summary()).to_owned(),
        help: Some(help.to_owned()),
        related: Vec::new(),
        excerpt: Excerpt::default(),
        ..diagnostic.clone()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&render(self, false))
    }
}
