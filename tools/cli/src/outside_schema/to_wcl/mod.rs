//! `wcl schema --from`: translates other tools' schemas into a module of WCL schemas.
//!
//! `library` follows references, `convert` makes the `model`, and `write` spells it with the `names` that it gets. The
//! module may accept more than its source does, and each such *gap* is recorded.

mod convert;
mod library;
mod model;
mod names;
mod objects;
mod rules;
mod write;

use serde_json::Value;
use wcl::__private::tools::format_named;
use wcl::ParseOptions;

use self::convert::Converter;
use self::library::Library;
use super::dialects::Patterns;
use super::files::{Reading, SchemaFile};
use crate::failure::{Failure, Outcome};
use crate::input::Input;

/// The values of `--from`.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Source {
    Crd,
    Openapi,
    JsonSchema,
}

pub struct Module {
    pub text: String,
    /// A message for each kind of gap, with its places.
    pub left_open: Vec<String>,
}

impl Source {
    fn of(file: &SchemaFile) -> Option<Self> {
        if file.resources.iter().any(|resource| resource.is_custom()) {
            Some(Self::Crd)
        } else if ["openapi", "swagger"].iter().any(|key| file.contents.get(key).is_some()) {
            Some(Self::Openapi)
        } else {
            matches!(*file.contents, Value::Object(_)).then_some(Self::JsonSchema)
        }
    }

    fn flag(self) -> &'static str {
        match self {
            Self::Crd => "--from crd",
            Self::Openapi => "--from openapi",
            Self::JsonSchema => "--from json-schema",
        }
    }

    fn require(self, file: &SchemaFile) -> Outcome {
        let lack = match self {
            _ if Self::of(file) == Some(self) => return Ok(()),
            Self::Crd => "has no CustomResourceDefinition that serves a version with a schema",
            Self::Openapi => "has no key `openapi` or `swagger`",
            Self::JsonSchema => "is not a JSON Schema",
        };
        let other = Self::of(file).filter(|&other| other != Self::JsonSchema || file.constrains(""));
        let help = other.map_or(String::new(), |other| format!("; read it with `{}`", other.flag()));
        Err(Failure::Usage(format!("{} {lack}{help}", file.name)))
    }
}

pub fn translate(source: Source, inputs: &[Input], options: &ParseOptions) -> Outcome<Module> {
    let mut files = Vec::new();
    for input in inputs {
        let file = SchemaFile::open(input, Reading::of(options), Patterns::AsWritten)?;
        source.require(&file)?;
        files.push(file);
    }
    let mut converter = Converter::new(Library::of(&files));
    for (index, file) in files.iter().enumerate() {
        if !converter.add_file(index)? {
            let place = if file.pointer.is_empty() { String::new() } else { format!(" at #{}", file.pointer) };
            return Err(Failure::Usage(format!("{} describes no object with fields{place}", file.name)));
        }
    }
    let (text, left_open) = write::module(&converter.finish()?, source.flag());
    Ok(Module { text: format_named("the schemas", &text).map_err(Failure::refusal)?, left_open })
}
