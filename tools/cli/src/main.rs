//! The `wcl` command.

mod commands;
mod csv;
mod data;
mod failure;
mod flags;
mod host_types;
mod input;
mod output;
mod report;
mod text_file;
mod variables;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::report::{DiagnosticStyle, Reporter};

/// Evaluate, check and edit WCL configuration.
#[derive(Parser)]
#[command(name = "wcl", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How errors and warnings are printed, on standard error
    #[arg(long, global = true, value_enum, value_name = "STYLE", default_value_t, display_order = 900)]
    diagnostics: DiagnosticStyle,
}

const AFTER_HELP: &str = "\
Example:
  wcl eval --var env=prod main.wcl

Exit status: 0 fine, 1 the document has errors, 2 bad usage.";

fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut reporter = Reporter::new(cli.diagnostics);
    let outcome = cli.command.run(&mut reporter);
    reporter.finish(outcome)
}
