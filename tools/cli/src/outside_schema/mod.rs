//! The schemas that other tools publish. `--json-schema` holds a result against them, and `to_wcl` translates them.

mod catalogue;
mod dialects;
mod files;
mod neighbours;
mod patterns;
pub mod to_wcl;
mod wording;

use std::borrow::Cow;
use std::cell::OnceCell;

use jsonschema::Validator;
use serde_json::Value;
use wcl::__private::bindings::View;
use wcl::__private::tools::{PathStep, did_you_mean, is_yaml_stream, result_view};
use wcl::{Document, ParseOptions};
use wcl_tooling::{Blame, Violation, report_violations, result_writer};

use self::catalogue::Resource;
use self::dialects::Patterns;
use self::files::{Reading, SchemaFile};
use crate::failure::Outcome;
use crate::input::Input;
use crate::report::Reporter;

/// Nobody reads more violations than this, and each has to be traced to its line.
const MAX_VIOLATIONS: usize = 1000;

/// How many files a message names.
const NAMED_FILES: usize = 3;

/// The files of `--json-schema`, ready for use.
pub struct OutsideSchema {
    files: Vec<SchemaFile>,
    /// The schemas that every value is held to, each with the index of its file.
    always: Vec<(usize, Validator)>,
    /// If there are any, each value is also held to the first of its `apiVersion` and `kind`.
    by_kind: Vec<KindSchema>,
}

struct KindSchema {
    file: usize,
    resource: Resource,
    /// Compiled when it is needed.
    validator: OnceCell<Validator>,
}

impl OutsideSchema {
    /// Nothing, if there are no arguments.
    pub fn load(arguments: &[Input], options: &ParseOptions) -> Outcome<Option<Self>> {
        let (mut files, mut always, mut by_kind) = (Vec::new(), Vec::new(), Vec::new());
        for (index, argument) in arguments.iter().enumerate() {
            let file = SchemaFile::open(argument, Reading::of(options), Patterns::Strict)?;
            let mut resources: Vec<Resource> = Vec::new();
            // Some sites publish a file for each kind. One of these alone is a plain schema.
            if arguments.len() > 1 && file.pointer.is_empty() {
                resources.extend(catalogue::kinds_of(&file.contents, ""));
            }
            if resources.is_empty() {
                if file.constrains(&file.pointer) {
                    always.push((index, file.compile(&file.pointer)?));
                } else if file.pointer.is_empty() && !file.resources.is_empty() {
                    resources.clone_from(&file.resources);
                } else {
                    return Err(file.refusal());
                }
            }
            let of_kind = |resource| KindSchema { file: index, resource, validator: OnceCell::new() };
            by_kind.extend(resources.into_iter().map(of_kind));
            files.push(file);
        }
        Ok((!files.is_empty()).then_some(Self { files, always, by_kind }))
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
            let written = to_serde(part);
            let of_kind = self.schema_of_kind(&written)?;
            if of_kind.is_none() && !self.by_kind.is_empty() {
                violations.push(self.undescribed(&written, path.clone()));
            }
            for (file, validator) in self.always.iter().map(|(file, validator)| (*file, validator)).chain(of_kind) {
                let (file, mut instance) = (&self.files[file], Cow::Borrowed(&written));
                if !file.resources.is_empty() {
                    drop_nulls(instance.to_mut());
                }
                for error in validator.iter_errors(&instance).take(MAX_VIOLATIONS.saturating_sub(violations.len())) {
                    violations.extend(wording::violations(&error, &instance, &path, &file.name));
                }
            }
        }
        violations.truncate(MAX_VIOLATIONS);
        reporter.check(&report_violations(document, violations)?)
    }

    /// The schema of an object's `apiVersion` and `kind`, with the index of its file.
    fn schema_of_kind(&self, object: &Value) -> Outcome<Option<(usize, &Validator)>> {
        let fits = |it: &Resource| object["apiVersion"] == it.api_version && object["kind"] == it.kind;
        let Some(KindSchema { file, resource, validator }) = self.by_kind.iter().find(|it| fits(&it.resource)) else {
            return Ok(None);
        };
        if validator.get().is_none() {
            let _ = validator.set(self.files[*file].compile(&resource.pointer)?);
        }
        Ok(validator.get().map(|validator| (*file, validator)))
    }

    /// The violation of a value whose `apiVersion` and `kind` no file has a schema for.
    fn undescribed(&self, object: &Value, mut path: Vec<PathStep>) -> Violation {
        let resources = || self.by_kind.iter().map(|it| &it.resource);
        let mut names: Vec<&str> = self.by_kind.iter().map(|it| &*self.files[it.file].name).collect();
        names.dedup();
        let name = if names.len() > NAMED_FILES { "one of the schemas' files".to_owned() } else { names.join(" or ") };
        let Some(kind) = object["kind"].as_str().filter(|_| object["apiVersion"].is_string()) else {
            let help =
                object.is_array().then(|| "for a list of objects, use `--stream` or `--format yaml-stream`".into());
            let fault = format!("needs an `apiVersion` and a `kind`, which choose its schema in {name}");
            return Violation { path, fault, blame: Blame::Contents, help };
        };
        let versions: Vec<&str> = resources().filter(|it| it.kind == kind).map(|it| &*it.api_version).collect();
        let (field, fault, help) = match versions.is_empty() {
            true => {
                let help = did_you_mean(kind, resources().map(|it| &*it.kind)).map(|help| help.to_string());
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
