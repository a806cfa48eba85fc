//! `wcl completions`

use std::path::PathBuf;

use clap::CommandFactory;

use crate::failure::{Failure, Outcome};
use crate::{Cli, output};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl completions bash > ~/.local/share/bash-completion/completions/wcl")]
pub struct Args {
    /// The shell
    #[arg(required_unless_present = "manual_pages")]
    shell: Option<clap_complete::Shell>,
    /// For packagers: write the manual pages into this folder instead
    #[arg(long, value_name = "DIR", hide = true, conflicts_with = "shell")]
    manual_pages: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    let Some(shell) = args.shell else {
        let folder = args.manual_pages.unwrap_or_default();
        let written = clap_mangen::generate_to(Cli::command(), &folder);
        return written.map_err(|error| Failure::Refused(format!("cannot write into {}: {error}", folder.display())));
    };
    // The generator panics if its sink fails, as a closed pipe would.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "wcl", &mut script);
    output::print(script)
}
