//! External variables, from `--var`, `--var-string`, `--var-env` and `--var-file`.

use std::env::{self, VarError};

use clap::{ArgMatches, FromArgMatches};
use wcl::__private::bindings::check_value;
use wcl::__private::tools::{
    VariableText, abbreviate, add_file_variables, add_packed_variables, variable_file_format, withhold_text,
};
use wcl::{Diagnostic, Map, ParseOptions};

use crate::data;
use crate::failure::{Failure, Outcome};
use crate::input::{Input, lies_under};
use crate::report::Reporter;
use crate::revision::Revision;
use crate::text_file::TextFile;

// Flattened into a command's arguments. A doc comment here would become that command's help.
#[derive(clap::Args)]
struct Flags {
    /// Set a variable; VALUE is read by its let's type or default, else as JSON or a string (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    var: Vec<String>,
    /// Set a variable to a string, whatever it looks like (repeatable)
    #[arg(long, value_name = "KEY=TEXT")]
    var_string: Vec<String>,
    /// Set a variable from the environment variable of its name, or from VARIABLE (repeatable)
    #[arg(long, value_name = "KEY[=VARIABLE]")]
    var_env: Vec<String>,
    /// Read variables from a JSON, YAML, TOML, .env or WCL file (repeatable; the flags above win)
    #[arg(long, value_name = "FILE")]
    var_file: Vec<Input>,
}

/// The flags for variables, in the order of the command line, which clap's derived parser does not keep.
pub struct Variables {
    pub files: Vec<Input>,
    assignments: Vec<(Assignment, String)>,
}

#[derive(Clone, Copy)]
enum Assignment {
    Json,
    String,
    Environment,
}

impl clap::Args for Variables {
    fn augment_args(command: clap::Command) -> clap::Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Flags::augment_args_for_update(command)
    }
}

impl FromArgMatches for Variables {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let Flags { var, var_string, var_env, var_file } = Flags::from_arg_matches(matches)?;
        let mut placed = Vec::new();
        for (id, kind, arguments) in [
            ("var", Assignment::Json, var),
            ("var_string", Assignment::String, var_string),
            ("var_env", Assignment::Environment, var_env),
        ] {
            placed.extend(matches.indices_of(id).into_iter().flatten().zip(arguments.into_iter().map(|it| (kind, it))));
        }
        placed.sort_by_key(|&(position, _)| position);
        Ok(Self { files: var_file, assignments: placed.into_iter().map(|(_, assignment)| assignment).collect() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|updated| *self = updated)
    }
}

impl Variables {
    /// `options` with all variables. Of two files or two assignments the later wins, and an assignment over any file.
    pub fn add_to(
        &self,
        options: &ParseOptions,
        mut revision: Option<&mut Revision>,
        reporter: &mut Reporter,
    ) -> Outcome<ParseOptions> {
        let mut completed = options.clone();
        completed.__tools.refuses_stray_variables = true;
        for (kind, argument) in &self.assignments {
            match kind {
                Assignment::Json => assign(&mut completed, "--var", argument)?,
                Assignment::String => assign_string(&mut completed, argument)?,
                Assignment::Environment => assign_from_environment(&mut completed, argument)?,
            }
        }
        let strings = std::mem::take(&mut completed.variables);
        let texts = std::mem::take(&mut completed.__tools.variable_texts);
        for file in &self.files {
            add_file(&mut completed, file, revision.as_deref_mut(), options, reporter)?;
        }
        completed.__tools.variable_texts.retain(|name, _| !strings.contains_key(name));
        completed.__tools.variable_texts.extend(texts);
        strings.into_iter().for_each(|(name, text)| completed.set_variable(name, text));
        for (name, value) in &completed.variables {
            check_value(value).map_err(|why| Failure::Usage(format!("the variable `{}` {why}", abbreviate(name))))?;
        }
        Ok(completed)
    }
}

/// Applies the `KEY=VALUE` of `--var`, or of another `flag` like it. The core reads the value, as it knows the lets.
pub fn assign(options: &mut ParseOptions, flag: &str, argument: &str) -> Outcome {
    let (name, text) = split(flag, argument)?;
    let text = VariableText { text: text.to_owned(), is_from_environment: false, is_secret: false };
    options.__tools.variable_texts.insert(name.to_owned(), text);
    Ok(())
}

fn assign_string(options: &mut ParseOptions, argument: &str) -> Outcome {
    let (name, text) = split("--var-string", argument)?;
    options.__tools.variable_texts.shift_remove(name);
    options.variables.insert(name.to_owned(), text.into());
    Ok(())
}

/// The error never shows the argument, which may be a secret.
fn split<'a>(flag: &str, argument: &'a str) -> Outcome<(&'a str, &'a str)> {
    let parts = argument.split_once('=').filter(|(name, _)| !name.is_empty());
    parts.ok_or_else(|| Failure::Usage(format!("{flag} takes KEY=VALUE, as in {flag} env=prod")))
}

fn assign_from_environment(options: &mut ParseOptions, argument: &str) -> Outcome {
    let (name, variable) = argument.split_once('=').unwrap_or((argument, argument));
    if name.is_empty() || variable.is_empty() {
        return Err(Failure::Usage("--var-env takes KEY or KEY=VARIABLE, as in --var-env token=API_TOKEN".to_owned()));
    }
    let text = env::var(variable).map_err(|error| {
        // `token=$TOKEN` is an easy slip, and puts the secret where the name should be.
        let looks_like_a_name = variable == name
            || (variable.starts_with(|first: char| !first.is_ascii_digit())
                && variable.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_')
                && env::vars_os().all(|(_, value)| value != variable));
        let shown = if looks_like_a_name { format!(" `{}`", abbreviate(variable)) } else { String::new() };
        let why = if error == VarError::NotPresent { "is not set" } else { "is not valid UTF-8" };
        Failure::Usage(format!("the environment variable{shown} for `{}` {why}", abbreviate(name)))
    })?;
    options
        .__tools
        .variable_texts
        .insert(name.to_owned(), VariableText { text, is_from_environment: true, is_secret: false });
    Ok(())
}

/// Only the document knows which variables are `@sensitive`, so no diagnostic about a variable file quotes it.
fn add_file(
    completed: &mut ParseOptions,
    file: &Input,
    mut revision: Option<&mut Revision>,
    options: &ParseOptions,
    reporter: &mut Reporter,
) -> Outcome {
    let copy = match (file, &mut revision) {
        (Input::File(path), Some(revision)) => revision.file(path)?.map(Input::File),
        _ => None,
    };
    let name = file.name();
    let extension = name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).unwrap_or_default();
    let (Input::File(path), "wcl") = (file, extension.as_str()) else {
        return add_data(completed, copy.as_ref().unwrap_or(file), options).map_err(|failure| match failure {
            Failure::Diagnostics(found) => Failure::Diagnostics(without_text(&found, "")),
            other => other,
        });
    };
    let root_dir = options.root_dir.clone().filter(|root| lies_under(path, root));
    let mut options = ParseOptions { root_dir, ..options.clone() };
    options.__tools.skips_policies = true;
    let document = match revision.filter(|_| copy.is_some()) {
        Some(revision) => revision.evaluate(path, file.locate(options))?,
        None => file.evaluate(options)?,
    };
    reporter.check(&without_text(&document.diagnostics, &format!("; `wcl validate {name}` shows it")))?;
    add_file_variables(completed, Map::clone(&document.values), None);
    Ok(())
}

fn without_text(diagnostics: &[Diagnostic], remedy: &str) -> Vec<Diagnostic> {
    let help = format!("the text is withheld, as a variable file may hold secrets{remedy}");
    diagnostics.iter().map(|diagnostic| withhold_text(diagnostic, &help)).collect()
}

fn add_data(completed: &mut ParseOptions, file: &Input, options: &ParseOptions) -> Outcome {
    let (name, text) = (file.name(), TextFile::read_up_to(file, options.max_source_bytes)?.text);
    let format = variable_file_format(&name, &text);
    let data = data::read(format, &name, &text, options.__tools.data.yaml).map_err(Failure::Usage)?;
    match add_packed_variables(completed, &data, format) {
        true => Ok(()),
        false => Err(Failure::Usage(format!("{name} must hold a map of variables' names to their values"))),
    }
}
