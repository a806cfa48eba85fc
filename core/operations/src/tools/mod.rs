//! The operations that need more than the evaluator. The browser has them in a module of their own.

mod edits;
mod location;

use wcl::__private::bindings::{Cancel, Code, Host, NoHost, PathStep, Spelling, abbreviate, check_value};
use wcl::__private::tools::{EnvReader, OutputFormat, to_wcl_document};
use wcl::{Document, Error, Map, Program, Value};

use crate::Parameter::{Data, Text};
use crate::Work::{Evaluation, Writing};
use crate::{Answer, Call, Operation, Target, row};

pub static OPERATIONS: &[Operation] = &[
    row("locate", &[Data("the path")], Evaluation, |call| Ok(location::location(call)?.into())),
    row("masked_values", &[], Evaluation, |call| Ok(call.document()?.masked_values()?.into())),
    row("to_format", &[Text("the format"), Data("the path")], Evaluation, |call| {
        call.cancellable()?.write_as(format_named(call.text(0)?)?, &call.path(1)?).map(Answer::Text)
    }),
    row("has_changed", &[], Writing, |call| match call.target {
        Target::Program(program) => Ok(Value::Bool(program.has_changed()).into()),
        _ => Ok(Value::Bool(call.document()?.has_changed()).into()),
    }),
    row("diff", &[], Evaluation, |call| Ok(diff(call)?.into())),
    row("inputs", &[], Evaluation, |call| {
        let document = call.evaluate(|program, host, cancel| Ok(program.run_bare(host, cancel)))?;
        Ok(Value::List(wcl_tooling::inputs(&document)?.into_iter().map(|input| input.into_value()).collect()).into())
    }),
    row("edit", &[Text("the text"), Data("the changes")], Evaluation, |call| edits::edited(call).map(Answer::Text)),
    row("dumps", &[Data("the data")], Writing, |call| {
        check_value(&call.arguments[0]).map_err(|why| Error::Invalid(format!("the data {why}")))?;
        to_wcl_document(call.map(0)?.into()).map(Answer::Text)
    }),
];

const FORMATS: [(&str, OutputFormat); 16] = [
    ("json", OutputFormat::Json),
    ("compact-json", OutputFormat::CompactJson),
    ("yaml", OutputFormat::Yaml),
    ("yaml-stream", OutputFormat::YamlStream),
    ("toml", OutputFormat::Toml),
    ("text", OutputFormat::Text),
    ("env", OutputFormat::Env(None)),
    ("env-sh", OutputFormat::Env(Some(EnvReader::Sh))),
    ("env-node", OutputFormat::Env(Some(EnvReader::Node))),
    ("env-python-dotenv", OutputFormat::Env(Some(EnvReader::PythonDotenv))),
    ("env-compose", OutputFormat::Env(Some(EnvReader::Compose))),
    ("env-docker", OutputFormat::Env(Some(EnvReader::Docker))),
    ("ini", OutputFormat::Ini),
    ("properties", OutputFormat::Properties),
    ("xml", OutputFormat::Xml),
    ("wcl", OutputFormat::Wcl),
];

fn format_named(name: &str) -> Result<OutputFormat, Error> {
    FORMATS.iter().find(|(known, _)| *known == name).map(|&(_, format)| format).ok_or_else(|| {
        let names = FORMATS.map(|(known, _)| known).join(", ");
        Error::Invalid(format!("unknown format `{}`; the formats are {names}", abbreviate(name)))
    })
}

/// `{changes, rendered}`: the list that `wcl diff --format json` prints, and the text that it prints otherwise.
fn diff(call: &Call<'_, '_>) -> Result<Value, Error> {
    let Target::Documents(old, new) = call.target else { return Err(call.needs("two documents")) };
    let diff = wcl_tooling::diff(old.checked()?, new.checked()?)?;
    let (rendered, mut changes) = (diff.to_text("", false), diff.into_value());
    if let (Value::List(changes), Spelling::Camel) = (&mut changes, call.spelling) {
        for change in changes {
            if let Value::Map(fields) = change
                && let Some(flag) = fields.shift_remove("more_causes")
            {
                fields.insert("moreCauses".to_owned(), flag);
            }
        }
    }
    Ok(Map::from([("changes".to_owned(), changes), ("rendered".to_owned(), rendered.into())]).into())
}

/// A list of keys and indexes as a path.
fn steps(path: &Value) -> Option<Vec<PathStep>> {
    let step = |step: &Value| match step {
        Value::String(key) => Some(PathStep::Name(key.clone())),
        Value::Int(index) => usize::try_from(*index).ok().map(PathStep::Index),
        _ => None,
    };
    path.as_list()?.iter().map(step).collect()
}

impl Call<'_, '_> {
    fn path(&self, position: usize) -> Result<Vec<PathStep>, Error> {
        steps(&self.arguments[position]).ok_or_else(|| self.wrong(position, "a JSON array of keys and indexes"))
    }

    /// One evaluation of the program, with the caller's host and cancelling.
    fn evaluate(
        &mut self,
        run: impl FnOnce(&Program, &mut dyn Host, Cancel) -> Result<Document, Error>,
    ) -> Result<Document, Error> {
        let Target::Program(program) = self.target else { return Err(self.needs("a program")) };
        let document = match &mut self.host {
            Some(host) => run(program, *host, self.cancel.clone()),
            None => run(program, &mut NoHost, self.cancel.clone()),
        }?;
        let is_cancelled = document.diagnostics.iter().any(|found| found.code == Code::E111.name());
        if is_cancelled { Err(Error::Cancelled) } else { Ok(document) }
    }
}
