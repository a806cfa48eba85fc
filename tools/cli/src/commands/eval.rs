//! `wcl eval`

use std::path::PathBuf;

use crate::data::{Destination, Format};
use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::report::Reporter;

/// Evaluate a document and print its values
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl eval --var env=prod main.wcl -o config.json")]
pub struct Args {
    /// The document, or - for standard input
    file: Input,
    /// The format of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Print JSON on one line
    #[arg(long)]
    compact: bool,
    /// Write to this file, which is replaced whole or not at all
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let destination = Destination { format: args.format, compact: args.compact, path: args.output.as_deref() };
    destination.evaluate(&args.file, &args.flags, reporter)
}
