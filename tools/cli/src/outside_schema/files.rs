//! Reads a file that `--json-schema` or `wcl schema --from` names, and compiles the schemas in it.

use std::path::Path;
use std::sync::Arc;

use jsonschema::error::ValidationErrorKind as Kind;
use jsonschema::{Draft, ReferencingError, Registry, ValidationError, Validator};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use wcl::__private::tools::{DataFormat, YamlVersion};
use wcl::ParseOptions;

use super::catalogue::{self, Resource};
use super::dialects::Patterns;
use super::neighbours::Neighbours;
use super::{dialects, to_serde};
use crate::data;
use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::text_file::TextFile;

/// It once meant the newest draft, and generated schemas such as those of Kubernetes still name it.
const ANY_DRAFT: &str = "://json-schema.org/schema";

const ESCAPED_IN_POINTER: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'~');

/// How many of a file's schemas a message offers.
const OFFERED: usize = 5;

/// How a schema's files are read.
#[derive(Clone, Copy)]
pub struct Reading {
    pub max_bytes: u64,
    pub yaml: Option<YamlVersion>,
}

impl Reading {
    pub fn of(options: &ParseOptions) -> Self {
        Self { max_bytes: options.max_source_bytes, yaml: options.__tools.data.yaml }
    }
}

pub struct SchemaFile {
    pub name: String,
    /// The JSON Pointer after `#` in the argument, or nothing.
    pub pointer: String,
    pub resources: Vec<Resource>,
    pub contents: Arc<Value>,
    draft: Draft,
    pub neighbours: Neighbours,
}

impl SchemaFile {
    pub fn open(argument: &Input, reading: Reading, patterns: Patterns) -> Outcome<Self> {
        let (file, pointer) = split_pointer(argument);
        let mut contents = read(&file, reading)?;
        let resources = catalogue::resources(&contents);
        dialects::to_plain(&mut contents, !resources.is_empty(), patterns);
        let path = match &file {
            Input::File(path) if !file.is_stream() => path,
            _ => Path::new("stdin"),
        };
        let path = std::path::absolute(path).map_err(|error| Failure::unreadable(path, &error))?;
        let draft = dialects::implied_draft(&contents, !resources.is_empty()).unwrap_or_default().detect(&contents);
        let contents = Arc::new(contents);
        let neighbours = Neighbours::of(path, contents.clone(), reading);
        Ok(Self { name: file.name(), pointer, resources, contents, draft, neighbours })
    }

    /// Whether the schema at `pointer` refuses any value.
    pub fn constrains(&self, pointer: &str) -> bool {
        self.contents.pointer(pointer).is_some_and(|schema| dialects::constrains(&self.contents, schema))
    }

    /// Why the argument gives nothing to check against.
    pub fn refusal(&self) -> Failure {
        let Self { name, pointer, contents, .. } = self;
        let reason = match contents.pointer(pointer) {
            None => format!("{name} has nothing at #{pointer}"),
            Some(_) if pointer.is_empty() => format!("{name} has no rule of JSON Schema, so any result would pass"),
            Some(_) => format!("{name} has no rule of JSON Schema at #{pointer}, so any result would pass"),
        };
        let wanted = pointer.rsplit('/').next().unwrap_or("").to_lowercase();
        let mut offers: Vec<String> = catalogue::named_schemas(contents).map(|(pointer, _)| pointer).collect();
        offers.sort_by_key(|offer| !offer.to_lowercase().ends_with(&wanted));
        let offers: String = offers.iter().take(OFFERED).map(|offer| format!("\n{name}#{offer}")).collect();
        Failure::Usage(if offers.is_empty() {
            reason
        } else {
            format!("{reason}; name one of its schemas, such as:{offers}")
        })
    }

    pub fn compile(&self, pointer: &str) -> Outcome<Validator> {
        // Before it compiles, the validator looks for references only under the keywords of JSON Schema, and so misses
        // some under OpenAPI's `components`. Each file that it then lacks is named to it for another try.
        let mut missed = Vec::new();
        let built = loop {
            let built = self.build(pointer, &missed);
            match built.as_ref().map_err(ValidationError::kind) {
                Err(Kind::Referencing(ReferencingError::Unretrievable { uri, .. })) if !missed.contains(uri) => {
                    missed.push(uri.clone());
                }
                _ => break built,
            }
        };
        self.neighbours.check(&self.name)?;
        built.map_err(|error| {
            let place = error.instance_path();
            let place = if place.is_empty() { String::new() } else { format!(" at #{place}") };
            Failure::Usage(format!("{} is not a valid JSON Schema{place}: {}", self.name, error.masked_with("it")))
        })
    }

    fn build(&self, pointer: &str, other_files: &[String]) -> Result<Validator, ValidationError<'static>> {
        let reference = |uri: &String| json!({ "$ref": uri });
        let others = json!({ "allOf": other_files.iter().map(reference).collect::<Vec<_>>() });
        let registry = Registry::new().draft(self.draft).retriever(self.neighbours.clone());
        let registry = registry.add("urn:wcl:other-files", &others)?.prepare()?;
        let options = jsonschema::options().with_retriever(self.neighbours.clone()).with_registry(&registry);
        let options = if self.draft == Draft::Unknown { options } else { options.with_draft(self.draft) };
        let uri = self.neighbours.own_uri();
        match pointer {
            "" => options.with_base_uri(uri).build(&self.contents),
            _ => options.build(&reference(&format!("{uri}#{}", utf8_percent_encode(pointer, ESCAPED_IN_POINTER)))),
        }
    }
}

/// `api.yaml#/components/schemas/Pet` as the file and the pointer, unless a file has that whole name.
fn split_pointer(argument: &Input) -> (Input, String) {
    let parts = match argument {
        Input::File(path) if !path.exists() => path.to_str().and_then(|text| text.split_once("#/")),
        _ => None,
    };
    let Some((file, pointer)) = parts else { return (argument.clone(), String::new()) };
    (Input::from(std::ffi::OsString::from(file)), format!("/{}", percent_decode_str(pointer).decode_utf8_lossy()))
}

pub fn read(file: &Input, Reading { max_bytes, yaml }: Reading) -> Outcome<Value> {
    let (name, text) = (file.name(), TextFile::read_up_to(file, max_bytes)?.text);
    // Schemas have bounds such as 18446744073709551615, which no WCL value can hold.
    let mut schema = match serde_json::from_str(&text) {
        Ok(schema) => schema,
        Err(_) => {
            let format = DataFormat::of_file(&name).unwrap_or(DataFormat::Yaml);
            let data = format.read_stream(&text, yaml);
            to_serde((&data.map_err(|fault| Failure::Usage(data::describe(format, fault, &name, &text)))?).into())
        }
    };
    if let Value::Object(keywords) = &mut schema {
        let is_any_draft = |draft: &str| draft.trim_end_matches('#').ends_with(ANY_DRAFT);
        keywords.retain(|keyword, value| keyword != "$schema" || !value.as_str().is_some_and(is_any_draft));
    }
    Ok(schema)
}
