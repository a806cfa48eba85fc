//! `wcl lsp`

use std::io;

use crate::failure::{Failure, Outcome};

/// Run the language server, on standard input and output
#[derive(clap::Args)]
#[command(after_help = "Example, as the command that an editor starts:\n  wcl lsp")]
pub struct Args {
    /// Changes nothing; some editors pass it
    #[arg(long)]
    stdio: bool,
}

pub fn run(_: Args) -> Outcome {
    wcl_lsp::serve(io::stdin(), io::stdout()).map_err(|error| Failure::Refused(error.to_string()))
}
