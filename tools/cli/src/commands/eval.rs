//! `wcl eval`

use std::path::PathBuf;

use wcl::__private::{values_view, write_json};

use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output;
use crate::report::Reporter;

/// Evaluate a document and print its values
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl eval --var env=prod main.wcl -o config.json")]
pub struct Args {
    /// The document, or - for standard input
    file: Input,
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
    let document = args.flags.evaluate(&args.file, reporter)?;
    output::write_to(args.output.as_deref(), |sink| {
        write_json(values_view(document), !args.compact, sink)?;
        sink.write_all(b"\n")
    })
}
