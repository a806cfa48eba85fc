//! The way back from real paths, which the core works with, to the client's, which may lead through links.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use wcl::__private::tools::real_path;

/// Each map is from a real path to the client's.
#[derive(Default)]
pub struct ClientPaths {
    folders: BTreeMap<PathBuf, PathBuf>,
    /// All folders above the paths that the client has named.
    ancestors: BTreeMap<PathBuf, PathBuf>,
}

impl ClientPaths {
    pub fn add_folder(&mut self, written: &Path) {
        self.folders.insert(real_path(written), written.to_owned());
        self.add(written);
    }

    pub fn remove_folder(&mut self, real: &Path) {
        self.folders.remove(real);
    }

    pub fn add(&mut self, written: &Path) {
        for folder in written.ancestors().skip(1) {
            self.ancestors.entry(real_path(folder)).or_insert_with(|| folder.to_owned());
        }
    }

    /// The path under the workspace folder that holds it, or else under the nearest folder that the client has named.
    pub fn of(&self, real: &Path) -> PathBuf {
        let under = |known: &BTreeMap<PathBuf, PathBuf>| {
            let (folder, written) = real.ancestors().find_map(|folder| known.get_key_value(folder))?;
            Some(real.strip_prefix(folder).ok()?.iter().fold(written.clone(), |path, part| path.join(part)))
        };
        under(&self.folders).or_else(|| under(&self.ancestors)).unwrap_or_else(|| real.to_owned())
    }
}
