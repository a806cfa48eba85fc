//! `wcl completions`

use clap::CommandFactory;

use crate::failure::Outcome;
use crate::{Cli, output};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl completions bash > ~/.local/share/bash-completion/completions/wcl")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Outcome {
    // The generator panics if its sink fails, as a closed pipe would.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "wcl", &mut script);
    output::print(script)
}
