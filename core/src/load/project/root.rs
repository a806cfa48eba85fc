//! Finds the project that a file belongs to.

use std::fs;
use std::path::{Path, PathBuf};

use super::manifest::PROJECT_FILE;
use crate::base::options::ParseOptions;
use crate::base::tool_options::RootOrigin;
use crate::load::files::is_named;
use crate::load::paths::{HAS_DISK, real_path};

/// The nearest folder with a `wcl.toml` that may be heeded, from `folder` upward.
pub fn find_project(folder: &Path) -> Option<PathBuf> {
    search(folder).0
}

/// Gives `options` a root for an entry file in `folder`, unless the caller has: its project, or else `fallback`.
pub fn choose_root(options: &mut ParseOptions, folder: &Path, fallback: impl FnOnce() -> Option<PathBuf>) {
    if options.root_dir.as_deref().is_some_and(is_named) {
        return;
    }
    let (project, ignored) = search(folder);
    options.__tools.root_origin = RootOrigin::Search { is_project: project.is_some(), ignored };
    options.root_dir = project.or_else(fallback);
}

/// The project, and the first file on the way to it that another user owns.
fn search(folder: &Path) -> (Option<PathBuf>, Option<PathBuf>) {
    let mut ignored = None;
    if HAS_DISK {
        for folder in real_path(&Path::new(".").join(folder)).ancestors() {
            let file = folder.join(PROJECT_FILE);
            match is_trusted(&file) {
                Some(true) => return (Some(folder.to_owned()), ignored),
                Some(false) => ignored = ignored.or(Some(file)),
                None => {}
            }
        }
    }
    (None, ignored)
}

/// Whether this user or the superuser owns the file, if there is one. Anyone can put one in `/tmp`.
pub(super) fn is_trusted(file: &Path) -> Option<bool> {
    let itself = fs::symlink_metadata(file).ok()?;
    Some(is_own(&itself) && fs::metadata(file).ok().is_none_or(|target| is_own(&target)))
}

#[cfg(unix)]
fn is_own(found: &fs::Metadata) -> bool {
    [0, uzers::get_effective_uid()].contains(&std::os::unix::fs::MetadataExt::uid(found))
}

#[cfg(not(unix))]
fn is_own(_: &fs::Metadata) -> bool {
    true
}
