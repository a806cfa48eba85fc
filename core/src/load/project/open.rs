//! Reads the project's `wcl.toml`, before any other file of a document.

use std::path::{Path, PathBuf};

use super::manifest::PROJECT_FILE;
use super::packages::Packages;
use super::root::is_trusted;
use super::toml_file::ProjectFault;
use crate::base::diagnostic::{Code, Problem};
use crate::base::host::Host;
use crate::base::source::{Sources, Span};
use crate::base::tool_options::RootOrigin;
use crate::load::Root;
use crate::load::files::{Files, Place};
use crate::load::paths::{HAS_DISK, familiar};

/// What there is to report about a project, once the entry is the first of the sources.
#[derive(Default)]
pub struct Troubles {
    /// A `wcl.toml` that another user owns.
    ignored: Option<PathBuf>,
    fault: Option<Box<ProjectFault>>,
}

impl Troubles {
    pub fn problems(self, files: &mut Files, sources: &mut Sources) -> Vec<Problem> {
        if !HAS_DISK {
            return Vec::new();
        }
        let fault = self.fault.map(|fault| {
            let name = files.name_of_path(fault.path());
            fault.problem(name, sources)
        });
        self.ignored.as_deref().map(ignored_file).into_iter().chain(fault).collect()
    }
}

fn ignored_file(file: &Path) -> Problem {
    let message = format!("{} is ignored, with its policies, as another user owns it", familiar(file).display());
    let warning = Problem::new(Code::E017, Span::default(), message).lowered();
    warning.help("to trust it, name its folder as `root_dir` (`--root`)")
}

impl Files {
    /// If `entry` is in a project, makes its dependencies known and adds its policies to `policies`.
    pub fn open_project(&mut self, entry: &Root, policies: &mut Vec<PathBuf>, host: &mut dyn Host) -> Troubles {
        if !HAS_DISK || !self.has_root_on_disk() || !self.is_allowed() {
            return Troubles::default();
        }
        let (folder, bound, ignored) = match std::mem::take(&mut self.root_origin) {
            RootOrigin::Search { is_project, ignored } => {
                if !is_project {
                    // A watcher should notice when the root becomes one.
                    self.note(&self.root_option.clone().unwrap_or_default().join(PROJECT_FILE));
                }
                (is_project.then(|| self.root().to_owned()), None, ignored)
            }
            RootOrigin::Caller => {
                let entry = match &entry.path {
                    Some(path) => self.place_of_file(path),
                    None => self.place_of_text(&entry.name),
                };
                let (folder, ignored) = self.project_under_root(&entry, host);
                (folder, Some(entry.jail), ignored)
            }
        };
        let opened = folder.map(|folder| {
            let manifest = self.read_manifest(&folder, host)?;
            policies.extend(manifest.policy_paths()?);
            self.keeps_data_files |= !policies.is_empty();
            self.packages = Packages::of_project(manifest, bound);
            Ok(())
        });
        Troubles { ignored, fault: opened.and_then(Result::err) }
    }

    /// As the search that chooses a root, but no further than the caller's. That one is trusted whoever owns it.
    fn project_under_root(&mut self, entry: &Place, host: &mut dyn Host) -> (Option<PathBuf>, Option<PathBuf>) {
        let (root, mut ignored) = (entry.jail.as_path(), None);
        let below = entry.path.ancestors().skip(1).take_while(|folder| folder.starts_with(root) && *folder != root);
        for folder in below.chain([root]) {
            let file = folder.join(PROJECT_FILE);
            // If the host cannot give it, there is none.
            let _ = host.prepare_file(&file);
            self.note(&file);
            match is_trusted(&file) {
                Some(is_trusted) if is_trusted || folder == root => return (Some(folder.to_owned()), ignored),
                Some(_) => ignored = ignored.or(Some(file)),
                None => {}
            }
        }
        (None, ignored)
    }
}
