//! A finding that still points into the sources by offset.

use super::excerpt::Excerpt;
use super::{Code, Diagnostic, Misspelling, Related, Remedies, Remedy, Severity, reveal};
use crate::base::source::{Sources, Span, Unit};

/// What the phases report. It becomes a [`Diagnostic`] once lines and columns are worth computing.
#[derive(Clone, Debug)]
pub struct Problem {
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    pub help: Option<Help>,
    pub cause: Option<Cause>,
    pub related: Vec<(Span, String)>,
    pub remedies: Remedies,
}

/// How to put a problem right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Help {
    Advice(String),
    Suggestion(Box<Misspelling>),
}

impl Help {
    pub fn suggestion(written: &str, meant: &str) -> Self {
        Help::Suggestion(Box::new(Misspelling { written: written.to_owned(), meant: meant.to_owned() }))
    }

    /// The advice, or the name that is suggested.
    pub fn text(&self) -> &str {
        match self {
            Help::Advice(advice) => advice,
            Help::Suggestion(misspelling) => &misspelling.meant,
        }
    }
}

impl From<String> for Help {
    fn from(advice: String) -> Self {
        Help::Advice(advice)
    }
}

impl std::fmt::Display for Help {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Help::Advice(advice) => out.write_str(advice),
            Help::Suggestion(misspelling) => write!(out, "did you mean `{}`?", misspelling.meant),
        }
    }
}

/// What other code needs to know about a problem, beyond its code. Messages are for people, and may be reworded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A string, heredoc or comment is never closed, and so has swallowed the text after it.
    UnclosedText,
    /// A function is declared, but the host has not given it.
    MissingHostFunction,
    /// A `let` has a type and no value, and the host has not given one.
    MissingInput,
    /// The text in a `${…}` is not an expression.
    Interpolation,
    /// A host function has failed, and the host knows that failure by this number. As bytes it fits a problem's padding.
    HostFailure([u8; 4]),
}

impl Problem {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { severity: code.severity(), ..Self::with_code(code.name(), span, message.into()) }
    }

    /// An error of a tool that has codes of its own.
    pub fn with_code(code: &'static str, span: Span, message: String) -> Self {
        Self {
            severity: Severity::Error,
            code,
            message,
            span,
            help: None,
            cause: None,
            related: Vec::new(),
            remedies: Remedies::default(),
        }
    }

    /// Makes it a warning, for a case that the language allows.
    pub fn lowered(self) -> Self {
        Self { severity: Severity::Warning, ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        self.maybe_help(Some(Help::Advice(help.into())))
    }

    /// Replaces the help, if there is new help.
    pub fn maybe_help(mut self, help: Option<impl Into<Help>>) -> Self {
        let help = help.map(Into::into);
        if let Some(Help::Suggestion(misspelling)) = &help {
            self.remedies.add(|| Remedy::Respell(misspelling.clone()));
        }
        self.help = help.or(self.help);
        self
    }

    /// Adds a way to mend it. The likeliest comes first.
    pub(crate) fn remedy(mut self, remedy: impl FnOnce() -> Remedy) -> Self {
        self.remedies.add(remedy);
        self
    }

    /// Adds to the help that there already is.
    pub fn add_advice(&mut self, advice: &str) {
        self.help = Some(Help::Advice(match &self.help {
            None => advice.to_owned(),
            Some(Help::Advice(earlier)) => format!("{earlier}; {advice}"),
            Some(suggestion) => format!("{suggestion} Or, {advice}"),
        }));
    }

    pub fn caused_by(self, cause: Cause) -> Self {
        Self { cause: Some(cause), ..self }
    }

    /// The message as it is shown where nothing is sensitive.
    pub fn plain_message(&self) -> String {
        reveal(&self.message, |_| false)
    }

    pub fn related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push((span, message.into()));
        self
    }

    pub fn locate(self, sources: &Sources) -> Diagnostic {
        self.locate_hiding(sources, &[])
    }

    /// As [`Self::locate`], but excerpts mask the `hidden` spans, which are sorted and do not overlap.
    pub(crate) fn locate_hiding(self, sources: &Sources, hidden: &[Span]) -> Diagnostic {
        let place = |span: Span, message: String| {
            let file = sources.file_of(span);
            let range = file.local(span);
            let (start, end) = (file.position(range.start, Unit::Char), file.position(range.end, Unit::Char));
            Related {
                message: readable(message),
                file: file.name.clone(),
                line: start.line + 1,
                column: start.column + 1,
                end_line: end.line + 1,
                end_column: end.column + 1,
                excerpt: Excerpt::new(file, start.line, range.clone(), hidden),
                range,
            }
        };
        let Related { message, file, range, line, column, end_line, end_column, excerpt } =
            place(self.span, self.message);
        let related = self.related.into_iter().map(|(span, message)| place(span, message)).collect();
        let (severity, code, help) = (self.severity, self.code, self.help.map(|help| readable(help.to_string())));
        Diagnostic {
            severity,
            code,
            message,
            file,
            range,
            line,
            column,
            end_line,
            end_column,
            help,
            related,
            excerpt,
            cause: self.cause,
            remedies: self.remedies,
        }
    }
}

/// A message, cut short if a huge name or list in it has made it too long to read.
fn readable(message: String) -> String {
    const MAX_CHARACTERS: usize = 5000;
    let message = reveal(&message, |_| false);
    match message.char_indices().nth(MAX_CHARACTERS) {
        Some((cut, _)) => format!("{}…", &message[..cut]),
        None => message,
    }
}
