//! A document's result as text, with whatever a format cannot hold reported where it was made.

use super::Document;
use super::result::{PartProblem, locate_in_output};
use crate::base::diagnostic::{Code, Diagnostic, Problem, Severity};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::base::stack::with_stack;
use crate::data::json::write_json;
use crate::data::{
    EnvFault, MapView, ValueStep, View, env_line, path_text, to_wcl_document, to_yaml, to_yaml_stream, write_toml,
};

/// How many errors, and how many warnings, one writer keeps.
const MAX_PROBLEMS: usize = 1000;

/// A way to write a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    Json,
    CompactJson,
    Yaml,
    YamlStream,
    Toml,
    Text,
    Env,
    Wcl,
}

/// Writes the result of a document, or parts of it, and gathers the faults.
///
/// Each `path` leads from the result to the part in question.
pub struct ResultWriter<'a> {
    document: &'a Document,
    locate: Locate,
    errors: Vec<PartProblem<'a>>,
    warnings: Vec<PartProblem<'a>>,
}

/// Gives problems their places. The caller chooses how, so that the bindings need not link the tools' tracer.
type Locate = fn(&Document, Vec<PartProblem<'_>>) -> Result<Vec<Diagnostic>, Error>;

impl<'a> ResultWriter<'a> {
    pub(crate) fn new(document: &'a Document, locate: Locate) -> Self {
        Self { document, locate, errors: Vec::new(), warnings: Vec::new() }
    }

    /// The text of `value`. It is incomplete if [`Self::finish`] fails.
    pub fn write(&mut self, value: View<'a>, format: OutputFormat, path: &[ValueStep<'a>]) -> String {
        let (needed, help) = match (format, value) {
            (OutputFormat::Json | OutputFormat::CompactJson, _) => return json(value, format == OutputFormat::Json),
            (OutputFormat::Yaml, _) => return to_yaml(value),
            (OutputFormat::YamlStream, View::List(documents)) => return to_yaml_stream(documents),
            (OutputFormat::Toml, View::Map(root)) => return self.toml(root, path),
            (OutputFormat::Text, View::Str(text)) => return text.to_owned(),
            (OutputFormat::Env, View::Map(entries)) => return self.env(entries, path),
            (OutputFormat::Wcl, View::Map(_)) => return self.wcl(value, path),
            (OutputFormat::YamlStream, _) => ("a YAML stream needs a list", "choose the list of documents with `-e`"),
            (OutputFormat::Text, _) => ("text output needs a string", "choose one with `-e`, or use `to_string`"),
            (OutputFormat::Toml, _) => ("TOML needs a map", "put it under a key, or write JSON or YAML"),
            (OutputFormat::Env, _) => ("env output needs a map", "give a map from each variable's name to its value"),
            (OutputFormat::Wcl, _) => ("a WCL document needs a map", "put it under a key, or write JSON or YAML"),
        };
        self.report_type(needed, value, help, path);
        String::new()
    }

    /// Reports that `value` is not what is `needed`, as in "TOML needs a map".
    pub fn report_type(&mut self, needed: &str, value: View<'_>, help: &str, path: &[ValueStep<'a>]) {
        let found = match value {
            View::Null => "null",
            View::Bool(_) => "a bool",
            View::Int(_) => "an int",
            View::Float(_) => "a float",
            View::Str(_) => "a string",
            View::List(_) => "a list",
            View::Map(_) => "a map",
        };
        self.report(Code::E050, format!("{needed}, but {} is {found}", subject(path)), Some(help), path);
    }

    /// Reports a fault of the value at `path`. Secrets are kept out of the message.
    pub fn report(&mut self, code: Code, message: String, help: Option<&str>, path: &[ValueStep<'a>]) {
        let problem = Problem::new(code, Span::default(), message).maybe_help(help.map(str::to_owned));
        let kept = if problem.severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        if kept.len() < MAX_PROBLEMS {
            kept.push((problem, path.to_vec()));
        }
    }

    /// The warnings, or else the errors as an [`Error::Document`].
    pub fn finish(self) -> Result<Vec<Diagnostic>, Error> {
        match self.errors.is_empty() {
            true if self.warnings.is_empty() => Ok(Vec::new()),
            true => (self.locate)(self.document, self.warnings),
            false => Err(Error::Document((self.locate)(self.document, self.errors)?)),
        }
    }

    fn toml(&mut self, root: MapView<'a>, path: &[ValueStep<'a>]) -> String {
        let written = match write_toml(root) {
            Ok(written) => written,
            Err(inner) => {
                let path = [path, &inner].concat();
                let message = format!("TOML cannot hold the null at {}, as it is in a list", subject(&path));
                self.report(Code::E050, message, Some("filter the nulls out, or write JSON or YAML"), &path);
                return String::new();
            }
        };
        for (position, inner) in written.first_nulls.iter().enumerate() {
            let path = [path, inner].concat();
            let mut message = format!("{} is left out, as TOML has no null", subject(&path));
            if position + 1 == written.first_nulls.len() && written.further_nulls > 0 {
                message += &format!("; {} more nulls are left out", written.further_nulls);
            }
            self.report(Code::W007, message, None, &path);
        }
        written.text
    }

    fn env(&mut self, entries: MapView<'a>, path: &[ValueStep<'a>]) -> String {
        let mut text = String::new();
        for (key, value) in entries.iter() {
            let Err(fault) = env_line(key.text, value).map(|line| text += &line) else { continue };
            let (code, why, help) = match fault {
                EnvFault::Null => (Code::W007, "is left out, as an environment variable cannot be null", None),
                EnvFault::NulCharacter => (Code::E050, "holds U+0000, which no environment variable can", None),
                EnvFault::BadName => (
                    Code::E050,
                    "cannot be the name of an environment variable",
                    Some("a name has ASCII letters, digits and `_`, and no digit first"),
                ),
                EnvFault::Collection => (
                    Code::E050,
                    "is a list or a map, but env output needs a flat map",
                    Some("make it a string with `join` or `json_encode`, or choose another map with `-e`"),
                ),
            };
            let path = [path, &[ValueStep::Key(key.text)]].concat();
            self.report(code, format!("{} {why}", subject(&path)), help, &path);
        }
        text
    }

    fn wcl(&mut self, value: View<'a>, path: &[ValueStep<'a>]) -> String {
        to_wcl_document(value).unwrap_or_else(|why| {
            self.report(Code::E050, format!("{} cannot be written as WCL: {why}", subject(path)), None, path);
            String::new()
        })
    }
}

/// The values as TOML, and a warning (W007) for each null entry that was left out.
///
/// A null in a list is an [`Error::Document`].
pub fn to_toml(document: &Document) -> Result<(String, Vec<Diagnostic>), Error> {
    let View::Map(root) = document.values.view() else { unreachable!("the output is a map") };
    let mut writer = ResultWriter::new(document, locate_in_output);
    with_stack(|| Ok((writer.toml(root, &[]), writer.finish()?)))
}

fn json(value: View<'_>, is_indented: bool) -> String {
    let mut bytes = Vec::new();
    write_json(value, is_indented, &mut bytes).expect("writing to memory cannot fail");
    String::from_utf8(bytes).expect("JSON is UTF-8") + "\n"
}

fn subject(path: &[ValueStep<'_>]) -> String {
    if path.is_empty() { "the result".to_owned() } else { format!("`{}`", path_text(path.iter().copied())) }
}
