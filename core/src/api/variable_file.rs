//! Variable files, for `--var-file` and for the playground.

use super::evaluate;
use crate::base::diagnostic::{Code, Problem};
use crate::base::error::Error;
use crate::base::host::NoHost;
use crate::base::options::ParseOptions;
use crate::base::source::{Sources, Span};
use crate::base::tool_options::VariableText;
use crate::base::value::{Map, Value};
use crate::data::{DataFormat, Packed};
use crate::document::Entry;

/// Adds the variables in `text`, as `--var-file` does for a file with this `extension`.
///
/// Its faults are an [`Error::Document`], whose diagnostics are in the file `name`.
pub fn add_variable_file(options: &mut ParseOptions, name: &str, extension: &str, text: &str) -> Result<(), Error> {
    let fault_at = |offset: usize, message: String| {
        let mut sources = Sources::default();
        let start = sources.add(name.to_owned(), text.to_owned()).base as usize + offset;
        Error::Document(vec![Problem::new(Code::E001, Span::new(start, start), message).locate(&sources)])
    };
    if extension == "wcl" {
        let mut own_options = ParseOptions { file_name: Some(name.to_owned()), schemas: Vec::new(), ..options.clone() };
        own_options.__tools.skips_policies = true;
        let document = evaluate(Entry::Text(text.to_owned()), own_options, &mut NoHost)?;
        add_file_variables(options, Map::clone(&document.checked()?.values), None);
        return Ok(());
    }
    let format = variable_file_format(&format!(".{extension}"), text);
    let read = format.read(text, None).map_err(|fault| {
        let told = fault.quoting.unwrap_or(fault.message);
        fault_at(fault.offset, format!("cannot read this {}: {told}", format.name()))
    });
    let Value::Map(variables) = read? else {
        return Err(fault_at(0, format!("as {}, this is no map of variables' names to their values", format.name())));
    };
    add_file_variables(options, variables, Some(format));
    Ok(())
}

/// The extension tells the format. Without a known one, as for a pipe, it is JSON or YAML.
pub fn variable_file_format(name: &str, text: &str) -> DataFormat {
    let by_text = if text.trim_start().starts_with('{') { DataFormat::Json } else { DataFormat::Yaml };
    DataFormat::of_file(name).unwrap_or(by_text)
}

/// Replaces earlier variables of the same names. A `.env` file has only texts, which are read as their lets ask.
pub fn add_file_variables(options: &mut ParseOptions, variables: Map, format: Option<DataFormat>) {
    for (name, value) in variables {
        options.__tools.variable_texts.shift_remove(&name);
        match value {
            Value::String(text) if format == Some(DataFormat::Env) => {
                options
                    .__tools
                    .variable_texts
                    .insert(name, VariableText { text, is_from_environment: true, is_secret: false });
            }
            value => options.set_variable(name, value),
        }
    }
}

/// As [`add_file_variables`], without building their values. It gives `false` if the data is no map.
pub fn add_packed_variables(options: &mut ParseOptions, data: &Packed, format: DataFormat) -> bool {
    let Some(variables) = data.entries() else { return false };
    for (name, data) in variables {
        if format == DataFormat::Env {
            add_file_variables(options, [(name.to_owned(), data.view().to_value())].into(), Some(format));
        } else {
            options.__tools.variable_texts.shift_remove(name);
            data.assign_to(name, options);
        }
    }
    true
}
