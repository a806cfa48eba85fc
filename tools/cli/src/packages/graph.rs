//! Walks from a project through its dependencies and theirs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use wcl::__private::tools::project::{Manifest, Remote, Source, path_dependency_folder};

use crate::failure::{Failure, Outcome};

const MAX_DEPTH: usize = 64;

/// How the walk came to a dependency: each name on the way, and its own last.
pub struct Chain(Vec<String>);

impl Chain {
    pub fn name(&self) -> &str {
        self.0.last().map_or("", String::as_str)
    }
}

impl std::fmt::Display for Chain {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.0.join(" → "))
    }
}

/// Gives the real folder of a Git dependency, or none if its own dependencies cannot be told.
pub type Provide<'a> = &'a mut dyn FnMut(&Chain, &Remote) -> Outcome<Option<PathBuf>>;

/// Calls `provide` for each Git dependency, in each manifest that names it.
pub fn walk(project: &Manifest, provide: Provide<'_>) -> Outcome {
    let mut walk =
        Walk { provide, chain: Chain(Vec::new()), open: vec![project.folder.clone()], done: BTreeSet::new() };
    walk.visit(project, None)
}

struct Walk<'a> {
    provide: Provide<'a>,
    chain: Chain,
    /// The project's folder, then that of each package in the chain.
    open: Vec<PathBuf>,
    done: BTreeSet<PathBuf>,
}

/// The fetched folder that holds a manifest.
#[derive(Clone, Copy)]
struct Checkout<'a> {
    folder: &'a Path,
    is_local: bool,
}

impl Walk<'_> {
    fn visit(&mut self, manifest: &Manifest, checkout: Option<Checkout<'_>>) -> Outcome {
        for (name, dependency) in &manifest.dependencies {
            self.chain.0.push(name.clone());
            match &dependency.source {
                Source::Path(written) => {
                    let bound = checkout.map(|checkout| checkout.folder);
                    let folder = path_dependency_folder(&manifest.folder, written, bound);
                    let folder = folder.map_err(|why| self.refusal(&why))?;
                    if !folder.is_dir() {
                        return Err(self.refusal(&format!("there is no folder `{written}`")));
                    }
                    self.enter(&folder, checkout)?;
                }
                Source::Git(remote) if remote.is_local() && checkout.is_some_and(|checkout| !checkout.is_local) => {
                    return Err(self.refusal("a package from a server may not name a repository on this machine"));
                }
                Source::Git(remote) if remote.is_relative() && self.chain.0.len() > 1 => {
                    return Err(self.refusal("only the project itself may name a repository by a relative path"));
                }
                Source::Git(remote) => {
                    if let Some(folder) = (self.provide)(&self.chain, remote)? {
                        self.enter(&folder, Some(Checkout { folder: &folder, is_local: remote.is_local() }))?;
                    }
                }
            }
            self.chain.0.pop();
        }
        Ok(())
    }

    fn enter(&mut self, folder: &Path, checkout: Option<Checkout<'_>>) -> Outcome {
        if let Some(index) = self.open.iter().position(|open| open == folder) {
            let again = index.checked_sub(1).map_or("the project".to_owned(), |at| format!("`{}`", self.chain.0[at]));
            return Err(self.refusal(&format!("packages depend on each other in a circle: this is {again} again")));
        } else if self.open.len() > MAX_DEPTH {
            return Err(self.refusal(&format!("dependencies nest deeper than the fixed limit of {MAX_DEPTH}")));
        } else if self.done.insert(folder.to_owned()) {
            self.open.push(folder.to_owned());
            self.visit(&Manifest::read(folder)?, checkout)?;
            self.open.pop();
        }
        Ok(())
    }

    fn refusal(&self, why: &str) -> Failure {
        Failure::Refused(format!("{}: {why}", self.chain))
    }
}
