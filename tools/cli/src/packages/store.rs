//! The folder `wcl_packages`, and the one in which its new packages are prepared.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use wcl::__private::tools::project::{LOCK_FILE, Lock, PACKAGES_FOLDER, PREVIOUS_PACKAGES};

use crate::failure::{Failure, Outcome};

/// Git's files for a new store: leave it out, and if it is committed all the same, keep its line ends.
const GIT_FILES: [(&str, &str); 2] = [(".gitignore", "*\n"), (".gitattributes", "* -text\n")];

pub struct Store(PathBuf);

impl Store {
    /// A cloned project could bring links that lead anywhere, and a sync writes and removes.
    pub fn of(project: &Path) -> Outcome<Self> {
        match [PACKAGES_FOLDER, LOCK_FILE].into_iter().find(|name| project.join(name).is_symlink()) {
            Some(name) => Err(Failure::Refused(format!("{name} is a symbolic link; remove it"))),
            None => Ok(Self(project.join(PACKAGES_FOLDER))),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// What it holds besides the lock's packages and hidden files.
    pub fn strays(&self, lock: &Lock) -> BTreeSet<OsString> {
        let names = fs::read_dir(&self.0).into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut names: BTreeSet<_> = names.filter(|name| !name.as_encoded_bytes().starts_with(b".")).collect();
        for (remote, locked) in &lock.0 {
            names.remove(&OsString::from(remote.folder_name(&locked.commit)));
        }
        names
    }
}

/// A sync's work, none of which lasts unless [`Self::finish`] is called. Only one may exist in a project at a time.
pub struct Staging<'a> {
    store: &'a Store,
    folder: PathBuf,
    /// Each rename into or out of the store, to be undone.
    moves: Vec<(PathBuf, PathBuf)>,
}

impl<'a> Staging<'a> {
    /// It is beside the store, so that a rename can move a package. What a killed run left there is removed.
    pub fn new(store: &'a Store) -> Self {
        let folder = store.0.with_file_name(".wcl-packages.tmp");
        let _ = fs::remove_dir_all(&folder);
        Self { store, folder, moves: Vec::new() }
    }

    /// A folder for work of one kind.
    pub fn area(&self, kind: &str) -> io::Result<PathBuf> {
        let path = self.folder.join(kind);
        fs::create_dir_all(&path).map(|()| path)
    }

    /// Where a package is unpacked.
    pub fn draft(&self, name: &str) -> io::Result<PathBuf> {
        Ok(self.area("new")?.join(name))
    }

    /// Moves a draft into the store. The old lock names no folder of a new commit, so its packages stay as they are.
    pub fn install(&mut self, name: &str) -> io::Result<()> {
        if !self.store.0.exists() {
            let fresh = self.area("store")?;
            GIT_FILES.iter().try_for_each(|(name, text)| fs::write(fresh.join(name), text))?;
            self.rename(fresh, self.store.0.clone())?;
        }
        let place = self.store.path(name);
        if place.symlink_metadata().is_ok() {
            self.rename(place.clone(), self.area("old")?.join(name))?;
        }
        self.rename(self.draft(name)?, place)
    }

    fn rename(&mut self, from: PathBuf, to: PathBuf) -> io::Result<()> {
        fs::rename(&from, &to)?;
        self.moves.push((from, to));
        Ok(())
    }

    /// Once `lock` is written: puts what it does not name, and what was replaced, in the folder of previous packages.
    pub fn finish(mut self, lock: &Lock) -> io::Result<()> {
        self.moves.clear();
        for name in self.store.strays(lock) {
            fs::rename(self.store.0.join(&name), self.area("old")?.join(name))?;
        }
        let (old, previous) = (self.folder.join("old"), self.store.path(PREVIOUS_PACKAGES));
        if old.exists() {
            fs::write(old.join(GIT_FILES[0].0), GIT_FILES[0].1)?;
            fs::remove_dir_all(&previous)
                .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })?;
            fs::rename(old, previous)?;
        }
        Ok(())
    }
}

impl Drop for Staging<'_> {
    fn drop(&mut self) {
        for (from, to) in self.moves.drain(..).rev() {
            let _ = fs::rename(to, from);
        }
        let _ = fs::remove_dir_all(&self.folder);
    }
}
