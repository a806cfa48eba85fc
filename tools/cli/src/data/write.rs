//! A document's values, in the format and to the place that were asked for.

use std::path::Path;

use wcl::__private::bindings::{to_toml, to_yaml, values_view, write_json};
use wcl::Document;

use super::Format;
use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output;
use crate::report::Reporter;

/// How and where values are written.
pub struct Destination<'a> {
    pub format: Format,
    /// JSON goes on one line.
    pub compact: bool,
    /// The file of `-o`.
    pub path: Option<&'a Path>,
}

impl Destination<'_> {
    /// Evaluates `input`, and writes its values unless it has errors.
    pub fn evaluate(&self, input: &Input, flags: &EvalFlags, reporter: &mut Reporter) -> Outcome {
        let document = flags.evaluate(input, reporter)?;
        let text = match self.format {
            Format::Json => {
                return output::write_to(self.path, |sink| {
                    write_json(values_view(document), !self.compact, sink)?;
                    sink.write_all(b"\n")
                });
            }
            Format::Yaml => to_yaml(values_view(document)),
            Format::Toml => toml_text(document, flags, reporter)?,
        };
        output::write_to(self.path, |sink| sink.write_all(text.as_bytes()))
    }
}

fn toml_text(document: &Document, flags: &EvalFlags, reporter: &mut Reporter) -> Outcome<String> {
    let (text, mut warnings) = to_toml(document)?;
    flags.deny_warnings(&mut warnings);
    reporter.check(&warnings)?;
    Ok(text)
}
