//! `wcl fmt`

use wcl::__private::tools::{format_named, printable};
use wcl::{Diagnostic, Error, ParseOptions};

use crate::failure::{Failure, Outcome};
use crate::input::{Input, expand_wildcards, wcl_files_under};
use crate::output;
use crate::report::Reporter;
use crate::text_file::TextFile;

/// Lay files out in the canonical form
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl fmt --write config/")]
pub struct Args {
    /// Files, folders to search for .wcl files, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<Input>,
    /// Rewrite the files instead of printing them
    #[arg(short, long)]
    write: bool,
    /// List the files that would change, and exit with 1 if there are any
    #[arg(long, conflicts_with = "write")]
    check: bool,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let mut inputs = Vec::new();
    for input in &expand_wildcards(&args.files) {
        match input {
            Input::File(path) if path.is_dir() => inputs.extend(wcl_files_under(path)?.into_iter().map(Input::File)),
            _ => inputs.push(input.clone()),
        }
    }
    let (mut printed, mut has_failed) = (Vec::new(), false);
    for input in &inputs {
        match format_file(input, &args) {
            Ok(result) => printed.extend(result),
            Err(failure) => {
                reporter.fail(failure);
                has_failed = true;
            }
        }
    }
    if args.check || !has_failed {
        output::print(&printed)?;
    }
    if args.check && !printed.is_empty() { Err(Failure::Reported) } else { Ok(()) }
}

/// Formats one file, and gives what is to be printed for it.
fn format_file(input: &Input, args: &Args) -> Outcome<Vec<u8>> {
    input.require_wcl()?;
    let format = |text: &str| {
        format_named(&input.name(), text).map_err(|error| match error {
            Error::Document(errors) => Failure::Diagnostics(masked_by_imports(input, errors)),
            other => Failure::refusal(other),
        })
    };
    if args.write {
        return TextFile::edit(input, ParseOptions::default().max_source_bytes, |text| Ok((format(text)?, Vec::new())));
    }
    let file = TextFile::read(input)?;
    let formatted = format(&file.text)?;
    if !args.check {
        Ok(file.encode(&formatted))
    } else if formatted == file.text {
        Ok(Vec::new())
    } else {
        Ok(format!("{}\n", printable(&input.name())).into_bytes())
    }
}

/// The formatter reads one file, but an import may be what marks a secret on the line of a syntax error.
fn masked_by_imports(input: &Input, errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    if input.is_stream() {
        return errors;
    }
    let Ok(document) = input.evaluate(ParseOptions::default()) else { return errors };
    let as_in_document = |error: Diagnostic| {
        let is_same = |found: &&Diagnostic| (found.code, &found.range) == (error.code, &error.range);
        document.diagnostics.iter().find(is_same).cloned().unwrap_or(error)
    };
    errors.into_iter().map(as_in_document).collect()
}
