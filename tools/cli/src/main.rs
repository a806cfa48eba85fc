//! The `wcl` command.

#[cfg(target_os = "linux")]
mod allocator;
mod commands;
mod csv;
mod data;
mod failure;
mod files_read;
mod flags;
mod host_types;
mod input;
mod output;
mod outside_schema;
mod packages;
#[cfg(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64"))]
mod relocations;
mod report;
mod repository;
mod revision;
mod stream;
mod text_file;
mod variables;
mod watch;

use crate::failure::Outcome;
use std::process::ExitCode;

use clap::Parser;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::commands::{Command, OnlyEval, help};
use crate::report::{DiagnosticStyle, Reporter};

type Cli = Arguments<Command>;

/// Evaluate, check and edit WCL configuration.
#[derive(Parser)]
#[command(name = "wcl", version, after_help = AFTER_HELP)]
struct Arguments<C: clap::Subcommand> {
    #[command(subcommand)]
    command: C,
    /// How errors and warnings are printed, on standard error
    #[arg(long, global = true, value_enum, value_name = "STYLE", default_value_t, display_order = 900)]
    diagnostics: DiagnosticStyle,
}

const AFTER_HELP: &str = "\
Example:
  wcl eval --var env=prod main.wcl

`wcl help E070` explains the error or warning with that code.

Exit status: 0 fine, 1 the document has errors, 2 bad usage.";

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64"))]
    relocations::release();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if is_eval() && std::env::args_os().all(|argument| argument != "--watch") {
        // SAFETY: nothing has run yet but the test above, whose allocations are gone.
        unsafe { allocator::prepare_for_one_run() };
    }
    if let Some(eval) = parse_eval() {
        return eval.run(OnlyEval::run);
    }
    let cli =
        parse_code_help().unwrap_or_else(|| Cli::try_parse().unwrap_or_else(|error| without_secrets(error).exit()));
    cli.run(Command::run)
}

impl<C: clap::Subcommand> Arguments<C> {
    fn run(self, run: fn(C, &mut Reporter) -> Outcome) -> ExitCode {
        let mut reporter = Reporter::new(self.diagnostics);
        let outcome = run(self.command, &mut reporter);
        reporter.finish(outcome)
    }
}

fn is_eval() -> bool {
    std::env::args_os().nth(1).is_some_and(|first| first == "eval")
}

/// Setting up all subcommands takes longer than evaluating an everyday file, so a correct `wcl eval …` does without.
fn parse_eval() -> Option<Arguments<OnlyEval>> {
    is_eval().then(Arguments::try_parse)?.ok()
}

fn parse_code_help() -> Option<Cli> {
    Some(Cli { command: Command::CodeHelp(help::Args::from_command_line()?), diagnostics: DiagnosticStyle::default() })
}

/// In `--var password hunter2` and `--var password=two words`, the argument that is left over may be a secret.
fn without_secrets(mut error: clap::Error) -> clap::Error {
    let (ErrorKind::UnknownArgument, Some(ContextValue::String(stray))) =
        (error.kind(), error.get(ContextKind::InvalidArg))
    else {
        return error;
    };
    let arguments: Vec<String> = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned()).collect();
    let before = arguments.iter().take_while(|argument| *argument != stray);
    let last_flag = before.filter_map(|argument| argument.strip_prefix("--")?.split('=').next()).last();
    let follows_variable = last_flag.is_some_and(|flag| flag.ends_with("var") || flag == "var-string");
    if follows_variable && !stray.starts_with('-') {
        error.insert(ContextKind::InvalidArg, ContextValue::String("***".to_owned()));
        let tip = "a variable is one argument, as in --var 'greeting=good morning'";
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}
