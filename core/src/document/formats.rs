//! A document's result as text, with whatever a format cannot hold reported where it was made.

use super::Document;
use super::result::{PartProblem, locate_in_output};
use crate::base::diagnostic::{Code, Diagnostic, Problem, Severity};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::base::stack::with_stack;
use crate::base::watchdog::{Cancel, Watchdog};
use crate::data::json::write_json;
use crate::data::{
    EnvReader, MapView, ValueStep, View, Written, path_text, to_wcl_document, to_yaml, to_yaml_stream, write_env,
    write_ini, write_properties, write_toml_until, write_xml,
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
    Env(Option<EnvReader>),
    Ini,
    Properties,
    Xml,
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
    pub fn new(document: &'a Document, locate: Locate) -> Self {
        Self { document, locate, errors: Vec::new(), warnings: Vec::new() }
    }

    /// The text of `value`. It is incomplete if [`Self::finish`] fails.
    pub fn write(&mut self, value: View<'a>, format: OutputFormat, path: &[ValueStep<'a>]) -> String {
        let (needed, help) = match (format, value) {
            (OutputFormat::Json | OutputFormat::CompactJson, _) => return json(value, format == OutputFormat::Json),
            (OutputFormat::Yaml, _) => return to_yaml(value),
            (OutputFormat::YamlStream, View::List(documents)) => return to_yaml_stream(documents),
            (OutputFormat::Toml, View::Map(root)) => return self.toml(root, path, Watchdog::default()),
            (OutputFormat::Text, View::Str(text)) => return text.to_owned(),
            (OutputFormat::Env(reader), View::Map(entries)) => return self.checked(write_env(entries, reader), path),
            (OutputFormat::Ini, View::Map(root)) => return self.checked(write_ini(root), path),
            (OutputFormat::Properties, View::Map(root)) => return self.checked(write_properties(root), path),
            (OutputFormat::Xml, View::Map(root)) => return self.checked(write_xml(root), path),
            (OutputFormat::Wcl, View::Map(_)) => return self.wcl(value, path),
            (OutputFormat::YamlStream, _) => ("a YAML stream needs a list", "choose the list of documents with `-e`"),
            (OutputFormat::Text, _) => ("text output needs a string", "choose one with `-e`, or use `to_string`"),
            (OutputFormat::Toml, _) => ("TOML needs a map", "put it under a key, or write JSON or YAML"),
            (OutputFormat::Env(_), _) => {
                ("env output needs a map", "give a map from each variable's name to its value")
            }
            (OutputFormat::Ini, _) => ("INI needs a map", "give a map from each section's name to its entries"),
            (OutputFormat::Properties, _) => ("properties need a map", "put it under a key"),
            (OutputFormat::Xml, _) => ("XML needs a map", "put it under the name of the root element"),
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

    fn toml(&mut self, root: MapView<'a>, path: &[ValueStep<'a>], watchdog: Watchdog) -> String {
        let written = match write_toml_until(root, watchdog) {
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

    fn checked(&mut self, written: Written<'a>, path: &[ValueStep<'a>]) -> String {
        for misfit in written.misfits {
            let (code, path) =
                (if misfit.is_left_out { Code::W007 } else { Code::E050 }, [path, &misfit.path].concat());
            self.report(code, format!("{} {}", subject(&path), misfit.why), misfit.help, &path);
        }
        written.text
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
pub fn to_toml(document: &Document, cancel: &Cancel) -> Result<(String, Vec<Diagnostic>), Error> {
    let View::Map(root) = document.values.view() else { unreachable!("the output is a map") };
    let mut writer = ResultWriter::new(document, locate_in_output);
    with_stack(|| {
        let watchdog = cancel.watchdog();
        let text = writer.toml(root, &[], watchdog.clone());
        if watchdog.has_fired() { Err(Error::Cancelled) } else { Ok((text, writer.finish()?)) }
    })
}

fn json(value: View<'_>, is_indented: bool) -> String {
    let mut bytes = Vec::new();
    write_json(value, is_indented, &mut bytes).expect("writing to memory cannot fail");
    String::from_utf8(bytes).expect("JSON is UTF-8") + "\n"
}

fn subject(path: &[ValueStep<'_>]) -> String {
    if path.is_empty() { "the result".to_owned() } else { format!("`{}`", path_text(path.iter().copied())) }
}
