//! Finds the files that could be a fragment's entry.

use std::collections::{BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use wcl::__private::tools::project::{Manifest, PACKAGES_FOLDER};
use wcl::__private::tools::real_path;

/// Bounds the search, as a workspace can be a home folder.
const MOST_ENTRIES: usize = 100_000;
/// How far above a file outside the workspace its entry is looked for.
const FOLDERS_ABOVE: usize = 3;
const SKIPPED: [&str; 3] = ["node_modules", "target", PACKAGES_FOLDER];

/// The `.wcl` files under `folders`, and those near the `open` files that lie outside them.
pub fn wcl_files<'a>(folders: &[PathBuf], open: impl Iterator<Item = &'a PathBuf>) -> BTreeSet<PathBuf> {
    let outside = open.filter(|path| !folders.iter().any(|folder| path.starts_with(folder)));
    let near: BTreeSet<&Path> = outside.flat_map(|path| path.ancestors().skip(1).take(FOLDERS_ABOVE)).collect();
    let mut pending: VecDeque<(PathBuf, bool)> = near.into_iter().map(|folder| (folder.to_owned(), false)).collect();
    pending.extend(folders.iter().map(|folder| (folder.clone(), true)));
    let (mut files, mut room) = (BTreeSet::new(), MOST_ENTRIES);
    while let Some((folder, is_deep)) = pending.pop_front().filter(|_| room > 0) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(room) {
            room -= 1;
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if name.starts_with('.') || SKIPPED.contains(&name.as_str()) {
                continue;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.extend(is_deep.then_some((path, true)));
            } else if name.ends_with(".wcl") && path.is_file() {
                files.insert(real_path(&path));
            }
        }
    }
    files
}

/// The `entries` of the project in `folder`. A fault in its `wcl.toml` is left to the evaluation to report.
pub fn declared_entries(folder: Option<&Path>) -> BTreeSet<PathBuf> {
    let manifest = folder.and_then(|folder| Manifest::read(folder).ok());
    let files = manifest.and_then(|manifest| manifest.entry_files().ok()).unwrap_or_default();
    files.iter().map(|file| real_path(file)).collect()
}
