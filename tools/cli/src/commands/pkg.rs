//! `wcl pkg`

use crate::failure::Outcome;
use crate::packages::{self, Request};

/// Fetch the packages that wcl.toml names
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl pkg add platform https://git.example.com/platform@v2.1.0")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make wcl_packages hold the commits of wcl.lock, and lock what is new in wcl.toml
    Sync {
        /// Fetch and change nothing: list what differs from the lock, and exit with 1 if anything does
        #[arg(long)]
        check: bool,
    },
    /// Lock the commits that the tags and branches name today, and sync
    Update {
        /// Only the dependencies of these names
        #[arg(value_name = "NAME")]
        names: Vec<String>,
    },
    /// Write a dependency into wcl.toml, or change its revision, and sync
    Add {
        /// The name to import it by, as in `import <NAME/file.wcl>`
        name: String,
        /// The repository, and a tag, branch or commit of it
        #[arg(value_name = "URL@REV")]
        remote: String,
    },
}

pub fn run(args: Args) -> Outcome {
    match args.action {
        Action::Sync { check: true } => packages::check(),
        Action::Sync { check: false } => packages::sync(&Request::Keep),
        Action::Update { names } => packages::sync(&Request::Update(names)),
        Action::Add { name, remote } => packages::sync(&Request::add(name, &remote)?),
    }
}
