//! `wcl fmt`

use wcl::__private::tools::{format_named, printable};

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
    let file = TextFile::read(input)?;
    let formatted = format_named(&input.name(), &file.text).map_err(Failure::refusal)?;
    if args.write {
        file.rewrite(&formatted).map(|()| Vec::new())
    } else if !args.check {
        Ok(file.encode(&formatted))
    } else if formatted == file.text {
        Ok(Vec::new())
    } else {
        Ok(format!("{}\n", printable(&input.name())).into_bytes())
    }
}
