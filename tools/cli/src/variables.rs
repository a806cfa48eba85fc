//! External variables, from `--var` and `--var-file`.

use clap::ValueEnum;
use wcl::__private::bindings::{check_value, read_json};
use wcl::__private::tools::abbreviate;
use wcl::{Map, ParseOptions, Value};

use crate::data::Format;
use crate::failure::{Failure, Outcome};
use crate::input::{Input, lies_under};
use crate::report::Reporter;
use crate::text_file::TextFile;

/// All variables. A later file wins over an earlier one, and an assignment over any file.
pub fn gather(
    files: &[Input],
    assignments: &[String],
    options: &ParseOptions,
    reporter: &mut Reporter,
) -> Outcome<Map> {
    let mut variables = Map::new();
    for file in files {
        variables.extend(read_file(file, options, reporter)?);
    }
    for assignment in assignments {
        let (name, value) = read_assignment(assignment).map_err(Failure::Usage)?;
        variables.insert(name.to_owned(), value);
    }
    for (name, value) in &variables {
        check_value(value).map_err(|why| Failure::Usage(format!("the variable `{}` {why}", abbreviate(name))))?;
    }
    Ok(variables)
}

/// Reads `KEY=VALUE`. Its errors never show the value, which may be a secret.
fn read_assignment(assignment: &str) -> Result<(&str, Value), String> {
    let Some((name, text)) = assignment.split_once('=').filter(|(name, _)| !name.is_empty()) else {
        return Err("--var takes KEY=VALUE, as in --var port=8080".to_owned());
    };
    match read_json(text) {
        Ok(value) => Ok((name, value)),
        Err(error) if error.is_unrepresentable => Err(format!("the variable `{name}` holds {}", error.message)),
        Err(_) => Ok((name, text.into())),
    }
}

/// The extension tells the format. Without a known one, as for a pipe, it is JSON or YAML.
fn read_file(file: &Input, options: &ParseOptions, reporter: &mut Reporter) -> Outcome<Map> {
    let name = file.name();
    let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).unwrap_or_default();
    if let (Input::File(path), "wcl") = (file, extension.as_str()) {
        let root_dir = options.root_dir.clone().filter(|root| lies_under(path, root));
        let document = file.evaluate(ParseOptions { root_dir, ..options.clone() }, &[])?;
        reporter.check(&document.diagnostics)?;
        return Ok(Map::clone(&document.values));
    }
    let text = TextFile::read_up_to(file, options.max_source_bytes)?.text;
    let guess = if text.trim_start().starts_with('{') { Format::Json } else { Format::Yaml };
    let value = Format::from_str(&extension, false).unwrap_or(guess).read(&name, &text).map_err(Failure::Usage)?;
    match value {
        Value::Map(variables) => Ok(variables),
        _ => Err(Failure::Usage(format!("{name} must hold a map of variables' names to their values"))),
    }
}
