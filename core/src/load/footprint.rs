//! What an evaluation depended on in the file system: the files that it read or missed, and its globs.

use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use foldhash::{HashMap, HashSet};

use super::glob::Search;

/// The paths that were looked at, each with what was there at the time.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    /// By the path as it was named, before links were followed. There is no stamp where nothing was found.
    files: HashMap<OsString, Option<Stamp>>,
    globs: HashMap<Search, Vec<PathBuf>>,
}

/// Tells one file or folder from all others, whatever links lead to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileIdentity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] Option<PathBuf>);

impl FileIdentity {
    /// The identity of what `path` leads to, if anything is there.
    pub fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|found| Self::new(path, &found))
    }

    #[cfg(unix)]
    fn new(_: &Path, found: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self((found.dev(), found.ino()))
    }

    #[cfg(not(unix))]
    fn new(path: &Path, _: &Metadata) -> Self {
        Self(fs::canonicalize(path).ok())
    }
}

/// Enough about a file to notice that it has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Stamp {
    identity: FileIdentity,
    /// Only a regular file has one.
    version: Option<Version>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Version {
    length: u64,
    modified: Option<SystemTime>,
    /// This also moves with the permissions, and with a copy that keeps the time of modification.
    #[cfg(unix)]
    status_changed: (i64, i64),
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|found| Self::new(path, &found))
    }

    fn new(path: &Path, found: &Metadata) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        let version = found.is_file().then(|| Version {
            length: found.len(),
            modified: found.modified().ok(),
            #[cfg(unix)]
            status_changed: (found.ctime(), found.ctime_nsec()),
        });
        Self { identity: FileIdentity::new(path, found), version }
    }
}

impl Footprint {
    /// Records a path before it is read, so that a change during the reading is noticed too.
    pub fn add_file(&mut self, path: &Path) {
        self.files.entry(path.into()).or_insert_with(|| Stamp::of(path));
    }

    /// As [`Self::add_file`], for a file that has just been looked at.
    pub(super) fn add_found(&mut self, path: &Path, found: &Metadata) {
        self.files.entry(path.into()).or_insert_with(|| Some(Stamp::new(path, found)));
    }

    pub(super) fn add_glob(&mut self, search: Search, matches: Vec<PathBuf>) {
        self.globs.entry(search).or_insert(matches);
    }

    /// Adds a later footprint. For a path in both, the earlier state counts.
    pub fn extend(&mut self, later: Self) {
        for (path, stamp) in later.files {
            self.files.entry(path).or_insert(stamp);
        }
        for (search, matches) in later.globs {
            self.add_glob(search, matches);
        }
    }

    /// Every path that was looked at, whether or not a file was there.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.keys().map(Path::new)
    }

    /// The regular files that had no bytes when they were looked at.
    pub fn empty_files(&self) -> impl Iterator<Item = &Path> {
        let is_empty = |stamp: &Stamp| stamp.version.as_ref().is_some_and(|version| version.length == 0);
        self.files
            .iter()
            .filter(move |(_, stamp)| stamp.as_ref().is_some_and(is_empty))
            .map(|(path, _)| Path::new(path))
    }

    /// The folders in which a new file could now match one of the globs.
    pub fn searched_folders(&self) -> impl Iterator<Item = PathBuf> {
        self.globs.keys().flat_map(|search| search.run().folders)
    }

    /// The first of `paths` that leads to a regular file that was read.
    pub fn first_read<'a>(&self, paths: impl IntoIterator<Item = &'a Path>) -> Option<&'a Path> {
        let regular = self.files.values().flatten().filter(|stamp| stamp.version.is_some());
        let read: HashSet<&FileIdentity> = regular.map(|stamp| &stamp.identity).collect();
        paths.into_iter().find(|path| FileIdentity::of(path).is_some_and(|identity| read.contains(&identity)))
    }

    /// Whether evaluating again could give another result.
    pub fn has_changed(&self) -> bool {
        self.files.iter().any(|(path, stamp)| Stamp::of(Path::new(path)) != *stamp)
            || self.globs.iter().any(|(search, matches)| search.run().matches != *matches)
    }
}
