//! `--json-schema`: holds a result against a schema that another tool publishes.

mod files;
mod wording;

use wcl::__private::bindings::View;
use wcl::__private::tools::{PathStep, report_violations, result_view, result_writer};
use wcl::Document;

use crate::failure::Outcome;
use crate::input::Input;
use crate::report::Reporter;

/// Nobody reads more violations than this, and each has to be traced to its line.
const MAX_VIOLATIONS: usize = 1000;

/// A JSON Schema that is ready for use.
pub struct OutsideSchema {
    name: String,
    validator: jsonschema::Validator,
}

impl OutsideSchema {
    pub fn load(file: &Input, max_bytes: u64) -> Outcome<Self> {
        Ok(Self { name: file.name(), validator: files::compile(file, max_bytes)? })
    }

    /// Checks the result of a document without errors; of a stream, each of its documents.
    pub fn check(&self, document: &Document, is_stream: bool, reporter: &mut Reporter) -> Outcome {
        let parts = match result_view(document) {
            View::List(documents) if is_stream => {
                documents.iter().enumerate().map(|(index, part)| (vec![PathStep::Index(index)], part)).collect()
            }
            other if is_stream => {
                let mut writer = result_writer(document);
                writer.report_type("a stream needs a list", other, "choose the list of documents with `-e`", &[]);
                return Ok(writer.finish().map(drop)?);
            }
            whole => vec![(Vec::new(), whole)],
        };
        let mut violations = Vec::new();
        for (path, part) in parts {
            let instance = to_serde(part);
            for error in self.validator.iter_errors(&instance).take(MAX_VIOLATIONS.saturating_sub(violations.len())) {
                violations.extend(wording::violations(&error, &instance, &path, &self.name));
            }
        }
        violations.truncate(MAX_VIOLATIONS);
        reporter.check(&report_violations(document, violations)?)
    }
}

fn to_serde(value: View<'_>) -> serde_json::Value {
    match value {
        View::Null => serde_json::Value::Null,
        View::Bool(value) => value.into(),
        View::Int(value) => value.into(),
        // JSON has no infinity, and the largest number breaks the same bounds.
        View::Float(value) => value.clamp(f64::MIN, f64::MAX).into(),
        View::Str(text) => text.into(),
        View::List(elements) => elements.iter().map(to_serde).collect(),
        View::Map(entries) => entries.iter().map(|(key, value)| (key.text, to_serde(value))).collect(),
    }
}
