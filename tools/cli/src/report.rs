//! Diagnostics and failures on standard error, and the exit status that follows from them.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use wcl::__private::bindings::{Spelling, diagnostic_value, to_json};
use wcl::__private::tools::{printable, render};
use wcl::{Diagnostic, Value};

use crate::failure::{Failure, Outcome};

/// How many diagnostics are shown as text. The rest are counted.
const SHOWN: usize = 100;

/// The values of `--diagnostics`.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum DiagnosticStyle {
    #[default]
    Text,
    Json,
}

/// Gathers what a run has to say. Any error that it is given makes the exit status 1.
pub struct Reporter {
    style: DiagnosticStyle,
    diagnostics: Vec<Diagnostic>,
    /// Failures that have no code or place.
    messages: Vec<String>,
    /// Warnings that have none.
    remarks: Vec<String>,
    status: u8,
}

impl Reporter {
    pub fn new(style: DiagnosticStyle) -> Self {
        Self { style, diagnostics: Vec::new(), messages: Vec::new(), remarks: Vec::new(), status: 0 }
    }

    /// Takes diagnostics, to be printed when the command ends.
    pub fn add(&mut self, diagnostics: &[Diagnostic]) {
        self.status = self.status.max(diagnostics.iter().any(Diagnostic::is_error).into());
        self.diagnostics.extend_from_slice(diagnostics);
    }

    /// As [`Self::add`], but stops the command if one of them is an error.
    pub fn check(&mut self, diagnostics: &[Diagnostic]) -> Outcome {
        self.add(diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Reported) } else { Ok(()) }
    }

    /// Takes a failure, for a command that goes on to its next file.
    pub fn fail(&mut self, failure: Failure) {
        self.status =
            self.status.max(if matches!(failure, Failure::Usage(_) | Failure::BadArgument(_)) { 2 } else { 1 });
        match failure {
            Failure::Reported => {}
            Failure::Refused(message) | Failure::Usage(message) => self.messages.push(message),
            Failure::Diagnostics(diagnostics) | Failure::BadArgument(diagnostics) => {
                self.diagnostics.extend(diagnostics)
            }
        }
    }

    /// Takes a warning that is about no place in a document.
    pub fn warn(&mut self, message: String) {
        self.remarks.push(message);
    }

    /// Prints everything, and gives the exit status.
    pub fn finish(mut self, outcome: Outcome) -> ExitCode {
        self.print(outcome, "");
        ExitCode::from(self.status)
    }

    /// Prints everything about one run of `--watch`, and starts afresh.
    pub fn end_round(&mut self, outcome: Outcome) {
        let verdict = if outcome.is_ok() && self.status == 0 { "done" } else { "failed" };
        self.print(outcome, &format!("{verdict}; watching for changes\n"));
        *self = self.fresh();
    }

    /// Prints the text so far, so that a summary can follow it. JSON stays one array, at the end.
    pub fn flush(&mut self) {
        if self.style == DiagnosticStyle::Text {
            let is_silent = self.diagnostics.is_empty() && self.messages.is_empty();
            self.print(Ok(()), if is_silent { "" } else { "\n" });
            *self = Self { status: self.status, ..self.fresh() };
        }
    }

    /// One of the same style that has nothing to say yet.
    pub fn fresh(&self) -> Self {
        Self::new(self.style)
    }

    fn print(&mut self, outcome: Outcome, last_line: &str) {
        if let Err(failure) = outcome {
            self.fail(failure);
        }
        let report = match self.style {
            DiagnosticStyle::Text => self.text() + last_line,
            DiagnosticStyle::Json => self.json(),
        };
        // If standard error is gone there is nobody left to tell.
        let _ = io::stderr().write_all(report.as_bytes());
    }

    fn text(&self) -> String {
        if self.diagnostics.is_empty() && self.messages.is_empty() && self.remarks.is_empty() {
            return String::new();
        }
        let color = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let errors = self.diagnostics.iter().filter(|found| found.is_error()).count();
        let warnings = self.diagnostics.len() - errors;
        // Errors have first claim on the room, so that a flood of warnings cannot hide why the run failed.
        let shown_errors = errors.min(SHOWN);
        let shown_warnings = warnings.min(SHOWN - shown_errors);
        let mut room = [shown_warnings, shown_errors];
        let mut paragraphs = Vec::new();
        for diagnostic in &self.diagnostics {
            let left = &mut room[usize::from(diagnostic.is_error())];
            if *left > 0 {
                *left -= 1;
                paragraphs.push(render(diagnostic, color));
            }
        }
        if self.diagnostics.len() > SHOWN {
            let (rest, errors, warnings) =
                (self.diagnostics.len() - SHOWN, counted(errors, "error"), counted(warnings, "warning"));
            paragraphs.push(format!("and {rest} more ({errors} and {warnings} in all)"));
        }
        let label = if color { "\x1b[1;33mwarning\x1b[0m" } else { "warning" };
        paragraphs.extend(self.remarks.iter().map(|message| format!("{label}: {}", printable(message))));
        let label = if color { "\x1b[1;31merror\x1b[0m" } else { "error" };
        paragraphs.extend(self.messages.iter().map(|message| format!("{label}: {}", printable(message))));
        paragraphs.join("\n\n") + "\n"
    }

    fn json(&self) -> String {
        let diagnostics = self.diagnostics.iter().map(|found| diagnostic_value(found, Spelling::Snake));
        let entries = diagnostics.chain(self.remarks.iter().map(|message| message_value("warning", message)));
        let entries = entries.chain(self.messages.iter().map(|message| message_value("error", message)));
        let entries: Vec<String> = entries.map(|entry| to_json((&entry).into())).collect();
        format!("[{}]\n", entries.join(","))
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A message without a place, as much like a diagnostic as it can be.
fn message_value(severity: &str, message: &str) -> Value {
    let fields = [
        ("severity", severity.into()),
        ("code", Value::Null),
        ("message", message.into()),
        ("rendered", format!("{severity}: {}", printable(message)).into()),
    ];
    Value::Map(fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
}
