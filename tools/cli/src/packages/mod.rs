//! The project around the working directory, and the fetching of its packages.

mod check;
mod checksum;
mod edit;
mod fetch;
mod graph;
mod store;
mod sync;
mod tree;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use wcl::__private::tools::project::{Manifest, PROJECT_FILE, ProjectFault, find_project};
use wcl::__private::tools::{printable, real_path};
use wcl::ParseOptions;

pub use self::check::check;
pub use self::sync::{Request, sync};
use crate::failure::{Failure, Outcome};
use crate::input::Input;

impl From<Box<ProjectFault>> for Failure {
    fn from(fault: Box<ProjectFault>) -> Self {
        Failure::Diagnostics(vec![fault.diagnostic()])
    }
}

fn current_project() -> Outcome<PathBuf> {
    let missing = || Failure::Usage(format!("there is no {PROJECT_FILE} of yours in this folder or above it"));
    find_project(Path::new(".")).ok_or_else(missing)
}

/// What a bare `wcl validate` checks.
pub fn project_entries(options: &ParseOptions) -> Outcome<Vec<Input>> {
    let project = options.root_dir.as_deref().map(real_path).or_else(|| find_project(Path::new(".")));
    let files = project.map(|folder| Manifest::read(&folder)?.entry_files()).transpose()?.unwrap_or_default();
    if files.is_empty() {
        return Err(Failure::Usage(format!("name a FILE, or list the project's `entries` in a {PROJECT_FILE}")));
    }
    let here = real_path(Path::new("."));
    Ok(files.iter().map(|file| Input::File(file.strip_prefix(&here).unwrap_or(file).to_owned())).collect())
}

/// Says at once what is being done, on standard error.
fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

/// A commit as people quote it.
fn short(commit: &str) -> &str {
    commit.get(..12).unwrap_or(commit)
}
