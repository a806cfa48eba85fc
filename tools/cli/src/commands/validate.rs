//! `wcl validate`

use std::path::PathBuf;

use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::report::Reporter;

/// Check documents, and print only their errors and warnings
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl validate --strict --schema schemas.wcl dev.wcl prod.wcl")]
pub struct Args {
    /// The documents, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<Input>,
    /// Also apply the schemas of this file (repeatable)
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let options = args.flags.options(reporter)?;
    let mut files = args.files.iter().peekable();
    while let Some(file) = files.next() {
        match file.evaluate(options.clone(), &args.schema) {
            Ok(document) => {
                reporter.add(&document.diagnostics);
                if files.peek().is_none() {
                    // The process is about to end, which frees it faster.
                    std::mem::forget(document);
                }
            }
            Err(failure) => reporter.fail(failure),
        }
    }
    Ok(())
}
