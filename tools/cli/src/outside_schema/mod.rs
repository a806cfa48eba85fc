//! `--json-schema`: holds a result against a schema that another tool publishes.

mod catalogue;
mod dialects;
mod files;
mod neighbours;
mod patterns;
mod wording;

use std::cell::OnceCell;

use jsonschema::Validator;
use serde_json::Value;
use wcl::__private::bindings::View;
use wcl::__private::tools::{PathStep, did_you_mean, is_yaml_stream, result_view};
use wcl::{Document, ParseOptions};
use wcl_tooling::{Blame, Violation, report_violations, result_writer};

use self::files::{Reading, SchemaFile};
use crate::failure::Outcome;
use crate::input::Input;
use crate::report::Reporter;

/// Nobody reads more violations than this, and each has to be traced to its line.
const MAX_VIOLATIONS: usize = 1000;

/// A JSON Schema that is ready for use.
pub struct OutsideSchema {
    file: SchemaFile,
    choice: Choice,
}

/// Which schema a value is held to.
enum Choice {
    Always(Validator),
    /// That of its `apiVersion` and `kind`. The file's resources are compiled as they are needed.
    ByKind(Vec<OnceCell<Validator>>),
}

impl OutsideSchema {
    pub fn load(argument: &Input, options: &ParseOptions) -> Outcome<Self> {
        let reading = Reading { max_bytes: options.max_source_bytes, yaml: options.__tools.data.yaml };
        let file = SchemaFile::open(argument, reading)?;
        let choice = if file.constrains(&file.pointer) {
            Choice::Always(file.compile(&file.pointer)?)
        } else if file.pointer.is_empty() && !file.resources.is_empty() {
            Choice::ByKind(file.resources.iter().map(|_| OnceCell::new()).collect())
        } else {
            return Err(file.refusal());
        };
        Ok(Self { file, choice })
    }

    /// Checks the result of a document without errors; of a stream, each of its documents.
    pub fn check(&self, document: &Document, is_stream: bool, reporter: &mut Reporter) -> Outcome {
        let is_stream = is_stream || is_yaml_stream(document);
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
            let mut instance = to_serde(part);
            if !self.file.resources.is_empty() {
                drop_nulls(&mut instance);
            }
            let Some(validator) = self.validator_for(&instance)? else {
                violations.push(self.undescribed(&instance, path));
                continue;
            };
            for error in validator.iter_errors(&instance).take(MAX_VIOLATIONS.saturating_sub(violations.len())) {
                violations.extend(wording::violations(&error, &instance, &path, &self.file.name));
            }
        }
        violations.truncate(MAX_VIOLATIONS);
        reporter.check(&report_violations(document, violations)?)
    }

    fn validator_for(&self, object: &Value) -> Outcome<Option<&Validator>> {
        let compiled = match &self.choice {
            Choice::Always(validator) => return Ok(Some(validator)),
            Choice::ByKind(compiled) => compiled,
        };
        let mut all = self.file.resources.iter().zip(compiled);
        let Some((resource, cell)) =
            all.find(|(it, _)| object["apiVersion"] == it.api_version && object["kind"] == it.kind)
        else {
            return Ok(None);
        };
        if cell.get().is_none() {
            let _ = cell.set(self.file.compile(&resource.pointer)?);
        }
        Ok(cell.get())
    }

    /// The violation of a value whose `apiVersion` and `kind` the file has no schema for.
    fn undescribed(&self, object: &Value, mut path: Vec<PathStep>) -> Violation {
        let SchemaFile { name, resources, .. } = &self.file;
        let Some(kind) = object["kind"].as_str().filter(|_| object["apiVersion"].is_string()) else {
            let help =
                object.is_array().then(|| "for a list of objects, use `--stream` or `--format yaml-stream`".into());
            let fault = format!("needs an `apiVersion` and a `kind`, which choose its schema in {name}");
            return Violation { path, fault, blame: Blame::Contents, help };
        };
        let versions: Vec<&str> = resources.iter().filter(|it| it.kind == kind).map(|it| &*it.api_version).collect();
        let (field, fault, help) = match versions.is_empty() {
            true => {
                let help = did_you_mean(kind, resources.iter().map(|it| &*it.kind)).map(|help| help.to_string());
                ("kind", format!("must be one that {name} describes"), help)
            }
            false => ("apiVersion", format!("must be {}", versions.join(" or ")), None),
        };
        path.push(PathStep::Name(field.to_owned()));
        Violation { path, fault, blame: Blame::Value, help }
    }
}

/// A Kubernetes API server takes a null field for an absent one.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Array(elements) => elements.iter_mut().for_each(drop_nulls),
        Value::Object(fields) => {
            fields.retain(|_, field| !field.is_null());
            fields.values_mut().for_each(drop_nulls);
        }
        _ => {}
    }
}

fn to_serde(value: View<'_>) -> Value {
    match value {
        View::Null => Value::Null,
        View::Bool(value) => value.into(),
        View::Int(value) => value.into(),
        // JSON has no infinity, and the largest number breaks the same bounds.
        View::Float(value) => value.clamp(f64::MIN, f64::MAX).into(),
        View::Str(text) => text.into(),
        View::List(elements) => elements.iter().map(to_serde).collect(),
        View::Map(entries) => entries.iter().map(|(key, value)| (key.text, to_serde(value))).collect(),
    }
}
